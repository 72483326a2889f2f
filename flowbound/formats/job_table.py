"""Job tables: a row for each job, a column for each stage, and optional columns for the other settings."""

import re
from collections.abc import Iterator, Sequence

from ..models import InputError, limits
from ..models.errors import unknown
from ..models.numbers import Number
from . import titles
from .draft import Draft
from .grid import Grid
from .names import Names
from .source import at
from .spelling import folded, is_number, title_word
from .table_columns import Columns, columns_of, refuse_doubt
from .table_shape import table_of

_DEFAULTS = {"release": 0, "weight": 1, "sublots": 1}
_EMPTY = ("", "-", "–", "—")


def table_draft(grid: Grid, name: str) -> Draft:
    """The instance in a job table or a bare matrix."""
    return _JobTable(grid).draft(name)


class _JobTable:
    def __init__(self, grid: Grid) -> None:
        self.hints = grid.source.hints
        table = table_of(grid)
        if (
            len(table.body) > limits.JOBS + 1 + len(self.hints.ignore)
            or max(map(len, table.body), default=0) > 4 * limits.STAGES
        ):
            raise InputError(f"more than the limit of {limits.JOBS:,} jobs or {limits.STAGES:,} stages")
        self.columns: Columns = columns_of(table, grid.source)
        self.machine_rows: list[tuple[str, list[str]]] = []
        self.names: list[str] = []
        self.places: list[str] = []
        self.rows: list[list[str]] = []
        unused = set(map(folded, self.hints.ignore)) - set(map(folded, self.columns.titles))
        for number, (place, row) in enumerate(zip(table.places, table.body, strict=True), 1):
            name = f"J{number}" if self.columns.job is None else row[self.columns.job]
            if folded(name) in map(folded, self.hints.ignore):
                unused.discard(folded(name))
            elif self._counts_machines(name or row[0]):
                self.machine_rows.append((place, row))
            else:
                self.names.append(name)
                self.places.append(place)
                self.rows.append(row)
        if unused:
            known = [*self.columns.titles, *self.names]
            raise InputError(f"--ignore: {unknown('row or column', min(unused), known)}")
        numeric = self.columns.numeric
        self.number = grid.numbers(row[column] for row in self.rows for column in numeric)

    def _counts_machines(self, label: str) -> bool:
        return title_word(label) in titles.MACHINES and folded(label) not in map(folded, self.hints.keep)

    def draft(self, name: str) -> Draft:
        columns = self.columns
        if not self.rows:
            raise InputError("the table has no jobs")
        for job, label in enumerate(self.names):
            if titles.is_total(label):
                refuse_doubt(self.hints, label, f"{self.places[job]}: {label!r} looks like a totals row")
            if title_word(label) in ("job", "jobs"):
                refuse_doubt(self.hints, label, f"{self.places[job]}: this looks like a second header")
        times = [self._times(column) for column in columns.stages]
        self._refuse_sums(times)
        sizes = [self._column(columns.sizes.get(stage), 1) for stage in columns.stages]
        fields = {
            "name": name,
            "job_names": self.names,
            "stage_names": [columns.titles[column] for column in columns.stages],
            "times": list(zip(*times, strict=True)),
            "sizes": list(zip(*sizes, strict=True)),
            "machines": self._machines(),
            "precedences": list(self._precedences()),
            **{key: self._column(columns.settings.get(key), default) for key, default in _DEFAULTS.items()},
        }
        return Draft(fields, self.places, lacks_machines=not self.machine_rows)

    def _times(self, column: int) -> list[Number]:
        title, cells = self.columns.titles[column], [row[column] for row in self.rows]
        if len(cells) > 1 and not any(map(is_number, cells)):
            example = f", but {found[:40]!r}" if (found := next(filter(None, cells), "")) else ""
            raise InputError(f"column {title!r} holds no times{example}; leave it out with --ignore {title!r}")
        if not self.hints.empty_is_zero:
            for place, cell in zip(self.places, cells, strict=True):
                if cell in _EMPTY:
                    raise InputError(
                        f"{place}, {title!r}: the time is missing; "
                        "write 0 or give --empty-is-zero if the job skips this stage"
                    )
        return self._column(column, 0)

    def _column(self, column: int | None, default: int) -> list[Number]:
        if column is None:
            return [default] * len(self.rows)
        return [self._cell(place, row, column, default) for place, row in zip(self.places, self.rows, strict=True)]

    def _cell(self, place: str, row: list[str], column: int, default: int | None = None) -> Number:
        try:
            return default if row[column] in _EMPTY and default is not None else self.number(row[column])
        except InputError as error:
            raise InputError(f"{place}, {self.columns.titles[column]!r}: the value {error}") from None

    def _machines(self) -> list[Number] | int:
        if len(self.machine_rows) > 1:
            raise InputError(f"{self.machine_rows[1][0]}: a second row of machine counts")
        for place, row in self.machine_rows:
            counts = [self._cell(place, row, column) for column in self.columns.stages]
            if not all(count >= 1 and count.denominator == 1 for count in counts):
                raise InputError(f"{place}: machine counts must be whole numbers from 1")
            return counts
        return 1

    def _refuse_sums(self, by_stage: list[list[Number]]) -> None:
        """Totals under a name that we do not know. In a small table, a sum may be chance."""
        if len(self.rows) > 3 and len(by_stage) > 1 and all(map(_ends_in_sum, by_stage)):
            refuse_doubt(self.hints, self.names[-1], f"{self.places[-1]}: this row is the sum of the rows above")
        if len(self.rows) > 3 and len(by_stage) > 2 and all(map(_ends_in_sum, zip(*by_stage, strict=True))):
            title = self.columns.titles[self.columns.stages[-1]]
            refuse_doubt(self.hints, title, f"column {title!r} is the sum of the stages before it")

    def _precedences(self) -> Iterator[tuple[str, str, str | None]]:
        jobs = Names(self.names)
        for stage, column in self.columns.predecessors.items():
            for name, place, row in zip(self.names, self.places, self.rows, strict=True):
                with at(place):
                    before = [jobs.known(word, "predecessor") for word in _listed_names(row[column], jobs)]
                yield from ((job, name, None if stage is None else self.columns.titles[stage]) for job in before)


def _ends_in_sum(numbers: Sequence[Number]) -> bool:
    return numbers[-1] == sum(numbers[:-1])


def _listed_names(cell: str, jobs: Names) -> list[str]:
    """The names in a cell, split at the first kind of separator that leaves whole names."""
    if jobs.find(cell) or cell in _EMPTY:
        return [cell] if jobs.find(cell) else []
    for separators in r"[;|\n]", r"[,;|\n]", r"[,;|\s]":
        parts = [part.strip() for part in re.split(separators, cell) if part.strip()]
        if all(map(jobs.find, parts)):
            return parts
    parts = [part.strip() for part in re.split(r"[,;|\n]", cell) if part.strip()]
    return [word for part in parts for word in (part.split() if jobs.find(part.split()[0]) else [part])]
