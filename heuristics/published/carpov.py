"""Carpov, Carlier, Nace and Sirdey (2011): list scheduling on two stages under a precedence graph.

One list schedule costs O(jobs × ready jobs + precedences). A job also waits for its predecessors' ends, which
the paper's Algorithm 3 leaves out.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...jit import kernel
from ...models import InputError
from ...models.line import Ints, Line, index_arcs
from ..chance import Rng, below
from .arguments import listed, named, share, whole
from .decoders import Decoder, append_job, reset
from .library import published
from .search import Search, Steps
from .tails import second_stage_tails

CRITICAL_PATH, BEST_FIT = range(2)
_RULES = {"critical-path": (CRITICAL_PATH,), "best-fit": (BEST_FIT,), "both": (CRITICAL_PATH, BEST_FIT)}
_FIRST_OF_EQUALS = -1.0  # in place of α: the plain form, which breaks ties by the order of the instance


class _Graph(NamedTuple):
    """The precedences as list scheduling reads them, and its room."""

    successors: Ints  # successors[successors_of[job] : successors_of[job + 1]]
    successors_of: Ints
    predecessors: Ints  # by job: how many
    keys: Ints  # by rule and job: the critical-path priority times n + 1, and the first-stage time
    unplaced: Ints  # by job: its predecessors not yet placed
    ready: Ints  # the jobs that have none, and their keys
    ready_keys: Ints
    shortlist: Ints
    order: Ints
    best_order: Ints


@published("ls", "same-order", own_decoder=True)
def ls(search: Search, *, rule: str = "both") -> Steps[None]:
    """List scheduling (Algorithm 3): always place the ready job of highest priority.

    Parameters
    ----------
    rule
        ``critical-path`` prefers the longest tail, then the most successors. ``best-fit`` prefers the job whose
        first stage would end nearest to when a second-stage machine comes free. ``both`` keeps the better.
    """
    rules, graph = named("rule", rule, _RULES), (yield from _graph_of(search))
    for each in rules:
        yield from _best_of(search, graph, each, _FIRST_OF_EQUALS, 1)


@published("ls", "same-order", own_decoder=True)
def randomized_ls(search: Search, *, alpha: float = 0.0, iterations: int = 100, rule: str = "both") -> Steps[None]:
    """The best of `iterations` list schedules for each rule, with each job drawn from those of high priority.

    Parameters
    ----------
    alpha
        The share of the range of priorities to draw from: 0 only breaks ties at random, and 1 ignores the rule.
    rule
        As in `ls`.
    """
    alpha, iterations = share("alpha", alpha), whole("iterations", iterations, 1)
    rules, graph = named("rule", rule, _RULES), (yield from _graph_of(search))
    for each in rules:
        yield from _best_of(search, graph, each, alpha, iterations)


@published("arls", "same-order", own_decoder=True)
def arls(
    search: Search,
    *,
    alphas: Iterable[float] = (0, 0.2, 0.4, 0.6, 0.8),
    samples: int = 100,
    iterations: int | None = None,
    rule: str = "both",
) -> Steps[None]:
    """Adaptive randomized list scheduling (Algorithm 4): sample each α, then spend more on those that did well.

    Parameters
    ----------
    alphas, samples
        The values of α, as in `randomized_ls`, and the list schedules made with each at first.
    iterations
        The list schedules of the second phase: n².
    rule
        As in `ls`. With ``both``, the whole method runs once for each.
    """
    if not (alphas := [share("each alpha", alpha) for alpha in listed("alphas", alphas)]):
        raise InputError("alphas must hold at least one number")
    samples = whole("samples", samples, 1)
    iterations = search.jobs**2 if iterations is None else whole("iterations", iterations)
    rules, graph = named("rule", rule, _RULES), (yield from _graph_of(search))
    for each in rules:
        sampled = []
        for alpha in alphas:
            sampled.append((yield from _best_of(search, graph, each, alpha, samples)))
        for alpha, quota in zip(alphas, quotas(sampled, iterations), strict=True):
            yield from _best_of(search, graph, each, alpha, quota)


def quotas(sampled: list[float], iterations: int) -> list[int]:
    """Share the iterations by how far each α stayed below the worst; evenly if none did."""
    merits = [max(sampled) - score for score in sampled]
    return [round(iterations * (merit / sum(merits) if any(merits) else 1 / len(merits))) for merit in merits]


def _graph_of(search: Search) -> Steps[_Graph]:
    """The graph, after dropping from the search's decoder the arcs that others imply: most, in a dense graph."""
    line, jobs = search.line, search.jobs
    successors, successors_of = _successors(line)
    tails, indirect = yield from second_stage_tails(search, np.split(successors, successors_of[1:-1]))
    keys = np.array([tails * (jobs + 1) + np.diff(successors_of), line.hold[:, 0]])
    if indirect.size and line.arcs[:, [1, 3]].all():
        arcs, arcs_into, _ = index_arcs(line.arcs[~indirect[line.arcs[:, 0], line.arcs[:, 2]]], jobs)
        search.decoder = search.decoder._replace(line=line._replace(arcs=arcs, arcs_into=arcs_into))
        successors, successors_of = _successors(search.decoder.line)
    room = np.zeros((6, jobs), np.int64)
    return _Graph(successors, successors_of, np.bincount(successors, minlength=jobs), keys, *room)


def _successors(line: Line) -> tuple[Ints, Ints]:
    jobs = len(line.hold)
    before, after = np.divmod(np.unique(line.arcs[:, 0] * jobs + line.arcs[:, 2]), jobs)
    return after, np.searchsorted(before, np.arange(jobs + 1))


def _best_of(search: Search, graph: _Graph, rule: int, alpha: float, count: int) -> Steps[float]:
    """The least makespan of that many list schedules."""
    best = math.inf

    def work(some: slice) -> None:
        nonlocal best
        best = _list_schedules(search.decoder, graph, search.rng, rule, alpha, some.stop - some.start, best)
        search.evaluations += some.stop - some.start
        search.note(graph.best_order, best)

    yield from search.in_slices(count, search.cost + search.jobs**2 // 16, work)
    return best


@kernel(allocates=False)
def _list_schedules(
    decoder: Decoder, graph: _Graph, rng: Rng, rule: int, alpha: float, count: int, best: float
) -> float:
    """Make `count` list schedules. Return the least of their makespans and `best`, and keep its order."""
    ready, ready_keys, keys = graph.ready, graph.ready_keys, graph.keys[rule]
    for _ in range(count):
        reset(decoder, decoder.line.topological)
        waiting = makespan = 0
        for job, predecessors in enumerate(graph.predecessors):
            graph.unplaced[job], ready[waiting], ready_keys[waiting] = predecessors, job, keys[job]
            waiting += predecessors == 0
        for place in range(len(ready)):
            slack = decoder.free_at[1, 0] - decoder.free_at[0, 0]
            chosen = _choose(graph, rng, rule, alpha, waiting, slack)
            job = graph.order[place] = ready[chosen]
            waiting -= 1
            ready[chosen], ready_keys[chosen] = ready[waiting], ready_keys[waiting]
            append_job(decoder, job)
            makespan = max(makespan, decoder.leaves[job])
            for successor in graph.successors[graph.successors_of[job] : graph.successors_of[job + 1]]:
                graph.unplaced[successor] -= 1
                ready[waiting], ready_keys[waiting] = successor, keys[successor]
                waiting += graph.unplaced[successor] == 0
        if makespan < best:
            best = makespan
            for place, job in enumerate(graph.order):
                graph.best_order[place] = job
    return best


@kernel(allocates=False, inline=True)
def _choose(graph: _Graph, rng: Rng, rule: int, alpha: float, waiting: int, slack: int) -> int:
    """A place among the ready jobs whose priority lies in the top share α of their range."""
    highest = lowest = _priority(rule, graph.ready_keys[0], slack)
    for place in range(waiting):
        priority = _priority(rule, graph.ready_keys[place], slack)
        highest, lowest = max(highest, priority), min(lowest, priority)
    threshold, count = highest - int(max(alpha, 0.0) * (highest - lowest)), 0
    for place in range(waiting):
        graph.shortlist[count] = place
        count += _priority(rule, graph.ready_keys[place], slack) >= threshold
    chosen: int = graph.shortlist[below(rng, count)]
    if alpha == _FIRST_OF_EQUALS:
        for place in graph.shortlist[:count]:
            chosen = place if graph.ready[place] < graph.ready[chosen] else chosen
    return chosen


@kernel(allocates=False, inline=True)
def _priority(rule: int, key: int, slack: int) -> int:
    """Formulas (5) and (6). The slack is the paper's F − T."""
    return key if rule == CRITICAL_PATH else -abs(slack - key)
