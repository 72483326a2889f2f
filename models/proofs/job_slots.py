"""Certificate ``job-slots``: a sum objective on a no-wait line with one machine per stage and no skips.

Times are in `parts` of a tick. Each job has a slot that opens `ahead` before the job enters the line. It lasts as
long as it can without reaching the slot of any job that could follow. So in every schedule the slots are disjoint,
like jobs on one machine, and each slot opens as late as its job waits. Allow a slot to be cut into pieces: the
sum of rate × mean busy time is then least if the machine always serves the highest rate per length.
"""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from heapq import heappop, heappush
from itertools import accumulate, repeat
from operator import sub
from typing import Any

from . import jobs
from .job_prices import rates_of
from .shop import Refused, Shop, integer, integers


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """The job bound, plus the least that the waits can add to it."""
    rates, worth = rates_of(shop, certificate)
    parts = integer(certificate.get("parts"), "parts", least=1)
    ahead = integers(certificate.get("ahead"), "ahead", least=-(2**63), length=len(shop.jobs))
    if len(shop.jobs) < 2:
        raise Refused("job slots need at least two jobs")
    opens = [parts * shop.release[job] - ahead[job] for job in shop.jobs]
    cost = _least_cost(rates, opens, list(_lengths(shop, parts, ahead)))
    return jobs.proves(shop, certificate) + worth * Fraction(cost, parts)


def _lengths(shop: Shop, parts: int, ahead: list[int]) -> Iterator[int]:
    """A follower's slot opens late enough for it to find every stage free."""
    begins = [[ahead[job] + parts * lead for lead in accumulate([0, *shop.piece[job][:-1]])] for job in shop.jobs]
    by_stage = list(zip(*begins, strict=True))
    for job in shop.jobs:
        ends = [begin + parts * hold for begin, hold in zip(begins[job], shop.hold[job], strict=True)]
        needs = (map(sub, repeat(end), others) for end, others in zip(ends, by_stage, strict=True))
        distances = list(map(max, zip(*needs, strict=True)))
        del distances[job]
        yield min(distances)


def _least_cost(rates: list[int], opens: list[int], lengths: list[int]) -> int:
    """The least sum of rate × wait, rounded down. A job whose slot is empty is taken not to wait."""
    coming = sorted(((opens[job], job) for job, length in enumerate(lengths) if length > 0), reverse=True)
    left, now = list(lengths), min(opens)
    moments = [0] * len(rates)  # twice the integral, over the job's pieces, of the time past its earliest middle
    ready: list[tuple[Fraction, int]] = []
    while coming or ready:
        if coming and (coming[-1][0] <= now or not ready):
            opening, job = coming.pop()
            now = max(now, opening)
            heappush(ready, (Fraction(-rates[job], lengths[job]), job))
            continue
        job = ready[0][1]
        until = min(now + left[job], coming[-1][0]) if coming else now + left[job]
        moments[job] += (until - now) * (until + now - 2 * opens[job] - lengths[job])
        left[job], now = left[job] - (until - now), until
        if not left[job]:
            heappop(ready)
    return sum(rates[job] * moment // (2 * lengths[job]) for job, moment in enumerate(moments) if moment)
