"""Shaving: suppose that an operation starts early, and if propagation refutes that, conclude that it does not."""

from ...jit import kernel
from ...models.line import Floats, Ints
from .fixpoint import propagate
from .network import Network
from .reasons import ARCHIVE_ROWS, Reasons, explain
from .state import (
    ARCHIVED,
    BY_REFUTING,
    BY_SUPPOSING,
    DEADLINE,
    DEDUCTIONS,
    EDGE,
    NEW,
    OLD,
    ROWS,
    UNLINKED,
    UNUSED,
    WORK,
    State,
    deduce,
)

PROBE_WORK = 5_000_000  # a supposition that still stands after this much work is withdrawn


@kernel(allocates=False)
def shave(
    network: Network, state: State, reasons: Reasons, trials: Ints, impact: Floats, done: int, levels: int
) -> int:
    """Try to raise each ``(edge, value)`` of the trials from `done` on. Returns where to go on.

    That is past the end once all is done. Where the supposition stands, `impact` is the share
    of their windows that it took from all operations.
    """
    edges, registers, operations = state.edges, state.registers, len(network.hold)
    while propagate(network, state, levels):
        if done == len(trials) or edges[-1] or is_full(state):
            return len(trials) + 1
        if registers[WORK] < 0:
            break
        edge, value, mark = trials[done, 0], trials[done, 1], registers[DEDUCTIONS]
        if edges[edge] < value <= edges[edge] + _float(network, state, edge % operations):
            registers[WORK] += PROBE_WORK
            suppose(network, state, edge, value)
            propagate(network, state, levels)
            registers[WORK] -= PROBE_WORK
            if edges[-1]:
                conclude(network, state, reasons, edge, mark)
            else:
                for place in range(registers[DEDUCTIONS] - 1, mark - 1, -1):
                    row = state.trail[place]
                    edges[row[EDGE]] = row[OLD]
                    impact[done] += (row[NEW] - row[OLD]) / _float(network, state, row[EDGE] % operations)
                registers[DEDUCTIONS] = mark
                _settle(state)
        done += 1
    return done


@kernel(allocates=False)
def suppose(network: Network, state: State, edge: int, value: int) -> None:
    """Suppose that the edge cannot be raised to the value, by raising the opposite edge."""
    operations = len(network.hold)
    reach = state.registers[DEADLINE] + 1 - network.hold[edge % operations]
    deduce(
        network, state, (edge + operations) % (2 * operations), reach - value, BY_SUPPOSING, UNUSED, UNUSED, UNUSED
    )


@kernel(allocates=False)
def conclude(network: Network, state: State, reasons: Reasons, edge: int, mark: int) -> None:
    """Withdraw the refuted supposition at `mark`, and raise the edge as far as the refutation allows."""
    begin = state.registers[ARCHIVED]
    premises, supposed = explain(network, state, reasons, mark)
    _settle(state)
    value = state.registers[DEADLINE] + 1 - network.hold[edge % len(network.hold)] - supposed
    deduce(network, state, edge, value, BY_REFUTING, begin, premises, state.registers[ARCHIVED])


@kernel(allocates=False, inline=True)
def is_full(state: State) -> bool:
    """Whether there is no room for another refutation."""
    return bool(state.registers[ARCHIVED] > ARCHIVE_ROWS or state.registers[DEDUCTIONS] >= ROWS)


@kernel(allocates=False, inline=True)
def _settle(state: State) -> None:
    """Suppositions are made at a fixpoint, so after one is withdrawn no propagator needs to run."""
    state.registers[UNLINKED] = 0
    for stage in range(len(state.changed)):
        state.changed[stage] = 0


@kernel(allocates=False, inline=True)
def _float(network: Network, state: State, operation: int) -> int:
    """From the operation's earliest start to its latest."""
    taken = state.edges[operation] + network.hold[operation] + state.edges[len(network.hold) + operation]
    return int(state.registers[DEADLINE] - taken)
