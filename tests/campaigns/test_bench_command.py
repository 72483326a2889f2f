"""`flowbound bench` as a real process: killed, interrupted, and on a real Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from contenders import PAIR, is_gone, marks, wait_for

import flowbound
from flowbound.cli import main

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
GATED = ["flowbound", "bench", "pair.json", "--methods", "contenders:gated", "--seeds", "0-3", "--json"]


@pytest.fixture
def start(tmp_path):
    """Start a command in the test's folder. What is still running at the end is killed."""

    def started(command, *arguments):
        program = [Path(sys.executable).with_name(command), *arguments]
        environment = os.environ | {"GATE": str(tmp_path), "PYTHONPATH": str(Path(__file__).parent)}
        with (tmp_path / "errors.log").open("a") as log:
            children.append(
                subprocess.Popen(program, cwd=tmp_path, env=environment, stdout=subprocess.PIPE, stderr=log)
            )
        return children[-1]

    children = []
    flowbound.write(PAIR, tmp_path / "pair.json")
    yield started
    for child in children:
        child.kill()
        child.communicate()


def ending(child):
    output, _ = child.communicate(timeout=120)
    return child.returncode, output.decode()


def saved_seeds(folder):
    return sorted(json.loads(line)["seed"] for line in (folder / "campaign.jsonl").read_text().splitlines()[1:])


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)])
def test_a_stopped_campaign_resumes(start, tmp_path, stop, code):
    campaign = start(*GATED, "--processes", "1")
    wait_for(lambda: len(marks(tmp_path)) == 3)
    campaign.send_signal(stop)
    status, output = ending(campaign)
    assert status == code
    assert stop == signal.SIGKILL or json.loads(output)["interrupted"]
    assert saved_seeds(tmp_path) == [0, 1]
    wait_for(lambda: is_gone(marks(tmp_path)[0][1]))
    (tmp_path / "open").touch()
    status, output = ending(start(*GATED, "--processes", "1"))
    assert (status, [run["value"] for run in json.loads(output)["runs"]]) == (0, [7] * 4)
    assert [seed for seed, _, _ in marks(tmp_path)] == [0, 1, 2, 2, 3]
    assert "Traceback" not in (tmp_path / "errors.log").read_text()


def test_a_dask_cluster_survives_ctrl_c_and_a_killed_worker(start, tmp_path):
    loopback, card = (
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        tmp_path / "dask",
    )
    start("dask", "scheduler", *loopback, "--port", "0", "--scheduler-file", card)
    wait_for(lambda: card.exists() and card.read_text().rstrip().endswith("}"))
    address = json.loads(card.read_text())["address"]
    options = [*loopback, "--nthreads", "1", "--no-nanny", "--local-directory", tmp_path]
    workers = {worker.pid: worker for worker in [start("dask", "worker", address, *options) for _ in range(2)]}
    wait_for(lambda: (tmp_path / "errors.log").read_text().count("Registered to") == 2)

    campaign = start(*GATED, "--scheduler", address)
    wait_for(lambda: len(marks(tmp_path)) == 4 and saved_seeds(tmp_path) == [0, 1])
    campaign.send_signal(signal.SIGINT)
    assert ending(campaign)[0] == 130
    before = marks(tmp_path)
    wait_for(lambda: all(is_gone(process) for _, process, _ in before))

    campaign = start(*GATED, "--scheduler", address)
    wait_for(lambda: len(marks(tmp_path)) == 6)
    _, process, worker = next(mark for mark in marks(tmp_path) if mark not in before)
    workers[worker].kill()
    wait_for(lambda: is_gone(process))
    (tmp_path / "open").touch()
    status, output = ending(campaign)
    assert (status, [run["value"] for run in json.loads(output)["runs"]]) == (0, [7] * 4)
    assert saved_seeds(tmp_path) == [0, 1, 2, 3]
    assert [seed for seed, _, _ in marks(tmp_path)] == [0, 1, 2, 2, 2, 3, 3]


def test_a_heuristic_in_a_file_tables_and_a_contradiction(start, tmp_path):
    (tmp_path / "mine.py").write_text("def order(instance):\n    return instance.job_names\n")
    (tmp_path / "known.csv").write_text("instance,problem,lower,upper\npair,makespan,8,10\n")
    options = ["--best-known", "known.csv", "--summary", "summary.csv", "--runs", "runs.csv", "--processes", "1"]
    status, output = ending(
        start("flowbound", "bench", "pair.json", "--methods", "mine:order,mine.py:order", *options)
    )
    assert status == 1
    assert "CONTRADICTION: pair: the value 7 of mine:order" in output
    assert (tmp_path / "summary.csv").read_text().count(",-30.0,") == 2
    assert (tmp_path / "runs.csv").read_text().count(",feasible,7,") == 2


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--seeds 4-2", "not a seed"),
        ("--seeds 0-999999999999", "at most"),
        ("-o runs.csv", "--summary or --runs"),
        ("--summary campaign.jsonl", "a path of their own"),
        ("--runs pair.json", "an input"),
        ("--summary nowhere/summary.csv", "no folder"),
        ("--best-known missing.csv", "missing.csv"),
        ("--scheduler nowhere://", "needs Dask"),
    ],
)
def test_bad_input_ends_with_code_2(start, tmp_path, monkeypatch, capsys, words, message):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert main(["bench", "pair.json", "--methods", "contenders:forward", *words.split()]) == 2
    assert message in capsys.readouterr().err
