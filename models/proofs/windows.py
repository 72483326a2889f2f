"""What the makespan certificates share: heads, tails and the precedences that push them."""

from collections import defaultdict
from functools import cached_property
from graphlib import TopologicalSorter
from heapq import heappop, heappush
from itertools import pairwise

from .shop import Refused, Shop


def require_loader(shop: Shop) -> None:
    """Refuse unless the jobs may be loaded in the order in which they start to run.

    That order ends no set of loads later than the last of them did, so every run keeps its time.
    """
    whole = all(len(route) == 2 for route in shop.route) and max(shop.sublots) == 1
    second = all(its_stage == stage == 1 for _, its_stage, _, stage in shop.arcs)
    if not (len(shop.stages) == 2 and shop.machines[0] == 1 and whole and second and not any(shop.release)):
        raise Refused(
            "the proof needs two stages, one machine at the first, precedences at the second alone, "
            "and no releases, sublots or skipped stages"
        )


class Windows:
    """Least times before each operation's start (side 0, heads) and after its end (side 1, tails).

    ``edges[side][stage][job]`` is kept closed under routes and precedences. The two sides obey the same rules,
    with time running backward on side 1.
    """

    def __init__(self, shop: Shop, carried: bool = False) -> None:
        if not shop.makespan:
            raise Refused("the certificate bounds the makespan, which is not the objective")
        self.shop, self.arcs = shop, list(shop.arcs)
        if carried:
            require_loader(shop)
            self.arcs += [(before, 0, after, 0) for before, _, after, _ in shop.arcs]
        self.hold = [list(column) for column in zip(*shop.hold, strict=True)]
        self.edges = [[[0] * len(shop.jobs) for _ in shop.stages] for _ in range(2)]
        self.longest = 0  # of head + hold + tail
        self.pushes: dict[tuple[int, int, int], list[tuple[int, int, int]]] = defaultdict(list)
        sorter: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(shop.jobs, ()))
        for before, its_stage, after, stage in self.arcs:
            sorter.add(after, before)
            self.pushes[0, its_stage, before].append((stage, after, shop.hold[before][its_stage]))
            self.pushes[1, stage, after].append((its_stage, before, shop.hold[after][stage]))
        self.order = list(sorter.static_order())
        self.rank = {job: place for place, job in enumerate(self.order)}
        for side in range(2):
            for job in shop.jobs:
                for stage, onward in pairwise(shop.route[job][:: 1 - 2 * side]):
                    self.pushes[side, stage, job].append((onward, job, shop.piece[job][stage]))
                    if shop.no_wait:
                        self.pushes[side, onward, job].append((stage, job, -shop.piece[job][stage]))
            self.edges[side] = [[-1] * len(shop.jobs) for _ in shop.stages]
            self.lift(side, *((shop.route[job][-side], job, 0 if side else shop.release[job]) for job in shop.jobs))

    def lift(self, side: int, *facts: tuple[int, int, int]) -> None:
        """Raise edges to the given ``(stage, job, value)``, and all that they push, in topological order."""
        mine, other, sign = self.edges[side], self.edges[1 - side], 1 - 2 * side
        waiting = sorted((sign * self.rank[job], -value, stage, job) for stage, job, value in facts)
        while waiting:
            _, negated, stage, job = heappop(waiting)
            if -negated > mine[stage][job]:
                mine[stage][job] = value = -negated
                self.longest = max(self.longest, value + self.hold[stage][job] + other[stage][job])
                for onward, pushed, lag in self.pushes[side, stage, job]:
                    if value + lag > mine[onward][pushed]:
                        heappush(waiting, (sign * self.rank[pushed], -value - lag, onward, pushed))

    @cached_property
    def ancestors(self) -> list[list[int]]:
        """By stage and job, as a bit set: the jobs that end at the stage before this one starts there."""
        found = [[0] * len(self.order) for _ in self.hold]
        for before, its_stage, after, stage in sorted(self.arcs, key=lambda arc: self.rank[arc[2]]):
            for sets in found[stage : its_stage + 1]:
                sets[after] |= sets[before] | 1 << before
        return found
