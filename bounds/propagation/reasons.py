"""Trimming: walk back from a contradiction, and keep only the deductions that it needs."""

from typing import NamedTuple

import numpy as np

from ...jit import kernel
from ...models.line import Floats, Ints
from .ancestors import precedes
from .network import Network
from .state import (
    ARCHIVED,
    BY_ANCESTORS,
    BY_EMPTY_WINDOW,
    BY_LINK,
    BY_PAIR,
    BY_REFUTING,
    BY_SUPPOSING,
    CLOSING,
    DEADLINE,
    DEDUCTIONS,
    EDGE,
    NEW,
    OLD,
    OPENING,
    ROWS,
    RULE,
    SOURCE,
    WORK,
    State,
    columns,
)

ARCHIVE_ROWS = 300_000  # after these, no new supposition is made


class Reasons(NamedTuple):
    """The trimmed refutations.

    Each is a run of rows in the archive: its steps, last first, then its premises, as EDGE and NEW. A deduction
    BY_REFUTING holds the three limits of those two parts as its arguments.
    """

    archive: Ints
    needed: Ints  # by edge: the value that the steps kept so far rely on
    blame: Floats  # by edge: how often it was needed


def reasons_of(network: Network) -> Reasons:
    """An empty archive, with room for two more refutations once it counts as full."""
    edges = len(network.base) + 1
    return Reasons(
        np.empty((ARCHIVE_ROWS + 2 * (ROWS + edges), 7), np.int64), np.zeros(edges, np.int64), np.zeros(edges)
    )


@kernel(allocates=False)
def explain(network: Network, state: State, reasons: Reasons, mark: int) -> tuple[int, int]:
    """Undo the trail from a contradiction down to `mark`, and archive the steps and premises that it needs.

    Returns where the premises begin, and the least value of the supposition at `mark` that would do.
    """
    edges, needed, archive = state.edges, reasons.needed, reasons.archive
    top, supposed = state.registers[ARCHIVED], 0
    needed[-1] = 1
    for place in range(state.registers[DEDUCTIONS] - 1, mark - 1, -1):
        row = state.trail[place]
        edge = row[EDGE]
        edges[edge] = row[OLD]
        if row[RULE] == BY_SUPPOSING:
            supposed, needed[edge] = max(needed[edge], row[OLD]), min(needed[edge], row[OLD])
        elif needed[edge] > row[OLD]:
            value, needed[edge] = needed[edge], 0
            reasons.blame[edge] += 1
            if row[RULE] != BY_LINK and row[RULE] != BY_EMPTY_WINDOW:  # the verifier finds those itself
                for column in range(7):
                    archive[top, column] = row[column]
                top += 1
            _require_premises(network, state, reasons, row, value)
    premises = top
    for edge in range(len(network.base)):
        if needed[edge] > network.base[edge]:
            archive[top, EDGE], archive[top, NEW] = edge, needed[edge]
            top += 1
        needed[edge] = 0
    needed[-1] = 0
    state.registers[DEDUCTIONS], state.registers[ARCHIVED] = mark, top
    state.registers[WORK] -= len(needed)
    return premises, supposed


@kernel(allocates=False, inline=True)
def _require(needed: Ints, edge: int, value: int) -> None:
    needed[edge] = max(needed[edge], value)


@kernel(allocates=False)
def _require_premises(network: Network, state: State, reasons: Reasons, row: Ints, value: int) -> None:
    """Ask for no more than the deduction needs to reach `value`. The edges are as they were before it."""
    edges, hold, needed, deadline = state.edges, network.hold, reasons.needed, state.registers[DEADLINE]
    edge, rule, source, operations = row[EDGE], row[RULE], row[SOURCE], len(hold)
    opposite = (source + operations) % (2 * operations)
    if rule == BY_LINK:
        _require(needed, source, value - row[OPENING])
    elif rule == BY_EMPTY_WINDOW:
        _require(needed, source, deadline + 1 - hold[source % operations] - edges[opposite])
        _require(needed, opposite, edges[opposite])
    elif rule == BY_PAIR:
        length = hold[source % operations]
        _require(needed, source, value - length)
        _require(needed, opposite, edges[opposite])
        _require(needed, edge, deadline + 1 - hold[edge % operations] - length - edges[opposite])
    elif rule == BY_REFUTING:
        for premise in range(row[OPENING], row[CLOSING]):
            _require(needed, reasons.archive[premise, EDGE], reasons.archive[premise, NEW])
    elif rule == BY_ANCESTORS:
        stage, side = network.stage[source], edge // operations
        first, heads, _, _ = columns(network, state, stage, side)
        for other in range(network.jobs):
            if heads[other] >= row[OPENING] and precedes(network, stage, side, other, edge - first):
                _require(needed, first + other, row[OPENING])
    else:
        _require_work(network, state, needed, row, value)


@kernel(allocates=False)
def _require_work(network: Network, state: State, needed: Ints, row: Ints, value: int) -> None:
    """Keep enough work in the interval. What is to spare lets jobs fall back to their longest paths."""
    resource, opening, closing, operations = row[SOURCE], row[OPENING], row[CLOSING], len(network.hold)
    overload = row[EDGE] == 2 * operations
    side = row[NEW] - 1 if overload else row[EDGE] // operations
    first, heads, hold, tails = columns(network, state, network.stage[resource], side)
    opposite, weight, work = (first + operations) % (2 * operations), network.weight[resource], state.scratch[0]
    length = state.registers[DEADLINE] - opening - closing
    spare = -network.capacity[resource] * length - 1
    for job in range(network.jobs):
        early = min(hold[job], length, heads[job] + hold[job] - opening)
        work[job] = max(0, min(early, tails[job] + hold[job] - closing))
        if first + job == row[EDGE]:
            too_much = min(early, opening + length - value + 1)
            _require(needed, row[EDGE], opening + too_much - hold[job])
            spare, work[job] = spare + weight[job] * too_much, 0
        spare += weight[job] * work[job]
    for job in range(network.jobs):
        if weight[job] and work[job]:
            anyway = hold[job] + min(network.base[first + job] - opening, network.base[opposite + job] - closing)
            loss = weight[job] * (work[job] - max(0, anyway))
            if loss <= spare:
                spare -= max(0, loss)
            else:
                _require(needed, first + job, opening + work[job] - hold[job])
                _require(needed, opposite + job, closing + work[job] - hold[job])
    state.registers[WORK] -= 2 * network.jobs
