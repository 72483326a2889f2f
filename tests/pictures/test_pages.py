import json
import os
import re
import shutil
import subprocess
from dataclasses import fields
from html import unescape
from xml.etree import ElementTree

import pytest
from drawn import HOSTILE, hostile, result_of, split_task

import flowbound
from flowbound import Instance
from flowbound.models import Bound


def bound_of(result):
    return Bound(**{field.name: getattr(result, field.name) for field in fields(Bound)})


@pytest.mark.parametrize("part", [lambda result: result, lambda result: result.instance, bound_of])
def test_names_stay_text_in_a_notebook(part):
    root = ElementTree.fromstring(part(hostile())._repr_html_())
    assert not {node.tag for node in root.iter()} & {"script", "i", "style"}
    assert [node.text for node in root.iter("b")] == ["</title>$\\x$<b>"]
    assert "mathjax_ignore" in root.get("class")


def test_the_notebook_chart_has_details_on_each_task():
    root = ElementTree.fromstring(split_task()._repr_html_())
    tasks = root.findall(".//g[@data-job]")
    assert tasks[0].findtext("title") == "A\nS1, machines 1, 3–4\n0 to 4, takes 4"
    assert [len(task.findall("rect")) for task in tasks] == [2, 1, 1, 1]
    assert float(tasks[3].find("rect").get("x")[:-1]) == pytest.approx(100 * 6 / 8, rel=0.02)


def test_large_things_stay_small_in_a_notebook(tmp_path):
    rows = [(f"J{job + 1}", "S1", 1, job, job + 1, (1,)) for job in range(2_501)]
    result = result_of(Instance([[1]] * len(rows)), rows, 1)
    assert "2,491 more jobs" in result.instance._repr_html_()
    assert len(result._repr_html_()) < 2_000
    flowbound.gantt(result, tmp_path / "chart.html")
    assert (tmp_path / "chart.html").read_text(encoding="utf-8").count("<g data-job") == len(rows)


def test_the_page_is_self_contained(tmp_path):
    flowbound.gantt(hostile(), tmp_path / "chart.html")
    page = (tmp_path / "chart.html").read_text(encoding="utf-8")
    assert page.count("<script") == page.count("</script") == 1
    assert not re.search(r"https?:|src=|href=|url\(", page)


VISIT = """<script>
const task = document.querySelector('[data-job="2"] rect'), before = task.getBoundingClientRect().width;
task.dispatchEvent(new PointerEvent("pointermove", {bubbles: true}));
const seen = [document.title, details.innerText, document.querySelectorAll(".pointing .chosen").length];
zoom.value = 2;
zoom.dispatchEvent(new Event("input"));
document.body.textContent = JSON.stringify([...seen, Math.round(task.getBoundingClientRect().width / before)]);
</script></body>"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_hover_and_zoom_in_a_browser(tmp_path):
    path = tmp_path / "chart.html"
    flowbound.gantt(hostile(), path)
    path.write_text(path.read_text(encoding="utf-8").replace("</body>", VISIT), encoding="utf-8")
    flags = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"]
    flags += ["--disable-component-update", "--disable-sync", f"--user-data-dir={tmp_path / 'profile'}"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    done = subprocess.run(["chromium", *flags, "--dump-dom", path.as_uri()], capture_output=True, timeout=120)
    title, details, lit, growth = json.loads(unescape(re.search(r"<body>(.*)", done.stdout.decode())[1]))
    assert title == "</title>$\\x$<b>"
    assert details == f"{HOSTILE[2]}\n<i>$\\y$, machine 1\n4 to 6, takes 2"
    assert (lit, growth) == (1, 4)
