"""The `auto` strategy: which engines work on an instance, and what share of the time each gets.

A line is small if exact methods have a fair chance on it. They then get most of the time. On a large line the
gap is mostly the schedule's, so the searches do.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from .bounds import makespan
from .bounds.prices import job_prices, load, machines
from .exact.searches import circuit, job_sets, permutations, priced
from .heuristics import beam, permutation, search, tour
from .models.board import Board, Engine
from .models.line import Line
from .running import Task

SMALL = 200  # operations
FEW_JOBS = 25  # for the priced search
LARGEST_CPSAT = 1200  # operations; it does not help beyond
LARGEST_CPSAT_PERMUTATION = 30  # jobs


def quick_bounds(board: Board) -> None:
    """The certified stage bound, which takes milliseconds. The board has the job bound from its start."""
    (makespan.stage_bound if board.goal.makespan else load.quick_bound)(board)


def searches(board: Board, workers: int, seed: int) -> Iterator[Task]:
    """A search for each worker, of the kind that suits the line."""
    line = board.line
    idle_share = 0.25 if _is_small(line) else 1.0
    if tour.applies(line) and len(line.hold) > 1000:
        workers = min(workers, 2)  # each search has its own matrices of jobs × jobs
    for own_seed in range(seed * workers, (seed + 1) * workers):
        if tour.applies(line):
            yield Task(tour.METHOD, tour.engine(board, own_seed), 1, 0.25)
            continue
        if permutation.applies(line):
            yield Task(permutation.METHOD, permutation.engine(board, own_seed), 1, idle_share * 0.5)
        if not (permutation.applies(line) and line.permutation and line.makespan):
            yield Task(search.METHOD, search.engine(board, own_seed), 1, idle_share)
    if beam.applies(line) and not tour.applies(line):
        yield Task(beam.METHOD, beam.engine(board, seed), 1.5, 0.5)


def certified_bounds(board: Board) -> Task:
    """The engine whose bounds come with a certificate."""
    if board.goal.makespan:
        return Task("propagation", makespan.engine(board), 1.5, 0.8 if _is_small(board.line) else 0.15)
    if job_prices.applies(board.line):
        return Task(job_prices.METHOD, job_prices.engine(board), 4, 1)
    return Task(machines.METHOD, machines.engine(board), 4, 1)


def tasks(board: Board, workers: int, seed: int) -> list[Task]:
    """All that `auto` runs. One search and the bounds go first, since they often settle the matter alone."""
    searcher, *later = searches(board, workers, seed)
    if job_sets.applies(board.line):  # it tunes and certifies the job prices itself
        first = [searcher, Task(job_sets.METHOD, job_sets.engine(board), 8)]
    else:
        first = [searcher, certified_bounds(board)]
        later += _exact_methods(board, workers, seed)
    for task in later:
        task.ready = task.ready or (lambda: all(other.ended or other.slices > 2 for other in first))
    return first + later


def _exact_methods(board: Board, workers: int, seed: int) -> Iterator[Task]:
    line, threads = board.line, max(1, workers // 2)
    share, idle_share = (4.0, 4.0) if _is_small(line) else (0.5, 0.1)
    if circuit.applies(line):
        yield Task(circuit.METHOD, circuit.engine(board, threads), 4, threads=threads)
        if not line.release.any():  # else the circuit is only a relaxation
            return
    if permutations.applies(line):
        yield Task(permutations.METHOD, permutations.engine(board), 2, 2 if _is_small(line) else 0.3)
        return
    if priced.applies(line) and not job_prices.applies(line):
        priced_shares = (3.0, 3.0) if len(line.hold) <= FEW_JOBS else (0.3, 0.1)
        for engine in priced.engines(board, workers):
            yield Task(priced.METHOD, engine, *priced_shares, ready=partial(priced.ready, board))
        if line.sizes.max() == 1:  # prices do not see that two tasks are too wide to run together
            return
    if line.hold.size <= LARGEST_CPSAT and not (line.permutation and len(line.hold) > LARGEST_CPSAT_PERMUTATION):
        growth = 25 if _is_small(line) and workers > 1 else 3
        rounds = (0.4 * growth**number for number in range(40))
        yield Task("cpsat", _cpsat(board, threads, seed, rounds), share, idle_share, threads=threads)


def _cpsat(board: Board, workers: int, seed: int, rounds: Iterator[float]) -> Engine:
    from .exact import cpsat  # slow to import, and often not needed

    yield from cpsat.engine(board, workers, seed, rounds)


def _is_small(line: Line) -> bool:
    return int(np.count_nonzero(line.hold)) <= SMALL
