"""Carpov et al.'s Tables 1 to 3, on the Standard Task Graph Set."""

import random
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import flowbound
from flowbound import Instance
from flowbound.heuristics import published

from .common import Case, Setting, above, beside, bound, mean, table

RATIOS, MACHINES = ("2/3", "1", "3/2"), range(2, 11)
# By kind and jobs: how often GLB1 is above, at and below GLB2 with dichotomy; then LS and ARLS above the better.
TABLES_1_AND_2 = {
    ("Classic", 50): (8.58, 23.17, 68.25, 2.98, 1.83),
    ("Classic", 100): (11.67, 26.98, 61.36, 1.95, 1.21),
    ("No-wait", 50): (8.48, 22.16, 69.36, 7.83, 4.62),
    ("No-wait", 100): (11.63, 26.11, 62.26, 7.97, 4.94),
}
# By kind, jobs and load ratio, then by machines: ARLS above the better bound.
TABLE_3 = {
    ("Classic", 50, "2/3"): (0.47, 0.82, 1.17, 1.50, 1.64, 1.63, 1.20, 0.78, 0.45),
    ("Classic", 50, "1"): (3.23, 3.41, 3.29, 2.99, 2.72, 2.25, 1.82, 1.29, 0.92),
    ("Classic", 50, "3/2"): (0.24, 0.48, 0.74, 1.54, 2.37, 3.07, 3.17, 3.14, 3.03),
    ("Classic", 100, "2/3"): (0.24, 0.47, 0.55, 0.67, 0.77, 0.82, 0.65, 0.53, 0.33),
    ("Classic", 100, "1"): (2.16, 2.36, 2.31, 2.16, 1.79, 1.63, 1.26, 1.01, 0.86),
    ("Classic", 100, "3/2"): (0.07, 0.31, 0.78, 1.05, 1.33, 1.80, 2.08, 2.29, 2.50),
    ("No-wait", 50, "2/3"): (2.53, 3.14, 3.53, 3.61, 3.69, 3.49, 2.66, 1.86, 1.22),
    ("No-wait", 50, "1"): (10.18, 9.67, 8.94, 7.75, 7.03, 6.03, 4.97, 3.81, 2.96),
    ("No-wait", 50, "3/2"): (2.59, 2.32, 2.78, 3.56, 4.52, 5.28, 5.44, 5.59, 5.69),
    ("No-wait", 100, "2/3"): (2.80, 3.09, 3.09, 3.21, 3.09, 2.83, 2.34, 1.86, 1.32),
    ("No-wait", 100, "1"): (11.56, 10.64, 10.07, 9.35, 8.21, 7.13, 5.93, 4.82, 3.96),
    ("No-wait", 100, "3/2"): (3.32, 2.72, 3.43, 3.84, 4.21, 4.79, 5.00, 5.24, 5.58),
}


class _Figures(NamedTuple):
    """One instance's share in Tables 1 and 2, in percent."""

    glb1_above: float
    equal: float
    glb1_below: float
    ls: float
    arls: float
    ls_when_placed: float  # under the other reading of "finished"


def graphs(setting: Setting, jobs: int) -> list[Path]:
    """The files of one size."""
    return sorted((Path(setting.stg or "") / str(jobs)).glob("*.stg"))


def _instances(setting: Setting, count: int, kind: str, jobs: int, ratio: str, machines: int) -> Iterator[Instance]:
    """Each cell draws its own graphs, so that a small sample still ranges over the whole set."""
    files = graphs(setting, jobs)
    random.Random(f"{jobs} {ratio} {machines}").shuffle(files)
    for path in files[:count]:
        yield flowbound.read(path, machines=machines, load_ratio=ratio, no_wait=kind == "No-wait")


def _figures(instance: Instance, runs: int) -> _Figures:
    first, second = bound(instance, "glb1"), bound(instance, "glb2-dichotomy")
    values = published.ls(instance).value, fmean(published.arls(instance, seed=seed).value for seed in range(runs))
    shares = 100 * (first > second), 100 * (first == second), 100 * (first < second)
    other = published.ls(instance, ready="placed").value
    return _Figures(*shares, *(above(value, max(first, second)) for value in (*values, other)))


def tables(setting: Setting) -> Iterator[str]:
    counts, samples = MACHINES if setting.full else (2, 6), len(setting.seeds(180))
    runs = 10 if setting.full and not setting.samples else 1
    ours = {
        (column, machines): [_figures(each, runs) for each in _instances(setting, samples, *column, machines)]
        for column, machines in product(TABLE_3, counts)
    }
    rows = []
    for group, figures in TABLES_1_AND_2.items():
        some = [each for (column, _), cell in ours.items() if column[:2] == group for each in cell]
        cells = [beside([figure], values) for figure, values in zip(figures, zip(*some, strict=True), strict=False)]
        rows.append([*group, len(some), *cells, mean(each.ls_when_placed for each in some)])
    yield table(
        f"Tables 1 and 2, in percent: paper / ours. Runs of ARLS on each instance: {runs}.",
        ["Kind", "Jobs", "Instances", "GLB1 > GLB2", "GLB1 = GLB2", "GLB1 < GLB2", "LS", "ARLS", "LS, `placed`"],
        rows,
    )

    def cell(column: tuple[str, int, str], group: list[int]) -> str:
        paper = (TABLE_3[column][MACHINES.index(machines)] for machines in group)
        return beside(paper, (each.arls for machines in group for each in ours[column, machines]))

    groups = [*((str(machines), [machines]) for machines in counts), ("All", list(counts))]
    for kind in "Classic", "No-wait":
        columns = [column for column in TABLE_3 if column[0] == kind]
        yield table(
            f"Table 3, {kind.lower()}: ARLS in percent above the bound, paper / ours. Graphs in a cell: {samples}.",
            ["Machines", *(f"{jobs} jobs, r = {ratio}" for _, jobs, ratio in columns)],
            [[label, *(cell(column, group) for column in columns)] for label, group in groups],
        )


def cases(setting: Setting) -> Iterator[Case]:
    """ARLS above the better of the two bounds, on 4 machines."""
    for column, figures in TABLE_3.items():
        for instance in _instances(setting, len(setting.seeds(3)), *column, 4):
            least = max(bound(instance, "glb1"), bound(instance, "glb2-dichotomy"))
            yield Case(
                f"{column[0]}, {column[1]} jobs", figures[MACHINES.index(4)], published.arls(instance), least
            )
