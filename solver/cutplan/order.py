"""What a plant asks for: parts, stock and the limits of its machine."""

import math
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self, TypeVar

from pydantic import (
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from cutplan.fields import (
    NOT_BOOLEAN,
    Amount,
    Count,
    Distance,
    Fault,
    PositiveCount,
    Record,
    Size,
    Text,
    refuse,
)

MAX_PART_ROWS = 20_000
MAX_STOCK_ROWS = 1_000
MAX_PIECES = 100_000_000
MAX_PARTS_PER_SHEET = 20_000
MAX_STAGES = 12
MAX_FLAWS = 200
MAX_GRADE = 100
MAX_SECONDS = 86_400

Units = Literal["mm", "cm", "m", "in", "ft"]
Grade = Annotated[int, Field(ge=0, le=MAX_GRADE), NOT_BOOLEAN]


class Defect(Record):
    """A box on the stock that no part may overlap, measured from the untrimmed corner."""

    x: Distance
    y: Distance | None = None
    length: Size
    width: Size | None = None

    _unsupported: ClassVar[Mapping[str, str]] = {"z": "blocks (3D)", "height": "blocks (3D)"}


class Zone(Defect):
    """A box on the stock that only parts content with its grade may overlap."""

    grade: Grade
    """Higher is better. Stock outside every zone is good enough for any part."""


class Trim(Record):
    """What is lost on each edge, blade included. Left and right are the ends of the length."""

    left: Distance = Decimal(0)
    right: Distance = Decimal(0)
    bottom: Distance = Decimal(0)
    top: Distance = Decimal(0)


_DISTANCE: TypeAdapter[Decimal] = TypeAdapter(Distance)


def _one_kind_of_trim(given: object, info: ValidationInfo) -> Decimal | Trim:
    """Settles which form is meant, so that a mistake gets one message and not one for each."""
    if isinstance(given, dict | Trim):
        return Trim.model_validate(given, context=info.context)
    return _DISTANCE.validate_python(given, context=info.context)


class _Item(Record):
    id: Text = ""
    """Unique among its kind; generated when left out."""
    length: Size
    """Runs along x."""
    width: Size | None = None
    """Runs along y. Left out for bars and rolls."""
    material: Text | None = None
    """Materials never share a sheet. Stock without one serves any."""

    @property
    def size(self) -> tuple[Decimal, ...]:
        """The length, then the width if there is one."""
        return (self.length,) if self.width is None else (self.length, self.width)


class Part(_Item):
    """One row of the cut list."""

    quantity: PositiveCount | None = None
    """Exactly so many, 1 when left out. For max_value at most so many, unlimited when left out."""
    max_quantity: PositiveCount | None = None
    """Up to this many may be made when the surplus costs nothing."""
    rotate: bool = True
    """False keeps the part's length along the stock's length (grain)."""
    value: Amount | None = None
    """For max_value: what one is worth; its area (its length in 1D) when left out."""
    min_grade: Grade = 0
    """The part may not overlap a zone of a lower grade."""

    _unsupported: ClassVar[Mapping[str, str]] = {"height": "blocks (3D)"}

    @model_validator(mode="after")
    def _check_surplus(self) -> Self:
        if self.max_quantity is not None and self.max_quantity < (self.quantity or 1):
            refuse([(("max_quantity",), f"Input should be at least quantity, {self.quantity}")])
        return self


class Stock(_Item):
    """One size of bar, sheet or ribbon that parts may be cut from."""

    quantity: Count | None = None
    """How many there are. When left out: unlimited, but 1 for max_value."""
    cost: Amount | None = None
    """Price of one piece at full size; its area (its length in 1D) when left out."""
    trim: Annotated[Distance | Trim, BeforeValidator(_one_kind_of_trim)] = Decimal(0)
    """Lost on every edge, blade included; or an amount for each edge."""
    min_length: Size | None = None
    """The length may be anything from this to `length`; the cost scales with it."""
    min_width: Size | None = None
    """The width may be anything from this to `width`; the cost scales with it."""
    defects: list[Defect] = Field(default=[], max_length=MAX_FLAWS)
    """Every piece of this row has them. Cuts may cross them."""
    zones: list[Zone] = Field(default=[], max_length=MAX_FLAWS)

    _unsupported: ClassVar[Mapping[str, str]] = {"height": "blocks (3D)"}

    @property
    def edge_trims(self) -> tuple[tuple[Decimal, Decimal], ...]:
        """For each side in `size`, the trim at its start and at its end."""
        trim = self.trim
        if isinstance(trim, Trim):
            return ((trim.left, trim.right), (trim.bottom, trim.top))[: len(self.size)]
        return ((trim, trim),) * len(self.size)

    @model_validator(mode="after")
    def _check_sides(self) -> Self:
        if self.min_length is not None and self.min_length > self.length:
            refuse([(("min_length",), f"Input should be at most length, {self.length}")])
        if self.min_width is not None and self.width is None:
            refuse([(("min_width",), "Stock without a width cannot have a min_width")])
        if self.min_width is not None and self.width is not None and self.min_width > self.width:
            refuse([(("min_width",), f"Input should be at most width, {self.width}")])
        if self.width is None and isinstance(self.trim, Trim) and self.trim.bottom + self.trim.top:
            refuse([(("trim",), "Stock without a width has only a left and a right edge")])
        for side, (start, end) in zip(self.size, self.edge_trims, strict=True):
            if start + end >= side:
                what = (
                    "The trim"
                    if isinstance(self.trim, Trim)
                    else f"A trim of {start} on every edge"
                )
                refuse([(("trim",), f"{what} leaves nothing to cut")])
        if faults := list(_misplaced_flaws(self)):
            refuse(faults[:10])
        return self


def _misplaced_flaws(stock: Stock) -> Iterator[Fault]:
    rows: dict[str, Sequence[Defect]] = {"defects": stock.defects, "zones": stock.zones}
    for name, boxes in rows.items():
        if boxes and (stock.min_length or stock.min_width):
            yield (name,), "A ribbon (min_length, min_width) has no fixed place for them"
        for row, box in enumerate(boxes):
            for field in ("y", "width"):
                if (getattr(box, field) is None) != (stock.width is None):
                    cause = (
                        "Missing, but the stock has a"
                        if stock.width
                        else "Given, but the stock has no"
                    )
                    yield (name, row, field), f"{cause} width"
            for field, start, side in zip(("x", "y"), (box.x, box.y), stock.size, strict=False):
                if start is not None and start >= side:
                    yield (name, row, field), f"Input should be on the stock, less than {side}"


class Machine(Record):
    """What the saw can do."""

    kerf: Distance = Decimal(0)
    """Width of a cut. Needed between parts, never at an edge."""
    stages: Annotated[int, Field(ge=1, le=MAX_STAGES), NOT_BOOLEAN] | None = None
    """Rounds of parallel cuts, each at right angles to the last; any number when left out."""
    exact: bool = False
    """False allows a last trim that frees one part from waste."""
    first_cut: Literal["any", "rip", "cross"] = "any"
    """`rip` runs along the length, `cross` across it."""
    guillotine: bool = True
    """Every cut runs from edge to edge. False is not supported yet."""
    single_part_strips: bool = False
    """For shears: strips come off the sheet one by one, and each holds one size of part."""
    pattern_cost: Amount = Decimal(0)
    """For min_cost: what setting up for each different pattern costs, in the stock's currency."""

    _unsupported: ClassVar[Mapping[str, str]] = {
        "max_pieces": "knife limits",
        "max_widths": "limits on different strip widths",
        "max_lengths": "limits on different part lengths",
    }

    @model_validator(mode="after")
    def _check_supported(self) -> Self:
        if not self.guillotine:
            refuse([(("guillotine",), "Not supported yet: cuts that stop short of an edge")])
        if self.single_part_strips and (self.stages or self.first_cut != "any"):
            refuse([(("single_part_strips",), "Cannot be combined with stages or first_cut")])
        return self


class Order(Record):
    """Parts to cut, the stock to cut them from, and how long to think about it."""

    format_version: Literal[1] = 1
    name: Annotated[str, Field(max_length=200)] | None = None
    units: Units = "mm"
    goal: Literal["min_cost", "max_value"] = "min_cost"
    """Cut every part from the cheapest stock, or the most value from the stock given."""
    time_limit: Annotated[float, Field(gt=0, le=MAX_SECONDS), NOT_BOOLEAN] = 10
    """Seconds of solving, set-up included. A proof of optimality ends it sooner."""
    gap: Annotated[float, Field(ge=0, le=1), NOT_BOOLEAN] = 0
    """Stop within this fraction of the bound."""
    seed: Annotated[int, Field(ge=0, lt=2**63), NOT_BOOLEAN] = 0
    """Seed of every random choice."""
    machine: Machine = Machine()
    stock: list[Stock] = Field(min_length=1, max_length=MAX_STOCK_ROWS)
    parts: list[Part] = Field(min_length=1, max_length=MAX_PART_ROWS)

    @field_validator("stock")
    @classmethod
    def _name_stock(cls, stock: list[Stock]) -> list[Stock]:
        return _with_ids(stock, "stock")

    @field_validator("parts")
    @classmethod
    def _name_parts(cls, parts: list[Part]) -> list[Part]:
        return _with_ids(parts, "part")

    @model_validator(mode="after")
    def _check_whole(self) -> Self:
        faults = list(_mixed_dimensions(self)) or [*_clashes(self), *_excessive_counts(self)]
        if faults:
            refuse(faults[:10])
        return self


_ItemT = TypeVar("_ItemT", bound=_Item)


def _with_ids(items: Sequence[_ItemT], prefix: str) -> list[_ItemT]:
    """The items with every missing id filled in. A repeated id is refused."""
    rows: dict[str, int] = {}
    for row, item in enumerate(items):
        if item.id and rows.setdefault(item.id, row) != row:
            refuse([((row, "id"), f"The id '{item.id}' is already used at index {rows[item.id]}")])

    def named(item: _ItemT, row: int) -> _ItemT:
        name = f"{prefix}-{row + 1}"
        while name in rows:
            name += "+"
        return item.model_copy(update={"id": name})

    return [item if item.id else named(item, row) for row, item in enumerate(items)]


def _mixed_dimensions(order: Order) -> Iterator[Fault]:
    flat = order.stock[0].width is not None
    cause = "Missing, but stock[0] has a width" if flat else "Given, but stock[0] has no width"
    rows: dict[str, Sequence[_Item]] = {"stock": order.stock, "parts": order.parts}
    for name, items in rows.items():
        for row, item in enumerate(items):
            if (item.width is not None) != flat:
                yield (name, row, "width"), f"{cause}: an order is all bars or all sheets"


def _clashes(order: Order) -> Iterator[Fault]:
    shears = order.machine.single_part_strips
    if shears and order.stock[0].width is None:
        yield ("machine", "single_part_strips"), "Only for sheets, but the stock has no width"
    if order.goal == "max_value" and order.machine.pattern_cost:
        yield ("machine", "pattern_cost"), "Cannot be combined with the goal max_value"
    for row, stock in enumerate(order.stock):
        for field in ("min_length", "min_width", "defects", "zones"):
            if getattr(stock, field) and shears:
                yield ("stock", row, field), "Cannot be combined with single_part_strips"
            elif getattr(stock, field) and order.goal == "max_value" and field.startswith("min"):
                yield ("stock", row, field), "Cannot be combined with the goal max_value"


def _excessive_counts(order: Order) -> Iterator[Fault]:
    usual = MAX_PIECES if order.goal == "max_value" else 1
    quantities = [part.max_quantity or part.quantity or usual for part in order.parts]
    total = sum(part.quantity or 1 for part in order.parts)
    if total > MAX_PIECES and order.goal == "min_cost":
        yield ("parts",), f"{total:,} pieces in all; the limit is {MAX_PIECES:,}"
    if sum(quantities) <= MAX_PARTS_PER_SHEET:
        return

    def area(item: _Item) -> Decimal:
        return math.prod((side + order.machine.kerf for side in item.size), start=Decimal(1))

    room, fitted = max(map(area, order.stock)), 0
    for part_area, row in sorted((area(part), row) for row, part in enumerate(order.parts)):
        copies = min(quantities[row], int(room / part_area))
        room, fitted = room - copies * part_area, fitted + copies
        if fitted > MAX_PARTS_PER_SHEET:
            limit = f"{MAX_PARTS_PER_SHEET:,} parts, the limit"
            yield ("parts", row), f"So small that one piece of stock could hold over {limit}"
            return
