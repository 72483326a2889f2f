"""The table of formulations, and the choice among them."""

from collections.abc import Callable
from typing import NamedTuple

from ...models import InputError, Instance
from ...models.errors import unknown
from ..domains import Domains
from . import disjunctive, positional, resource_flow, routing, time_indexed
from .model import Model

LARGEST = 1_000_000  # coefficients: about half a gigabyte once the solver has them too
# The time-indexed model's strong relaxation repays its size up to so many coefficients and ticks per operation.
SMALL, SHORT = 300_000, 20


class Formulation(NamedTuple):
    build: Callable[[Model], None]
    size: Callable[[Instance], int]  # roughly, in coefficients
    obstacle: Callable[[Instance], str | None] = lambda _: None  # why it cannot take an instance


FORMULATIONS = {
    "routing": Formulation(routing.build, routing.size, routing.obstacle),
    "positional": Formulation(positional.build, positional.size, positional.obstacle),
    "disjunctive": Formulation(disjunctive.build, disjunctive.size),
    "resource-flow": Formulation(resource_flow.build, resource_flow.size),
    "time-indexed": Formulation(time_indexed.build, time_indexed.size, time_indexed.obstacle),
}


def formulation_for(instance: Instance, wanted: str | None, domains: Domains | None = None) -> str:
    """The formulation to build, or an `InputError`. Without domains, the time-indexed size is a low guess."""
    if wanted is None or wanted == "auto":
        return _automatic(instance, domains)
    name = str(wanted).lower().replace("_", "-")
    if name not in FORMULATIONS:
        raise InputError(unknown("formulation", wanted, FORMULATIONS))
    if cause := FORMULATIONS[name].obstacle(instance):
        raise InputError(f"the {name} formulation cannot model {instance.name!r}: {cause}")
    _refuse_excess(instance, name, _size(instance, name, domains))
    return name


def _automatic(instance: Instance, domains: Domains | None) -> str:
    sizes = {name: _size(instance, name, domains) for name, f in FORMULATIONS.items() if not f.obstacle(instance)}
    smallest = min(sizes, key=lambda name: sizes[name])
    _refuse_excess(instance, smallest, sizes[smallest])
    line = instance.line
    brief = sizes.get("time-indexed", LARGEST) <= SMALL and line.hold[line.hold > 0].mean() <= SHORT
    general = "time-indexed" if brief else "resource-flow" if line.machines.max() > 1 else "disjunctive"
    special = ["routing", "positional"] if line.makespan else ["positional"]
    return next(name for name in [*special, general, smallest] if name in sizes and sizes[name] <= LARGEST)


def _size(instance: Instance, name: str, domains: Domains | None) -> int:
    line = instance.line
    flow = 3 * (line.hold.size + len(line.arcs))
    if name == "time-indexed" and domains:
        return flow + time_indexed.size_within(instance, domains)
    return flow + FORMULATIONS[name].size(instance)


def _refuse_excess(instance: Instance, name: str, size: int) -> None:
    if size > LARGEST:
        raise InputError(
            f"the {name} model of {instance.name!r} would have about {size:,} coefficients, and the limit is "
            f"{LARGEST:,}; the methods 'auto' and 'cpsat' take larger instances"
        )
