"""Parts that no stock can yield, and the cause in a planner's words."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from cutplan.order import Order, Part, Stock
from cutplan.plan import Unplaced
from cutplan.problem import Pair, Rules, micro, serves, side_range

STOCK_RAN_OUT = "stock ran out"


class _Sheet(NamedTuple):
    stock: Stock
    least: Pair
    room: Pair

    @classmethod
    def of(cls, stock: Stock, trim: Decimal) -> "_Sheet":
        lost = 2 * micro(trim)
        least, room = (
            (length - lost, width - lost if stock.width else 1)
            for length, width in side_range(stock)
        )
        return cls(stock, least, room)

    def yields(self, part: Part, rules: Rules, turns: bool) -> bool:
        size = micro(part.length), micro(part.width) if part.width else 1
        if rules.allow(size, self.least, self.room):
            return True
        return turns and part.width is not None and rules.allow(size[::-1], self.least, self.room)


def separate_misfits(order: Order) -> tuple[list[Part], list[Unplaced]]:
    """The parts that can be cut, and the others with their reasons."""
    rules = Rules.of(order.machine, flat=order.stock[0].width is not None)
    sheets = sorted((_Sheet.of(row, row.trim) for row in order.stock), key=_area, reverse=True)
    bare = [_Sheet.of(sheet.stock, Decimal(0)) for sheet in sheets]
    available = [sheet for sheet in sheets if sheet.stock.quantity != 0]
    fitting, misfits = [], []
    for part in order.parts:
        if _first_fit(available, part, rules, part.rotate):
            fitting.append(part)
        else:
            reason = _reason(part, sheets, bare, rules, order.units)
            misfits.append(Unplaced(part=part.id, quantity=part.quantity or 1, reason=reason))
    return fitting, misfits


def _area(sheet: _Sheet) -> int:
    return sheet.room[0] * sheet.room[1]


def _first_fit(sheets: Sequence[_Sheet], part: Part, rules: Rules, turns: bool) -> Stock | None:
    for sheet in sheets:
        if serves(sheet.stock, part) and sheet.yields(part, rules, turns):
            return sheet.stock
    return None


def _reason(
    part: Part, sheets: Sequence[_Sheet], bare: Sequence[_Sheet], rules: Rules, units: str
) -> str:
    def trim(stock: Stock) -> str:
        return f"without the {stock.trim.normalize():f} {units} trim"

    if not any(serves(sheet.stock, part) for sheet in sheets):
        if part.material is None:
            return "has no material, and all the stock has one"
        return f"no stock of material '{part.material}'"
    if _first_fit(sheets, part, rules, part.rotate):
        return STOCK_RAN_OUT
    if _first_fit(sheets, part, rules, turns=True):
        return "fits only if it may turn"
    if _first_fit(sheets, part, Rules(rules.stages, False, rules.first_axes), part.rotate):
        return "needs a trim cut, which a single exact stage does not allow"
    if stock := _first_fit(bare, part, rules, part.rotate):
        return f"fits only {trim(stock)}"
    if stock := _first_fit(bare, part, rules, turns=True):
        return f"fits only if it may turn, and {trim(stock)}"
    return "larger than any stock"
