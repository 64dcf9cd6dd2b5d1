"""Text and tables that run down the pages of a PDF."""

from cutplan.formats.out import shapes
from cutplan.formats.out.listings import Listing
from cutplan.formats.out.paper import LEFT, RIGHT, Paper

_MARGIN, _FOOT = 40, 48
_TABLE_POINTS, _ROW = 8.5, 11.5
_PADDING, _GUTTER = 4, 16
_TABLE_HEAD = 34
_SHORT_TABLE = 3
_FEWEST_ROWS = 6
"""A table starts a new page rather than leave fewer at the foot of this one."""
SHADE = "#f3f5f7"

_WrappedRow = list[list[str]]


class Flow:
    def __init__(self, paper: Paper, title: str) -> None:
        self.paper = paper
        self.left, self.width = _MARGIN, paper.pdf.w - 2 * _MARGIN
        self.y: float = _MARGIN
        self.subject = ""
        """What the foot of each new page says that it is about."""
        self._title = paper.wrap(title, 8, self.width * 0.55)[0]

    @property
    def room(self) -> float:
        return self.paper.pdf.h - _FOOT - self.y

    def new_page(self) -> None:
        pdf, write = self.paper.pdf, self.paper.write
        pdf.add_page()
        self.y = _MARGIN
        place = " · ".join(filter(None, (self.subject, f"page {pdf.page}")))
        write(self.left, pdf.h - 28, self._title, 8, colour=shapes.MUTED)
        write(self.left + self.width, pdf.h - 28, place, 8, colour=shapes.MUTED, anchor=RIGHT)

    def need(self, height: float) -> None:
        if height > self.room and self.y > _MARGIN:
            self.new_page()

    def paragraph(self, text: str, points: float, *, bold: bool = False) -> None:
        colour = shapes.INK if bold else shapes.MUTED
        for line in self.paper.wrap(text, points, self.width, bold=bold) if text else ():
            self.need(points * 1.35)
            self.paper.write(self.left, self.y + points, line, points, bold=bold, colour=colour)
            self.y += points * 1.35

    def table(self, listing: Listing) -> None:
        """In two blocks side by side, if the table is long and narrow."""
        if not listing.rows:
            return
        natural = self._natural_widths(listing)
        half = (self.width - _GUTTER) / 2
        blocks = 2 if len(listing.rows) > _SHORT_TABLE and sum(natural) <= half else 1
        widths = _fitted(natural, half if blocks == 2 else self.width)
        rows = [
            [
                self.paper.wrap(cell, _TABLE_POINTS, width - 2 * _PADDING)
                for cell, width in zip(row, widths, strict=True)
            ]
            for row in listing.rows
        ]
        title, done = listing.title, 0
        while done < len(rows):
            self.need(_TABLE_HEAD + sum(map(_height, rows[done::blocks][:_FEWEST_ROWS])))
            self.paper.write(self.left, self.y + 18, title, 10.5, bold=True)
            share, bottom = -((done - len(rows)) // blocks), self.y
            for block in range(blocks):
                left = self.left + block * (half + _GUTTER)
                count, end = self._block(listing, rows[done : done + share], widths, left)
                done, bottom = done + count, max(bottom, end)
            self.y, title = bottom + 2, f"{listing.title}, continued"

    def _natural_widths(self, listing: Listing) -> list[float]:
        titles = [column.title for column in listing.columns]
        return [
            2 * _PADDING + max(self.paper.length(cell, _TABLE_POINTS) for cell in cells)
            for cells in zip(titles, *listing.rows, strict=True)
        ]

    def _block(
        self, listing: Listing, rows: list[_WrappedRow], widths: list[float], left: float
    ) -> tuple[int, float]:
        """Writes the rows that fit on this page. Returns how many, and where they end."""
        if not rows:
            return 0, self.y
        y = self.y + _TABLE_HEAD
        titles = [[column.title] for column in listing.columns]
        self._row(listing, titles, widths, (left, y - _ROW - 0.5), shapes.MUTED)
        self.paper.shade(left, y - 0.5, sum(widths), 0.5, shapes.MUTED)
        for count, row in enumerate(rows):
            if count and y + _height(row) > self.y + self.room:
                return count, y
            if count % 2:
                self.paper.shade(left, y, sum(widths), _height(row), SHADE)
            self._row(listing, row, widths, (left, y), shapes.INK)
            y += _height(row)
        return len(rows), y

    def _row(
        self,
        listing: Listing,
        row: _WrappedRow,
        widths: list[float],
        corner: tuple[float, float],
        colour: str,
    ) -> None:
        left, top = corner
        for column, lines, width in zip(listing.columns, row, widths, strict=True):
            anchor = RIGHT if column.numeric else LEFT
            x = left + _PADDING + anchor * (width - 2 * _PADDING)
            for place, line in enumerate(lines):
                baseline = top + place * _ROW + _TABLE_POINTS
                self.paper.write(x, baseline, line, _TABLE_POINTS, colour=colour, anchor=anchor)
            left += width


def _height(row: _WrappedRow) -> float:
    return _ROW * max(map(len, row))


def _fitted(natural: list[float], room: float) -> list[float]:
    """Spare room is shared by all columns; a shortage is taken from the widest."""
    if sum(natural) <= room:
        return [width * room / sum(natural) for width in natural]
    ascending = sorted(natural)
    cap = max(
        (room - sum(ascending[:kept])) / (len(natural) - kept) for kept in range(len(natural))
    )
    return [min(width, cap) for width in natural]
