"""Parts and stock on an integer grid, as `building` makes them from an order."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from cutplan.fields import DECIMAL_PLACES
from cutplan.kernels import Floats, Ints
from cutplan.order import Machine, Part, Stock

X, Y = 0, 1
MICRO: int = 10**DECIMAL_PLACES
ANY_MATERIAL = -1
UNLIMITED = 2**40
DEFECT = -1
Pair = tuple[int, int]
Flaw = tuple[int, int, int, int, int]
"""Low x and y, high x and y, grade. A part's box, kerf included, must not reach into it."""


def micro(number: Decimal) -> int:
    return int(number * MICRO)


@dataclass(frozen=True)
class Rules:
    """The machine's limits on a cut tree."""

    stages: int
    exact: bool
    first_axes: tuple[int, ...]
    """The axes that the first stage may divide: Y for a rip, X for a cross cut."""
    shear: bool = False

    @classmethod
    def of(cls, machine: Machine, flat: bool) -> "Rules":
        if not flat:
            return cls(1, False, (X,))
        axes = {"any": (Y, X), "rip": (Y,), "cross": (X,)}[machine.first_cut]
        exact = machine.exact and bool(machine.stages)
        return cls(machine.stages or UNLIMITED, exact, axes, machine.single_part_strips)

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
    grade: int
    value: int
    """For max_value, in the problem's `cost_unit`."""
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
    margin: Pair
    """What the trims add to a side, less the one kerf that no edge needs; in millionths."""
    cost: int
    """At full size, in the problem's `cost_unit`; nothing for max_value."""
    flaws: tuple[Flaw, ...]

    @property
    def is_ribbon(self) -> bool:
        return self.full != self.smallest

    def side(self, axis: int, extent: int) -> int:
        """The shortest side, in millionths, that has this much room."""
        return min(
            max(extent * self.unit + self.margin[axis], self.smallest[axis]), self.full[axis]
        )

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
    kerf: int
    """In millionths."""
    maximise: bool
    """For max_value. The demand is then all that could be wanted, and what is left out is the cost."""
    pattern_cost: int

    @cached_property
    def demand(self) -> Ints:
        if self.maximise:
            return self.allowed
        wanted = [sum(row.quantity or 1 for row in kind.rows) for kind in self.kinds]
        return np.array(wanted, np.int64)

    @cached_property
    def allowed(self) -> Ints:
        """The demand plus the surplus that may be made."""
        usual = UNLIMITED if self.maximise else 1
        most = [sum(r.max_quantity or r.quantity or usual for r in k.rows) for k in self.kinds]
        return np.minimum(most, self.copies_on_all_stock if self.maximise else most)

    def copies_that_fit(self, room: Pair) -> Ints:
        """By kind, a limit on how many one piece of stock holds."""
        by_area: Ints = (math.prod(room) * (1 + 1e-12) // self.areas).astype(np.int64)
        by_grid = (room[X] // self.sizes[:, X]) * (room[Y] // self.sizes[:, Y]).clip(
            0, UNLIMITED >> 20
        )
        return np.where(self.turns == 2, by_area, by_grid)

    @cached_property
    def copies_on_all_stock(self) -> Ints:
        fitting = [self.copies_that_fit(s.room).clip(0, 2**20) * s.quantity for s in self.supplies]
        total: Ints = np.sum(fitting, axis=0)
        return total

    @cached_property
    def total_value(self) -> int:
        return self.value_of(self.demand)

    def value_of(self, copies: Ints) -> int:
        return sum(kind.value * n for kind, n in zip(self.kinds, copies.tolist(), strict=True))

    @cached_property
    def merits(self) -> Floats:
        """What a heuristic should get most of onto a sheet."""
        return np.array([float(kind.value) for kind in self.kinds]) if self.maximise else self.areas

    @cached_property
    def grades(self) -> Ints:
        return np.array([kind.grade for kind in self.kinds], np.int64)

    def is_pinned(self, supply: int) -> bool:
        """Whether parts on this stock have fixed places, which the tree searches cannot move."""
        return self.rules.shear or bool(self.supplies[supply].flaws)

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
        """Every part to be cut, in one dimension and one material, from flawless fixed lengths."""
        is_special = self.maximise or self.has_ribbon or any(s.flaws for s in self.supplies)
        return not (self.flat or is_special or self.materials.any())

    @cached_property
    def most_per_sheet(self) -> int:
        """A limit on the number of parts that one sheet can hold."""
        room = float(max(supply.room[X] * supply.room[Y] for supply in self.supplies)) * 1.000001
        ascending = np.argsort(self.areas)
        areas, copies = self.areas[ascending], self.allowed[ascending]
        left = room - (np.cumsum(areas * copies) - areas * copies)
        return int(np.clip(left // areas, 0, copies).sum()) + 1
