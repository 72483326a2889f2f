"""Certificate ``loader``: with one machine at the first of two stages, the second idles at the start."""

from collections.abc import Mapping
from fractions import Fraction
from heapq import heappop, heappush
from itertools import accumulate
from typing import Any

from .shop import Refused, Shop
from .windows import Windows, require_loader


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """Number the jobs by the start of their runs. Run k starts no sooner than k loads take.

    Before run m + 1 can start, each of the first m jobs fills at most its own time after its load. The rest
    of the m machines' time is idle. It is least with the shortest loads and longest runs in the earliest
    places, where a job comes no sooner than its number of ancestors allows.
    """
    require_loader(shop)
    machines, windows = shop.machines[1], Windows(shop)
    if len(shop.jobs) <= machines:
        raise Refused("the proof needs more jobs than machines")
    arrivals: list[list[int]] = [[] for _ in shop.jobs]
    for job, ancestors in enumerate(windows.ancestors[1]):
        arrivals[ancestors.bit_count()].append(job)

    def greedy(cost: list[int]) -> list[int]:
        ready: list[int] = []
        taken = []
        for jobs in arrivals[: machines + 1]:
            for job in jobs:
                heappush(ready, cost[job])
            taken.append(heappop(ready))
        return taken

    loads, runs = windows.hold
    *loaded, until = accumulate(greedy(loads))
    longest = [-cost for cost in greedy([-run for run in runs])]
    filled = sum(min(run, until - start) for start, run in zip(loaded, longest, strict=False))
    return (until + Fraction(sum(runs) - filled, machines)) * shop.tick
