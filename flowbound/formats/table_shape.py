"""Where a table's header and body lie in a grid, and whether its jobs are rows or columns."""

from dataclasses import dataclass
from itertools import dropwhile
from statistics import median_high

from ..models import InputError
from . import titles
from .grid import MOST_CELLS, Grid, Row
from .spelling import is_number, title_word

LAYOUTS = ("job-rows", "job-columns")


@dataclass(frozen=True)
class Table:
    """A rectangle with one row for each job. `header` is empty if there is none; `places` names the rows."""

    header: list[str]
    body: list[list[str]]
    places: list[str]

    def column(self, index: int) -> list[str]:
        """The body's cells in one column."""
        return [row[index] for row in self.body]


def header_and_body(grid: Grid) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it. Titles and comments are left out."""
    spaced = grid.separator == " "
    rows = [row for row in grid.rows if not _is_comment(row, spaced)]
    if not (sample := [row.cells for row in rows[:200] if _has_number(row)]):
        return None, rows
    width = median_high(map(len, sample))
    left = min(next(column for column, cell in enumerate(cells) if cell) for cells in sample)

    def is_job(row: Row) -> bool:
        is_phrase = _is_phrase(row) and (spaced or len(row.cells) > width)
        return len(row.cells) >= width and _has_number(row) and not is_phrase and not _is_machines(row)

    top = rows[: next((index + 1 for index, row in enumerate(rows) if is_job(row)), 200)]
    if ranked := [(rank, i) for i, row in enumerate(top) if (rank := _header_rank(row, left, width, spaced))]:
        _, header = min(ranked)
        return rows[header], [*filter(_is_machines, rows[:header]), *rows[header + 1 :]]
    return None, list(dropwhile(lambda row: _is_title(row, width, is_number(sample[-1][0])), rows))


def _is_title(row: Row, width: int, above_matrix: bool) -> bool:
    """Whether a row at the top of a table with no header is no part of it."""
    if not _has_number(row):
        return True
    is_caption = _is_phrase(row) or (above_matrix and bool(row.cells[0]) and not is_number(row.cells[0]))
    return is_caption and len(row.cells) != width and not _is_machines(row)


def _header_rank(row: Row, left: int, width: int, spaced: bool) -> tuple[bool, int] | None:
    """How much a row at the top looks like the header of the columns `left` to `width`; the least is likeliest."""
    corner, filled = row.cell(left), list(filter(None, row.cells))
    if _is_machines(row) or (len(filled) < 2 and (corner or len(row.cells) != width)):
        return None
    if spaced and len(row.cells) != width and not (len(row.cells) > width and titles.is_job_title(corner)):
        return None  # any sentence splits into cells at its spaces
    wordy, is_full = not _has_number(row), len(row.cells) >= width
    signs = [
        wordy and names_jobs(row),
        is_full and any(title_word(cell) in ("job", "jobs") for cell in filled),
        title_word(corner) in ("", *titles.STAGE) and _counts(filled[bool(corner) :]),
        wordy and not spaced,
        is_full and titles.is_job_title(corner),
        wordy,
    ]
    return (not is_full, signs.index(True)) if any(signs) else None


def names_jobs(header: Row) -> bool:
    """Whether the row has a title such as ``job``."""
    return any(map(titles.is_job_title, header.cells))


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _is_comment(row: Row, spaced: bool) -> bool:
    """``#`` starts a comment, but may also be a column's title or start a job's name."""
    first = row.cells[0]
    if spaced:
        return first.startswith("#") and not first[1:].isdecimal()
    return first.startswith("#") and (len(row.cells) == 1 or (first != "#" and not _has_number(row)))


def _is_phrase(row: Row) -> bool:
    """Words with one number among them, such as ``Week 12 plan``."""
    return sum(map(is_number, row.cells)) == 1 and sum(map(bool, row.cells)) > 2


def _is_machines(row: Row) -> bool:
    label, *counts = filter(None, row.cells)
    return title_word(label) in titles.MACHINES and bool(counts) and all(map(is_number, counts))


def _counts(cells: list[str]) -> bool:
    """Whether the cells are 1, 2, 3, … or 0, 1, 2, …"""
    return bool(cells) and cells[0] in ("0", "1") and cells == [str(int(cells[0]) + i) for i in range(len(cells))]


def table_of(grid: Grid) -> Table:
    """The grid's table, turned if its jobs are columns."""
    header, body = header_and_body(grid)
    if not any(map(_has_number, body)):
        raise InputError("no times were found: this is not JSON, a job table, a matrix or a benchmark file")
    rows = [header, *body] if header else body
    used = sorted({column for row in rows for column, cell in enumerate(row.cells) if cell})
    if len(used) * len(rows) > MOST_CELLS:
        raise InputError(f"the table has more than the limit of {MOST_CELLS:,} cells")
    _refuse_long_rows(grid, header, body)
    cells = [[row.cell(column) for column in used] for row in rows]
    places = [f"row {row.line}" for row in rows]
    named = len(used) > 1 and holds_names([row[0] for row in cells[header is not None :]])
    named = named or (header is not None and (names_jobs(header) or title_word(cells[0][0]) in ("", *titles.STAGE)))
    if (grid.source.hints.layout or _layout(grid, cells, header is not None, named)) == "job-rows":
        return Table(cells[0], cells[1:], places[1:]) if header else Table([], cells, places)
    cells = [list(column) for column in zip(*cells, strict=True)]
    places = [f"column {column + 1}" for column in used]
    if not named:
        return Table([], cells, places)
    return Table(["job" if header else cells[0][0], *cells[0][1:]], cells[1:], places[1:])


def holds_names(cells: list[str]) -> bool:
    """Whether a column's cells are names: most are text, or the first labels the machine counts."""
    texts = sum(1 for cell in cells if cell and not is_number(cell))
    return 2 * texts > len(cells) or any(title_word(cell) in titles.MACHINES for cell in cells[:1])


def _refuse_long_rows(grid: Grid, header: Row | None, body: list[Row]) -> None:
    first = header or body[0]
    if header is None and grid.source.hints.empty_is_zero:
        return
    for row in body:
        if len(row.cells) > len(first.cells):
            cause = {",": "; is a decimal comma left without quotes?", " ": "; does a name have a space in it?"}
            raise InputError(
                f"row {row.line} has {len(row.cells)} cells, and row {first.line} has only {len(first.cells)}"
                + (cause.get(grid.separator, "") if header else "")
            )


def _layout(grid: Grid, cells: list[list[str]], has_header: bool, named: bool) -> str:
    """Jobs are rows unless the table says otherwise. Where the signs point to columns, the user must say."""
    settle = "give --layout job-rows if each row is a job, or --layout job-columns"
    across, down = cells[0][1:], [row[0] for row in cells[has_header:]]
    if has_header and title_word(cells[0][0]) in titles.STAGE and not any(map(titles.is_job_title, across)):
        return "job-columns"
    if has_header and titles.is_job_title(cells[0][0]) and not titles.look_like_jobs(across):
        return "job-rows"
    if titles.look_like_stages(down) or (has_header and titles.look_like_jobs(across)):
        raise InputError(f"by their names, the jobs seem to be columns; {settle}")
    if (
        not has_header
        and named
        and _counts(across)
        and len(across) > 1
        and title_word(down[0]) not in titles.MACHINES
    ):
        raise InputError(f"the first row may be a header: if so, title its first cell 'job'; if not, {settle}")
    if not named and not has_header:
        jobs, stages = len(cells), len(cells[0])
        if jobs < stages:
            raise InputError(f"a matrix of {jobs} rows and {stages} columns may have its jobs either way; {settle}")
        if jobs > 2 and _counts(down):
            grid.source.warn("the first column is read as times; if it numbers the jobs, give it the title 'job'")
        grid.source.warn("each row is read as a job; give --layout job-columns if the jobs are columns")
    return "job-rows"
