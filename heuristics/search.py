"""The anytime search for every variant: rounds of annealing, first over job orders, then over operations.

Each round is longer than the last, so the exact engines get a good schedule early. The last round is stretched
to cool down just as the time limit ends.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from ..models.board import Board, Engine
from ..models.line import Floats, Ints, Line
from .annealing import OrderSearch
from .chance import seeded
from .mirror import has_mirror, mirror_starts, mirrored
from .orders import order_by
from .queues import fits_queues
from .windows import WindowSearch

NAME = "annealing"
FIRST_ROUND = 0.01  # seconds
GROWTH = 4
# First and last temperatures, in mean processing times, by whether the objective is the makespan.
ORDER_COOLING = {True: (0.04, 0.01), False: (1.5, 0.1)}
WINDOW_COOLING = {True: (0.014, 0.002), False: (0.8, 0.05)}
TUNE = {"orders": 0.4, "cap": 2e-5}


def engine(board: Board, seed: int = 0) -> Engine:
    """Search until the run ends. Where the line has a mirror image, the rounds take turns on it."""
    rng, lines = seeded(seed), [board.line]
    if has_mirror(board.line):
        lines.append(mirrored(board.line))
    operations = np.count_nonzero(board.line.hold)
    longest = max(
        FIRST_ROUND, TUNE["cap"] * operations**2
    )  # beyond it, a fresh start does more than slower cooling
    for number in count():
        line = lines[(seed + number) % len(lines)]
        seconds = min(longest, FIRST_ROUND * GROWTH ** min(number, 20))
        if board.remaining < min(2 * longest, 3 * GROWTH / 2 * seconds):
            seconds = max(FIRST_ROUND, board.remaining)

        def offer(starts: Ints, line: Line = line) -> None:
            board.offer(starts if line is board.line else mirror_starts(line, starts), NAME)

        orders = OrderSearch(line, order_by(line, _priorities(board, line, fresh=not number)), rng)
        share = TUNE["orders"] if fits_queues(line) else 1.0
        yield from _cool(board, orders, ORDER_COOLING[line.makespan], share * seconds, offer)
        if fits_queues(line):
            windows = WindowSearch(line, orders.best_starts(), rng)
            yield from _cool(board, windows, WINDOW_COOLING[line.makespan], (1 - share) * seconds, offer)


def _cool(
    board: Board,
    search: OrderSearch | WindowSearch,
    cooling: tuple[float, float],
    seconds: float,
    offer: Callable[[Ints], None],
) -> Engine:
    line, (hot, cold) = board.line, cooling
    unit = line.hold.sum() / np.count_nonzero(line.hold) * (1.0 if line.makespan else line.rates.mean())
    began, offered = board.seconds, np.inf
    while True:
        progress = min(1.0, (board.seconds - began) / seconds)
        search.step(unit * hot * (cold / hot) ** progress)
        if search.best < offered:
            offered = search.best
            offer(search.best_starts())
        yield
        if progress == 1:
            return


def _priorities(board: Board, line: Line, fresh: bool) -> Floats:
    """Where each job belongs in the order: by a rule at first, then as in the incumbent."""
    work = line.hold * line.sizes / line.machines
    loads = work.sum(axis=0)
    pull = (loads / loads.max()) ** 4
    keys: Floats
    if fresh and line.makespan:  # Palmer's slope: jobs that are quick to get going come first
        keys = line.release + work @ np.linspace(1, -1, len(loads))
    elif fresh:  # Smith's ratio, on the busy stages
        keys = line.release + work @ pull / pull.sum() * (line.rates.mean() + 1e-9) / (line.rates + 1e-9)
    else:
        starts = board.incumbent[1] if line is board.line else mirror_starts(board.line, board.incumbent[1])
        weights = (pull + 1e-9) * (line.hold > 0)
        keys = (starts * weights).sum(axis=1) / weights.sum(axis=1)
    return keys
