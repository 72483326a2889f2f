"""The papers' bounds on the makespan, under their names and as they define them."""

from collections.abc import Callable
from functools import partial

from ..models import InputError, Instance
from ..models.board import Board
from .makespan.loader import CERTIFICATE, idle_bound
from .makespan.paths import longest_paths
from .makespan.resources import plain, rounded
from .makespan.stages import refutation


def lb1(board: Board) -> None:
    """Formula (1) of Şerifoğlu and Ulusoy: per stage, the least head, the work per machine, and the least tail."""
    _per_stage(board, "lb1", halves=False)


def lb_oguz(board: Board) -> None:
    """Their formula (2), after Oğuz: tasks on over half of the machines run alone, and those on half in pairs."""
    _per_stage(board, "lb-oguz", halves=True)


def glb1(board: Board) -> None:
    """GLB1 of Carpov et al.: the runners' idle time at the start, or all loads and what the last runs add.

    The first part needs more jobs than runners, and is left out otherwise.
    """
    _require_two_stages(board.instance, "glb1")
    line = board.line
    runners, hold = int(line.machines[1]), line.hold.tolist()
    # Algorithm 2: fill the last places, each with the shortest run whose successors are placed.
    successors = [0] * len(hold)
    for before in line.arcs[:, 0].tolist():
        successors[before] += 1
    free = {job for job, count in enumerate(successors) if not count}
    excess = closing = later_loads = 0
    for _ in range(min(runners, len(hold))):
        job = min(free, key=lambda job: (hold[job][1], job))
        load, run = hold[job]
        excess, closing = max((excess, closing), (run - later_loads, run))
        later_loads += load
        free.remove(job)
        for before in line.arcs[line.arcs_into[job] : line.arcs_into[job + 1], 0].tolist():
            successors[before] -= 1
            if not successors[before]:
                free.add(before)
    bound = int(line.hold[:, 0].sum()) + excess
    certificate = refutation(bound - 1, [plain(line, 0)], [["overload", 0, 0, closing]], carry=False)
    if len(hold) > runners and (idle := idle_bound(line)) > bound:
        bound, certificate = idle, dict(CERTIFICATE)
    board.prove(bound, "glb1", certificate)


def glb2(board: Board, dichotomy: bool = False) -> None:
    """GLB2 of Carpov et al., by propagation below the incumbent, and then perhaps their dichotomy."""
    method = "glb2-dichotomy" if dichotomy else "glb2"
    _require_two_stages(board.instance, method)
    from .propagation import carpov  # loads numba, which the formulas do without

    board.drive(carpov.engine(board, method, dichotomy))


PUBLISHED: dict[str, Callable[[Board], None]] = {
    "lb1": lb1,
    "lb-oguz": lb_oguz,
    "glb1": glb1,
    "glb2": glb2,
    "glb2-dichotomy": partial(glb2, dichotomy=True),
}


def _per_stage(board: Board, method: str, halves: bool) -> None:
    _require(board.instance, method, {"parallel machines", "sizes"})
    line = board.line
    heads, tails = (edges.min(axis=0).tolist() for edges in longest_paths(line))
    found = []
    for stage, (head, tail) in enumerate(zip(heads, tails, strict=True)):
        for resource in [plain(line, stage), rounded(line, stage, 2)][: 1 + halves]:
            work = int(resource.weights[line.sizes[:, stage]] @ line.hold[:, stage])
            found.append((head - (-work // resource.capacity) + tail, resource, ["overload", 0, head, tail]))
    bound, resource, step = max(found, key=lambda each: each[0])
    board.prove(bound, method, refutation(bound - 1, [resource], [step], carry=False))


def _require(instance: Instance, method: str, takes: set[str]) -> None:
    if instance.objective != "makespan":
        raise InputError(f"{method} bounds the makespan, and cannot take the objective {instance.objective}")
    if others := sorted(instance.settings - takes):
        raise InputError(f"{method} cannot take {', '.join(others)}; the method auto takes every setting")


def _require_two_stages(instance: Instance, method: str) -> None:
    _require(instance, method, {"parallel machines", "precedences", "no_wait"})
    if instance.n_stages != 2:
        raise InputError(f"{method} needs 2 stages, and cannot take {instance.n_stages}")
    if instance.machines[0] > 1:
        raise InputError(f"{method} cannot take parallel machines at the first stage")
    if any(stage != 1 for _, _, stage in instance.precedences):
        raise InputError(f"{method} cannot take precedences other than at the second stage")
