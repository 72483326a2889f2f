"""Bounds on the makespan, each with a certificate."""

from ...models.board import Board, Engine
from .assignment import assignment_bound
from .johnson import johnson_bounds
from .loader import loader_bound
from .stages import stage_bound
from .walks import walk_bound

__all__ = ["engine", "stage_bound"]


def engine(board: Board) -> Engine:
    """Prove ever stronger bounds than `stage_bound`, the cheapest first."""
    if not board.goal.makespan:
        return
    loader_bound(board)
    yield from johnson_bounds(board)
    yield from assignment_bound(board)
    if board.checked >= board.score:
        return
    from ..propagation import deadlines, propagator  # they load numba, which `stage_bound` does without

    full = propagator.Propagator(board.line, propagator.full_plan(board.line, board.score), carry=True)
    yield
    yield from deadlines.dichotomy(board, full, "propagation", 0)
    yield from walk_bound(board)
    yield from deadlines.climb(board, full)
