"""Certificate ``assignment``: on a no-wait line without overtaking, each job has one successor."""

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from operator import add, sub
from typing import Any

from .shop import Refused, Shop, afford, integers


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """The makespan holds the first job's release, each delay between neighbours, and the last job's length.

    That tour leaves each job, and the empty line, once. So it costs the sum of the prices, plus for each of them
    at least the cheapest way in, less the price of where that way comes from.
    """
    whole = all(len(route) == len(shop.stages) for route in shop.route)
    if not (shop.makespan and shop.no_wait and max(shop.machines) == 1 and whole):
        raise Refused("the proof needs the makespan, no-wait, one machine per stage and no skipped stage")
    afford(len(shop.jobs) ** 2 * len(shop.stages), 2 * 10**8)
    *prices, empty = integers(certificate.get("prices"), "prices", least=-(2**63), length=len(shop.jobs) + 1)
    starts = [[0, *accumulate(row[:-1])] for row in shop.piece]
    ends = [list(map(add, start, hold)) for start, hold in zip(starts, shop.hold, strict=True)]
    backward = {(after, before) for before, _, after, _ in shop.arcs}
    total = sum(prices) + empty + min(ends[job][-1] - prices[job] for job in shop.jobs)
    for job in shop.jobs:
        others = (other for other in shop.jobs if other != job and (other, job) not in backward)
        ways = [max(map(sub, ends[other], starts[job])) - prices[other] for other in others]
        total += min([shop.release[job] - empty, *ways])
    return max(0, total) * shop.tick
