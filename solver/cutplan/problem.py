"""An order as integer problems: decimals, kerf, trim and materials are settled here, once.

The kerf is added to every part and to the usable stock, so no kernel has to know about it.
A bar is a sheet of width 1 that is cut in one stage.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from cutplan.fields import DECIMAL_PLACES
from cutplan.kernels import Floats, Ints
from cutplan.order import Machine, Order, Part, Stock

X, Y = 0, 1
MICRO: int = 10**DECIMAL_PLACES
ANY_MATERIAL = -1
UNLIMITED = 2**40
Pair = tuple[int, int]


def micro(number: Decimal) -> int:
    return int(number * MICRO)


@dataclass(frozen=True)
class Rules:
    """The machine's limits on a cut tree."""

    stages: int
    exact: bool
    first_axes: tuple[int, ...]
    """The axes that the first stage may divide: Y for a rip, X for a cross cut."""

    @classmethod
    def of(cls, machine: Machine, flat: bool) -> "Rules":
        if not flat:
            return cls(1, False, (X,))
        axes = {"any": (Y, X), "rip": (Y,), "cross": (X,)}[machine.first_cut]
        return cls(machine.stages or UNLIMITED, machine.exact and bool(machine.stages), axes)

    @property
    def spans_sheet(self) -> bool:
        """Whether every part must reach from one edge of the sheet to the other."""
        return self.exact and self.stages == 1

    def allow(self, size: Sequence[int], least: Sequence[int], room: Sequence[int]) -> bool:
        """Whether one part of this size can be cut from a sheet between `least` and `room`."""
        fits = size[X] <= room[X] and size[Y] <= room[Y]
        if fits and self.spans_sheet:
            return any(size[1 - axis] >= least[1 - axis] for axis in self.first_axes)
        return fits


@dataclass(frozen=True)
class Kind:
    """Ordered parts that differ in nothing but their id."""

    size: Pair
    turns: bool
    material: int
    rows: tuple[Part, ...]


@dataclass(frozen=True)
class Supply:
    """One row of stock, in grid units."""

    source: Stock
    room: Pair
    least: Pair
    """The room of the smallest size that it comes in."""
    material: int
    quantity: int
    unit: int
    """Millionths of the order's unit of length in one grid unit."""
    full: Pair
    smallest: Pair
    margin: int
    """What the trims add to a side, less the one kerf that no edge needs; in millionths."""
    cost: int
    """At full size, in the problem's `cost_unit`."""

    @property
    def is_ribbon(self) -> bool:
        return self.full != self.smallest

    def side(self, axis: int, extent: int) -> int:
        """The shortest side, in millionths, that has this much room."""
        return min(max(extent * self.unit + self.margin, self.smallest[axis]), self.full[axis])

    def cost_of(self, extents: Sequence[int]) -> int:
        area = self.side(X, extents[X]) * self.side(Y, extents[Y])
        return self.cost * area // (self.full[X] * self.full[Y])


@dataclass(frozen=True)
class Problem:
    """Parts that compete for the same stock. Shape 2k is kind k as ordered, 2k + 1 turned."""

    kinds: tuple[Kind, ...]
    supplies: tuple[Supply, ...]
    rules: Rules
    flat: bool
    cost_unit: Fraction
    """Every sheet costs a whole number of these."""

    @cached_property
    def demand(self) -> Ints:
        wanted = [sum(row.quantity or 1 for row in kind.rows) for kind in self.kinds]
        return np.array(wanted, np.int64)

    @cached_property
    def allowed(self) -> Ints:
        """The demand plus the surplus that may be made."""
        most = [sum(r.max_quantity or r.quantity or 1 for r in kind.rows) for kind in self.kinds]
        return np.array(most, np.int64)

    @cached_property
    def quantities(self) -> Ints:
        return np.array([supply.quantity for supply in self.supplies], np.int64)

    @cached_property
    def sizes(self) -> Ints:
        return np.array([kind.size for kind in self.kinds], np.int64)

    @cached_property
    def shape_sizes(self) -> list[Pair]:
        return [size for kind in self.kinds for size in (kind.size, (kind.size[Y], kind.size[X]))]

    @cached_property
    def shape_array(self) -> Ints:
        return np.array(self.shape_sizes, np.int64)

    @cached_property
    def shapes(self) -> Ints:
        """The shapes that the grain allows."""
        return np.flatnonzero(np.arange(2) < self.turns[:, None])

    @cached_property
    def areas(self) -> Floats:
        return self.sizes[:, X].astype(np.float64) * self.sizes[:, Y]

    @cached_property
    def materials(self) -> Ints:
        return np.array([kind.material for kind in self.kinds], np.int64)

    @cached_property
    def turns(self) -> Ints:
        """How many shapes each kind has."""
        return np.array([1 + kind.turns for kind in self.kinds], np.int64)

    @cached_property
    def has_ribbon(self) -> bool:
        return any(supply.is_ribbon for supply in self.supplies)

    @cached_property
    def plain_bars(self) -> bool:
        """One dimension, one material, and stock of fixed lengths."""
        return not (self.flat or self.has_ribbon or self.materials.any())

    @cached_property
    def most_per_sheet(self) -> int:
        """A limit on the number of parts that one sheet can hold."""
        room = float(max(supply.room[X] * supply.room[Y] for supply in self.supplies)) * 1.000001
        ascending = np.argsort(self.areas)
        areas, copies = self.areas[ascending], self.allowed[ascending]
        left = room - (np.cumsum(areas * copies) - areas * copies)
        return int(np.clip(left // areas, 0, copies).sum()) + 1


def serves(stock: Stock, part: Part) -> bool:
    return stock.material in (None, part.material)


def build_problems(order: Order, parts: Sequence[Part]) -> list[Problem]:
    """One problem a material; one in all where materials share limited stock."""
    stock = [row for row in order.stock if row.quantity != 0]
    shared = any(row.material is None and row.quantity is not None for row in stock)
    groups: dict[str | None, list[Part]] = {}
    for part in parts:
        groups.setdefault(None if shared else part.material, []).append(part)
    return [_build(order.machine, group, stock) for group in groups.values()]


def _build(machine: Machine, parts: Sequence[Part], stock: Sequence[Stock]) -> Problem:
    flat = parts[0].width is not None
    rules, kerf = Rules.of(machine, flat), micro(machine.kerf)
    materials = {name: n for n, name in enumerate(dict.fromkeys(p.material for p in parts))}
    stock = [row for row in stock if row.material is None or row.material in materials]

    alike: dict[tuple[tuple[int, ...], bool, int], list[Part]] = {}
    for part in parts:
        sides = tuple(micro(side) + kerf for side in part.size)
        turns = flat and part.rotate and sides[X] != sides[Y]
        sides = tuple(sorted(sides, reverse=True)) if turns else sides
        alike.setdefault((sides, turns, materials[part.material]), []).append(part)

    unit = math.gcd(*(side for sides, _, _ in alike for side in sides))
    if rules.spans_sheet:
        unit = math.gcd(unit, *(side - _margin(s, kerf) for s in stock for side in _all_sides(s)))
    kinds = [
        Kind((sides[X] // unit, sides[Y] // unit if flat else 1), turns, material, tuple(rows))
        for (sides, turns, material), rows in alike.items()
    ]
    kinds.sort(key=lambda kind: -kind.size[X] * kind.size[Y])

    cost_unit = _common_measure([_cost_step(row, unit, kerf) for row in stock])
    supplies = (_supply(row, unit, kerf, cost_unit, materials) for row in stock)
    return Problem(tuple(kinds), tuple(supplies), rules, flat, cost_unit)


def _margin(stock: Stock, kerf: int) -> int:
    return 2 * micro(stock.trim) - kerf


def side_range(stock: Stock) -> tuple[Pair, Pair]:
    """The smallest and the full size, in millionths."""
    length = micro(stock.length)
    width = micro(stock.width) if stock.width else 1
    least_length = micro(stock.min_length) if stock.min_length else length
    least_width = micro(stock.min_width) if stock.min_width else width
    return (least_length, least_width), (length, width)


def _all_sides(stock: Stock) -> tuple[int, ...]:
    smallest, full = side_range(stock)
    return *smallest, *full


def _full_cost(stock: Stock) -> Fraction:
    if stock.cost is None:
        return math.prod(map(Fraction, stock.size), start=Fraction(1))
    return Fraction(stock.cost)


def _cost_step(stock: Stock, unit: int, kerf: int) -> Fraction:
    """An amount that divides the cost of every size worth cutting from this stock."""
    cost = _full_cost(stock)
    for least, full in zip(*side_range(stock), strict=True):
        if least != full:
            cost *= Fraction(math.gcd(least, full, unit, _margin(stock, kerf)), full)
    return cost


def _common_measure(amounts: Sequence[Fraction]) -> Fraction:
    numerator = math.gcd(*(amount.numerator for amount in amounts))
    return Fraction(numerator or 1, math.lcm(*(amount.denominator for amount in amounts)))


def _supply(
    stock: Stock, unit: int, kerf: int, cost_unit: Fraction, materials: dict[str | None, int]
) -> Supply:
    smallest, full = side_range(stock)
    margin = _margin(stock, kerf)

    def room(sides: Pair) -> Pair:
        length, width = (max(side - margin, 0) // unit for side in sides)
        return length, width if stock.width else 1

    return Supply(
        source=stock,
        room=room(full),
        least=room(smallest),
        material=ANY_MATERIAL if stock.material is None else materials[stock.material],
        quantity=UNLIMITED if stock.quantity is None else stock.quantity,
        unit=unit,
        full=full,
        smallest=smallest,
        margin=margin,
        cost=int(_full_cost(stock) / cost_unit),
    )
