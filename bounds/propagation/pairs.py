"""Pairs of operations that are too large to run together."""

from ...jit import kernel
from .network import Network
from .state import BY_PAIR, DEADLINE, UNUSED, WORK, State, columns, deduce


@kernel(allocates=False)
def order_pairs(network: Network, state: State, resource: int, side: int) -> None:
    """One that cannot end by the other's latest start goes second. Costs O(n) for each that is due early."""
    first, heads, hold, tails = columns(network, state, network.stage[resource], side)
    size, jobs = network.weight[resource], network.jobs
    last_end = 0
    for job in range(jobs):
        last_end = max(last_end, heads[job] + hold[job])
    for other in range(jobs):
        latest = state.registers[DEADLINE] - tails[other] - hold[other]
        if size[other] and latest < last_end:
            end, room = heads[other] + hold[other], network.capacity[resource] - size[other]
            for job in range(jobs):
                if (latest - hold[job] < heads[job]) & (heads[job] < end) & (size[job] > room) and job != other:
                    deduce(network, state, first + job, end, BY_PAIR, first + other, UNUSED, UNUSED)
            state.registers[WORK] -= jobs
    state.registers[WORK] -= jobs
