"""The anytime search for every variant: rounds of annealing, first over job orders, then over operations.

Each round is longer than the last, so the exact engines get a good schedule early. The last round is stretched
to cool down just as the time limit ends.
"""

from itertools import count
from typing import NamedTuple

import numpy as np

from ..models.board import Board, Engine
from ..models.line import Floats, Ints, Line
from .annealing import OrderSearch
from .chance import Rng, seeded, uniform
from .machines import mean_time
from .mirror import has_mirror, mirror_starts, mirrored
from .orders import mean_starts, order_by, rule_of_thumb, without_implied_arcs
from .queues import fits_queues
from .windows import WindowSearch

METHOD = "annealing"
FIRST_ROUND = 0.01  # seconds
GROWTH = 4
LONGEST_ROUND = 2e-5  # seconds × operations²; beyond it, a fresh start does more than slower cooling
ORDER_SHARE, POLISH_SHARE = 0.3, 0.1  # of a round
# First and last temperatures, in mean processing times, by whether the objective is the makespan.
ORDER_COOLING = {True: (0.1, 0.015), False: (1.5, 0.1)}
WINDOW_COOLING = {True: (0.025, 0.002), False: (0.8, 0.05)}


def engine(board: Board, seed: int = 0) -> Engine:
    """Search until the run ends. The rounds take turns between two approaches, and so do odd and even seeds."""
    rng, line = seeded(seed), without_implied_arcs(board.line)
    views = [_View(board, line, False)]
    views.append(_View(board, mirrored(line), True) if has_mirror(line) else views[0])
    longest = max(FIRST_ROUND, LONGEST_ROUND * np.count_nonzero(line.hold) ** 2)
    for number in count():
        seconds = min(longest, FIRST_ROUND * GROWTH ** min(number, 20))
        if board.remaining < min(2 * longest, 1.5 * GROWTH * seconds):
            seconds = max(FIRST_ROUND, board.remaining)
        turn = (seed + number) % 2
        relaxed = board.notes.get("relaxed_starts") if turn else None
        heat = 4 ** uniform(rng) if number > 1 and seconds == longest else 1.0  # restarts differ in temperature
        yield from _round(views[turn], rng, seconds, heat, relaxed, fresh=not number)


class _View(NamedTuple):
    """The board as seen on the line or on its mirror image."""

    board: Board
    line: Line
    is_mirror: bool

    def incumbent(self) -> Ints:
        starts = self.board.incumbent[1]
        return mirror_starts(self.board.line, starts) if self.is_mirror else starts

    def offer(self, starts: Ints) -> None:
        self.board.offer(mirror_starts(self.line, starts) if self.is_mirror else starts, METHOD)


def _round(view: _View, rng: Rng, seconds: float, heat: float, relaxed: Floats | None, fresh: bool) -> Engine:
    """Anneal job orders, then their best schedule's operations, then the incumbent's.

    The `relaxed` starts of the priced bound already order every stage well, so they replace the first step.
    """
    line = view.line
    guide: Ints | Floats = view.incumbent() if relaxed is None else relaxed
    share = 1.0 if not fits_queues(line) else ORDER_SHARE if relaxed is None else 0.0
    if share:
        keys = rule_of_thumb(line) if fresh else mean_starts(line, guide)
        orders = OrderSearch(line, order_by(line, keys), rng)
        yield from _cool(view, orders, ORDER_COOLING[line.makespan], share * seconds)
        guide = orders.best_starts()
    if fits_queues(line):
        hot, cold = WINDOW_COOLING[line.makespan]
        yield from _cool(
            view, WindowSearch(line, guide, rng), (heat * hot, heat * cold), (1 - share - POLISH_SHARE) * seconds
        )
        yield from _cool(view, WindowSearch(line, view.incumbent(), rng), (2 * cold, cold), POLISH_SHARE * seconds)


def _cool(view: _View, search: OrderSearch | WindowSearch, cooling: tuple[float, float], seconds: float) -> Engine:
    board, line, (hot, cold) = view.board, view.line, cooling
    unit = mean_time(line) * (1.0 if line.makespan else line.rates.mean())
    began, offered, progress = board.seconds, np.inf, 0.0
    while progress < 1:
        search.step(unit * hot * (cold / hot) ** progress)
        if search.best < offered:
            offered = search.best
            view.offer(search.best_starts())
        yield
        progress = (board.seconds - began) / seconds
