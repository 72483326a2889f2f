"""The papers' measures of a set of runs, and what the runs say about the best-known values."""

import math
from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean, stdev
from typing import NamedTuple

from ..models.result import gap_between
from .known import Known
from .runs import Run


class Summary(NamedTuple):
    """One method's measures over the runs that did not fail. Deviations are means, in per cent.

    `from_best` is the deviation from the best value of any run on the instance, `from_best_sd` its standard
    deviation, and `best` the count of runs with that value. `from_bound` is from the best bound of any run, and
    `proven` counts the runs that proved their own schedule optimal. `from_known` is from the best-known value.
    """

    size: str
    method: str
    runs: int
    failed: int
    from_best: float | None
    from_best_sd: float | None
    from_bound: float | None
    from_known: float | None
    best: int
    proven: int
    seconds: float | None


class Standing:
    """The best value and the best bound among the runs on one instance."""

    def __init__(self, runs: Sequence[Run], known: Known) -> None:
        self.known = known
        self._valued = {run.value: run for run in reversed(runs) if run.value is not None}
        self._bounded = {run.lower_bound: run for run in reversed(runs) if run.lower_bound is not None}
        self.value = min(self._valued, default=None)
        self.bound = max(self._bounded, default=None)

    def contradictions(self) -> Iterator[str]:
        """Each bound that lies above a value."""
        lower, upper, rounding = self.known
        if self.value is not None and lower is not None and self.value < lower - rounding:
            yield f"{self._value_claim(self.value)} is below the known lower bound {lower}"
        if self.bound is not None and upper is not None and self.bound > upper + rounding:
            yield f"{self._bound_claim(self.bound)} is above the known value {upper}"
        if self.bound is not None and self.value is not None and self.bound > self.value:
            yield f"{self._bound_claim(self.bound)} is above {self._value_claim(self.value)}"

    def records(self) -> Iterator[str]:
        """Each improvement on a known number, unless the instance has a contradiction."""
        lower, upper, rounding = self.known
        if not any(self.contradictions()):
            if self.value is not None and upper is not None and self.value < upper - rounding:
                yield f"{self._value_claim(self.value)} beats the known {upper}"
            if self.bound is not None and lower is not None and self.bound > lower + rounding:
                checked = self._bounded[self.bound].checked_bound
                yield f"{self._bound_claim(self.bound)} beats the known {lower}; its certificate proves {checked}"

    def _value_claim(self, value: float) -> str:
        return f"the value {value} of {self._valued[value].method} (seed {self._valued[value].seed})"

    def _bound_claim(self, bound: float) -> str:
        return f"the bound {bound} of {self._bounded[bound].method} (seed {self._bounded[bound].seed})"


def summary_of(size: str, method: str, runs: Sequence[Run], standings: Mapping[str, Standing]) -> Summary:
    """The measures of one method's runs."""
    values = [(run.value, standings[run.instance]) for run in runs if run.value is not None]
    from_best = _deviations([(value, standing.value) for value, standing in values])
    return Summary(
        size=size,
        method=method,
        runs=len(runs),
        failed=len(runs) - len(values),
        from_best=_mean(from_best),
        from_best_sd=stdev(from_best) if len(from_best) > 1 and max(from_best) < math.inf else None,
        from_bound=_mean(_deviations([(value, standing.bound) for value, standing in values])),
        from_known=_mean(_deviations([(value, standing.known.upper) for value, standing in values])),
        best=sum(value == standing.value for value, standing in values),
        proven=sum(run.status == "optimal" for run in runs),
        seconds=_mean([run.seconds for run in runs if run.seconds is not None]),
    )


def _deviations(pairs: list[tuple[float, float | None]]) -> list[float]:
    return [100 * gap_between(value, base) for value, base in pairs if base is not None]


def _mean(numbers: list[float]) -> float | None:
    return fmean(numbers) if numbers else None
