"""The routing model of a no-wait line: a tour through the jobs, with a least delay from each to the next.

Jobs are rigid and cannot overtake, so the delays between neighbours are all the rules. A job's start time travels
on the arc that leaves it (van Eijl, 1995), which rules out subtours and bounds better than big Ms. The model
grows with jobs², whatever the number of stages.
"""

from itertools import pairwise, permutations

import numpy as np

from ...models import Instance
from .model import Linear, Model
from .network import Moment


def obstacle(instance: Instance) -> str | None:
    if not instance.no_wait:
        return "it needs no_wait"
    if used := sorted(instance.settings & {"parallel machines", "skipped stages"}):
        return f"it does not take {used[0]}"
    return None


def size(instance: Instance) -> int:
    return 9 * instance.n_jobs**2


def build(model: Model) -> None:
    model.add_times()
    network, depot = model.network, len(model.jobs)
    names, tour = [*model.jobs, "_"], set(pairwise([depot, *model.incumbent_order(), depot]))
    entries, delays = [task.begin for task in network.stages[0]], _delays(model)
    into: list[list[Linear]] = [[] for _ in names]
    out_of: list[list[Linear]] = [[] for _ in names]
    arrivals: list[list[Linear]] = [[] for _ in names]
    departures: list[list[Linear]] = [[] for _ in names]
    for a, b in permutations(range(depot + 1), 2):
        arc, taken = f"({names[a]},{names[b]})", (a, b) in tour
        if a == depot:
            follows = model.binary(f"next{arc}", taken)
            arrivals[b].append(network.earliest(entries[b]) * follows)
        else:
            earliest, latest = network.earliest(entries[a]), network.latest(entries[a])
            if b != depot:
                latest = min(latest, network.latest(entries[b]) - delays[a][b])
            if latest < earliest:
                continue
            follows = model.binary(f"next{arc}", taken)
            waited = (network.value(entries[a]) - earliest) * taken
            wait = model.variable(f"wait{arc}", 0, latest - earliest, waited)
            model.require(f"carries{arc}", wait <= (latest - earliest) * follows)
            departures[a].append(wait)
            arrivals[b].append(wait + (earliest + delays[a][b]) * follows)
        out_of[a].append(follows)
        into[b].append(follows)
    for node, name in enumerate(names):
        model.require(f"entered({name})", model.total(into[node]) == 1)
        model.require(f"left({name})", model.total(out_of[node]) == 1)
    for job, (name, entry) in enumerate(zip(model.jobs, entries, strict=True)):
        model.require(f"arrives({name})", model.time(entry) >= model.total(arrivals[job]))
        model.require(
            f"departs({name})", model.time(entry) == network.earliest(entry) + model.total(departures[job])
        )
    if model.line.makespan:
        model.require("last", model.time(Moment(-1)) >= model.total(arrivals[depot]))


def _delays(model: Model) -> list[list[int]]:
    """By pair of jobs, the least time from one's start to the other's. A last column holds the job's length."""
    begins = np.array([[task.begin.offset for task in tasks] for tasks in model.network.stages]).T
    ends = np.array([[task.end.offset for task in tasks] for tasks in model.network.stages]).T
    return [[*(own - begins).max(axis=1).tolist(), int(own[-1])] for own in ends]
