"""Certificate ``jobs``: no job ends sooner than it would with the line to itself."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from .shop import Shop


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """The first sublot passes every stage, and each further one adds at least the slowest stage's time."""
    ends = [
        shop.release[job] + sum(shop.piece[job]) + (shop.sublots[job] - 1) * max(shop.piece[job])
        for job in shop.jobs
    ]
    if shop.makespan:
        return max(ends) * shop.tick
    return sum((shop.rates[job] * (ends[job] - shop.origins[job]) for job in shop.jobs), Fraction())
