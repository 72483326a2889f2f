"""The fixpoint of all propagators."""

from ...jit import kernel
from .ancestors import await_ancestors
from .energy import weigh_intervals
from .jackson import follow_jackson
from .links import push_links
from .network import ANCESTORS, JACKSON, PAIRS, TIMETABLE, Network
from .pairs import order_pairs
from .state import CLOCK, UNLINKED, WORK, State
from .timetable import avoid_compulsory_parts


@kernel(allocates=False)
def propagate(network: Network, state: State, levels: int) -> bool:
    """Run the first `levels` propagators, always the cheapest whose stage has changed.

    Returns True at a fixpoint or a contradiction, and False when the work runs out. A new call then goes on.
    """
    level = 0
    while level < levels and not state.edges[-1]:
        if state.registers[UNLINKED]:
            push_links(network, state)
            level = 0
            continue
        again = False
        for task in range(2 * len(network.stage)):
            resource, side = task >> 1, task & 1
            resuming = state.resume[level, resource, side] > 0
            stale = state.seen[level, resource, side] < state.changed[network.stage[resource]]
            if state.edges[-1] or not (network.runs[resource, level] and (stale or resuming)):
                continue
            if state.registers[WORK] < 0:
                return False
            if not resuming:
                state.seen[level, resource, side] = state.registers[CLOCK]
            if level == PAIRS:
                order_pairs(network, state, resource, side)
            elif level == TIMETABLE:
                avoid_compulsory_parts(network, state, resource, side)
            elif level == ANCESTORS:
                await_ancestors(network, state, resource, side)
            elif level == JACKSON:
                follow_jackson(network, state, resource, side)
            elif not weigh_intervals(network, state, resource, side, level):
                return False
            again |= resuming  # the part before the break may be out of date
        level = 0 if again or state.registers[UNLINKED] else level + 1
    return True
