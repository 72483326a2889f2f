"""Build the model, solve it, and turn what the solver says into exact schedules and safe bounds."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

from ...models import Fault, Instance
from ...models.line import Ints, ends_of
from ..domains import Domains
from .formulations import FORMULATIONS
from .model import Model, Values
from .network import network_of
from .objective import Objective
from .repair import repair
from .solvers import Listener, Settings, solve

STEPS = 100_000  # the longest span of time that a solver sees: a big M times its tolerance stays under one step
Send = Callable[[str, Any], None]  # "schedule" and starts, "bound" and a score, or "log" or "warning" and a text


class Order(NamedTuple):
    """All that a solve needs."""

    instance: Instance
    formulation: str
    domains: Domains
    starts: Ints
    warm: bool
    settings: Settings


def prove(order: Order, send: Send) -> None:
    """Solve once. If rounding alone keeps the gap open, try the few schedules that it lets through."""
    proof = _Proof(order, send)
    model, settings = proof.model, order.settings
    listener = Listener(proof.take_solution, proof.take_bound, lambda text: send("log", text))
    size = f"{model.problem.numVariables():,} variables, {model.problem.numConstraints():,} constraints"
    send(
        "log", f"{order.formulation} model: {size}; the incumbent's objective is {proof.objective.sum.value():.0f}"
    )
    finished = solve(model.problem, settings, order.warm, listener)
    if finished is None:
        send("warning", f"PuLP reports no bound from {settings.solver}, so it gave schedules only")
    while finished and proof.bound < proof.best and model.network.grid == 1 and proof.exclude_seen():
        finished = solve(model.problem, settings, False, listener)


class _Proof:
    def __init__(self, order: Order, send: Send) -> None:
        self.line, self.goal, self.send = order.instance.line, order.instance.goal, send
        self.exact = network_of(order.instance, order.domains, order.starts)
        self.model = Model(order.instance, self.exact.within(STEPS))
        FORMULATIONS[order.formulation].build(self.model)
        self.objective = Objective(self.model)
        self.best, self.bound = self._score(order.starts), 0
        self.seen = {self._completions(order.starts): order.starts}
        self.excluded = 0  # how many of the seen schedules the model has lost

    def take_solution(self, values: Values) -> None:
        network = self.model.network
        starts = repair(self.line, self.exact, network.origin + network.grid * self.model.read_starts(values))
        if starts is not None:
            self.seen.setdefault(self._completions(starts), starts)
            if (score := self._score(starts)) < self.best:
                self.best = score
                self.send("schedule", starts)

    def take_bound(self, bound: float) -> None:
        """Infinity says that the model has no solution. Excluded schedules score at least the best."""
        if bound == -math.inf:
            return
        score = self.best + 1 if bound == math.inf else self.objective.proven(bound)
        if score > self.best and not self.excluded:
            raise Fault("the solver's bound is above a schedule that its model holds")
        self._raise_bound(min(score, self.best))

    def exclude_seen(self) -> bool:
        """Take the schedules seen since the last call out of the model. False if no solve can add anything."""
        fresh = list(self.seen.values())[self.excluded :]
        self.excluded = len(self.seen)
        if not all(self.objective.exclude(starts, self.best) for starts in fresh):
            self._raise_bound(self.best)
        return bool(fresh) and self.bound < self.best

    def _raise_bound(self, score: int) -> None:
        if score > self.bound:
            self.bound = score
            self.send("bound", score)

    def _completions(self, starts: Ints) -> tuple[int, ...]:
        return tuple(ends_of(self.line, starts)[:, -1].tolist())

    def _score(self, starts: Ints) -> int:
        return self.goal.score(self._completions(starts))
