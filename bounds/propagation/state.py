"""The changing part of the propagation engine: the edges under one deadline, and why each is what it is."""

from typing import NamedTuple, cast

import numpy as np

from ...jit import kernel
from ...models.line import Ints
from .network import LEVELS, Network

# A deduction is a row: the edge, its values before and after, the rule, and the rule's three arguments.
EDGE, OLD, NEW, RULE, SOURCE, OPENING, CLOSING = range(7)
# SOURCE is an edge for the first three rules, a resource for the next three.
# Rules are NumPy integers, since numba would compile `deduce` anew for each Python constant.
_RULES = cast(list[int], list(np.arange(8, dtype=np.int64)))
BY_LINK, BY_PAIR, BY_EMPTY_WINDOW, BY_ENERGY, BY_OVERLOAD, BY_ANCESTORS, BY_SUPPOSING, BY_REFUTING = _RULES
UNUSED = cast(int, np.int64(0))
# The registers. WORK counts down the basic steps that are left before the kernels return.
DEADLINE, WORK, DEDUCTIONS, ARCHIVED, UNLINKED, CLOCK = range(6)

ROWS = 200_000  # of the trail; once it is full, nothing more is deduced


class State(NamedTuple):
    """The engine's memory."""

    edges: Ints  # one more than the network has: the last is 0 until a contradiction, then 1 + its side
    registers: Ints
    trail: Ints  # the deductions in force
    changed: Ints  # by stage: the CLOCK at its last deduction
    seen: Ints  # by propagator, resource and side: the CLOCK when it last ran
    resume: Ints  # likewise: where a pass of energetic reasoning broke off
    orders: Ints  # by side and stage: the last sorted orders, which make the next sort quick
    scratch: Ints


def state_of(network: Network) -> State:
    """Memory for the network. `reset` it before use."""
    jobs, resources = network.jobs, len(network.stage)
    stages = len(network.hold) // jobs
    return State(
        edges=np.append(network.base, 0),
        registers=np.zeros(6, np.int64),
        trail=np.empty((ROWS + 2, 7), np.int64),
        changed=np.zeros(stages, np.int64),
        seen=np.zeros((LEVELS, resources, 2), np.int64),
        resume=np.zeros((LEVELS, resources, 2), np.int64),
        orders=np.tile(np.concatenate([np.arange(jobs), np.arange(3 * jobs)]), (2, stages, 1)),
        scratch=np.zeros((5, 3 * jobs + 1), np.int64),
    )


def reset(network: Network, state: State, deadline: int) -> None:
    """Go back to the longest paths, under a new deadline."""
    heads, tails = network.base.reshape(2, -1)
    state.edges[:] = np.append(network.base, (heads + network.hold + tails)[network.hold > 0].max() > deadline)
    state.registers[:] = 0
    state.registers[DEADLINE] = deadline
    state.changed[:] = state.resume[:] = 0
    state.seen[:] = -1


@kernel(allocates=False)
def deduce(
    network: Network, state: State, edge: int, value: int, rule: int, source: int, opening: int, closing: int
) -> None:
    """Raise an edge, and record why. If that leaves its operation no time, go on to the contradiction."""
    edges, operations = state.edges, len(network.hold)
    if edges[-1] or value <= edges[edge] or state.registers[DEDUCTIONS] >= ROWS:
        return
    while True:
        row = state.trail[state.registers[DEDUCTIONS]]
        state.registers[DEDUCTIONS] += 1
        row[EDGE], row[OLD], row[NEW], row[RULE] = edge, edges[edge], value, rule
        row[SOURCE], row[OPENING], row[CLOSING] = source, opening, closing
        edges[edge] = value
        if edges[-1]:
            return
        operation = edge % operations
        state.registers[UNLINKED] = 1
        state.registers[CLOCK] += 1
        state.changed[operation // network.jobs] = state.registers[CLOCK]
        if edges[operation] + network.hold[operation] + edges[operations + operation] <= state.registers[DEADLINE]:
            return
        edge, value, rule, source = 2 * operations, 1, BY_EMPTY_WINDOW, edge


@kernel(allocates=False, inline=True)
def columns(network: Network, state: State, stage: int, side: int) -> tuple[int, Ints, Ints, Ints]:
    """The edge of a stage's first head, then views of its heads, holds and tails, as seen from the side."""
    jobs, operations = network.jobs, len(network.hold)
    first = stage * jobs
    mine, other = first + side * operations, first + (1 - side) * operations
    return (
        mine,
        state.edges[mine : mine + jobs],
        network.hold[first : first + jobs],
        state.edges[other : other + jobs],
    )


@kernel(allocates=False)
def sort(order: Ints, keys: Ints) -> None:
    """Sort the indices by their keys, by insertion: they are nearly in order from the last time."""
    for place in range(1, len(order)):
        index = order[place]
        while place and keys[order[place - 1]] > keys[index]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = index
