"""What each column of a job table holds."""

from dataclasses import dataclass, field

from ..models import InputError
from . import titles
from .source import Hints, Source
from .spelling import folded, keyword, title_word
from .table_shape import Table, holds_names


@dataclass
class Columns:
    """Columns by their index. `sizes` and `predecessors` are keyed by the stage's column; None is the line."""

    titles: list[str]
    job: int | None
    stages: list[int] = field(default_factory=list)
    settings: dict[str, int] = field(default_factory=dict)
    sizes: dict[int, int] = field(default_factory=dict)
    predecessors: dict[int | None, int] = field(default_factory=dict)

    @property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        return [*self.stages, *self.settings.values(), *self.sizes.values()]


def refuse_doubt(hints: Hints, name: str, doubt: str) -> None:
    """Stop at a doubtful row or column, unless the user has said to keep it."""
    if folded(name) not in map(folded, hints.keep):
        raise InputError(f"{doubt}; give --ignore {name!r} to leave it out, or --keep {name!r} to read it as times")


def columns_of(table: Table, source: Source) -> Columns:
    """The roles of the columns. Every column that has no other role is a stage."""
    hints, width = source.hints, len(table.body[0]) if table.body else 0
    kept, ignored = set(map(folded, hints.keep)), set(map(folded, hints.ignore))
    if not table.header:
        job = 0 if width > 1 and holds_names(table.column(0)) else None
        names = ["job"] * (job == 0) + [f"S{number + 1}" for number in range(width - (job == 0))]
        return Columns(names, job, [i for i, name in enumerate(names) if i != job and folded(name) not in ignored])
    given = {column: title for column, title in enumerate(table.header) if folded(title) not in ignored}
    columns = Columns(table.header, _job_column(table, {i: t for i, t in given.items() if folded(t) not in kept}))
    given = {column: title for column, title in given.items() if column != columns.job}
    if given.get(0) == "" and all(row[0] in ("", str(i), str(i + 1)) for i, row in enumerate(table.body)):
        del given[0]  # the row numbers that pandas writes
    owners = {word: column for column, title in given.items() for word in (keyword(title), title_word(title))}
    for column, title in given.items():
        if not title:
            raise InputError(f"column {column + 1} of the table has values and no title")
        if title_word(title) in titles.NOTES and folded(title) not in kept:
            source.warn(f"the column {title!r} is left out; give --keep {title!r} if it is a stage")
        elif folded(title) in kept or not _assign_setting(columns, column, owners):
            if doubt := titles.doubt_about_stage(title):
                refuse_doubt(hints, title, f"column {title!r} {doubt}")
            columns.stages.append(column)
    if not columns.stages:
        raise InputError("the table has no column for a stage")
    if any(stage not in (None, *columns.stages) for stage in (*columns.sizes, *columns.predecessors)):
        raise InputError("a column gives the sizes or predecessors of a column that is no stage")
    if columns.job is None:
        first = table.header[columns.stages[0]]
        if len(table.body) > 2 and _numbers_jobs(table.column(columns.stages[0])):
            refuse_doubt(hints, first, f"column {first!r} seems to number the jobs")
        source.warn(f"no column is titled 'job', so {first!r} is read as a stage")
    return columns


def _job_column(table: Table, candidates: dict[int, str]) -> int | None:
    """The column titled as the jobs' names, or else the first one if it has no title or holds text."""
    ranked = [(titles.JOB.index(title_word(t) or "no"), i) for i, t in candidates.items() if titles.is_job_title(t)]
    if ranked:
        return min(ranked)[1]
    first = next(iter(candidates), None)
    return first if first is not None and (not candidates[first] or holds_names(table.column(first))) else None


def _numbers_jobs(cells: list[str]) -> bool:
    if not all(cell.isdecimal() and len(cell) < 20 for cell in cells):
        return False
    return list(map(int, cells)) == list(range(int(cells[0]), int(cells[0]) + len(cells)))


def _assign_setting(columns: Columns, column: int, owners: dict[str, int]) -> bool:
    """Give the column its role if it is titled like ``release`` or ``Sew size``, and say whether it is."""
    title = columns.titles[column]
    role, stage = titles.OF_JOB.get(title_word(title)), None
    for word, meaning in titles.OF_STAGE.items():
        for rest in keyword(title).removeprefix(word), keyword(title).removesuffix(word):
            owner = owners.get(rest, column)
            if rest and owner != column and title_word(columns.titles[owner]) not in titles.OF_JOB:
                role, stage = meaning, owner
    if role is None:
        return False
    if role == "predecessors":
        first = columns.predecessors.setdefault(stage, column)
    else:
        first = (
            columns.settings.setdefault(role, column) if stage is None else columns.sizes.setdefault(stage, column)
        )
    if first != column:
        raise InputError(f"the columns {columns.titles[first]!r} and {title!r} both give the {role}")
    return True
