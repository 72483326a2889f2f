"""ACK, HO, SR and AA: the error above the best of the four."""

from collections.abc import Iterator
from itertools import product
from statistics import pstdev

import flowbound
from flowbound import Result
from flowbound.heuristics import published

from .common import Case, Setting, above, beside, mean, table

# The paper's overall error, its standard deviation, and the percentage of best solutions.
PAPER = {"ack": (34.1, 10.15, 0), "ho": (0.32, 0.53, 58.22), "sr": (0.9, 0.77, 21.11), "aa": (0.27, 0.41, 73.41)}
MOST_JOBS_FOR_HO = 40  # as in the paper


def _results(jobs: int, stages: int, seed: int) -> dict[str, Result]:
    instance = flowbound.generate("total-completion", jobs, stages, seed=seed)
    names = [name for name in PAPER if name != "ho" or jobs <= MOST_JOBS_FOR_HO]
    return {name: getattr(published, name)(instance, seed=seed) for name in names}


def tables(setting: Setting) -> Iterator[str]:
    sizes = range(20, 101, 10) if setting.full else (20, 30, 40)
    stage_counts, seeds = range(2, 7) if setting.full else (2, 4, 6), setting.seeds(30)
    errors: dict[str, dict[int, list[float]]] = {name: {jobs: [] for jobs in sizes} for name in PAPER}
    for jobs, stages, seed in product(sizes, stage_counts, seeds):
        values = {name: result.value for name, result in _results(jobs, stages, seed).items()}
        for name, value in values.items():
            errors[name][jobs].append(above(value, min(values.values())))
    rows = []
    for name, figures in PAPER.items():
        ours = [error for some in errors[name].values() for error in some]
        measured = ours, [pstdev(ours)], [100 * (error == 0) for error in ours]
        rows.append([name.upper(), len(ours), *(beside([x], y) for x, y in zip(figures, measured, strict=True))])
    header = "Method", "Instances", "Mean error", "Standard deviation", "Best of the four"
    yield table("Error above the best of the four, in percent: paper / ours.", header, rows)
    yield table(
        f"Our mean error by the number of jobs, on {len(stage_counts) * len(seeds)} instances each.",
        ["Method", *map(str, sizes)],
        [[name.upper(), *map(mean, errors[name].values())] for name in PAPER],
    )


def cases(setting: Setting) -> Iterator[Case]:
    """AA above the best of the four. The paper starts at 20 jobs; 10 are here for the proven optima."""
    for jobs, stages, seed in product((10, 20, 50, 100), (2, 4, 6), setting.seeds(3)):
        results = _results(jobs, stages, seed)
        yield Case(f"{jobs} jobs", PAPER["aa"][0], results["aa"], min(each.value for each in results.values()))
