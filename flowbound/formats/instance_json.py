"""Instances as JSON."""

from collections.abc import Iterable
from typing import Any

from ..models import OBJECTIVES, InputError, Instance, limits
from ..models.numbers import Number, exact, plain
from . import documents
from .documents import Document, fields, items
from .draft import Draft
from .names import Names
from .source import at
from .spelling import choice, fraction_text

_KEYS = ("version", "name", "objective", "no_wait", "permutation", "stages", "jobs", "precedences")
_JOB_DEFAULTS = {"release": 0, "weight": 1, "sublots": 1}
_JOB_KEYS = ("name", "times", "sizes", *_JOB_DEFAULTS)


class NotAnInstance(InputError):
    """The document is one of ours, of another kind."""


def instance_draft(value: object, name: str = "instance") -> Draft:
    """The instance that a JSON object describes. `name` stands in if it has none."""
    documents.check_version(value)
    if fields(value, ["schedule", "lower_bound"], others=True):
        raise NotAnInstance("this is a result or a schedule, and an instance is needed here")
    document = fields(value, _KEYS, required=["jobs"])
    if not 1 <= len(entries := items(document["jobs"], "jobs")) <= limits.JOBS:
        raise InputError(f"jobs: give 1 to {limits.JOBS:,} jobs, not {len(entries):,}")
    jobs = [_job(entry, index) for index, entry in enumerate(entries, 1)]
    entries = items(document.get("stages", [{}] * len(jobs[0]["times"])), "stages")
    stages = [_stage(entry, index) for index, entry in enumerate(entries, 1)]
    for job in jobs:
        if len(job["times"]) != len(stages):
            raise InputError(f"job {job['name']!r}: {len(job['times'])} times for {len(stages)} stages")
    job_names, stage_names = [job["name"] for job in jobs], [name for name, _ in stages]
    arguments = {
        **{key: [job[key] for job in jobs] for key in _JOB_KEYS[1:]},
        **{key: documents.truth(document.get(key, False), key) for key in ("no_wait", "permutation")},
        "machines": [machines for _, machines in stages],
        "precedences": list(_precedences(document.get("precedences", []), job_names, stage_names)),
        "objective": choice(document.get("objective", "makespan"), OBJECTIVES, "objective"),
        "name": documents.name(document.get("name", name), "name"),
        "job_names": job_names,
        "stage_names": stage_names,
    }
    return Draft(arguments, lacks_machines="stages" not in document)


def _stage(entry: object, index: int) -> tuple[str, Number]:
    with at(f"stage {index}"):
        stage = fields(entry, ("name", "machines"))
        name = documents.name(stage.get("name", f"S{index}"), "name")
        return name, documents.number(stage.get("machines", 1), "machines")


def _job(entry: object, index: int) -> Document:
    with at(f"job {index}"):
        job = fields(entry, _JOB_KEYS, required=["times"])
        name = documents.name(job.get("name", f"J{index}"), "name")
    with at(f"job {name!r}"):
        times = items(job["times"], "times")
        sizes = items(job.get("sizes", [1] * len(times)), "sizes")
        return {
            "name": name,
            "times": [documents.number(time, f"time {stage}") for stage, time in enumerate(times, 1)],
            "sizes": [documents.number(size, f"size {stage}") for stage, size in enumerate(sizes, 1)],
            **{key: documents.number(job.get(key, default), key) for key, default in _JOB_DEFAULTS.items()},
        }


def _precedences(entries: object, job_names: list[str], stage_names: list[str]) -> Iterable[list[str]]:
    jobs, stages = Names(job_names), Names(stage_names)
    for index, entry in enumerate(items(entries, "precedences"), 1):
        with at(f"precedence {index}"):
            arc = fields(entry, ("before", "after", "stage"), required=("before", "after"))
            ends = [("before", "job", jobs), ("after", "job", jobs), ("stage", "stage", stages)]
            yield [names.known(documents.name(arc[key], key), kind) for key, kind, names in ends if key in arc]


def instance_document(instance: Instance) -> Document:
    """The instance as a JSON object, without the values that are defaults."""
    jobs, stages = instance.job_names, instance.stage_names
    document = {
        "version": documents.VERSION,
        "name": instance.name,
        "objective": instance.objective,
        "no_wait": instance.no_wait,
        "permutation": instance.permutation,
        "stages": [
            {"name": name, "machines": count} for name, count in zip(stages, instance.machines, strict=True)
        ],
        "jobs": [_job_document(instance, job) for job in range(instance.n_jobs)],
    }
    if instance.precedences:
        document["precedences"] = [
            {"before": jobs[before], "after": jobs[after]} | ({} if stage is None else {"stage": stages[stage]})
            for before, after, stage in instance.precedences
        ]
    return document


def _job_document(instance: Instance, job: int) -> Document:
    entry: dict[str, Any] = {"name": instance.job_names[job], "times": list(map(_spelt, instance.times[job]))}
    if set(instance.sizes[job]) != {1}:
        entry["sizes"] = list(map(_spelt, instance.sizes[job]))
    for key, default in _JOB_DEFAULTS.items():
        if (value := getattr(instance, key)[job]) != default:
            entry[key] = _spelt(value)
    return entry


def _spelt(number: Number) -> int | float | str:
    """A JSON number where that is exact, else text such as ``1/3``."""
    try:
        return plain(number) if exact(plain(number)) == number else fraction_text(number)
    except InputError:
        return fraction_text(number)
