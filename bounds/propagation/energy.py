"""Energetic reasoning (Carpov et al., 3.2.5, after Baptiste, Le Pape and Nuijten)."""

from ...jit import kernel
from ...models.line import Ints
from .network import FULL_ENERGY, Network
from .state import BY_ENERGY, BY_OVERLOAD, DEADLINE, WORK, State, columns, deduce, sort


@kernel(allocates=False)
def weigh_intervals(network: Network, state: State, resource: int, side: int, level: int) -> bool:
    """Compare the work that must lie in each interval with its capacity, and move the jobs that do not fit.

    Intervals run from a head to a latest end. At the level FULL_ENERGY, earliest ends and latest starts count as
    either limit too. Each opening costs O(n log n), and each interval with little slack O(n) more. The pass breaks
    off when the work runs out, and then returns False.
    """
    first, heads, hold, tails = columns(network, state, network.stage[resource], side)
    weight, capacity, jobs = network.weight[resource], network.capacity[resource], network.jobs
    deadline, full, largest = state.registers[DEADLINE], level == FULL_ENERGY, 0
    for job in range(jobs):
        largest = max(largest, weight[job] * hold[job])
    openings = state.scratch[0, : _margins(network, state, resource, side, full, state.scratch[0])]
    closings = state.scratch[1, : _margins(network, state, resource, 1 - side, full, state.scratch[1])]
    slopes, offsets = state.scratch[2], state.scratch[3]
    skip_until = resumed = state.resume[level, resource, side]
    state.resume[level, resource, side] = 0
    for opening in openings:
        if opening < skip_until:
            continue
        if state.registers[WORK] < 0 and opening > resumed:
            state.resume[level, resource, side] = opening
            return False
        _ramps(heads, hold, tails, weight, opening, deadline, closings, slopes, offsets)
        state.registers[WORK] -= 8 * jobs
        slope = offset = 0
        least = capacity * deadline + largest
        for place in range(len(closings) - 1, -1, -1):
            closing = closings[place]
            slope, offset = slope + slopes[place + 1], offset + offsets[place + 1]
            length = deadline - opening - closing
            slack = capacity * length - (offset - slope * closing)
            if length <= 0:
                continue
            if slack < 0:
                deduce(network, state, len(network.base), 1 + side, BY_OVERLOAD, resource, opening, closing)
                return True
            least = min(least, slack)
            if slack >= largest or slack == capacity * length:
                continue
            state.registers[WORK] -= jobs
            for job in range(jobs):
                early = min(hold[job], length, heads[job] + hold[job] - opening)
                if weight[job] * early > slack:
                    sure = max(0, min(early, tails[job] + hold[job] - closing))
                    if weight[job] * (min(early, deadline - closing - heads[job]) - sure) > slack:
                        head = deadline - closing - sure - slack // weight[job]
                        if head > heads[job] + network.grain:
                            deduce(network, state, first + job, head, BY_ENERGY, resource, opening, closing)
        # A later opening takes at most the capacity per tick from any slack.
        skip_until = opening + (least - largest) // capacity
    return True


@kernel(allocates=False)
def _margins(network: Network, state: State, resource: int, side: int, full: bool, margins: Ints) -> int:
    """List and count the distinct times at which intervals may open on the side, in rising order."""
    stage, jobs, times = network.stage[resource], network.jobs, state.scratch[4]
    _, heads, hold, tails = columns(network, state, stage, side)
    for job in range(jobs):
        times[job], times[jobs + job] = heads[job], heads[job] + hold[job]
        times[2 * jobs + job] = state.registers[DEADLINE] - tails[job] - hold[job]
    order = state.orders[side, stage, jobs:] if full else state.orders[side, stage, :jobs]
    sort(order, times)
    count = 0
    for index in order:
        if network.weight[resource, index % jobs if full else index] and (
            not count or times[index] > margins[count - 1]
        ):
            margins[count] = times[index]
            count += 1
    state.registers[WORK] -= 2 * len(order)
    return count


@kernel(allocates=False, inline=True)
def _ramps(
    heads: Ints,
    hold: Ints,
    tails: Ints,
    weight: Ints,
    opening: int,
    deadline: int,
    closings: Ints,
    slopes: Ints,
    offsets: Ints,
) -> None:
    """Work in the interval as ``offset − slope × closing``: entry k adds to both for the k least closings."""
    for place in range(len(closings) + 1):
        slopes[place] = offsets[place] = 0
    for job in range(len(heads)):
        most = min(hold[job], heads[job] + hold[job] - opening)
        if weight[job] and most > 0:
            margin, change = min(tails[job] + hold[job], deadline - opening), weight[job]
            for _ in range(2):  # where its ramp begins, and where it ends
                below, span = 0, len(closings)
                while span > 1:
                    below += span >> 1 if closings[below + (span >> 1)] < margin else 0
                    span -= span >> 1
                below += closings[below] < margin
                slopes[below] += change
                offsets[below] += change * margin
                margin, change = margin - most, -change
