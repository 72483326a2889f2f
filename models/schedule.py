"""Schedules as the user sees them: one row for each sublot at each stage."""

from collections.abc import Iterable
from typing import NamedTuple

from .numbers import Number


class Operation(NamedTuple):
    """One sublot of a job at one stage. Times are exact, in the user's units; counting starts at 1."""

    job: str
    stage: str
    sublot: int
    start: Number
    end: Number
    machines: tuple[int, ...]


Schedule = tuple[Operation, ...]


def completions(schedule: Iterable[Operation]) -> dict[str, Number]:
    """When each job leaves the line."""
    ends: dict[str, Number] = {}
    for row in schedule:
        ends[row.job] = max(row.end, ends.get(row.job, row.end))
    return ends
