"""The verifier's own reading of an instance, and of a certificate's numbers."""

import math
from collections.abc import Iterable
from fractions import Fraction

from ..instance import Instance


class Refused(ValueError):
    """The certificate is malformed, or one of its steps does not follow."""


class Shop:
    """The instance in ticks, the largest unit in which all sublot times and releases are whole.

    Rounding every start of a schedule down to a tick keeps it feasible and makes it no worse. A proof may
    therefore assume whole ticks.

    Attributes
    ----------
    piece, hold
        By job and stage: one sublot's time, and the least time from the first sublot's start to the last
        one's end. Both are 0 at a skipped stage.
    route
        The stages that each job visits.
    arcs
        ``(before, stage, after, stage)``: the first operation ends before the second starts.
    rates, origins
        A sum objective is the sum of ``rates[job] × (completion − origins[job])``.
    """

    def __init__(self, instance: Instance) -> None:
        pieces = [
            [Fraction(time, lots) for time in row]
            for row, lots in zip(instance.times, instance.sublots, strict=True)
        ]
        self.tick = _largest_unit([*instance.release, *(piece for row in pieces for piece in row)])
        self.jobs, self.stages = range(instance.n_jobs), range(instance.n_stages)
        self.machines, self.sizes, self.sublots = instance.machines, instance.sizes, instance.sublots
        self.no_wait, self.permutation = instance.no_wait, instance.permutation
        self.makespan = instance.objective == "makespan"
        self.release = [release // self.tick for release in instance.release]
        self.piece = [[piece // self.tick for piece in row] for row in pieces]
        # Sublots that never wait cannot follow one another faster than the job's slowest stage lets them.
        self.hold = [
            [piece and piece + (lots - 1) * (max(row) if self.no_wait else piece) for piece in row]
            for row, lots in zip(self.piece, self.sublots, strict=True)
        ]
        self.route = [[stage for stage in self.stages if row[stage]] for row in self.piece]
        self.arcs = [
            (before, self.route[before][-1], after, self.route[after][0])
            if stage is None
            else (before, stage, after, stage)
            for before, after, stage in instance.precedences
        ]
        self.origins = [0 if instance.objective == "total_completion" else time for time in self.release]
        self.rates = [
            weight * self.tick / (sum(row) if instance.objective == "total_stretch" else 1)
            for weight, row in zip(instance.weight, instance.times, strict=True)
        ]

    def round_up(self, bound: Fraction) -> Fraction:
        """The least value from `bound` on that a schedule in whole ticks could have."""
        step = self.tick if self.makespan else _largest_unit(self.rates)
        return math.ceil(bound / step) * step


def _largest_unit(numbers: Iterable[Fraction | int]) -> Fraction:
    numerators, denominators = zip(*(number.as_integer_ratio() for number in set(numbers)), strict=True)
    return Fraction(math.gcd(*numerators) or 1, math.lcm(*denominators))


def afford(work: int, most: int) -> None:
    """Refuse a check that would take far longer than that of any certificate which flowbound writes."""
    if work > most:
        raise Refused(f"checking it would take {work:,} steps, and the limit is {most:,}")


def integer(value: object, what: str, least: int = 0, most: int = 2**63) -> int:
    """A whole number from the certificate."""
    if type(value) is not int or not least <= value <= most:
        raise Refused(f"{what} must be a whole number from {least} to {most}")
    return value


def listed(value: object, what: str, length: int | None = None) -> list[object]:
    """A list from the certificate."""
    if not isinstance(value, list) or length not in (None, len(value)):
        raise Refused(f"{what} must be a list" + ("" if length is None else f" of length {length}"))
    return value


def integers(value: object, what: str, least: int = 0, most: int = 2**63, length: int | None = None) -> list[int]:
    """A list of whole numbers from the certificate."""
    return [integer(item, f"each of {what}", least, most) for item in listed(value, what, length)]
