"""A Lagrangian bound for the sum objectives on rigid no-wait lines: price the jobs.

Drop the rule that each job runs exactly once, and pay a price for each visit instead. A schedule collects
every price once, so its cost is at least the sum of the prices plus the cost of the cheapest walk, whatever
the prices are. Precedences only remove schedules and are ignored. Shor's r-algorithm tunes the prices, first
on a coarse table of walks and then on finer ones.
"""

import math
from collections.abc import Generator, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...models.board import Board, Engine
from ...models.delays import delays_of, entries_in_order, is_rigid, leads_of, lengths_of
from ...models.line import Floats, Ints, Line
from .job_ascent import Ascent
from .walks import Walks, cheapest, dearest_prices, empty_walks, fill, widest_shifts

METHOD = "job prices"
MOST_JOBS = 400
ROUNDS = ((48, 1e-4), (192, 1e-5))  # points for each job, and the gain below which a round ends
_MOST_POINTS = 4096  # for one job
_CHECKED_STEPS = 2_000_000  # what the verifier does in about a second


class Scale(NamedTuple):
    """A schedule scores at least ``base + worth × sum(rates × waits)``, and exactly that if `exact`."""

    rates: Ints
    base: int
    worth: Fraction
    exact: bool
    horizon: int  # no job of an order enters later

    def score(self, cost: int) -> int:
        """The least score of a schedule whose waits cost this much."""
        return self.base + math.ceil(self.worth * max(cost, 0))


def applies(line: Line) -> bool:
    """Whether the bound holds on this line, and is quick enough to help."""
    return not line.makespan and len(line.hold) <= MOST_JOBS and is_rigid(line) and bool(line.rates.any())


def engine(board: Board) -> Engine:
    """Raise the checked bound until the prices have settled."""
    if applies(board.line):
        for _ in rounds(board, scale_of(board)):
            yield


def scale_of(board: Board) -> Scale:
    """Integer rates, as fine as they can be while all rates × twice the horizon stay below 2⁶⁰."""
    line, units = board.line, board.goal.units
    lengths = lengths_of(line)
    horizon = int(line.release.max() + lengths.sum())
    factor = Fraction(2**59 // horizon, sum(units))
    if factor > 1:
        factor = Fraction(math.floor(factor))
    rates = [math.floor(unit * factor) for unit in units]
    worth = min(Fraction(unit, rate) for unit, rate in zip(units, rates, strict=True) if rate)
    return Scale(np.array(rates), board.goal.score((line.release + lengths).tolist()), worth, factor >= 1, horizon)


def rounds(board: Board, scale: Scale) -> Iterator[Walks | None]:
    """Tune the prices. Yields None to give way, and a filled table at the end of each round."""
    line = board.line
    gaps = line.release[:, None] + delays_of(line) - line.release
    prices = _first_prices(line, scale.rates, np.argsort(board.incumbent[1][:, 0]))
    ascent = Ascent(prices, 0.02 * (prices + 0.05 * prices.mean()) * (scale.rates > 0))
    for points, least_gain in ROUNDS:
        walks = _table(line, gaps, scale, prices, points)
        prices = yield from _tune(board, scale, walks, ascent, least_gain)
        ascent.restart(prices)
        yield walks
    walks = _table(line, gaps, scale, prices, max(points, min(_MOST_POINTS, _CHECKED_STEPS // len(gaps) ** 2)))
    yield from fill(walks, np.minimum(prices, dearest_prices(walks)).astype(np.int64))
    _certify(board, scale, walks, cheapest(walks)[0])
    yield walks


def _first_prices(line: Line, rates: Ints, order: Ints) -> Floats:
    """What each job costs in this order: its own wait, and the time that it takes from all later jobs."""
    waits = entries_in_order(line, order) - line.release
    unreleased = entries_in_order(line._replace(release=np.zeros_like(waits)), order)
    middles = (unreleased + (leads_of(line) + line.hold / 2).mean(axis=1))[order]
    widths = np.gradient(middles) if len(order) > 1 else np.zeros(1)
    prices, behind = np.zeros(len(order)), 0.0
    for job, width in zip(order[::-1], widths[::-1], strict=True):
        prices[job] = float(rates[job]) * waits[job] + width * behind
        behind = behind + rates[job] if waits[job] or job == order[0] else 0.0
    return prices


def _table(line: Line, gaps: Ints, scale: Scale, prices: Floats, points: int) -> Walks:
    """About `points` points up to each job's deadline, and room for its price to double."""
    deadlines = np.clip(prices / np.maximum(scale.rates, 1), lengths_of(line), scale.horizon)
    shifts = np.clip(np.log2(deadlines / points).round().astype(np.int64), 0, widest_shifts(line))
    counts = np.minimum((2 * deadlines).astype(np.int64) >> shifts, 2 * _MOST_POINTS) + 1
    return empty_walks(line, gaps, scale.rates, shifts, counts)


def _tune(
    board: Board, scale: Scale, walks: Walks, ascent: Ascent, least_gain: float
) -> Generator[None, None, Floats]:
    """Climb until many steps gain little. Leaves the table filled for the best prices, and returns these."""
    dearest, patience = dearest_prices(walks), 30 + len(scale.rates)
    costs: list[int] = []
    best_cost, best_prices = 0, np.zeros_like(dearest)
    while len(costs) < 2 * patience or best_cost - costs[-patience] > least_gain * best_cost:
        prices = np.minimum(np.clip(ascent.point, 0, dearest).astype(np.int64), dearest)
        yield from fill(walks, prices)
        cost, visits = cheapest(walks)
        if cost > best_cost:
            best_cost, best_prices = cost, prices
            _certify(board, scale, walks, cost)
        costs.append(best_cost)
        slopes = np.where(ascent.point > dearest, -1.0, np.where(ascent.point < 0, 1.0, 1 - visits))
        if board.stopped.is_set() or not ascent.step(slopes):
            break
        yield
    yield from fill(walks, best_prices)
    return best_prices.astype(float)


def _certify(board: Board, scale: Scale, walks: Walks, cost: int) -> None:
    if (bound := scale.score(cost)) > board.checked:
        fields = {"rates": walks.rates, "prices": walks.prices, "steps": 1 << walks.shifts}
        board.prove(bound, METHOD, {"kind": "job-prices"} | {name: row.tolist() for name, row in fields.items()})
