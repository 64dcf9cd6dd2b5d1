"""A workbook to a table: XLSX, XLS or ODS."""

import io
import json
import subprocess
import sys
import zipfile
from functools import lru_cache
from typing import NoReturn

from cutplan.formats.cut_lists import workbook_process
from cutplan.formats.cut_lists.account import BadListError, Kind, ListFault, quoted
from cutplan.formats.cut_lists.headers import header_score, words
from cutplan.formats.cut_lists.table import (
    HEADER_WITHIN,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    TOO_MANY_CELLS,
    Number,
    Row,
    Table,
    tidy,
)
from cutplan.formats.cut_lists.vocabulary import WORKSHEET_NAMES

_MAX_UNPACKED_BYTES = 64 * 2**20
_MAX_SECONDS = 10
_DAMAGED = "The workbook is damaged, or is no XLSX, XLS or ODS file"
_CAUSES = {
    workbook_process.DAMAGED: _DAMAGED,
    workbook_process.LOCKED: "The workbook is locked with a password",
    workbook_process.TOO_LARGE: TOO_MANY_CELLS,
}

_Cell = str | float | bool


def read_workbook(content: bytes, kind: Kind, worksheet: str | None) -> Table:
    if content.startswith(b"PK"):
        _check_unpacked_size(content)
    sheets = {name: _rows(grid) for name, grid in _grids(content).items()}
    name = _named(sheets, worksheet) if worksheet else _likeliest(sheets, kind)
    others = len(sheets) - 1
    return Table(f"worksheet {quoted(name)}{f' of {others + 1}' if others else ''}", sheets[name])


def _check_unpacked_size(content: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        _refuse(_DAMAGED)
    if size > _MAX_UNPACKED_BYTES:
        limit = _MAX_UNPACKED_BYTES // 2**20
        _refuse(f"The workbook unpacks to {size / 2**20:,.0f} MiB; the limit is {limit} MiB")


def _grids(content: bytes) -> dict[str, list[list[_Cell]]]:
    limits = MAX_ROWS, MAX_COLUMNS, MAX_CELLS, _MAX_UNPACKED_BYTES
    command = [sys.executable, "-P", workbook_process.__file__, *map(str, limits)]
    try:
        done = subprocess.run(command, input=content, capture_output=True, timeout=_MAX_SECONDS)
    except subprocess.TimeoutExpired:
        _refuse(f"The workbook takes over {_MAX_SECONDS} s to open: save the list as CSV")
    if done.returncode:
        _refuse(_CAUSES.get(done.returncode, f"The workbook is damaged or huge. {TOO_MANY_CELLS}"))
    grids: dict[str, list[list[_Cell]]] = json.loads(done.stdout)
    return grids or _refuse("The workbook has no visible worksheet")


def _rows(grid: list[list[_Cell]]) -> list[Row]:
    text = lru_cache(maxsize=None, typed=True)(_text)
    rows = (Row(number, list(map(text, cells))) for number, cells in enumerate(grid, start=1))
    return [row for row in rows if any(row.cells)]


def _text(cell: _Cell) -> str:
    if isinstance(cell, str | bool):
        return tidy(str(cell))
    # A spreadsheet shows 15 digits; beyond them lies the noise of its arithmetic.
    return Number(f"{cell:.15g}")


def _named(sheets: dict[str, list[Row]], worksheet: str) -> str:
    names = {name.casefold(): name for name in sheets}
    if worksheet.casefold() not in names:
        _ask_for_worksheet(f"There is no worksheet {quoted(worksheet)}", list(sheets))
    return names[worksheet.casefold()]


def _likeliest(sheets: dict[str, list[Row]], kind: Kind) -> str:
    filled = [name for name, rows in sheets.items() if rows] or list(sheets)[:1]
    lists = [
        name
        for name in filled
        if any(header_score(row.cells) for row in sheets[name][:HEADER_WITHIN])
    ] or filled
    named = [name for name in lists if WORKSHEET_NAMES[kind].intersection(words(name))] or lists
    if len(named) > 1:
        _ask_for_worksheet(f"Several worksheets could hold the {kind}", named)
    return named[0]


def _ask_for_worksheet(cause: str, names: list[str]) -> NoReturn:
    raise BadListError([ListFault(cause, option="worksheet", choices=tuple(names[:20]))])


def _refuse(cause: str) -> NoReturn:
    raise BadListError([ListFault(cause)]) from None
