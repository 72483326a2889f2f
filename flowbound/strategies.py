"""What each method of `solve` and `bound` does on a board."""

from itertools import chain, takewhile

import numpy as np

from . import auto
from .exact.searches import circuit
from .heuristics.first import offer_first_fit
from .heuristics.published.table import METHODS as PUBLISHED
from .models.board import Board
from .running import Crew

WARM_START_SHARE = 0.2  # of the time limit, at most, for the heuristic; a published method may take half
WARM_START_SECONDS = 2e-3  # for each operation


def search(board: Board, method: str, workers: int, seed: int) -> None:
    """``auto``, ``heuristic`` or a published method."""
    auto.quick_bounds(board)
    if method in PUBLISHED:
        board.drive(PUBLISHED[method].engine(board, seed))
    else:
        Crew(board, (auto.tasks if method == "auto" else auto.searches)(board, workers, seed), workers).run()


def exact(
    board: Board, method: str, workers: int, seed: int, warm_start: str, solver: str | None, formulation: str | None
) -> None:
    """``cpsat`` or ``mip``, after the warm start."""
    if method == "mip":
        from .exact import mip

        engine = mip.engine(board, workers, seed, solver, formulation, warm=warm_start != "none")
    else:
        from .exact import cpsat

        engine = cpsat.engine(board, workers, seed, warm=warm_start != "none")
        if circuit.applies(board.line):  # the intervals remain for releases, which a circuit sees only in part
            engine = chain(circuit.engine(board, workers), engine)
    auto.quick_bounds(board)
    if warm_start == "heuristic":
        seconds = min(WARM_START_SHARE * board.remaining, WARM_START_SECONDS * np.count_nonzero(board.line.hold))
        with board.phase(seconds):
            Crew(board, auto.searches(board, workers, seed), workers).run()
    elif warm_start != "none":
        with board.phase(board.remaining / 2):
            board.drive(PUBLISHED[warm_start].engine(board, seed))
    if board.best is None:  # the published method had no time for a schedule
        offer_first_fit(board)
    if not board.finished:
        board.drive(engine)


def bound(board: Board, workers: int, seed: int) -> None:
    """The certified bounds, beside a search that gives them a target."""
    auto.quick_bounds(board)
    bounds = auto.certified_bounds(board)
    searches = list(auto.searches(board, 1, seed))
    for task in searches:
        task.engine = takewhile(lambda _: not bounds.ended, task.engine)
    Crew(board, [*searches, bounds], workers).run()
