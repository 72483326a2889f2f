"""Compulsory parts: from its latest start to its earliest end, an operation is sure to run."""

from ...jit import kernel
from .network import Network
from .state import BY_ENERGY, DEADLINE, WORK, State, columns, deduce

CRAWL = 16  # A job moves by its own length at each step, so it is not sent past a part this much longer.


@kernel(allocates=False)
def avoid_compulsory_parts(network: Network, state: State, resource: int, side: int) -> None:
    """A job that would run in a tick which the compulsory parts leave too full starts after that tick.

    This is energetic reasoning on one tick, and is recorded as such. Costs O(n) for each compulsory part.
    """
    first, heads, hold, tails = columns(network, state, network.stage[resource], side)
    weight, deadline = network.weight[resource], state.registers[DEADLINE]
    owners, starts, ends, loads = state.scratch[0], state.scratch[1], state.scratch[2], state.scratch[3]
    parts = total = 0
    for job in range(network.jobs):
        owners[parts], starts[parts], ends[parts] = job, deadline - tails[job] - hold[job], heads[job] + hold[job]
        if weight[job] and starts[parts] < ends[parts]:
            parts += 1
            total += weight[job]
    for part in range(parts):
        loads[part] = 0  # in the part's last tick
        for other in range(parts):
            if starts[other] < ends[part] <= ends[other]:
                loads[part] += weight[owners[other]]
    for job in range(network.jobs):
        room = network.capacity[resource] - weight[job]
        if not weight[job] or total <= room:
            continue
        end = heads[job] + hold[job]
        free_until = min(end, deadline - tails[job] - hold[job])  # from here on its own part is in the loads
        head = load = 0
        for part in range(parts):
            if owners[part] != job and ends[part] <= end:
                if loads[part] - (weight[job] if ends[part] > free_until else 0) > room:
                    head = max(head, ends[part])
            elif owners[part] != job and starts[part] < end and ends[part] - end < CRAWL * hold[job]:
                load += weight[owners[part]]
        if load > room:
            head = end
        if head > heads[job]:
            deduce(network, state, first + job, head, BY_ENERGY, resource, head - 1, deadline - head)
        state.registers[WORK] -= parts
    state.registers[WORK] -= network.jobs
