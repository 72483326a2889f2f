import subprocess
import sys

from flowbound.jit import kernel

CALLEE = "from flowbound.jit import kernel\n@kernel\ndef inner(x):\n    return x + {}\n"
CALLER = "from callee import inner, kernel\n@kernel\ndef outer(x):\n    return inner(x)\n"
REPORT = "from caller import outer; print(outer(1), len(outer.stats.cache_hits))"


def test_the_cache_notices_an_edit_to_a_callee_in_another_file(tmp_path):
    def value_and_hits():
        return subprocess.check_output([sys.executable, "-B", "-c", REPORT], cwd=tmp_path, text=True).split()

    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(1))
    assert [value_and_hits(), value_and_hits()] == [["2", "0"], ["2", "1"]]
    (tmp_path / "callee.py").write_text(CALLEE.format(10))
    assert value_and_hits() == ["11", "0"]


def test_a_kernel_runs_where_no_cache_can_be_kept():
    namespace = {"__name__": "nowhere"}
    exec("def double(x): return 2 * x", namespace)
    assert kernel(namespace["double"])(21) == 42
