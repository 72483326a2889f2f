"""The quickest decoder for every setting: job by job, each operation goes after what its machines hold.

It keeps the machines' state after each place of the order, so a changed order is decoded from its first change
on. A trial that falls clearly behind the current order is given up.
"""

from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..models.line import Floats, Ints, Line
from .machines import at, idle_rows, stage_pull, take, usable_machines

CURRENT, TRIAL = 0, 1


class Trail(NamedTuple):
    """The decodings of the current order and of the one on trial."""

    machines: Ints
    free_at: Ints  # machine rows by (CURRENT or TRIAL, place, stage)
    starts: Ints  # by job and stage
    ends: Ints
    saved: Ints  # by place: the starts, then the ends, that the trial overwrote
    total: Floats  # by (CURRENT or TRIAL) and place: the weighted sum of the jobs before it
    clock: Floats  # likewise: the mean time at which machines come free, with busy stages counting most
    pull: Floats  # by stage: a machine's weight in that mean
    earliest: Ints  # by stage, for the job in hand


def empty_trail(line: Line) -> Trail:
    """Room for one search."""
    jobs, stages = line.hold.shape
    machines = usable_machines(line)
    return Trail(
        machines=machines,
        free_at=np.tile(idle_rows(line), (2 * (jobs + 1), 1)),
        starts=np.zeros_like(line.hold),
        ends=np.zeros_like(line.hold),
        saved=np.zeros((jobs, 2 * stages), np.int64),
        total=np.zeros((2, jobs + 1)),
        clock=np.zeros((2, jobs + 1)),
        pull=stage_pull(line) / machines,
        earliest=np.zeros(stages, np.int64),
    )


@kernel(allocates=False, inline=True)
def row_of(trail: Trail, which: int, place: int) -> int:
    """The first stage's row in `free_at`."""
    return int((which * trail.total.shape[1] + place) * len(trail.machines))


@kernel(allocates=False)
def append_jobs(line: Line, trail: Trail, order: Ints, first: int, last: int, leeway: float) -> int:
    """Decode the trial `order`, which differs from the current one from `first` to `last`.

    Return the place reached: short of the end if the trial lost more than `leeway` past its last change.
    """
    jobs, stages = line.hold.shape
    source, total = row_of(trail, CURRENT, first), trail.total[CURRENT, first]
    weight = 1.0 if line.makespan else trail.total[CURRENT, jobs] / max(1.0, trail.clock[CURRENT, jobs]) * 2 / jobs
    for place in range(first, jobs):
        job, target = at(order[at(place)]), row_of(trail, TRIAL, place + 1)
        for stage in range(stages):
            trail.earliest[stage] = trail.free_at[at(source + stage), at(max(0, line.sizes[job, stage] - 1))]
        for arc in range(line.arcs_into[job], line.arcs_into[at(order[at(place)] + 1)]):
            stage, end = line.arcs[at(arc), 3], trail.ends[at(line.arcs[at(arc), 0]), at(line.arcs[at(arc), 1])]
            trail.earliest[at(stage)] = max(trail.earliest[at(stage)], end)
        ready, end, lead, clock = line.release[job], 0, 0, 0.0
        if line.no_wait:
            for stage in range(stages):
                if line.hold[job, stage]:
                    ready, lead = max(ready, trail.earliest[stage] - lead), lead + line.piece[job, stage]
        for stage in range(stages):
            start = -1
            if line.hold[job, stage]:
                start = max(ready, trail.earliest[stage])
                end = max(start + line.hold[job, stage], end + line.piece[job, stage])
                ready = start + line.piece[job, stage]
            take(
                trail.free_at,
                source + stage,
                target + stage,
                trail.machines[stage],
                line.sizes[job, stage],
                start,
                end,
            )
            trail.saved[at(place), stage], trail.starts[job, stage] = trail.starts[job, stage], start
            trail.saved[at(place), at(stages + stage)], trail.ends[job, stage] = trail.ends[job, stage], end
            for machine in range(trail.machines[stage]):
                clock += trail.pull[stage] * trail.free_at[at(target + stage), machine]
        source, total = target, total + line.rates[job] * end
        trail.total[TRIAL, at(place + 1)], trail.clock[TRIAL, at(place + 1)] = total, clock
        if last < place < jobs - 1:
            loss = clock - trail.clock[CURRENT, at(place + 1)]
            if not line.makespan:
                loss = loss * weight * (jobs - 1 - place) + total - trail.total[CURRENT, at(place + 1)]
            if loss > leeway:
                return place + 1
    return int(jobs)


@kernel(allocates=False)
def keep_trial(trail: Trail, first: int) -> None:
    """Make the trial, decoded from `first` to the end, the current decoding."""
    shift = row_of(trail, TRIAL, 0)
    for row in range(row_of(trail, CURRENT, first + 1), shift):
        for machine in range(trail.free_at.shape[1]):
            trail.free_at[at(row), machine] = trail.free_at[at(row + shift), machine]
    for place in range(first + 1, trail.total.shape[1]):
        trail.total[CURRENT, place], trail.clock[CURRENT, place] = (
            trail.total[TRIAL, place],
            trail.clock[TRIAL, place],
        )


@kernel(allocates=False)
def drop_trial(trail: Trail, order: Ints, first: int, reached: int) -> None:
    """Put back the starts and ends that the trial overwrote."""
    stages = len(trail.machines)
    for place in range(first, reached):
        for stage in range(stages):
            trail.starts[at(order[at(place)]), stage] = trail.saved[at(place), stage]
            trail.ends[at(order[at(place)]), stage] = trail.saved[at(place), at(stages + stage)]
