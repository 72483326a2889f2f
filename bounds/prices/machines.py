"""The machine-price bound on sum objectives: Lagrangian relaxation of the stages' capacity.

Prices start from the bottleneck's queue and are tuned on ever finer buckets of time. The count of buckets is
capped, so the cost does not grow with the time unit. Floating point only guides: a `Tariff` gives the bound.
"""

import math
from collections.abc import Generator

import numpy as np

from ...models.board import Board, Engine
from ...models.line import Floats, ends_of
from .ascent import BEST, DRIFT, MEAN, PACE, VALUE, ascend, dual_for, evaluate
from .chains import Chains, chains_of
from .grid import grid_of, ways_for
from .load import fluid_prices, quick_bound
from .tariff import Tariff, fits

__all__ = ["engine", "quick_bound"]

MOST_PRICES = 40_000  # stages × buckets, which sets the size of a certificate
MOST_CELLS = 20_000_000  # operations × buckets, which sets the time to evaluate and to verify one
FEWEST_BUCKETS = 24
CELLS_PER_YIELD = 5_000_000
ROUND = 40  # trials between two looks at the whole horizon
MOST_ROUNDS = 100
P = dict(wide=1, shrink=0.85, ratio=3, m0=0.03, m1=0.005, coarse=0.03, fine=0.003, pace=0.1, verbose=0, re=0, lag=2)


def engine(board: Board) -> Engine:
    """Raise the certified bound until it has converged.

    Leaves three notes on the board: ``relaxed_starts``, the averaged starts of the relaxation; ``tariff``, the
    best `Tariff`; and ``allowed_starts``, that tariff's method. ``prices_settled`` is set at the end.
    """
    if not board.goal.makespan and any(board.goal.units):
        quick_bound(board)
        yield
        yield from _refine(board, chains_of(board.line))
    board.notes["prices_settled"] = True


def _refine(board: Board, chains: Chains) -> Engine:
    line = board.line
    most = max(FEWEST_BUCKETS, min(MOST_PRICES // len(line.machines), MOST_CELLS // line.hold.size))
    margin = int(chains.span.max())
    horizon = int(ends_of(line, board.incumbent[1]).max()) - chains.begin + margin
    level = _Level(board, chains, horizon, -(-horizon // FEWEST_BUCKETS))
    level.dual.prices[BEST] = fluid_prices(line, chains, level.times)
    level.dual.dials[PACE] = P["pace"] * line.rates.sum()
    best = 0
    while True:
        last = level.width <= -(-horizon // most)
        yield from level.converge(P["fine"] if last else P["coarse"])
        prices, tolls = level.dual.prices[BEST], level.dual.tolls[BEST]
        if not fits(board.instance, chains, level.width, prices, tolls):
            return
        tariff = Tariff(board.instance, chains, level.width, prices, tolls)
        bound = yield from tariff.evaluate()
        if P["verbose"]:
            print(
                level.width,
                len(level.times),
                level.rounds,
                round(level.value * max(board.goal.units), 1),
                round(float(tariff.total * tariff.worth), 1),
                level.dual.dials[PACE],
                level.slack * level.width,
                (level.ways.high - level.ways.low).mean(),
                round(board.seconds, 3),
            )
        if bound > best:
            best = bound
            board.notes.update(tariff=tariff, allowed_starts=tariff.allowed_starts)
            if bound > board.checked:
                board.prove(bound, "machine-prices", tariff.certificate())
        if last:
            return
        horizon = min(horizon, level.busy_until() + margin)
        level = level.finer(horizon, max(level.width // P["ratio"], -(-horizon // most)))


class _Level:
    """The ascent on buckets of one width."""

    def __init__(self, board: Board, chains: Chains, horizon: int, width: int) -> None:
        self.board, self.chains, self.width = board, chains, width
        buckets = horizon // width + 3
        self.times: Floats = (np.arange(buckets) + 0.5) * width
        self.grid = grid_of(board.line, chains, width)
        self.ways, self.dual = ways_for(self.grid, buckets), dual_for(self.grid, buckets)
        self.low = -((chains.earliest[:, :1] - chains.earliest) // width)
        self.high = np.maximum(self.low[:, -1:], buckets - np.ceil(self.grid.leave[:, -1:]).astype(np.int64))
        self.undelayed = float(
            board.line.rates @ (chains.begin + chains.earliest[:, 0] + chains.span - board.goal.origins)
        )
        self.slack = float(board.line.rates.mean() * (2 + chains.span.mean() / width))

    @property
    def value(self) -> float:
        """The estimated bound, in units of the largest rate."""
        return self.undelayed + self.width * float(self.dual.dials[VALUE])

    def converge(self, tolerance: float) -> Engine:
        """Ascend until the gain is a small share of the gap."""
        self._look_around()
        self.dual.moments[MEAN] = self.ways.steps
        values = [self.value]
        for done in range(MOST_ROUNDS):
            self.rounds = done + 1
            yield
            if not (yield from self._round(1 - max(P["m1"], P["m0"] / (1 + done / 4)))):
                continue
            values.append(self.value)
            self.board.notes["relaxed_starts"] = self._starts() + self.chains.begin
            gap = np.clip(self._incumbent() - self.value, 1e-4 * self.value, 1e-2 * self.value)
            if len(values) > P["lag"] + 1 and values[-1] - values[-1 - P["lag"]] <= tolerance * gap:
                return

    def _round(self, memory: float) -> Generator[None, None, bool]:
        """Ascend within the windows, then look at all steps. Take it back if the windows were misleading."""
        ways, dual = self.ways, self.dual
        before, pace, kept = self.value, dual.dials[PACE], (dual.prices[BEST].copy(), dual.tolls[BEST].copy())
        batch = max(1, CELLS_PER_YIELD // int((ways.high - ways.low + 10).sum()))
        for trial in range(0, ROUND, batch):
            ascend(self.grid, ways, dual, min(batch, ROUND - trial), memory, math.inf)
            yield
        hoped = self.value
        self._look_around()
        self.slack *= 2 if hoped - self.value > 0.2 * (hoped - before) + 1e-9 * abs(hoped) else P["shrink"]
        if P["verbose"] > 1:
            print("   ", hoped, self.value, dual.dials[PACE], self.slack, (ways.high - ways.low).mean())
        if self.value >= before - 1e-9 * abs(before):
            return True
        (dual.prices[BEST], dual.tolls[BEST]), dual.dials[PACE] = kept, pace
        self._look_around()
        return False

    def _incumbent(self) -> float:
        return self.board.score / max(self.board.goal.units)

    def busy_until(self) -> int:
        """When the last price has run out, and every job has ended on average."""
        priced = np.flatnonzero(self.dual.prices[BEST].any(axis=0)).max(initial=0) + 1
        return int(max(priced * self.width, (self._starts() + self.board.line.hold).max()))

    def finer(self, horizon: int, width: int) -> "_Level":
        """A level with narrower buckets that starts from these prices."""
        level = _Level(self.board, self.chains, horizon, width)
        level.dual.prices[BEST] = [np.interp(level.times, self.times, row) for row in self.dual.prices[BEST]]
        level.dual.tolls[BEST] = self.dual.tolls[BEST]
        level.dual.dials[PACE] = P["pace"] * self.board.line.rates.sum()
        level.dual.prices[DRIFT] = [
            P["re"] * np.interp(level.times, self.times, row) for row in self.dual.prices[DRIFT]
        ]
        level.slack = P["wide"] * self.slack * self.width / width
        return level

    def _look_around(self) -> None:
        self.ways.low[:], self.ways.high[:] = self.low, self.high
        self.dual.dials[VALUE] = evaluate(self.grid, self.ways, self.dual, 0.0, self.slack)
        for row, (first, beyond) in zip(self.dual.prices[BEST], self.ways.reach.tolist(), strict=True):
            row[:first] = row[beyond:] = 0

    def _starts(self) -> Floats:
        return (self.grid.enter + self.dual.moments[MEAN]) * self.width
