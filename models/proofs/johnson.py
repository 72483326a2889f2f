"""Certificate ``johnson``: two stages of a permutation line, with the others as mere delays."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from .shop import Refused, Shop, integers
from .windows import Windows


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """For each job, a schedule holds the earlier jobs' first stage, the job's span, and the later jobs' second.

    The largest of those sums is least in the order of Johnson's rule, applied to the span less either time.
    """
    first, second = integers(certificate.get("stages"), "stages", most=shop.stages[-1], length=2)
    jobs = [job for job in shop.jobs if shop.hold[job][first] and shop.hold[job][second]]
    if not (shop.permutation and first < second and jobs):
        raise Refused("the proof needs a permutation line, and two stages in order that some job visits")
    heads, tails = Windows(shop).edges
    early, late = [], []
    for job in jobs:
        piece, front, back = shop.piece[job], shop.hold[job][first], shop.hold[job][second]
        span = max(front + sum(piece[first + 1 : second + 1]), sum(piece[first:second]) + back)
        if front < back:
            early.append((span - back, front, span, back))
        else:
            late.append((span - front, front, span, back))
    done = end = 0
    for _, front, span, back in sorted(early) + sorted(late, reverse=True):
        done, end = done + front, max(end + back, done + span)
    return (min(heads[first][job] for job in jobs) + end + min(tails[second][job] for job in jobs)) * shop.tick
