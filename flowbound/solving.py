"""`solve` and `bound`."""

from collections.abc import Callable
from typing import Any

from .bounds.jobs import job_bound
from .heuristics.first import first_schedule
from .models import Bound, Instance, Progress, Result
from .models.board import Board


def solve(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    start: Any = None,
    gap_limit: float = 0.0,
    callback: Callable[[Progress], object] | None = None,
    warm_start: str = "heuristic",
    mip_solver: str | None = None,
    formulation: str | None = None,
) -> Result:
    """Find a schedule and a lower bound."""
    board = Board(instance, time_limit, gap_limit)
    board.offer(first_schedule(board.line), "first")
    job_bound(board)
    return board.as_result()


def bound(
    instance: Instance,
    *,
    method: str = "auto",
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    start: Any = None,
    callback: Callable[[Progress], object] | None = None,
) -> Bound:
    """Find a lower bound and its certificate."""
    board = Board(instance, time_limit)
    job_bound(board)
    return board.as_bound()
