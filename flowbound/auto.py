"""The `auto` strategy: which engines work on an instance, and what share of the time each gets."""

from collections.abc import Iterator

import numpy as np

from .bounds import makespan
from .bounds.jobs import job_bound
from .bounds.prices import job_prices, load, machines
from .exact.searches import job_sets, permutations
from .heuristics import permutation, search, tour
from .models.board import Board, Engine
from .running import Task

LARGEST_CPSAT = 1500  # operations


def quick_bounds(board: Board) -> None:
    """The certified bounds that take milliseconds."""
    job_bound(board)
    (makespan.stage_bound if board.goal.makespan else load.quick_bound)(board)


def searches(board: Board, workers: int, seed: int) -> Iterator[Task]:
    """One search for each worker, of the kind that suits the line."""
    line = board.line
    for worker in range(workers):
        own_seed = seed * workers + worker
        if tour.applies(line):
            yield Task("tour", tour.engine(board, own_seed), 1, 0.3)
        elif permutation.applies(line) and (line.permutation or not worker):
            yield Task("iterated-greedy", permutation.engine(board, own_seed), 1, 0.5)
        if not tour.applies(line) and not (permutation.applies(line) and line.permutation):
            yield Task(search.NAME, search.engine(board, own_seed), 1, 0.5)


def certified_bounds(board: Board) -> Iterator[Task]:
    """The engines whose bounds come with a certificate."""
    if board.goal.makespan:
        yield Task("propagation", makespan.engine(board), 1, 0.3)
    elif job_prices.applies(board.line):
        yield Task("job-prices", job_prices.engine(board), 4)
    else:
        yield Task("machine-prices", machines.engine(board), 4)


def tasks(board: Board, workers: int, seed: int) -> Iterator[Task]:
    """All that `auto` runs."""
    line = board.line
    yield from searches(board, workers, seed)
    if job_sets.applies(line):
        yield Task("job-sets", job_sets.engine(board), 8)
        return
    yield from certified_bounds(board)
    if permutations.applies(line):
        yield Task("permutations", permutations.engine(board), 2)
    elif np.count_nonzero(line.hold) <= LARGEST_CPSAT:
        yield Task("cpsat", _cpsat(board, workers, seed), 1, ready=lambda: board.seconds > 0.2)


def _cpsat(board: Board, workers: int, seed: int) -> Engine:
    from .exact import cpsat

    yield from cpsat.engine(board, max(1, workers - 1), seed, [1, 3, 9, 27, 81, 1e9])
