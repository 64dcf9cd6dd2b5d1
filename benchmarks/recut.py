"""Finds the cuts for bare placements, so that one verifier can judge any solver's plan."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from cutplan import Box, Cut, Machine, Pattern, Placement, Stock
from cutplan.verify import InvalidPlanError

X, Y = 0, 1
Span = tuple[Decimal, Decimal]
Region = tuple[Span, ...]
"""Where something starts and ends along each axis."""


class _Sawing(NamedTuple):
    stages_needed: int
    cuts: list[Cut]


def pattern_from(
    placed: Sequence[tuple[str, Region]], count: int, stock: Stock, machine: Machine
) -> Pattern:
    """A pattern on full-size stock, cut in as few stages as its placements allow."""
    first_axes = {"any": [Y, X], "rip": [Y], "cross": [X]}[machine.first_cut]
    sawings = [
        _Saw(machine).run(stock, [region for _, region in placed], axis)
        for axis in (first_axes if stock.width else [X])
    ]
    return Pattern(
        stock=stock.id,
        count=count,
        length=float(stock.length),
        width=float(stock.width) if stock.width else None,
        placements=[Placement(part=part, **_box(region)) for part, region in placed],
        cuts=min(sawings, key=lambda sawing: sawing.stages_needed).cuts,
    )


class _Saw:
    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._cuts: list[Cut] = []
        self._stages_needed = 0

    def run(self, stock: Stock, parts: list[Region], first_axis: int) -> _Sawing:
        piece = tuple((Decimal(0), side) for side in stock.size)
        for axis, (start, end) in enumerate(stock.edge_trims):
            piece, _ = self._cut_out(piece, axis, (start, stock.size[axis] - end), stage=0)
        self._free(piece, parts, first_axis, stage=1)
        return _Sawing(self._stages_needed, self._cuts)

    def _free(self, piece: Region, parts: list[Region], axis: int, stage: int) -> None:
        if parts == [piece]:
            return
        groups = self._groups(parts, axis)
        last_chance = stage > 1 or len(piece) == 1
        if len(groups) == 1 and len(parts) > 1 and last_chance:
            raise InvalidPlanError("no edge-to-edge cut separates its parts")
        if len(parts) > 1 or self._machine.exact:
            self._stages_needed = max(self._stages_needed, stage)
        for span, group in groups:
            if span[0] < piece[axis][0] or span[1] > piece[axis][1]:
                raise InvalidPlanError("a part leaves the usable area")
            inner, piece = self._cut_out(piece, axis, span, stage)
            self._free(inner, group, (axis + 1) % len(inner), stage + 1)

    def _groups(self, parts: list[Region], axis: int) -> list[tuple[Span, list[Region]]]:
        """The parts that stay together when every possible cut divides `axis`."""
        groups: list[tuple[Span, list[Region]]] = []
        for part in sorted(parts, key=lambda region: region[axis]):
            low, high = part[axis]
            if groups and low < groups[-1][0][1] + self._machine.kerf:
                (start, end), members = groups.pop()
                groups.append(((start, max(end, high)), [*members, part]))
            else:
                groups.append(((low, high), [part]))
        return groups

    def _cut_out(self, piece: Region, axis: int, span: Span, stage: int) -> tuple[Region, Region]:
        """The piece that covers `span`, and what is left beyond it."""
        (start, end), (low, high), kerf = piece[axis], span, self._machine.kerf
        if low > start:
            self._cut(piece, axis, low - kerf, stage)
        if high < end:
            self._cut(_resized(piece, axis, (low, end)), axis, high, stage)
        return _resized(piece, axis, span), _resized(piece, axis, (high + kerf, end))

    def _cut(self, piece: Region, axis: int, position: Decimal, stage: int) -> None:
        self._cuts.append(
            Cut(
                stage=stage,
                direction="cross" if axis == X else "rip",
                position=float(position),
                piece=Box(**_box(piece)),
            )
        )


def _resized(region: Region, axis: int, span: Span) -> Region:
    return (*region[:axis], span, *region[axis + 1 :])


def _box(region: Region) -> dict[str, float]:
    fields = {}
    for (corner, side), (low, high) in zip([("x", "length"), ("y", "width")], region, strict=False):
        fields[corner], fields[side] = float(low), float(high - low)
    return fields
