"""Where a table's header and body lie in a grid, and whether its jobs are rows or columns."""

from dataclasses import dataclass
from statistics import median_high

from ..models import InputError
from . import titles
from .grid import Grid, Row
from .spelling import is_number, title_word
from .workbook import MOST_CELLS

LAYOUTS = ("job-rows", "job-columns")


@dataclass(frozen=True)
class Table:
    """A rectangle with one row for each job. `header` is empty if there is none; `places` names the rows."""

    header: list[str]
    body: list[list[str]]
    places: list[str]


def header_and_body(grid: Grid) -> tuple[Row | None, list[Row]]:
    """The header, if there is one, and the rows below it. Titles and comments are left out."""
    rows = [row for row in grid.rows if not _is_comment(row)]
    with_numbers = [row for row in rows[:200] if _has_number(row)]
    if not with_numbers:
        return None, rows
    width = median_high(len(row.cells) for row in with_numbers)
    data = next((index for index, row in enumerate(rows) if _is_data(row) and len(row.cells) >= width), len(rows))
    wide = [row for row in rows[: data + 1] if len(row.cells) >= max(2, width - 1)]
    named = [row for row in wide if names_jobs(row) and (len(row.cells) >= width or row.cells[0] != "#")]
    wordy = [row for row in wide if not _has_number(row) and (len(row.cells) <= width or grid.separator != " ")]
    numbered = [row for row in wide if title_word(row.cells[0]) in ("", *titles.STAGE) and _counts(row.cells[1:])]
    if grid.separator == " ":
        named = [row for row in named if len(row.cells) == width] or named
    if candidates := [row for row in named if row in wordy] or named or wordy or numbered:
        header = min(candidates, key=lambda row: len(row.cells) != width)
        if len(header.cells) >= width or any(
            not _is_data(row) or not is_number(row.cells[0]) for row in rows[data:]
        ):
            above = [row for row in rows[: rows.index(header)] if _is_machines(row)]
            return header, above + rows[rows.index(header) + 1 :]
    return None, rows[next((index for index, row in enumerate(rows) if not _is_title(row)), 0) :]


def names_jobs(header: Row) -> bool:
    """Whether the row has a title such as ``job``."""
    return any(map(titles.is_job_title, header.cells))


def _has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and (len(row.cells) == 1 or row.cells[0].startswith("# "))


def _is_data(row: Row) -> bool:
    return _has_number(row) and not _is_machines(row) and not _is_title(row)


def _is_title(row: Row) -> bool:
    texts = sum(1 for cell in row.cells if cell and not is_number(cell))
    return not _has_number(row) or (texts > 1 and texts > sum(map(is_number, row.cells)) and "" not in row.cells)


def _is_machines(row: Row) -> bool:
    label, *counts = filter(None, row.cells)
    return title_word(label) in titles.MACHINES and bool(counts) and all(map(is_number, counts))


def _counts(cells: list[str]) -> bool:
    """Whether the cells are 1, 2, 3, … or 0, 1, 2, …"""
    return (
        len(cells) > 1 and cells[0] in ("0", "1") and cells == [str(int(cells[0]) + i) for i in range(len(cells))]
    )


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
    named = header is not None or not all(is_number(row[0]) for row in cells[:1] + cells[-1:])
    if (grid.source.hints.layout or _layout(grid, cells, header is not None, named)) == "job-columns":
        cells = [list(column) for column in zip(*cells, strict=True)]
        places = [f"column {column + 1}" for column in used]
        if named:
            corner = "job" if header else cells[0][0]
            return Table([corner, *cells[0][1:]], cells[1:], places[1:])
        return Table([], cells, places)
    return Table(cells[0], cells[1:], places[1:]) if header else Table([], cells, places)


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
    if not has_header and named and _counts(across) and len(across) > 2:
        raise InputError(f"the first row may be a header: if so, title its first cell 'job'; if not, {settle}")
    if not named:
        jobs, stages = len(cells), len(cells[0])
        if not has_header and jobs < stages:
            raise InputError(f"a matrix of {jobs} rows and {stages} columns may have its jobs either way; {settle}")
        if jobs > 2 and _counts(down) and not has_header:
            grid.source.warn("the first column is read as times; if it numbers the jobs, give it the title 'job'")
        grid.source.warn("each row is read as a job; give --layout job-columns if the jobs are columns")
    return "job-rows"
