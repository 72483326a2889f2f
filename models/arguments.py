"""The arguments of `Instance`: lists, arrays or single values, turned into tuples of exact numbers."""

from collections.abc import Iterable, Mapping
from typing import Any

from . import limits
from .errors import InputError
from .numbers import exact, plain


def _listed(values: Any) -> list[Any] | None:
    """The items of a list, array or frame, or None for a single value."""
    if hasattr(values, "to_numpy"):
        values = values.to_numpy()
    if isinstance(values, str | Mapping) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        return None
    return list(values)


def rows_of(times: Any) -> list[list[Any]]:
    """The rows of `times`, within the limits on size."""
    rows = _listed(times)
    if not rows:
        raise InputError("times: give one row for each job, and at least one job")
    if len(rows) > limits.JOBS:
        raise InputError(f"{len(rows):,} jobs are more than the limit of {limits.JOBS:,}")
    listed = [_listed(row) or [] for row in rows]
    if not all(listed):
        job = listed.index([])
        raise InputError(f"times: row {job + 1} must list one time for each stage", job)
    if len(listed[0]) > limits.STAGES:
        raise InputError(f"{len(listed[0]):,} stages are more than the limit of {limits.STAGES:,}")
    if len(listed) * len(listed[0]) > limits.ROWS:
        raise InputError(f"jobs × stages is more than the limit of {limits.ROWS:,}")
    return listed


def names_of(given: Iterable[str] | None, count: int, kind: str) -> tuple[str, ...]:
    """Distinct names for the jobs or stages, numbered if none are given."""
    if given is None:
        return tuple(f"{kind[0].upper()}{number}" for number in range(1, count + 1))
    names = tuple(map(str, spread(given, count, f"{kind} names", kind)))
    seen = set()
    for index, name in enumerate(names):
        if name in seen or not name.strip():
            cause = f"the name {name!r} is used twice" if name in seen else "the name is empty"
            raise InputError(f"{kind} {index + 1}: {cause}", index if kind == "job" else None)
        seen.add(name)
    return names


def spread(values: Any, count: int, what: str, kind: str, job: int | None = None) -> list[Any]:
    """One value for each of `count` jobs or stages."""
    listed = _listed(values)
    if listed is None:
        return [values] * count
    if len(listed) != count:
        raise InputError(f"{what}: {len(listed)} values for {count} {kind}s", job)
    return listed


def _amount(value: Any, most: int | None = None) -> Any:
    """A number that is not negative; with `most`, a count from 1 to that."""
    number = exact(value)
    if most is not None and (number.denominator > 1 or not 1 <= number <= most):
        raise InputError(f"must be a whole number from 1 to {most:,}, not {plain(number)}")
    if number < 0:
        raise InputError(f"is negative: {plain(number)}")
    return number


def column_of(
    values: Any, what: str, kind: str, names: tuple[str, ...], most: int | None = None
) -> tuple[Any, ...]:
    """One exact amount for each job or stage."""
    column = spread(values, len(names), what, kind)
    for index, value in enumerate(column):
        try:
            column[index] = _amount(value, most)
        except InputError as error:
            raise InputError(f"{kind} {names[index]!r}: {what} {error}", index if kind == "job" else None) from None
    return tuple(column)


def table_of(rows: list[Any], what: str, jobs: tuple[str, ...], stages: tuple[str, ...]) -> tuple[Any, ...]:
    """One exact amount for each job at each stage."""
    table = []
    for job, row in enumerate(rows):
        try:
            table.append(column_of(spread(row, len(stages), f"{what}s", "stage"), what, "stage", stages))
        except InputError as error:
            raise InputError(f"job {jobs[job]!r}, {error}", job) from None
    return tuple(table)
