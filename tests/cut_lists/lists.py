"""One small order, and short ways to read lists."""

import io
from decimal import Decimal

import pytest
import xlsxwriter

from cutplan.formats.cut_lists.account import BadListError, ListFault, ListOptions
from cutplan.formats.cut_lists.read import read_parts

HEADER = ["Name", "Length", "Width", "Qty"]
ROWS = [["Côté", 1810, 402.5, 2], ["Tür", 640, 395, 12], ["Cajón", 355, 90, 1]]
PARTS = [(name, Decimal(str(length)), Decimal(str(width)), n) for name, length, width, n in ROWS]


def read(content: str | bytes, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_parts(data, ListOptions(**options))


def parts(content: str | bytes, **options) -> list[tuple]:
    found = read(content, **options).items
    return [(part.id, part.length, part.width, part.quantity) for part in found]


def fault(content: str | bytes, **options) -> ListFault:
    with pytest.raises(BadListError) as refusal:
        read(content, **options)
    return refusal.value.faults[0]


def as_text(rows, separator=",", newline="\n") -> str:
    return "".join(separator.join(map(str, row)) + newline for row in rows)


def as_workbook(**sheets) -> bytes:
    file = io.BytesIO()
    options = {"strings_to_formulas": False, "default_date_format": "d-mmm"}
    with xlsxwriter.Workbook(file, options) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()
