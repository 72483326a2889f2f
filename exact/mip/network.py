"""An instance as points in time, least lags between them, and tasks that hold machines: what the models share."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...models import Instance
from ...models.line import Ints, ends_of
from ..domains import Domains
from ..names import labels


class Point(NamedTuple):
    """A time to decide."""

    name: str
    earliest: int
    latest: int
    value: int  # in the incumbent
    intervals: list[tuple[int, int]] | None = None  # if given, the point lies in one of them


class Moment(NamedTuple):
    """A fixed time after a point."""

    point: int
    offset: int = 0


class Task(NamedTuple):
    """One job's stay at one stage."""

    job: int
    stage: int
    size: int
    begin: Moment
    end: Moment
    hold: int  # the least time from begin to end
    tail: int  # the least time from the end to the job's completion
    span: tuple[int, int]  # begin and end in the incumbent, in ticks on any grid


@dataclass(frozen=True)
class Network:
    """Times count steps of `grid` ticks from `origin`. Under no-wait, a job is a single point."""

    points: list[Point]
    lags: dict[tuple[int, int], int]  # by (source, target): target ≥ source + lag
    stages: list[list[Task]]
    completions: list[Moment]  # by job; for the makespan, its one point
    origin: int = 0
    grid: int = 1

    def earliest(self, moment: Moment) -> int:
        return self.points[moment.point].earliest + moment.offset

    def latest(self, moment: Moment) -> int:
        return self.points[moment.point].latest + moment.offset

    def value(self, moment: Moment) -> int:
        return self.points[moment.point].value + moment.offset

    def within(self, steps: int) -> "Network":
        """The network on the finest grid that spans it in so many steps.

        A grid above one tick gives a relaxation. Round every time of a schedule down to the grid: lags still
        hold if they are rounded down, and tasks that did not overlap still do not if they are rounded inward.
        """
        origin = min(point.earliest for point in self.points)
        grid = 1 + (max(self.latest(task.end) for tasks in self.stages for task in tasks) - origin) // steps

        def down(time: int) -> int:
            return (time - origin) // grid

        def rounded(point: Point) -> Point:
            intervals = point.intervals and [(down(low), down(high)) for low, high in point.intervals]
            return Point(point.name, down(point.earliest), down(point.latest), down(point.value), intervals)

        def inward(task: Task) -> Task:
            begin = Moment(task.begin.point, -(-task.begin.offset // grid))
            end = Moment(task.end.point, task.end.offset // grid)
            hold = max(0, end.offset - begin.offset) if begin.point == end.point else task.hold // grid
            return task._replace(begin=begin, end=end, hold=hold, tail=task.tail // grid)

        return replace(
            self,
            points=[rounded(point) for point in self.points],
            lags={pair: lag // grid for pair, lag in self.lags.items()},
            stages=[[inward(task) for task in tasks] for tasks in self.stages],
            completions=[Moment(point, offset // grid) for point, offset in self.completions],
            origin=origin,
            grid=grid,
        )


def network_of(instance: Instance, domains: Domains, starts: Ints) -> Network:
    """The exact network, in ticks. `starts` is a schedule within the domains."""
    line, network = instance.line, Network([], {}, [[] for _ in instance.machines], [])
    jobs, stages = labels(instance.job_names), labels(instance.stage_names)
    begins = np.stack([domains.earliest, domains.latest, starts], axis=2).tolist()
    ends = np.stack([ends_of(line, times) for times in (domains.earliest, domains.latest, starts)], axis=2).tolist()
    tasks: dict[tuple[int, int], Task] = {}
    for job, (holds, pieces) in enumerate(zip(line.hold.tolist(), line.piece.tolist(), strict=True)):
        last: Task | None = None
        for stage in np.flatnonzero(holds).tolist():
            place = f"({jobs[job]},{stages[stage]})"
            earliest, latest, value = begins[job][stage]
            if last and line.no_wait:
                begin = Moment(last.begin.point, last.begin.offset + pieces[last.stage])
                _narrow(network, begin, earliest, latest)
            else:
                intervals = domains.intervals[job][stage] if domains.intervals else None
                begin = _add(network, Point(f"start{place}", earliest, latest, value, intervals))
                if last:
                    _link(network, last.begin, begin, pieces[last.stage])
            end = Moment(begin.point, begin.offset + holds[stage])
            if last and line.sublots[job] > 1 and not line.no_wait:  # the machine may wait between sublots
                end = _add(network, Point(f"finish{place}", *ends[job][stage]))
                _link(network, begin, end, holds[stage])
                _link(network, last.end, end, pieces[stage])
            size, tail, span = int(line.sizes[job, stage]), sum(pieces[stage + 1 :]), (value, ends[job][stage][2])
            last = tasks[job, stage] = Task(job, stage, size, begin, end, holds[stage], tail, span)
            network.stages[stage].append(last)
        network.completions.append(tasks[job, int(line.last[job])].end)
    for before, its_stage, after, stage in line.arcs.tolist():
        _link(network, tasks[before, its_stage].end, tasks[after, stage].begin, 0)
    if line.makespan:
        _add_makespan(network)
    return network


def _add(network: Network, point: Point) -> Moment:
    network.points.append(point)
    return Moment(len(network.points) - 1)


def _narrow(network: Network, moment: Moment, earliest: int, latest: int) -> None:
    point = network.points[moment.point]
    network.points[moment.point] = point._replace(
        earliest=max(point.earliest, earliest - moment.offset), latest=min(point.latest, latest - moment.offset)
    )


def _link(network: Network, source: Moment, target: Moment, lag: int) -> None:
    pair, lag = (source.point, target.point), source.offset + lag - target.offset
    network.lags[pair] = max(lag, network.lags.get(pair, lag))


def _add_makespan(network: Network) -> None:
    earliest, latest, value = (
        max(map(time, network.completions)) for time in (network.earliest, network.latest, network.value)
    )
    makespan = _add(network, Point("makespan", earliest, latest, value))
    for completion in network.completions:
        _link(network, completion, makespan, 0)
    network.completions[:] = [makespan]
