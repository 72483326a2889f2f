"""The methods of `solve` and `bound`, by name. Importing this loads no solver."""

from typing import NamedTuple

from .heuristics.published.table import METHODS as PUBLISHED


class MethodInfo(NamedTuple):
    """One value of ``--method``."""

    name: str
    command: str
    summary: str
    takes: str


_EVERYTHING = "every problem"
_MULTIPROCESSOR = "makespan; parallel machines and sizes"
_TWO_STAGES = "makespan; one machine, then parallel machines with precedences; classic or no-wait"
_METHODS = [
    MethodInfo("auto", "solve", "Searches, bounds and exact methods that share their findings", _EVERYTHING),
    MethodInfo("heuristic", "solve", "The searches alone, with the quick bounds", _EVERYTHING),
    MethodInfo("cpsat", "solve", "CP-SAT from a warm start", _EVERYTHING),
    MethodInfo("mip", "solve", "A PuLP model from a warm start", _EVERYTHING),
    *(MethodInfo(name, "solve", method.summary, method.takes) for name, method in PUBLISHED.items()),
    MethodInfo("auto", "bound", "The strongest bound that has a certificate", _EVERYTHING),
    MethodInfo("lb1", "bound", "Oğuz et al.: least head, stage load and least tail", _MULTIPROCESSOR),
    MethodInfo("lb-oguz", "bound", "Oğuz: lb1, with tasks that cannot run side by side", _MULTIPROCESSOR),
    MethodInfo("glb1", "bound", "Carpov et al.: idle time at the start and at the end", _TWO_STAGES),
    MethodInfo("glb2", "bound", "Carpov et al.: heads and tails by propagation", _TWO_STAGES),
    MethodInfo("glb2-dichotomy", "bound", "Carpov et al.: glb2 under trial makespans", _TWO_STAGES),
]


def listing() -> list[MethodInfo]:
    """Every method, with the problems that it takes."""
    return list(_METHODS)


def names(command: str) -> list[str]:
    """The methods of ``solve`` or of ``bound``."""
    return [method.name for method in _METHODS if method.command == command]
