"""Certificates ``machine-prices`` and ``stage-load``: bounds on sum objectives from the stages' capacity.

Both follow one interval of length ``hold`` inside each operation. It opens the operation up to the job's
slowest stage and closes it from there on; the two differ only where sublots may wait. An interval begins at
``lead + delay``, with `lead` where it would begin on an empty line. A job's delay never falls from stage to
stage, and under no-wait never changes. Time counts from the first release.
"""

from collections.abc import Mapping
from fractions import Fraction
from graphlib import TopologicalSorter
from itertools import accumulate
from typing import Any

import numpy as np

from .shop import Refused, Shop, afford, integer, integers, listed

NEVER = 2**62


def stage_load(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """Merge the stage into one fast machine. Smith's order then minimises the weighted midpoints of the work."""
    leads, delays = _leads_and_delays(shop)
    stage = integer(certificate.get("stage"), "the stage", 0, shop.stages[-1])
    work = {job: shop.sizes[job][stage] * shop.hold[job][stage] for job in shop.jobs if shop.hold[job][stage]}
    opens = min((leads[job][stage] + delays[job][stage] for job in work), default=0)
    delay: list[Fraction | int] = [delays[job][shop.route[job][-1]] for job in shop.jobs]
    done = 0
    for job in sorted(work, key=lambda job: -shop.rates[job] / work[job]):
        midpoint = opens + Fraction(2 * done + work[job], 2 * shop.machines[stage])
        delay[job] = midpoint - Fraction(shop.hold[job][stage], 2) - leads[job][stage]
        done += work[job]
    terms = zip(shop.rates, delay, _undelayed(shop, leads), strict=True)
    return sum((rate * (late + time) for rate, late, time in terms), Fraction())


def machine_prices(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """Each job's cheapest way through the priced stages, less the price of all capacity."""
    leads, delays = _leads_and_delays(shop)
    width = integer(certificate.get("width"), "the width", 1)
    unit = (max(shop.rates) or Fraction(1)) / integer(certificate.get("scale"), "the scale", 1)
    prices = [integers(row, "the prices") for row in listed(certificate.get("prices"), "prices", len(shop.stages))]
    tolls = integers(certificate.get("precedences"), "the precedences' prices", length=len(shop.arcs))

    total = -(capacity := width * sum(count * sum(row) for count, row in zip(shop.machines, prices, strict=True)))
    slopes = [dict.fromkeys(route, 0) for route in shop.route]  # what one tick of delay costs
    for job, time in enumerate(_undelayed(shop, leads)):
        slopes[job][shop.route[job][-1]] = rate = shop.rates[job] // unit
        total += rate * time
    for (before, its_stage, after, stage), toll in zip(shop.arcs, tolls, strict=True):
        slopes[before][its_stage] += toll
        slopes[after][stage] -= toll
        total += toll * (leads[before][its_stage] + shop.hold[before][its_stage] - leads[after][stage])

    buckets = max(map(len, prices))
    afford(len(shop.stages) ** 2 * buckets * max(10, len(shop.jobs)), 10**9)
    reach = (buckets + 1) * width + max(max(row.values()) for row in delays)
    if capacity + reach * (1 + max(sum(map(abs, row.values())) for row in slopes)) >= NEVER // 2:
        raise Refused("the certificate's numbers are too large for 64-bit arithmetic")
    level = np.array([row + [0] * (buckets + 1 - len(row)) for row in prices], np.int64)
    summed = width * (level.cumsum(axis=1) - level)

    def paid_until(stage: int, times: Any) -> Any:
        bucket = np.minimum(times // width, buckets)
        return summed[stage][bucket] + level[stage][bucket] * (times - bucket * width)

    for job, route in enumerate(shop.route):
        onward = list(accumulate(slopes[job][stage] for stage in reversed(route)))
        if min(onward[-1:] if shop.no_wait else onward) < 0:
            raise Refused("the precedences' prices pay a job to wait for ever")
        # The cost is linear between the delays at which some interval begins or ends with a bucket.
        edges = [leads[job][stage] + part * shop.hold[job][stage] for stage in route for part in (0, 1)]
        corners = np.add.outer(np.arange(buckets + 1) * width, sorted({-edge % width for edge in edges}))
        tried = np.sort(np.append(corners, list(delays[job].values())), kind="stable")
        cost = np.zeros_like(tried)
        for stage in route:
            cost = (cost if shop.no_wait else np.minimum.accumulate(cost)) + slopes[job][stage] * tried
            if prices[stage]:
                begin = tried + leads[job][stage]
                rent = paid_until(stage, begin + shop.hold[job][stage]) - paid_until(stage, begin)
                cost += shop.sizes[job][stage] * rent
            cost[tried < delays[job][stage]] = NEVER
        total += int(cost.min())
    return total * unit


def _undelayed(shop: Shop, leads: list[dict[int, int]]) -> list[int]:
    """What each job's rate multiplies if the job has no delay."""
    first = min(shop.release)
    return [
        first + leads[job][route[-1]] + shop.hold[job][route[-1]] - shop.origins[job]
        for job, route in enumerate(shop.route)
    ]


def _leads_and_delays(shop: Shop) -> tuple[list[dict[int, int]], list[dict[int, int]]]:
    """By job and visited stage: the lead, and the least delay that releases and precedences allow."""
    if shop.makespan:
        raise Refused("this kind of certificate is for the sum objectives")
    leads = []
    for route, piece, hold in zip(shop.route, shop.piece, shop.hold, strict=True):
        slowest, stream = piece.index(max(piece)), max(hold) - max(piece)
        through = list(accumulate(piece))
        leads.append(
            {
                stage: through[stage] + (stream - hold[stage] if stage > slowest else -piece[stage])
                for stage in route
            }
        )
    into: list[list[tuple[int, int, int]]] = [[] for _ in shop.jobs]
    for before, its_stage, after, stage in shop.arcs:
        into[after].append((before, its_stage, stage))
    first = min(shop.release)
    delays = [dict.fromkeys(route, time - first) for route, time in zip(shop.route, shop.release, strict=True)]
    for job in TopologicalSorter({job: [arc[0] for arc in into[job]] for job in shop.jobs}).static_order():
        for before, its_stage, stage in into[job]:
            end = delays[before][its_stage] + leads[before][its_stage] + shop.hold[before][its_stage]
            for other in shop.route[job]:
                if shop.no_wait or other >= stage:
                    delays[job][other] = max(delays[job][other], end - leads[job][stage])
    return leads, delays
