"""A label for every part, in cutting order, on common sheets of labels."""

from typing import NamedTuple

from cutplan.formats.out import shapes
from cutplan.formats.out.paper import RIGHT, Paper
from cutplan.formats.out.records import Sticker, stickers
from cutplan.formats.out.report import Report

_MAX_LABELS = 20_000
_MM, _INCH = 72 / 25.4, 72
_PADDING = 8
_NAME_POINTS = (13, 11, 9, 7, 5, 4)


class _Grid(NamedTuple):
    """Labels that lie centred on the page, in points."""

    columns: int
    rows: int
    width: float
    height: float
    gap: float
    """Between columns. Rows touch."""


_GRIDS = {
    "a4": _Grid(3, 7, 63.5 * _MM, 38.1 * _MM, 2.5 * _MM),
    "letter": _Grid(3, 10, 2.625 * _INCH, 1 * _INCH, 0.125 * _INCH),
}


def labels(report: Report) -> bytes:
    paper, grid = Paper(report), _GRIDS[report.paper]
    pitch = grid.width + grid.gap
    left = (paper.pdf.w - grid.columns * pitch + grid.gap) / 2
    top = (paper.pdf.h - grid.rows * grid.height) / 2
    paper.pdf.add_page()
    for index, sticker in enumerate(stickers(report, _MAX_LABELS)):
        row, column = divmod(index % (grid.columns * grid.rows), grid.columns)
        if index and not row and not column:
            paper.pdf.add_page()
        _label(paper, report, sticker, left + column * pitch, top + row * grid.height)
    return paper.content()


def _label(paper: Paper, report: Report, sticker: Sticker, left: float, top: float) -> None:
    grid, part, notation = _GRIDS[report.paper], sticker.part, report.notation
    left, room = left + _PADDING, grid.width - 2 * _PADDING
    bottom = top + grid.height - _PADDING
    for points in _NAME_POINTS:
        lines = paper.wrap(part.id, points, room, bold=True)
        if len(lines) * points * 1.1 <= grid.height - 2 * _PADDING - 33:
            break
    y = top + _PADDING - 2
    for line in lines:
        y += points * 1.1
        paper.write(left, y, line, points, bold=True)

    def write_shortened(baseline: float, text: str, points: float, room: float) -> None:
        first, *rest = paper.wrap(text, points, room)
        paper.write(left, baseline, f"{first}…" if rest else first, points)

    size = f"{notation.part_size(part)} {report.order.units}"
    paper.write(left, y + 14, size, min(12, room / paper.length(size, 1)))
    grain = "grain lengthwise" if part.width and not part.rotate else None
    facts = filter(None, (grain, part.material, report.order.name))
    write_shortened(bottom - 9, " · ".join(facts), 7.5, room)
    source = f"Pattern {sticker.pattern}, {notation.stock_noun} {sticker.sheet}"
    write_shortened(bottom, f"{source} · {sticker.copy} of {report.made[part.id]}", 7.5, room - 26)
    paper.write(left + room, bottom, str(sticker.number), 7.5, colour=shapes.MUTED, anchor=RIGHT)
