"""Bounds on the makespan."""

from ...models.board import Board, Engine
from .stages import stage_bound

__all__ = ["engine", "stage_bound"]


def engine(board: Board) -> Engine:
    """Prove ever stronger bounds, the cheapest first."""
    stage_bound(board)
    yield
