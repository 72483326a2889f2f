"""The objective that the solver sees, in small integers, and what a bound on it proves about the score."""

import math
from collections import defaultdict

from ...models.line import Ints, ends_of
from .model import Completion, Linear, Model

LARGEST_UNIT = 100_000
RELATIVE_SLACK, ABSOLUTE_SLACK = 1e-6, 0.01  # taken off a solver's bound before it is rounded up


class Objective:
    """Minimises ``sum(coefficient × variable)``. Every schedule scores at least ``base + rate × that sum``.

    Each completion counts exactly up to its earliest time. Only the rest goes by the coefficient, which is the
    job's unit scaled and rounded down.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        goal, network = model.instance.goal, model.network
        coefficients, worth = goal.scaled_units(LARGEST_UNIT)
        terms = list(zip(coefficients, model.completions, strict=False))
        earliest = [network.origin + network.grid * (round(c.variable.lowBound) + c.offset) for _, c in terms]
        self.least = sum(coefficient * round(term.variable.lowBound) for coefficient, term in terms)
        self.rate = worth * network.grid
        self.base = goal.score(earliest) - self.rate * self.least
        self.sum = model.total(coefficient * term.variable for coefficient, term in terms)
        self.largest = max(coefficients)
        self.rounds = 0
        model.problem.setObjective(self.sum)

    def proven(self, bound: float) -> int:
        """The score that a solver's finite bound proves. Some optimal schedule makes the sum a whole number."""
        whole = math.ceil(bound - RELATIVE_SLACK * abs(bound) - ABSOLUTE_SLACK)
        return math.ceil(self.base + self.rate * max(whole, self.least))

    def exclude(self, starts: Ints, best: int) -> bool:
        """Keep only schedules that may score below `best`, which is at most the score of `starts`.

        Such a schedule is within a cutoff, and beats `starts` in the total completion time of some set of jobs
        with equal units. False if none can. Needs a grid of one tick.
        """
        model, self.rounds = self.model, self.rounds + 1
        choices: list[Linear] = []
        for number, (terms, total) in enumerate(self._classes(starts)):
            limit = total - 1 - sum(term.offset for term in terms)
            if sum(term.variable.lowBound for term in terms) <= limit:
                choices.append(model.binary(f"sooner({self.rounds},{number})", False))
                excess = max(0, sum(term.variable.upBound for term in terms) - limit)
                rule = model.total(term.variable for term in terms) <= limit + excess * (1 - choices[-1])
                model.require(f"beats({self.rounds},{number})", rule)
        model.require(f"differs({self.rounds})", model.total(choices) >= 1)
        cutoff = (best - 1 - self.base) // self.rate
        slack = 0.5 + RELATIVE_SLACK * abs(cutoff)
        model.require(f"cutoff({self.rounds})", self.sum * (1 / self.largest) <= (cutoff + slack) / self.largest)
        return bool(choices)

    def _classes(self, starts: Ints) -> list[tuple[list[Completion], int]]:
        """For each unit above zero, the terms that have it and their total at these starts."""
        model = self.model
        ends = (ends_of(model.line, starts)[:, -1] - model.network.origin).tolist()
        classes: dict[int, list[tuple[Completion, int]]] = defaultdict(list)
        for term, end in zip(model.completions, [max(ends)] if model.line.makespan else ends, strict=True):
            if term.unit:
                classes[term.unit].append((term, end))
        return [([term for term, _ in pairs], sum(end for _, end in pairs)) for pairs in classes.values()]
