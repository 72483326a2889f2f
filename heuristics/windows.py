"""Annealing on single operations, one window of the schedule at a time.

A window is a few consecutive operations on every stage. What comes before it is packed against the start. For
the makespan, what comes after it is packed against the end, and each stage's two sides are joined by matching
the machine that is free first with the one that is needed first. A move is then valued exactly by decoding the
window alone, whatever the number of jobs. Its energy is a soft maximum over all the joins, so that a move which
shortens one of several longest paths counts as a gain. For a sum, the decoding runs on to the last job. On a long
line it stops sooner and prices the machines' lateness there; a window that turns out to do harm is then undone.
"""

import math
from typing import NamedTuple

import numpy as np

from ..jit import kernel
from ..models.line import Floats, Ints, Line
from .chance import Rng, below, exponential, uniform
from .machines import at, mean_time, soft_exp, stage_pull
from .queues import (
    AFTER,
    BEFORE,
    NEAR,
    WITHIN,
    Queues,
    append,
    copy_row,
    cut,
    decode_backward,
    decode_forward,
    queues_of,
    sort_queues,
)

WIDTH = 11  # operations on each stage
MOVES = 2  # for each operation of a window, before the next window opens
LOOKAHEAD = 14  # operations past the window, on a long line
LONG_QUEUE = 70  # jobs
SOFTNESS = 0.26  # in mean processing times


class Window(NamedTuple):
    """The current window, and room to undo a move."""

    begin: Ints  # by stage: the first place in the window
    movable: Ints  # the place past the last operation that may move
    stop: Ints  # the place past the last operation that a move can affect
    energy: Floats  # row 0 by stage; row 1 the same after the move on trial
    value: Floats  # likewise: the longest path through the stage, or its part of the sum
    lateness: Floats  # row 0 by stage: its weight; row 1: what a tick costs on each of its machines, past `stop`
    old_queue: Ints
    old_end: Ints
    keys: Ints
    best_end: Ints
    best: Floats  # the least makespan or weighted sum so far, and the one at which the window opened
    makespan: bool
    estimated: bool  # the energy is an estimate of a sum
    softness: float  # in ticks
    width: int
    moves: int


class Move(NamedTuple):
    """Swap two jobs, or put `job` at the place of `other`, on the stages from `first` to `last`."""

    job: int
    other: int
    first: int
    last: int
    swap: bool
    later: bool


class WindowSearch:
    """The state of one annealing run."""

    def __init__(self, line: Line, priorities: Ints | Floats, rng: Rng) -> None:
        self.line, self.rng, self.queues = line, rng, queues_of(line, priorities)
        jobs, stages = line.hold.shape
        by_stage, by_operation = np.zeros(stages, np.int64), np.zeros_like(self.queues.end)
        width, estimated = min(jobs, WIDTH), not line.makespan and jobs > LONG_QUEUE
        decoded = width if line.makespan else width + LOOKAHEAD if estimated else jobs
        self.window = Window(
            begin=by_stage,
            movable=by_stage.copy(),
            stop=self.queues.length.copy(),
            energy=np.zeros((2, stages)),
            value=np.zeros((2, stages)),
            lateness=np.vstack([stage_pull(line) / self.queues.machines, np.zeros(stages)]),
            old_queue=self.queues.queue.copy(),
            old_end=self.queues.queue.copy(),
            keys=by_operation,
            best_end=by_operation.copy(),
            best=np.full(2, math.inf),
            makespan=line.makespan,
            estimated=estimated,
            softness=SOFTNESS * mean_time(line),
            width=width,
            moves=min(max(MOVES * width * stages, line.hold.size // 16), 10 + 2_000_000 // (stages * decoded)),
        )
        self.batch = 1 + 400_000 // (self.window.moves * stages * decoded)

    @property
    def best(self) -> float:
        """The least makespan, or weighted sum, so far."""
        return float(self.window.best[0])

    def best_starts(self) -> Ints:
        """The schedule that has it."""
        return self.window.best_end.reshape(-1, len(self.line.hold))[:-1].T - self.line.hold

    def step(self, temperature: float) -> None:
        """Anneal for a few milliseconds."""
        _anneal(self.queues, self.window, self.rng, temperature, self.batch)


@kernel(allocates=False)
def _anneal(queues: Queues, window: Window, rng: Rng, temperature: float, windows: int) -> None:
    stages = len(queues.machines)
    for _ in range(windows):
        if window.estimated:
            _undo_harm(queues, window, 3 * temperature)
        reference, fixed = _open_window(queues, window, rng)
        energy = 0.0
        for stage in range(stages):
            _decode_stage(queues, window, stage, reference)
            window.energy[0, stage], window.value[0, stage] = window.energy[1, stage], window.value[1, stage]
            energy += window.energy[0, stage]
        for _ in range(window.moves):
            move = _draw_move(queues, window, rng)
            if move.job == move.other:
                continue
            leeway = temperature * exponential(rng)
            limit = energy * math.exp(leeway / window.softness) if window.makespan else energy + leeway
            if _try_move(queues, window, move, reference, limit):
                energy, value = 0.0, fixed
                for stage in range(stages):
                    energy += window.energy[0, stage]
                    part = window.value[0, stage]
                    value = max(value, part) if window.makespan else value + part
                if value < window.best[0] * (1 - 1e-14) and not window.estimated:
                    _keep_if_best(queues, window)
                    decode_forward(queues, window.begin)


@kernel(allocates=False)
def _keep_if_best(queues: Queues, window: Window) -> int:
    """Decode the whole schedule, and return its makespan."""
    makespan, total = decode_forward(queues, queues.length)
    value = makespan if window.makespan else total
    if value < window.best[0]:
        window.best[0] = value
        for operation in range(len(queues.end)):
            window.best_end[operation] = queues.end[operation]
    return makespan


@kernel(allocates=False)
def _undo_harm(queues: Queues, window: Window, leeway: float) -> None:
    """Go back to the queues saved in `by_end` if the true sum has risen too far since; else save these."""
    _, total = decode_forward(queues, queues.length)
    harmed = total > window.best[1] + leeway
    for stage in range(len(queues.machines)):
        for place in range(queues.length[stage]):
            operation = queues.by_end[stage, place] if harmed else queues.queue[stage, place]
            queues.queue[stage, place] = queues.by_end[stage, place] = operation
    window.best[1] = window.best[1] if harmed else total


@kernel(allocates=False)
def _open_window(queues: Queues, window: Window, rng: Rng) -> tuple[int, float]:
    """Justify the schedule and choose a window. Return the makespan and the value that no move can change."""
    makespan = _keep_if_best(queues, window)
    for operation in range(len(queues.side)):
        queues.side[operation] = AFTER
    if window.makespan:
        sort_queues(queues, queues.end)
        for stage in range(len(queues.machines)):
            for place in range(queues.length[stage]):
                queues.by_end[stage, place] = queues.queue[stage, place]
        decode_backward(queues)
    for operation in range(len(queues.hold)):
        start = queues.end[operation] - queues.hold[operation]
        window.keys[operation] = -queues.tail[operation] if window.makespan else start
    sort_queues(queues, window.keys)

    pivot = below(rng, len(queues.machines))
    length, width = queues.length[pivot], window.width
    place = max(0, min(below(rng, length + width // 2) - 3 * width // 4, length - width))
    if window.estimated:
        cut(queues, pivot, min(length, place + width + LOOKAHEAD), NEAR, window.stop)
        later = 0.0
        for operation in range(len(queues.hold)):
            later += queues.rate[operation] if queues.side[operation] == AFTER else 0.0
        later *= uniform(rng)  # idle time further on absorbs an unknown part of a delay
        for stage in range(len(queues.machines)):
            window.lateness[1, stage] = later * window.lateness[0, stage]
    cut(queues, pivot, min(length, place + width), WITHIN, window.movable)
    cut(queues, pivot, place, BEFORE, window.begin)
    _, total = decode_forward(queues, window.begin)
    if not window.makespan:
        return makespan, total
    decode_backward(queues)
    longest = 0
    for stage in range(len(queues.machines)):
        window.stop[stage] = window.movable[stage]
        for place in range(window.begin[stage]):
            operation = queues.queue[stage, place]
            if queues.side[queues.following[operation]] == AFTER:
                longest = max(longest, queues.end[operation] + queues.tail[queues.following[operation]])
    return makespan, float(longest)


@kernel(allocates=False, inline=True)
def _draw_move(queues: Queues, window: Window, rng: Rng) -> Move:
    """A move on all stages, on one, on those from or up to one, or on any run of them. It may be void."""
    stages, jobs = queues.queue.shape
    stage, kind = below(rng, stages), below(rng, 8)
    first = 0 if kind < 3 else below(rng, stage + 1) if kind > 5 else stage
    last = stages - 1 if kind < 2 or kind == 3 else stage + below(rng, stages - stage) if kind > 5 else stage
    begin, width = window.begin[stage], window.movable[stage] - window.begin[stage]
    place, later = below(rng, width), uniform(rng) < 0.5
    distance = 1 + int(exponential(rng) * (width / 2 if kind < 2 else 2.5))
    other = place + distance if later else place - distance
    if not 0 <= other < width:
        return Move(0, 0, first, last, later, later)
    job, other = (
        queues.queue[stage, begin + place] - stage * jobs,
        queues.queue[stage, begin + other] - stage * jobs,
    )
    return Move(job, other, first, last, uniform(rng) < 0.5, later)


@kernel(allocates=False, inline=True)
def _try_move(queues: Queues, window: Window, move: Move, reference: int, limit: float) -> bool:
    """Make the move if its energy stays within `limit`. Give up at the first stage that exceeds it."""
    stages, stage, energy, changed = len(queues.machines), move.first, 0.0, False
    for earlier in range(move.first):
        energy += window.energy[0, earlier]
    while stage < stages and energy <= limit and (changed or stage <= move.last):
        _reorder(queues, window, stage, move)
        changed |= _decode_stage(queues, window, stage, reference)
        energy += window.energy[1, stage]
        stage += 1
    for untouched in range(stage, stages):
        energy += window.energy[0, untouched]
    for touched in range(move.first, stage):
        if energy <= limit:
            window.energy[0, touched], window.value[0, touched] = (
                window.energy[1, touched],
                window.value[1, touched],
            )
        else:
            for place in range(window.begin[touched], window.stop[touched]):
                queues.end[at(queues.queue[touched, at(place)])] = window.old_end[touched, at(place)]
            for place in range(window.begin[touched], window.movable[touched]):
                queues.queue[touched, at(place)] = window.old_queue[touched, at(place)]
    return energy <= limit


@kernel(allocates=False, inline=True)
def _reorder(queues: Queues, window: Window, stage: int, move: Move) -> None:
    queue, offset = queues.queue, stage * queues.queue.shape[1]
    source = target = -1
    for place in range(window.begin[stage], window.movable[stage]):
        operation = window.old_queue[stage, at(place)] = queue[stage, at(place)]
        source = place if operation == offset + move.job else source
        target = place if operation == offset + move.other else target
    if stage > move.last or min(source, target) < 0 or not (move.swap or move.later == (source < target)):
        return
    if move.swap:
        queue[stage, source] = offset + move.other
    else:
        step = 1 if move.later else -1
        for place in range(source, target, step):
            queue[stage, at(place)] = queue[stage, at(place + step)]
    queue[stage, target] = offset + move.job


@kernel(allocates=False)
def _decode_stage(queues: Queues, window: Window, stage: int, reference: int) -> bool:
    """Decode one stage of the window into the trial row of energies and values. Say whether any end moved."""
    stages, machines, sharpness = len(queues.machines), queues.machines[stage], 1 / window.softness
    row, energy, longest, changed = 3 * stages, 0.0, 0, False
    copy_row(queues.free_at, stage, row)
    for place in range(window.begin[stage], window.stop[stage]):
        operation = queues.queue[stage, at(place)]
        old = window.old_end[stage, at(place)] = queues.end[at(operation)]
        ready = queues.end[at(queues.previous[at(operation)])]
        end = queues.end[at(operation)] = append(queues, row, machines, operation, ready)
        changed |= end != old
        following = queues.following[at(operation)]
        if not window.makespan:
            energy += queues.rate[at(operation)] * end
        elif queues.side[at(following)] == AFTER:
            path = end + queues.tail[at(following)]
            longest, energy = max(longest, path), energy + soft_exp((path - reference) * sharpness)
    for machine in range(machines):
        free = queues.free_at[at(row), machine]
        if window.makespan:
            path = free + queues.free_at[at(stages + stage), at(machines - 1 - machine)]
            longest, energy = max(longest, path), energy + soft_exp((path - reference) * sharpness)
        else:
            energy += window.lateness[1, stage] * free
    window.energy[1, stage], window.value[1, stage] = energy, longest if window.makespan else energy
    return changed
