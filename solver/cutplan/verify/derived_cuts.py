"""Finds the cuts of a pattern that gives only its placements."""

from cutplan.order import Machine
from cutplan.plan import Box, Cut
from cutplan.verify.errors import InvalidPlanError
from cutplan.verify.geometry import MILLION, Rectangle, describe, millionths
from cutplan.verify.sawing import Trims

_X, _Y = 0, 1
_FIRST_AXES = {"rip": (_Y,), "cross": (_X,), "any": (_Y, _X)}
_MOST_STAGES = 200
"""Each stage sorts all that is left, so this bounds the work."""


def derive_cuts(
    machine: Machine, size: tuple[int, int], trims: Trims, boxes: list[Rectangle]
) -> list[Cut]:
    """Each stage makes all the cuts that it can, so no other way needs fewer stages."""
    *others, last = _FIRST_AXES[machine.first_cut] if size[_Y] else (_X,)
    for axis in others:
        try:
            return _Derivation(machine, size).cuts(trims, boxes, axis)
        except InvalidPlanError:
            continue
    return _Derivation(machine, size).cuts(trims, boxes, last)


class _Derivation:
    def __init__(self, machine: Machine, size: tuple[int, int]) -> None:
        self._machine, self._kerf, self._size = machine, millionths(machine.kerf), size
        self._cuts: list[Cut] = []

    def cuts(self, trims: Trims, boxes: list[Rectangle], first_axis: int) -> list[Cut]:
        usable: Rectangle = (0, 0, *self._size)
        for axis, (start, end) in enumerate(trims):
            usable, _ = self._cut_out(usable, axis, start, self._size[axis] - end, stage=0)
        for box in boxes:
            if any(box[a] < usable[a] or _end(box, a) > _end(usable, a) for a in (_X, _Y)):
                raise InvalidPlanError(f"the part of {describe(box)} leaves the usable area")
        todo = [(usable, boxes, first_axis, 1)]
        while todo:
            piece, inside, axis, stage = todo.pop()
            if inside != [piece]:
                groups = self._groups(inside, axis)
                self._check_stage(piece, inside, len(groups), stage)
                todo += reversed(self._divide(piece, groups, axis, stage))
        return self._cuts

    def _groups(self, boxes: list[Rectangle], axis: int) -> list[list[Rectangle]]:
        """What stays together after every edge-to-edge cut that divides this axis."""
        groups: list[list[Rectangle]] = []
        reach = 0
        for box in sorted(boxes, key=lambda box: box[axis]):
            if not groups or box[axis] >= reach + self._kerf:
                groups.append([])
            groups[-1].append(box)
            reach = max(reach, _end(box, axis))
        return groups

    def _check_stage(
        self, piece: Rectangle, inside: list[Rectangle], groups: int, stage: int
    ) -> None:
        limit = self._machine.stages
        if stage > 1 and not self._size[_Y]:
            raise InvalidPlanError(
                f"the parts in {describe(piece)} overlap, or leave no room for the kerf"
            )
        if stage > 1 and groups == 1 and len(inside) > 1:
            raise InvalidPlanError(
                f"no edge-to-edge cut divides the parts in {describe(piece)}:"
                " they overlap, interlock, or leave no room for the kerf"
            )
        if limit and stage > limit and (len(inside) > 1 or self._machine.exact):
            raise InvalidPlanError(
                f"the piece {describe(piece)} needs more stages than the machine's {limit}"
            )
        if stage > _MOST_STAGES:
            raise InvalidPlanError(f"it has over {_MOST_STAGES} stages, so its cuts must be given")

    def _divide(
        self, rest: Rectangle, groups: list[list[Rectangle]], axis: int, stage: int
    ) -> list[tuple[Rectangle, list[Rectangle], int, int]]:
        pieces = []
        for group in groups:
            high = max(_end(box, axis) for box in group)
            piece, rest = self._cut_out(rest, axis, group[0][axis], high, stage)
            pieces.append((piece, group, 1 - axis, stage + 1))
        return pieces

    def _cut_out(
        self, piece: Rectangle, axis: int, low: int, high: int, stage: int
    ) -> tuple[Rectangle, Rectangle]:
        """The band from `low` to `high`, and what is left beyond it."""
        end = _end(piece, axis)
        if low > piece[axis]:
            self._record(piece, axis, low - self._kerf, stage)
        if high < end:
            self._record(_band(piece, axis, low, end), axis, high, stage)
        return _band(piece, axis, low, high), _band(piece, axis, high + self._kerf, end)

    def _record(self, piece: Rectangle, axis: int, position: int, stage: int) -> None:
        x, y, length, width = (number / MILLION for number in piece)
        box = Box(x=x, y=y, length=length, width=width) if width else Box(x=x, length=length)
        self._cuts.append(
            Cut(
                stage=stage,
                direction="rip" if axis == _Y else "cross",
                position=position / MILLION,
                piece=box,
            )
        )


def _end(box: Rectangle, axis: int) -> int:
    return box[axis] + box[axis + 2]


def _band(piece: Rectangle, axis: int, low: int, high: int) -> Rectangle:
    x, y, length, width = piece
    return (low, y, high - low, width) if axis == _X else (x, low, length, high - low)
