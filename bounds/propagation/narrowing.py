"""Windows for the exact models, and heads and tails for users."""

from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...models import Instance
from ...models.errors import InputError
from ...models.line import Ints, Line
from ...models.numbers import Number, exact, simplest
from .network import FULL_ENERGY, LEVELS
from .propagator import Propagator, full_plan

SLICES = 6  # of work for `windows`
FULL_OPERATIONS = 400  # above this, `windows` leaves out full energetic reasoning


class Windows(NamedTuple):
    """Start times in ticks, by job and stage. They are 0 at a skipped stage."""

    earliest: Ints
    latest: Ints


class HeadsAndTails(NamedTuple):
    """By job and stage, in the user's units, and None at a skipped stage.

    Attributes
    ----------
    heads
        The operation starts no sooner than this.
    tails
        At least this much time passes from the operation's end to the makespan.
    """

    heads: tuple[tuple[Number | None, ...], ...]
    tails: tuple[tuple[Number | None, ...], ...]


def windows(line: Line, deadline: int) -> Windows | None:
    """Windows that hold for every schedule that ends by the deadline, or None if there is no such schedule.

    The work is capped, so a large line gets wider windows than the fixpoint's.
    """
    edges = _edges(line, deadline, LEVELS if line.hold.size <= FULL_OPERATIONS else FULL_ENERGY, SLICES)
    if edges is None:
        return None
    visits = line.hold > 0
    return Windows(*(np.ascontiguousarray(visits * each) for each in (edges[0], deadline - edges[1] - line.hold)))


def heads_and_tails(instance: Instance, deadline: Any = None) -> HeadsAndTails | None:
    """The least time before and after each operation, by constraint propagation.

    Parameters
    ----------
    deadline
        Consider only the schedules with at most this makespan, which gives larger heads and tails. The tails
        then count up to the deadline. By default, consider all schedules.

    Returns
    -------
    HeadsAndTails or None
        None if propagation shows that no schedule meets the deadline.
    """
    line, tick = instance.line, instance.tick
    ticks = 3 * (int(line.release.max()) + int(line.piece.sum(axis=1) @ line.sublots))  # too late to move anything
    if deadline is not None:
        try:
            ticks = min(ticks, exact(deadline) // tick)
        except InputError as error:
            raise InputError(f"deadline: {error}") from None
    edges = _edges(line, max(ticks, -1), LEVELS, 100 * SLICES)
    if edges is None:
        return None
    heads, tails = (
        tuple(
            tuple(simplest(edge * tick) if hold else None for edge, hold in zip(*row, strict=True))
            for row in zip(side, line.hold.tolist(), strict=True)
        )
        for side in edges.tolist()
    )
    return HeadsAndTails(heads, tails)


def _edges(line: Line, deadline: int, levels: int, slices: int) -> Ints | None:
    # Under no-wait, loads come in the order of the runs in every schedule.
    propagator = Propagator(line, full_plan(line, deadline), carry=line.no_wait)
    propagator.reset(deadline)
    for _ in islice(propagator.propagate(levels), slices + 1):
        pass
    return None if propagator.refuted else propagator.edges
