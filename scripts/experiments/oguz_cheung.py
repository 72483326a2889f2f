"""Oğuz and Cheung's Table 1, and their comparison of crossovers."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import flowbound
from flowbound.heuristics import published

from .common import Case, Setting, above, beside, bound, mean, table

SIZES = list(product((2, 5, 8, 10), (3, 5, 10)))  # machines and stages
STRATEGIES: dict[str, dict[str, Any]] = {
    **{f"({move})": {"strategy": move} for move in ("i", "ii", "iii", "iv")},
    **{f"Random({count})": {"strategy": "random", "iterations": count} for count in (10, 50, 100)},
    "None": {"strategy": "none"},
}
PAPER = {
    "(i)": (6.54, 11.40, 21.34, 11.06, 9.21, 15.08, 7.12, 7.36, 15.00, 13.68, 10.95, 14.32),
    "(ii)": (6.54, 11.40, 21.34, 14.51, 10.67, 16.35, 8.86, 8.57, 15.37, 17.02, 11.76, 14.50),
    "(iii)": (6.54, 11.40, 21.34, 10.26, 9.30, 15.71, 6.95, 7.18, 15.00, 12.30, 10.29, 13.83),
    "(iv)": (6.54, 11.40, 21.34, 14.73, 10.62, 16.31, 8.86, 8.67, 15.22, 17.33, 12.11, 14.72),
    "Random(10)": (6.54, 11.40, 21.34, 14.82, 10.76, 16.25, 8.65, 8.78, 15.19, 17.35, 11.86, 13.75),
    "Random(50)": (6.54, 11.40, 21.34, 14.72, 10.49, 16.11, 8.45, 8.86, 15.55, 16.79, 11.86, 14.07),
    "Random(100)": (6.54, 11.40, 21.34, 14.78, 10.64, 16.12, 8.41, 9.02, 15.65, 16.79, 11.77, 13.90),
    "None": (6.54, 11.40, 21.34, 15.04, 10.70, 16.30, 9.17, 8.98, 15.55, 18.31, 11.86, 14.35),
}
OTHER_CROSSOVERS = "xo-a", "xo-b", "ox"


def _instance(machines: int, stages: int, seed: int) -> flowbound.Instance:
    return flowbound.generate("oguz-cheung", 100, stages, seed=seed, machines=machines)


def tables(setting: Setting) -> Iterator[str]:
    sizes, seeds = SIZES if setting.full else SIZES[::3], setting.seeds(10)  # the paper gives no sample size
    variants = STRATEGIES | {name: {"crossover": name} for name in OTHER_CROSSOVERS}
    ours: dict[tuple[str, tuple[int, int]], list[float]] = {key: [] for key in product(variants, sizes)}
    for size, seed in product(sizes, seeds):
        instance = _instance(*size, seed)
        least = bound(instance, "lb-oguz")
        for name, parameters in variants.items():
            ours[name, size].append(above(published.ga_oguz_cheung(instance, seed=seed, **parameters).value, least))

    def cell(name: str, group: list[tuple[int, int]]) -> str:
        return beside(
            (PAPER[name][SIZES.index(size)] for size in group), (x for size in group for x in ours[name, size])
        )

    groups = [*((f"{machines} × {stages}", [(machines, stages)]) for machines, stages in sizes), ("All", sizes)]
    yield table(
        f"Table 1, on 100 jobs, in percent above the bound: paper / ours. Instances of each size: {len(seeds)}.",
        ["Machines × stages", *STRATEGIES],
        [[label, *(cell(name, group) for name in STRATEGIES)] for label, group in groups],
    )
    yield table(
        "The crossovers under strategy (iii), on the same instances.",
        ["UX", *map(str.upper, OTHER_CROSSOVERS)],
        [[mean(x for size in sizes for x in ours[name, size]) for name in ("(iii)", *OTHER_CROSSOVERS)]],
    )


def cases(setting: Setting) -> Iterator[Case]:
    """Strategy (iii) above the bound, on 5 stages."""
    for size, seed in product(SIZES[1::3], setting.seeds(3)):
        instance = _instance(*size, seed)
        result = published.ga_oguz_cheung(instance, seed=seed)
        yield Case(f"{size[0]} machines", PAPER["(iii)"][SIZES.index(size)], result, bound(instance, "lb-oguz"))
