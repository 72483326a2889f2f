"""Jackson's preemptive schedule and Carlier and Pinson's adjustments (Carpov et al., 3.2.4)."""

from ...jit import kernel
from .network import Network
from .state import BY_ENERGY, BY_OVERLOAD, DEADLINE, WORK, State, columns, deduce, sort


@kernel(allocates=False)
def follow_jackson(network: Network, state: State, resource: int, side: int) -> None:
    """On a resource of capacity 1, put a job after all more urgent ones if they cannot wait for it.

    Jackson's schedule always runs the job with the largest tail. So it finishes the jobs whose tails reach some
    value as if no others existed: at the most that a head and their work from it on add up to. If that is too
    late, there is no schedule. If it becomes too late once a less urgent job must end among them, that job goes
    after them all. Two steps of energetic reasoning prove this, and are recorded. Costs O(n²).
    """
    stage, weight, jobs = network.stage[resource], network.weight[resource], network.jobs
    first, heads, hold, tails = columns(network, state, stage, side)
    order, releases, work = state.orders[side, stage, :jobs], state.scratch[0], state.scratch[1]
    sort(order, heads)
    for place in range(jobs):
        releases[place] = heads[order[place]]
    for urgent in range(jobs):
        if not weight[urgent]:
            continue
        tail = tails[urgent]
        due = state.registers[DEADLINE] - tail
        finish = work[jobs] = 0
        opening = last_opening = releases[0]
        for place in range(jobs - 1, -1, -1):
            job = order[place]
            work[place] = work[place + 1] + (weight[job] * hold[job] if tails[job] >= tail else 0)
            if work[place] and releases[place] + work[place] > finish:
                finish, last_opening = releases[place] + work[place], releases[place]
        if finish > due:
            deduce(network, state, len(network.base), 1 + side, BY_OVERLOAD, resource, last_opening, tail)
            return
        busy_until = releases[0]
        for place in range(jobs):
            job = order[place]
            if work[place] and releases[place] + work[place] > busy_until:
                busy_until, opening = releases[place] + work[place], releases[place]
            if weight[job] and tails[job] < tail and heads[job] < finish and busy_until + hold[job] > due:
                deduce(network, state, first + job, busy_until, BY_ENERGY, resource, opening, tail)
                deduce(network, state, first + job, finish, BY_ENERGY, resource, last_opening, tail)
    state.registers[WORK] -= 2 * jobs**2
