"""Certificate ``job-prices``: a sum objective on a no-wait line with one machine per stage and no skips.

No job can overtake there, so a schedule is an order. A job that enters `wait` ticks after its release is
charged ``rate × wait − price``. A schedule's charges plus all prices make its sum of rate × wait, and its
charges are at least those of the cheapest sequence of distinct jobs, which is bounded below.

A job's *future* at some wait is the least charge for a sequence behind it. Three facts bound it:

1. Taking a job out delays no other, so a cheapest sequence has negative charges only.
2. The job after next is not the job itself.
3. A future never falls as the wait grows. Once no release can hold up a follower, it is a minimum of linear
   functions, and so lies above the chord between any two waits.
"""

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from operator import add, sub
from typing import Any

from . import jobs
from .shop import Refused, Shop, afford, integers

MOST_STEPS = 10**9


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """The job bound, plus the least that the waits can add to it."""
    rates, worth = rates_of(shop, certificate)
    prices = integers(certificate.get("prices"), "the prices", length=len(shop.jobs))
    steps = integers(certificate.get("steps"), "the steps", least=1, length=len(shop.jobs))
    if any(price and not rate for price, rate in zip(prices, rates, strict=True)):
        raise Refused("a job with a price must have a positive rate")
    if any(step * len(shop.stages) > sum(hold) for step, hold in zip(steps, shop.hold, strict=True)):
        raise Refused("a job's step must not exceed its mean time at a stage")
    return jobs.proves(shop, certificate) + worth * max(0, sum(prices) + _least_charge(shop, rates, prices, steps))


def rates_of(shop: Shop, certificate: Mapping[str, Any]) -> tuple[list[int], Fraction]:
    """The certificate's whole rates, and the most that one can be worth with no job's true rate exceeded."""
    if shop.makespan or not shop.no_wait or max(shop.machines) > 1 or not all(map(all, shop.piece)):
        raise Refused("this bound needs a sum objective, no-wait, one machine per stage and no skipped stage")
    afford(len(shop.jobs) ** 2 * len(shop.stages), 2 * 10**8)
    rates = integers(certificate.get("rates"), "the rates", length=len(shop.jobs))
    if not any(rates):
        raise Refused("some rate must be positive")
    return rates, min(Fraction(true) / rate for true, rate in zip(shop.rates, rates, strict=True) if rate)


def _least_charge(shop: Shop, rates: list[int], prices: list[int], steps: list[int]) -> int:
    """Bound each job's future at every multiple of its step, latest first."""
    # From its deadline on, a job's charge is not negative.
    deadlines = [price and -(-price // rate) for price, rate in zip(prices, rates, strict=True)]
    counts = [-(-deadline // step) + 1 for deadline, step in zip(deadlines, steps, strict=True)]
    if sum(counts) * max(len(counts), 400) > MOST_STEPS:
        raise Refused("the steps are too short for these prices to be checked")
    begins = [list(accumulate(shop.piece[job][:-1], initial=shop.release[job])) for job in shop.jobs]
    ends = [list(map(add, begins[job], shop.hold[job])) for job in shop.jobs]
    # If b follows a, then b waits at least a's wait plus gaps[a][b].
    gaps = [{b: max(map(sub, ends[a], begins[b])) for b in shop.jobs if b != a} for a in shop.jobs]
    concave_from = [-min(row.values(), default=0) for row in gaps]

    def lateness(point: tuple[int, int]) -> int:
        """Summed over the stages, a follower starts at least the job's holds, and so its step, later."""
        job, index = point
        return sum(begins[job]) + len(shop.stages) * (index + 1) * steps[job]

    # By job and index: the least future, the next job in it, and the least future with another next job.
    futures: list[dict[int, tuple[int, int | None, int]]] = [{} for _ in shop.jobs]
    floor = -sum(prices)
    points = [(job, index) for job in shop.jobs for index in range(counts[job])]
    for job, index in sorted(points, key=lateness, reverse=True):
        best, best_next, second, wait = 0, None, 0, index * steps[job]
        for other, gap in gaps[job].items():
            its_wait = wait + gap if wait + gap > 0 else 0
            if its_wait >= deadlines[other]:
                continue
            left, past = divmod(its_wait, steps[other])
            least, its_next, otherwise = futures[other][left]
            future = otherwise if its_next == job else least
            if past and its_wait - past >= concave_from[other]:
                least, its_next, otherwise = futures[other][left + 1]
                future += ((otherwise if its_next == job else least) - future) // steps[other] * past
            charge = rates[other] * its_wait - prices[other] + future
            if charge < best:
                best, best_next, second = charge, other, best
            elif charge < second:
                second = charge
        futures[job][index] = max(best, floor), best_next, max(second, floor)
    return min(futures[job][0][0] - prices[job] for job in shop.jobs)
