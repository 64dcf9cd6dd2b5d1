"""Exact sizes, and sizes and names as a workshop reads them."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, Protocol, Self

from cutplan.order import Units

MILLION = 1_000_000
"""Sizes are whole millionths of the order's unit, so that equal sizes compare equal."""

_FINEST_FRACTION = 64
_LARGE_UNITS: dict[Units, tuple[str, int]] = {
    "mm": ("m", 1000),
    "cm": ("m", 100),
    "m": ("m", 1),
    "in": ("ft", 12),
    "ft": ("ft", 1),
}
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ufffe\uffff]")

Number = float | Decimal


class _Located(Protocol):
    @property
    def x(self) -> Number: ...
    @property
    def y(self) -> Number | None: ...
    @property
    def length(self) -> Number: ...
    @property
    def width(self) -> Number | None: ...


class Rectangle(NamedTuple):
    """In millionths. On a bar, `y` and `width` are 0."""

    x: int
    y: int
    length: int
    width: int

    @classmethod
    def of(cls, box: _Located) -> Self:
        return cls(exact(box.x), exact(box.y), exact(box.length), exact(box.width))

    @property
    def extent(self) -> float:
        """The area, or a bar's length, in the order's units."""
        return self.length / MILLION * (self.width / MILLION or 1)

    def span(self, *, across: bool) -> tuple[int, int]:
        """Where it starts and ends: in y if `across`, otherwise in x."""
        return (self.y, self.y + self.width) if across else (self.x, self.x + self.length)

    def between(self, low: int, high: int, *, across: bool) -> "Rectangle":
        if across:
            return Rectangle(self.x, low, self.length, high - low)
        return Rectangle(low, self.y, high - low, self.width)

    def overlaps(self, other: "Rectangle") -> bool:
        along = self.x < other.x + other.length and other.x < self.x + self.length
        across = self.y < other.y + other.width and other.y < self.y + self.width
        return along and (across or not self.width)


def exact(size: Number | None) -> int:
    return round(size * MILLION) if size else 0


class Notation:
    """Writes sizes in one order's units."""

    def __init__(self, units: Units, *, sheets: bool) -> None:
        self.units, self.sheets = units, sheets
        self.imperial = units in ("in", "ft")

    def length(self, size: int) -> str:
        """Inches are fractions where one is exact; nothing is ever rounded."""
        whole, rest = divmod(size, MILLION)
        if rest and self.units == "in" and rest * _FINEST_FRACTION % MILLION == 0:
            fraction = Fraction(rest, MILLION)
            return f"{whole} {fraction}" if whole else str(fraction)
        return f"{whole}.{rest:06}".rstrip("0").rstrip(".")

    def size(self, length: int, width: int) -> str:
        return f"{self.length(length)} × {self.length(width)}" if width else self.length(length)

    def total_length(self, length: float) -> str:
        name, per = _LARGE_UNITS[self.units]
        return f"{amount(length / per)} {name}"

    def total_extent(self, extent: float) -> str:
        name, per = _LARGE_UNITS[self.units]
        return f"{amount(extent / per**2)} {name}²" if self.sheets else self.total_length(extent)

    def stock_count(self, count: int) -> str:
        return counted(count, "sheet" if self.sheets else "bar")


def amount(number: float) -> str:
    """Two decimals, or three significant digits of what is smaller than 1."""
    if 0 < abs(number) < 1:
        return f"{Decimal(f'{number:.3g}'):f}"
    return f"{number:,.2f}".removesuffix(".00")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" if count == 1 else f"{count:,} {noun}s"


def one_line(text: str) -> str:
    """Control characters become spaces: they would break XML, DXF and a terminal."""
    return _UNPRINTABLE.sub(" ", text)
