"""xlsx workbooks, through openpyxl."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..models import InputError
from .grid import Grid, tidy
from .source import MOST_BYTES, Source, extra
from .spelling import Stored

SHEET_ROWS = 2**20

_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TO_ESCAPE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff\ud800-\udfff]|_(?=x[0-9A-Fa-f]{4}_)")


def sheet_grids(source: Source) -> list[Grid]:
    """The sheets that are visible and not empty."""
    openpyxl = extra("openpyxl")
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"unpacked, the workbook is larger than the limit of {MOST_BYTES >> 20} MB")
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and extensions
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=data_only).worksheets
                for data_only in (True, False)
            )
            grids = [
                Grid(source, sheet.title, tidy(_rows(sheet, written)))
                for sheet, written in zip(values, formulas, strict=True)
                if sheet.sheet_state == "visible"
            ]
    except (InputError, MemoryError):
        raise
    except Exception as error:  # openpyxl passes on whatever zipfile, the XML parser and its own checks raise
        raise InputError(f"this is not an xlsx workbook, or it is damaged ({str(error)[:80]})") from None
    if not any(grid.rows for grid in grids):
        raise InputError("the workbook is empty")
    return [grid for grid in grids if grid.rows]


def _rows(sheet: Any, written: Any) -> Iterator[tuple[int, list[str]]]:
    """The sheet's values. A formula that no spreadsheet has computed yet shows as itself, not as empty."""
    sheet.reset_dimensions()
    written.reset_dimensions()
    for line, (row, formulas) in enumerate(zip(sheet.iter_rows(), written.values, strict=True), 1):
        yield (
            line,
            [
                _text(formula if cell.value is None and cell.data_type == "n" else cell.value)
                for cell, formula in zip(row, formulas, strict=True)
            ],
        )


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(f"{value:.15g}" if isinstance(value, float) else value)  # the digits that a spreadsheet keeps
    text = "" if value is None else _ESCAPED.sub(lambda found: chr(int(found[1], 16)), str(value))
    return text.encode(errors="replace").decode()


def write_sheet(path: Path, title: str, rows: Sequence[Iterable[object]]) -> None:
    """A workbook of one sheet. Text stays text, even if it looks like a formula."""
    if len(rows) > SHEET_ROWS:
        raise InputError(f"{len(rows):,} rows do not fit a sheet; write CSV instead")
    openpyxl = extra("openpyxl")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = openpyxl.cell.WriteOnlyCell(sheet, _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value))
        text.data_type, text.quotePrefix = "s", value.startswith(("=", "+", "-", "@"))
        return text

    for row in rows:
        sheet.append(list(map(cell, row)))
    book.save(path)
