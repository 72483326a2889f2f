"""Bounds on the makespan, each with a certificate."""

from ...models.board import Board, Engine
from .assignment import assignment_bound
from .johnson import johnson_bounds
from .loader import loader_bound
from .stages import stage_bound

__all__ = ["engine", "stage_bound"]


def engine(board: Board) -> Engine:
    """Prove ever stronger bounds than `stage_bound`, the cheapest first."""
    if not board.goal.makespan:
        return
    loader_bound(board)
    yield from johnson_bounds(board)
    yield from assignment_bound(board)
    if board.checked < board.score:
        from ..propagation import deadlines  # loads numba, which `stage_bound` does without

        yield from deadlines.engine(board)
