"""Certificate ``deadline``: deductions that leave some operation no time if all must end by the deadline.

Every step raises a head or a tail by a rule that holds for all schedules within the deadline. The rules are
worded for heads; on side 1, read them with time running backward.
"""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from .shop import Refused, Shop, afford, integer, integers, listed
from .windows import Windows

DEPTH = 100  # of suppositions within suppositions


class Resource(NamedTuple):
    """Weights, by job, of which those that run together at the stage add up to at most the capacity."""

    stage: int
    weights: list[int]
    capacity: int


def proves(shop: Shop, certificate: Mapping[str, Any]) -> Fraction:
    """No schedule ends by the deadline, so each takes a tick more."""
    if not isinstance(certificate.get("carried"), bool):
        raise Refused("carried must be true or false")
    proof = Proof(shop, certificate)
    proof.refute(certificate.get("steps"), 0)
    return (proof.deadline + 1) * shop.tick


def resource_of(shop: Shop, written: object) -> Resource:
    """Read the weight of each size. The capacity is the most weight that fits the machines: a knapsack."""
    stage, by_size = listed(written, "a resource", 2)
    stage = integer(stage, "a resource's stage", most=shop.stages[-1])
    machines = shop.machines[stage]
    weight = [0, *integers(by_size, "a resource's weights", length=machines)]
    sizes = [int(shop.sizes[job][stage]) if shop.hold[job][stage] else 0 for job in shop.jobs]
    most = [0] * (machines + 1)
    for size in set(sizes) - {0}:
        for room in range(size, machines + 1):
            most[room] = max(most[room], most[room - size] + weight[size])
    return Resource(stage, [weight[size] for size in sizes], max(1, most[-1]))


class Proof(Windows):
    """The windows under the deadline, and the rules that narrow them."""

    def __init__(self, shop: Shop, certificate: Mapping[str, Any]) -> None:
        super().__init__(shop, certificate["carried"])
        self.deadline = integer(certificate.get("deadline"), "the deadline")
        resources = listed(certificate.get("resources"), "resources")
        afford(len(resources) * len(shop.jobs), 10**8)
        self.resources = [resource_of(shop, each) for each in resources]

    def refute(self, steps: object, depth: int) -> None:
        """Follow the steps, which must end in a contradiction."""
        for step in listed(steps, "steps"):
            match step:
                case ["overload", resource, opening, closing]:
                    self.overload(self.resource(resource), integer(opening, "a time"), integer(closing, "a time"))
                case ["energy", side, resource, job, opening, closing]:
                    margins = integer(opening, "a time"), integer(closing, "a time")
                    self.energy(self.side(side), self.resource(resource), self.job(job), *margins)
                case ["ancestors", side, resource, job, opening]:
                    self.previous(
                        self.side(side), self.resource(resource), self.job(job), integer(opening, "a time")
                    )
                case ["pair", side, stage, job, other]:
                    self.pair(self.side(side), self.stage(stage), self.job(job), self.job(other))
                case ["suppose", side, stage, job, head, inner] if depth < DEPTH:
                    place = self.side(side), self.stage(stage), self.job(job)
                    self.suppose(*place, integer(head, "a time"), inner, depth + 1)
                case _:
                    raise Refused("a step follows none of the rules")
        if self.longest <= self.deadline:
            raise Refused("the steps lead to no contradiction")

    def inside(self, side: int, resource: Resource, opening: int, closing: int) -> list[int]:
        """The least weighted time of each job from `opening` to `closing` before the deadline."""
        stage, length = resource.stage, self.deadline - opening - closing
        if length < 0:
            raise Refused("an interval ends before it starts")
        columns = resource.weights, self.edges[side][stage], self.hold[stage], self.edges[1 - side][stage]
        return [
            weight and weight * max(0, min(hold, length, head + hold - opening, tail + hold - closing))
            for weight, head, hold, tail in zip(*columns, strict=True)
        ]

    def overload(self, resource: Resource, opening: int, closing: int) -> None:
        """More work than the interval can hold is a contradiction."""
        if sum(self.inside(0, resource, opening, closing)) > resource.capacity * (
            self.deadline - opening - closing
        ):
            self.longest = self.deadline + 1

    def energy(self, side: int, resource: Resource, job: int, opening: int, closing: int) -> None:
        """A job that would take more of the interval than the others leave starts late enough to stick out."""
        stage, end = resource.stage, self.deadline - closing
        work = self.inside(side, resource, opening, closing)
        if not resource.weights[job]:
            raise Refused("the job does not use the resource")
        room = (resource.capacity * (end - opening) - sum(work) + work[job]) // resource.weights[job]
        hold = self.hold[stage][job]
        if min(hold, end - opening, self.edges[side][stage][job] + hold - opening) > room:
            self.lift(side, (stage, job, end - room))

    def previous(self, side: int, resource: Resource, job: int, opening: int) -> None:
        """The ancestors that start from `opening` on are done before the job starts."""
        stage = resource.stage
        sets = self.ancestors[stage]
        work = sum(
            resource.weights[other] * self.hold[stage][other]
            for other, head in enumerate(self.edges[side][stage])
            if head >= opening and (sets[other] >> job if side else sets[job] >> other) & 1
        )
        if work and self.hold[stage][job]:
            self.lift(side, (stage, job, opening - (-work // resource.capacity)))

    def pair(self, side: int, stage: int, job: int, other: int) -> None:
        """Of two jobs too large to run together, one that cannot go first goes second."""
        heads, hold, tails = self.edges[side][stage], self.hold[stage], self.edges[1 - side][stage]
        sizes = self.shop.sizes[job][stage] + self.shop.sizes[other][stage]
        if job == other or not (hold[job] and hold[other]) or sizes <= self.shop.machines[stage]:
            raise Refused("the two jobs can run together")
        if heads[job] + hold[job] + hold[other] + tails[other] > self.deadline:
            self.lift(side, (stage, job, heads[other] + hold[other]))

    def suppose(self, side: int, stage: int, job: int, head: int, steps: object, depth: int) -> None:
        """If starting before `head` leads to a contradiction, the job starts from `head` on."""
        hold = self.hold[stage][job]
        if not hold or (self.shop.sublots[job] > 1 and not self.shop.no_wait):
            raise Refused("a supposition needs an operation whose start fixes its end")
        saved = [[list(column) for column in edges] for edges in self.edges], self.longest
        self.lift(1 - side, (stage, job, self.deadline - hold - head + 1))
        self.refute(steps, depth)
        self.edges, self.longest = saved
        self.lift(side, (stage, job, head))

    def side(self, value: object) -> int:
        return integer(value, "a side", most=1)

    def stage(self, value: object) -> int:
        return integer(value, "a stage", most=self.shop.stages[-1])

    def job(self, value: object) -> int:
        return integer(value, "a job", most=self.shop.jobs[-1])

    def resource(self, value: object) -> Resource:
        return self.resources[integer(value, "a resource", most=len(self.resources) - 1)]
