"""Checks single patterns: the stock's size, the parts on it, and the cuts that free them."""

from collections.abc import Hashable
from fractions import Fraction

from cutplan.order import Order, Part, Stock, Zone
from cutplan.plan import Pattern
from cutplan.verify.errors import InvalidPlanError
from cutplan.verify.geometry import MILLION, Rectangle, Ruler, describe, describe_size, millionths
from cutplan.verify.sawing import Saw
from cutplan.verify.strips import check_strips


class PatternChecker:
    """Checks the patterns of one plan, one after another."""

    def __init__(self, order: Order) -> None:
        self._machine = order.machine
        self._stock = {stock.id: stock for stock in order.stock}
        self._parts = {part.id: part for part in order.parts}
        self._ruler = Ruler(sheets=order.stock[0].width is not None)
        self._right_shapes: set[tuple[str, int, int]] = set()
        self._layouts: set[Hashable] = set()

    def check(self, pattern: Pattern) -> Fraction:
        """Raise if the pattern is wrong. Returns the cost of cutting it once."""
        stock = self._stock.get(pattern.stock)
        if stock is None:
            raise InvalidPlanError(f"the order has no stock '{pattern.stock}'")
        if pattern.count < 1:
            raise InvalidPlanError(f"its count is {pattern.count}")
        if not pattern.placements:
            raise InvalidPlanError("it makes no part")
        length, width = self._ruler.along[pattern.length], self._ruler.across[pattern.width]
        _check_stock_size(stock, length, width)

        rectangle = self._ruler.rectangle
        placed = [(rectangle(placement), placement.part) for placement in pattern.placements]
        self._check_parts(stock, placed)
        saw = Saw(self._machine, self._ruler, length, width)
        saw.replay(pattern.cuts, [(millionths(a), millionths(b)) for a, b in stock.edge_trims])
        saw.collect(placed)
        self._check_flaws(stock, placed)
        if self._machine.single_part_strips:
            check_strips([box for box, _ in placed], pattern.sections)

        layout = stock.id, length, width, frozenset(placed)
        if layout in self._layouts:
            raise InvalidPlanError("it repeats an earlier pattern")
        self._layouts.add(layout)
        return _cost(stock, length, width)

    def _check_parts(self, stock: Stock, placed: list[tuple[Rectangle, str]]) -> None:
        shapes = {(name, length, width) for (_, _, length, width), name in placed}
        for name, length, width in sorted(shapes - self._right_shapes):
            if name not in self._parts:
                raise InvalidPlanError(f"the order has no part '{name}'")
            _check_part_size(self._parts[name], length, width)
        self._right_shapes |= shapes

        materials = {self._parts[name].material for name, _, _ in shapes}
        if len(materials) > 1:
            raise InvalidPlanError("it mixes parts of different materials")
        if stock.material is not None and stock.material not in materials:
            raise InvalidPlanError(f"stock '{stock.id}' serves only material '{stock.material}'")

    def _check_flaws(self, stock: Stock, placed: list[tuple[Rectangle, str]]) -> None:
        for flaw in (*stock.defects, *stock.zones):
            x, y, length, width = map(millionths, (flaw.x, flaw.y, flaw.length, flaw.width))
            for box, name in placed:
                across = not width or (box[1] < y + width and y < box[1] + box[3])
                if not (across and box[0] < x + length and x < box[0] + box[2]):
                    continue
                if not isinstance(flaw, Zone):
                    raise InvalidPlanError(f"part '{name}', {describe(box)}, covers a defect")
                if flaw.grade < self._parts[name].min_grade:
                    raise InvalidPlanError(
                        f"part '{name}', {describe(box)}, lies in a zone of grade {flaw.grade}"
                    )


def _check_stock_size(stock: Stock, length: int, width: int) -> None:
    sides = (length, stock.min_length, stock.length), (width, stock.min_width, stock.width)
    for side, least, full in sides:
        if not millionths(least or full) <= side <= millionths(full):
            size = describe_size(length, width)
            raise InvalidPlanError(f"stock '{stock.id}' does not come in the size {size}")


def _check_part_size(part: Part, length: int, width: int) -> None:
    ordered = millionths(part.length), millionths(part.width)
    if (length, width) == ordered:
        return
    if (width, length) != ordered:
        raise InvalidPlanError(
            f"part '{part.id}' is cut {describe_size(length, width)},"
            f" but was ordered {describe_size(*ordered)}"
        )
    if not part.rotate:
        raise InvalidPlanError(f"part '{part.id}' is turned against its grain")


def _cost(stock: Stock, length: int, width: int) -> Fraction:
    # A bar counts as one unit wide, which makes its area its length.
    area = length * (width or MILLION)
    if stock.cost is None:
        return Fraction(area, MILLION**2)
    full_area = millionths(stock.length) * (millionths(stock.width) or MILLION)
    return Fraction(millionths(stock.cost) * area, MILLION * full_area)
