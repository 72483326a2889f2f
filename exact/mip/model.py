"""The PuLP problem under construction, with the incumbent as the starting value of every variable."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from ...models import Instance
from ...models.line import Floats, Ints, job_order
from ..names import labels
from .network import Moment, Network

Linear = Any  # a PuLP variable or expression, or a number
Values = Mapping[str, float]  # a solution, by the variables' names


class Completion(NamedTuple):
    """One term of the objective: ``unit × (variable + offset)``."""

    unit: int
    variable: Any
    offset: int


class Model:
    """A formulation adds variables and rules, and states `completions` and `read_starts`."""

    def __init__(self, instance: Instance, network: Network) -> None:
        import pulp

        self.instance, self.line, self.network = instance, instance.line, network
        self.jobs, self.stages = labels(instance.job_names), labels(instance.stage_names)
        self.problem = pulp.LpProblem(labels([instance.name])[0], pulp.LpMinimize)
        self.total: Callable[[Iterable[Linear]], Linear] = pulp.lpSum
        self.times: list[Any] = []  # by point
        self.completions: list[Completion] = []
        self.read_starts: Callable[[Values], Floats] = self._starts_at_points
        # Carries the objective's constant, which files drop, and makes even the smallest model a MIP with a row.
        self.one = self.binary("one", True)
        self.require("constant", self.one == 1)

    def variable(self, name: str, least: int, most: int, value: int, integer: bool = False) -> Any:
        variable = self.problem.add_variable(name, least, most, "Integer" if integer else "Continuous")
        variable.setInitialValue(value)
        return variable

    def binary(self, name: str, value: bool) -> Any:
        return self.variable(name, 0, 1, int(value), integer=True)

    def require(self, name: str, rule: Any) -> None:
        """Add a constraint. One without variables holds, since the incumbent keeps it, and is left out."""
        if rule is not True and len(rule):
            self.problem.addConstraint(rule, name)

    def time(self, moment: Moment) -> Linear:
        return self.times[moment.point] + moment.offset

    def add_times(self) -> None:
        """A variable for each point, the lags between them, and the objective's terms."""
        points = self.network.points
        self.times = [self.variable(*point[:4], integer=point.name == "makespan") for point in points]
        for number, ((source, target), lag) in enumerate(self.network.lags.items(), 1):
            self.require(f"lag{number}_{points[target].name}", self.times[target] >= self.times[source] + lag)
        self.completions = [
            Completion(unit, self.times[point], offset)
            for unit, (point, offset) in zip(self.instance.goal.units, self.network.completions, strict=False)
        ]

    def incumbent_order(self) -> list[int]:
        """The incumbent's job order, where all stages have the same."""
        starts: Ints = np.zeros_like(self.line.hold)
        for tasks in self.network.stages:
            for task in tasks:
                starts[task.job, task.stage] = task.span[0]
        order: list[int] = job_order(self.line, starts).tolist()
        return order

    def _starts_at_points(self, values: Values) -> Floats:
        starts = np.zeros(self.line.hold.shape)
        for tasks in self.network.stages:
            for task in tasks:
                starts[task.job, task.stage] = value_of(self.times[task.begin.point], values) + task.begin.offset
        return starts


def value_of(variable: Any, values: Values) -> float:
    """PuLP hands the solver no variable that is in no rule; any value will do for it."""
    return values.get(variable.name, variable.lowBound)
