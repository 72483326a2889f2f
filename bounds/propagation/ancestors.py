"""Cumulative previous work (Carpov et al., 3.2.3)."""

from ...jit import kernel
from .network import Network
from .state import BY_ANCESTORS, DEADLINE, UNUSED, WORK, State, columns, deduce, sort


@kernel(allocates=False, inline=True)
def precedes(network: Network, stage: int, side: int, earlier: int, later: int) -> bool:
    """Whether the precedences put one job before the other at the stage, as seen from the side."""
    if side:
        earlier, later = later, earlier
    return bool(network.ancestors[stage, later, earlier >> 3] >> (earlier & 7) & 1)


@kernel(allocates=False)
def await_ancestors(network: Network, state: State, resource: int, side: int) -> None:
    """A job starts once its ancestors are done, even if they could share all machines. Costs O(n²)."""
    stage, capacity, weight = network.stage[resource], network.capacity[resource], network.weight[resource]
    first, heads, hold, _ = columns(network, state, stage, side)
    order = state.orders[side, stage, : network.jobs]
    sort(order, heads)
    for place, job in enumerate(order):
        # Heads grow during the pass, so `opening` is kept as the least among the ancestors counted.
        best = work = 0
        opening = best_opening = state.registers[DEADLINE]
        for earlier in range(place - 1, -1, -1):
            other = order[earlier]
            if precedes(network, stage, side, other, job) and weight[other]:
                work += weight[other] * hold[other]
                opening = min(opening, heads[other])
                if opening * capacity + work > best:
                    best, best_opening = opening * capacity + work, opening
        if hold[job] and best > heads[job] * capacity:
            deduce(network, state, first + job, -(-best // capacity), BY_ANCESTORS, resource, best_opening, UNUSED)
    state.registers[WORK] -= network.jobs**2
