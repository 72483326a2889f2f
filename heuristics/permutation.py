"""Makespan on lines with one machine per stage, by searching one job order for all stages.

Beam search and iterated greedy take turns. The beam widens each time, and is the stronger on large
lines. Iterated greedy polishes the incumbent and is the stronger on small ones. Both see the times rounded to
fewer digits if need be, and a skipped stage as a time of zero. What they offer is timed exactly.
"""

from itertools import cycle

import numpy as np

from ..models.board import Board, Engine
from ..models.line import Line
from ..models.orders import is_plain_flow_shop, starts_of_order
from .chance import seeded
from .permutation_beam import beam_search, widest_beam
from .permutation_greedy import Greedy

METHOD = "permutation search"
_MOST_JOBS = 5000
_IDLE_WEIGHTS = (0.5, 1.0, 0.25, 2.0)  # no one guide suits all lines, so the beam moves on whenever one fails
_WIDENING = 1.3
_GREEDY_SHARE = 0.1  # of the beam's work, which is about half its time


def applies(line: Line) -> bool:
    """Whether this is a plain flow shop under makespan. Jobs may be allowed to overtake, though none will."""
    jobs = len(line.hold)
    return line.makespan and 1 < jobs <= _MOST_JOBS and jobs * line.hold.size <= 10**9 and is_plain_flow_shop(line)


def engine(board: Board, seed: int = 0) -> Engine:
    """Improve the incumbent for as long as the run lasts. Odd seeds run no beam, which has nothing random."""
    line = board.line
    if not applies(line):
        return
    shift = max(0, int(line.release.max() + line.hold.sum()).bit_length() - 30)
    times, release = (line.hold >> shift).astype(np.int32), (line.release >> shift).astype(np.int32)
    greedy, seen = Greedy(times, release, seeded(seed)), None
    board.offer(starts_of_order(line, (yield from greedy.construct())), METHOD)
    width, weights = 1.0, cycle(_IDLE_WEIGHTS)
    weight = next(weights)
    while True:
        if seed % 2 == 0 and width <= widest_beam(times):
            order = yield from beam_search(times, release, int(width), max(1, board.score >> shift), weight)
            if order is None or not board.offer(starts_of_order(line, order), METHOD):
                weight = next(weights)
        for _ in range(round(_GREEDY_SHARE * width * len(times) * times.size / greedy.WORK_PER_CALL)):
            if board.incumbent is not seen:
                seen = board.incumbent
                greedy.adopt(np.argsort(seen[1].sum(axis=1), kind="stable"))
            if (order := greedy.improve()) is not None:
                board.offer(starts_of_order(line, order), METHOD)
            yield
        width = min(width * _WIDENING, 2**40)
