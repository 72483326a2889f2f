"""CPU time on one core, for whole calls: the checker's pass over the result counts, and compilation does not."""

import gc
import time
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import fmean

import flowbound
from flowbound import Instance
from flowbound.heuristics import published

from .carpov import graphs
from .common import Setting, table

# 50 evaluations at first and 48 in each generation make 20,018.
TWENTY_THOUSAND = partial(published.ga_serifoglu_ulusoy, replications=1, generations=416, stop_at_bound=False)


def _row(method: Callable[..., published.OrderResult], instances: list[Instance]) -> list[object]:
    method(instances[0])
    seconds, evaluations = [], []
    for instance in instances:
        gc.collect()  # or one call pays for sweeping up after all the others
        began = time.process_time()
        evaluations.append(method(instance).evaluations)
        seconds.append(time.process_time() - began)
    return [len(instances), f"{fmean(evaluations):,.0f}", f"{fmean(seconds):.2f}", f"{max(seconds):.2f}"]


def tables(setting: Setting) -> Iterator[str]:
    seeds, files = setting.seeds(10, quick=3), graphs(setting, 100)
    tasks = [
        flowbound.generate(f"multiprocessor-{kind}", 100, 10, seed=seed) for kind, seed in product("ab", seeds)
    ]
    requests = [flowbound.generate("total-completion", 100, 6, seed=seed) for seed in seeds]
    dags = [
        flowbound.read(path, machines=2 + number % 9, load_ratio=1, no_wait=number % 2 == 1)
        for number, path in enumerate(files[:: max(1, len(files) // (6 * len(seeds)))])
    ]
    yield table(
        "CPU seconds on one core.",
        ["Method", "Paper", "Instances", "Evaluations", "Mean", "Longest"],
        [
            ["Şerifoğlu and Ulusoy's GA, 100 jobs × 10 stages", "53", *_row(TWENTY_THOUSAND, tasks)],
            ["ARLS with both rules, 100 jobs", "up to 5", *_row(published.arls, dags)],
            ["AA, 100 jobs × 6 stages", "39 on 40 jobs", *_row(published.aa, requests)],
        ],
    )
