import json
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest
from contenders import PAIR, TRIO, backward, forward

import flowbound
from flowbound import InputError, Instance
from flowbound.campaigns import benching
from flowbound.campaigns.journal import open_journal
from flowbound.campaigns.runs import perform
from flowbound.models import evaluate

SETTINGS = {"time_limit": 10.0, "workers": 1}


@pytest.fixture
def done(monkeypatch):
    """Runs happen in this process, and are listed here."""

    def run_here(tasks, save, processes, timeout):
        for task in tasks:
            runs.append((task.blank.instance, task.blank.method, task.blank.seed))
            save(replace(task.blank, **perform(task)))

    runs = []
    monkeypatch.setattr(benching, "run_locally", run_here)
    return runs


@pytest.fixture
def path(tmp_path):
    return tmp_path / "campaign.jsonl"


@pytest.fixture
def bench(path, done):
    return partial(flowbound.bench, path=path, progress=False)


def test_a_cut_at_any_byte_loses_only_the_torn_run(bench, path, done, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda file: None)
    bench(PAIR, forward, range(2))
    whole = path.read_bytes()
    ends = [at for at, byte in enumerate(whole) if byte == ord("\n")][1:]
    for length in range(len(whole) + 1):
        path.write_bytes(whole[:length])
        done.clear()
        assert [run.value for run in bench(PAIR, forward, range(2)).runs] == [7, 7]
        assert len(done) == sum(end > length for end in ends)
        assert [type(json.loads(line)) for line in path.read_bytes().splitlines()] == [dict] * 3


def test_a_campaign_grows_and_shrinks(bench, done):
    bench(PAIR, forward)
    assert len(bench([PAIR, TRIO], [forward, backward], range(2)).runs) == len(done) == len(set(done)) == 8
    assert [run.value for run in bench(TRIO, backward).runs] == [8]
    assert len(done) == 8


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time_limit": 5}, "time_limit 10.0, not 5.0"),
        ({"workers": 2}, "workers 1, not 2"),
        ({"no_wait": True}, "another instance named 'pair'"),
        ({"instances": PAIR.replace(times=[[1, 5], [5, 2]])}, "another instance named 'pair'"),
    ],
)
def test_changes_are_refused_and_the_file_is_kept(bench, path, change, message):
    bench(PAIR, forward)
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        bench(**{"instances": PAIR, "methods": forward, **change})
    assert path.read_bytes() == before


def test_a_changed_heuristic_runs_again(bench, caplog):
    assert bench(PAIR, {"mine": forward}).runs[0].value == 7
    assert bench(PAIR, {"mine": backward}).runs[0].value == 11
    assert "the code of mine has changed" in caplog.text


def test_failures_are_done_again_only_on_request(bench, done, tmp_path):
    def needs_file(instance):
        return (tmp_path / "order").read_text().split()

    bench(PAIR, [needs_file, forward])
    (tmp_path / "order").write_text("J2 J1")
    assert bench(PAIR, needs_file).runs[0].status == "failed"
    bench(PAIR, [needs_file, forward], retry_failed=True)
    assert bench(PAIR, needs_file).runs[0].value == 11
    assert len(done) == 3


@pytest.mark.parametrize(
    "damage", [(b'"value": 7', b'"value": "7"'), (b'"value": 7', b'"value": NaN'), (b"{", b"\0")]
)
def test_a_damaged_line_is_named_and_done_again(bench, path, done, caplog, damage):
    bench(PAIR, forward, range(2))
    header, first, second = path.read_bytes().splitlines(keepends=True)
    path.write_bytes(header + first.replace(*damage) + second)
    assert [run.value for run in bench(PAIR, forward, range(2)).runs] == [7, 7]
    assert done[2:] == [("pair", "forward", 0)]
    assert "line 2 is damaged" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("my notes", "no campaign file"),
        ('{"version": 1, "jobs": []}\n', "no campaign file"),
        ('{"kind": "flowbound campaign", "version": 2}\n', "version is 2"),
    ],
)
def test_other_files_are_left_alone(bench, path, text, message):
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        bench(PAIR, forward)
    assert path.read_text() == text


def test_two_campaigns_cannot_share_a_file(bench, path):
    with open_journal(path, SETTINGS), pytest.raises(InputError, match="another campaign is running"):
        bench(PAIR, forward)
    assert bench(PAIR, forward).runs


def test_a_file_of_version_1_still_resumes(bench, path, done):
    shutil.copy(Path(__file__).with_name("campaign-v1.jsonl"), path)
    instance = Instance([[1.5, 2], [2, 1]], [1, 2], release=[0, 1], precedences=[(0, 1, 1)], name="sample")
    campaign = bench(instance, ["auto", "ga-yoon"])
    assert not done
    assert [(run.status, run.value) for run in campaign.runs] == [("optimal", 4.5), ("failed", None)]
    assert evaluate(instance, campaign.schedule(campaign.runs[0])) == 4.5
