"""The positional model, after Wilson (1989): binaries put the jobs in places, and each place has its own times.

It needs no big M, and grows with jobs² × stages. It takes permutation lines whose jobs differ only in their times,
sublots and releases, since a place does not know which job it holds.
"""

from collections.abc import Iterable

import numpy as np

from ...models import Instance
from ...models.line import Floats
from .model import Completion, Linear, Model, Values, value_of
from .network import Moment


def obstacle(instance: Instance) -> str | None:
    if not instance.permutation:
        return "it needs permutation"
    if used := sorted(instance.settings & {"no_wait", "precedences", "skipped stages"}):
        return f"it does not take {used[0]}"
    if len(set(instance.goal.units)) > 1:
        return f"it does not take {'total_stretch' if instance.objective == 'total_stretch' else 'weight'}"
    return None


def size(instance: Instance) -> int:
    return instance.n_jobs**2 * (3 * instance.n_stages + 3)


def build(model: Model) -> None:
    network, order, places = model.network, model.incumbent_order(), range(len(model.jobs))
    at = [
        [model.binary(f"at({name},{place + 1})", order[place] == job) for job, name in enumerate(model.jobs)]
        for place in places
    ]
    for index, name in enumerate(model.jobs):
        model.require(f"placed({name})", model.total(row[index] for row in at) == 1)
        model.require(f"filled({index + 1})", model.total(at[index]) == 1)

    def chosen(place: int, amounts: Iterable[int]) -> Linear:
        return model.total(amount * here for amount, here in zip(amounts, at[place], strict=True))

    pieces = (model.line.piece // network.grid).T.tolist()
    starts, ends = [], []  # by stage and place
    for stage, tasks in enumerate(network.stages):
        starts.append(_add_times(model, "start", stage, [tasks[job].begin for job in order]))
        ends.append(_add_times(model, "finish", stage, [tasks[job].end for job in order]))
        for place, (start, end) in enumerate(zip(starts[stage], ends[stage], strict=True)):
            name = f"({place + 1},{model.stages[stage]})"
            model.require(f"holds{name}", end >= start + chosen(place, (task.hold for task in tasks)))
            if place:
                model.require(f"follows{name}", start >= ends[stage][place - 1])
            if not stage:
                model.require(f"released{name}", start >= chosen(place, (network.earliest(t.begin) for t in tasks)))
            elif "sublots" in model.instance.settings:
                model.require(
                    f"arrives{name}", start >= starts[stage - 1][place] + chosen(place, pieces[stage - 1])
                )
                model.require(f"leaves{name}", end >= ends[stage - 1][place] + chosen(place, pieces[stage]))
            else:
                model.require(f"arrives{name}", start >= ends[stage - 1][place])
    if model.line.makespan:
        makespan = model.variable(*network.points[-1][:4], integer=True)
        model.require("last", makespan >= ends[-1][-1])
        model.completions = [Completion(1, makespan, 0)]
    else:
        model.completions = [Completion(model.instance.goal.units[0], end, 0) for end in ends[-1]]

    def read_starts(values: Values) -> Floats:
        place_of = np.array([[value_of(here, values) for here in row] for row in at]).argmax(axis=0)
        return np.array([[value_of(column[place], values) for column in starts] for place in place_of])

    model.read_starts = read_starts


def _add_times(model: Model, kind: str, stage: int, moments: list[Moment]) -> list[Linear]:
    """The k-th of these moments lies between the k-th earliest and the k-th latest of their windows."""
    network = model.network
    columns = (
        sorted(map(network.earliest, moments)),
        sorted(map(network.latest, moments)),
        map(network.value, moments),
    )
    return [
        model.variable(f"{kind}({place},{model.stages[stage]})", earliest, latest, value)
        for place, (earliest, latest, value) in enumerate(zip(*columns, strict=True), 1)
    ]
