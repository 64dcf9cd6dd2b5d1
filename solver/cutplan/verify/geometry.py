"""Rectangles in whole millionths of the order's unit, so that every comparison is exact."""

import math
from decimal import Decimal

from cutplan.plan import Box
from cutplan.verify.errors import InvalidPlanError

MILLION = 1_000_000

Rectangle = tuple[int, int, int, int]
"""x, y, length, width. On a bar, y and width are 0."""


def millionths(size: Decimal | None) -> int:
    """A size from the order; the width that a bar lacks is 0."""
    if size is None:
        return 0
    numerator, denominator = size.as_integer_ratio()
    return numerator * MILLION // denominator


class _Axis(dict[float | None, int]):
    """Remembers each conversion, since a plan repeats the same few numbers many times."""

    def __missing__(self, number: float | None) -> int:
        if number is None:
            raise InvalidPlanError("a y or a width is missing on a sheet")
        scaled = number * MILLION
        if not math.isfinite(scaled) or (whole := round(scaled)) / MILLION != number:
            raise InvalidPlanError(f"{number!r} is not a number with at most 6 decimal places")
        self[number] = whole
        return whole


class _AbsentAxis(_Axis):
    def __missing__(self, number: float | None) -> int:
        raise InvalidPlanError("a y or a width is given on a bar")


class Ruler:
    """Turns the numbers of one plan into millionths."""

    def __init__(self, *, sheets: bool) -> None:
        self.sheets = sheets
        self.along = _Axis()
        self.across = self.along if sheets else _AbsentAxis({None: 0})

    def rectangle(self, box: Box) -> Rectangle:
        along, across = self.along, self.across
        return along[box.x], across[box.y], along[box.length], across[box.width]


def describe_size(length: int, width: int) -> str:
    return f"{_decimal(length)} × {_decimal(width)}" if width else _decimal(length)


def describe(rectangle: Rectangle) -> str:
    x, y, length, width = rectangle
    corner = f"({_decimal(x)}, {_decimal(y)})" if width else _decimal(x)
    return f"{describe_size(length, width)} at {corner}"


def _decimal(number: int) -> str:
    return f"{number / MILLION:.6f}".rstrip("0").rstrip(".")
