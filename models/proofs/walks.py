"""Certificate ``walks``: prices for the kinds of job on a no-wait line with one loader and several runners."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache
from typing import Any

from .shop import Refused, Shop, integer, integers
from .windows import Windows, require_loader

MOST_JOBS = 500
MOST_STEPS = 2_000_000

Kind = tuple[int, int]  # a load and a run
State = tuple[Kind, tuple[int, ...]]  # as a job starts to run: its kind, and the time left on the other runners


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """Take the jobs in the order of their runs. Each waits for its own load, a free runner, and its predecessors.

    A walk does the same with any n kinds, and earns each one's price. A schedule is a walk that earns the price
    of all jobs, so it lasts at least that plus the least that any walk lasts beyond its earnings.
    """
    require_loader(shop)
    if not shop.no_wait or len(shop.jobs) > MOST_JOBS:
        raise Refused(f"the proof needs no-wait and at most {MOST_JOBS} jobs")
    kinds: list[Kind] = [(load, run) for load, run in shop.hold]
    scale = integer(certificate.get("scale"), "the scale", least=1)
    listed = integers(certificate.get("prices"), "prices", least=-(2**63), length=len(set(kinds)))
    price = dict(zip(sorted(set(kinds)), listed, strict=True))
    waits, fitting = _order_rules(Windows(shop).ancestors[1], kinds)

    @cache
    def moves(state: State) -> list[tuple[Kind, State, int]]:
        last, others = state
        soonest, *later = sorted((*others, last[1]))
        delays = {kind: max(kind[0], soonest, wait) for kind, wait in waits[last].items()}
        return [
            (kind, (kind, tuple(max(0, left - delay) for left in later)), scale * delay - price[kind])
            for kind, delay in delays.items()
        ]

    costs: dict[State, int] = {((0, 0), (0,) * (min(shop.machines[1], len(kinds)) - 1)): 0}
    steps = 0
    for fits in fitting:
        earlier, costs = costs, {}
        for state, cost in earlier.items():
            steps += len(moves(state))
            if steps > MOST_STEPS or moves.cache_info().currsize * len(price) > MOST_STEPS // 10:
                raise Refused("the line has too many states for this proof")
            for kind, target, change in moves(state):
                if kind in fits and cost + change <= costs.get(target, cost + change):
                    costs[target] = cost + change
    least = min(cost + scale * max((*others, last[1])) for (last, others), cost in costs.items())
    return Fraction(max(0, least + sum(price[kind] for kind in kinds)), scale) * shop.tick


def _order_rules(ancestors: list[int], kinds: list[Kind]) -> tuple[dict[Kind, dict[Kind, int]], list[set[Kind]]]:
    """The kinds that can come right after each kind, with their least wait for it; and those for each place."""
    jobs = range(len(kinds))
    descendants = [sum(1 << other for other in jobs if ancestors[other] >> job & 1) for job in jobs]
    waits: dict[Kind, dict[Kind, int]] = defaultdict(dict, {(0, 0): dict.fromkeys(kinds, 0)})
    fitting: list[set[Kind]] = [set() for _ in jobs]
    for job, kind in enumerate(kinds):
        for place in range(ancestors[job].bit_count(), len(jobs) - descendants[job].bit_count()):
            fitting[place].add(kind)
        for other in jobs:
            if other != job and not ancestors[job] >> other & 1 and not descendants[job] & ancestors[other]:
                wait = kind[1] if ancestors[other] >> job & 1 else 0
                waits[kind][kinds[other]] = min(wait, waits[kind].get(kinds[other], wait))
    return waits, fitting
