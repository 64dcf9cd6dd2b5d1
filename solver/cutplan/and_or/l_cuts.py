"""The rule set that cuts rectangles and L-shaped pieces into two of the same.

An L is a length and a width, and the inner corner from which its far corner is missing. Its fifth
number says whether it lies mirrored on the sheet, which an L-shaped part must not. The ways to
divide an L are those of Lins, Lins and Morabito (2003).
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cutplan.and_or.boxes import Guillotine, Placed, grid_of
from cutplan.and_or.search import Node
from cutplan.kernels import Flags, Floats, Ints

_X, _Y = 0, 1
_POSES = {(0, 0): 0, (1, 0): 1, (1, 1): 2, (0, 1): 3}
"""The quarter turns that put a part's notch where an L flipped along x and y has its own."""
_Division = list[list[Any]]
"""For both pieces: four sides, the corner opposite the notch, and flips along x and y."""


class LCuts:
    def __init__(
        self, points: Sequence[Ints], sizes: Ints, notches: Ints, kinds: Ints, poses: Ints
    ) -> None:
        """Sizes and notches are as the items lie. An L-shaped item also comes half turned."""
        self._kinds = kinds
        self._boxes, self._sizes, self._poses = Guillotine(points, sizes), sizes, poses
        self._inner, self._is_notched = sizes - notches, notches.any(axis=1)
        self.extents = [*self._boxes.extents * 2, 1 + int(notches.any())]
        self.item_volumes: Floats = self._boxes.item_volumes - notches.astype(float).prod(axis=1)
        self.whole = (*self._boxes.whole * 2, 0)

    def _sides(self, shapes: Ints) -> list[Ints]:
        return [self._boxes.points[number % 2][shapes[..., number]] for number in range(4)]

    def volumes(self, shapes: Ints) -> Floats:
        length, width, x, y = (side.astype(np.float64) for side in self._sides(shapes))
        return length * y + x * (width - y)

    def copies(self, shapes: Ints) -> Ints:
        copies: Ints = np.maximum(self._in_arms(shapes).max(axis=0), self._wraps(shapes))
        return copies

    def _in_arms(self, shapes: Ints) -> Ints:
        """Copies in two grids, with the L divided along its length and across it."""
        length, width, x, y = (side[:, None] for side in self._sides(shapes))
        along, across = self._sizes.T
        lying = (length // along) * (y // across) + (x // along) * ((width - y) // across)
        standing = (x // along) * (width // across) + ((length - x) // along) * (y // across)
        return np.array([lying, standing])

    def _wraps(self, shapes: Ints) -> Flags:
        """Whether an L-shaped item fits with its notch around the shape's."""
        sides = np.stack(self._sides(shapes), axis=-1)[:, None]
        fits = (sides >= np.hstack([self._sizes, self._inner])).all(axis=2)
        wraps: Flags = fits & self._is_notched & (self._poses % 2 == shapes[:, 4:])
        return wraps

    def cuts(self, shape: Ints) -> Ints:
        pieces = self._pieces(shape)
        length, width, x, y = (self._boxes.below(n % 2, pieces[..., n]) for n in range(4))
        length, width = np.where(y == 0, x, length), np.where(x == 0, y, width)
        is_rectangle = (x >= length) | (y >= width) | (x == 0) | (y == 0)
        x, y = np.where(is_rectangle, length, x), np.where(is_rectangle, width, y)
        mirrored = (shape[4] + pieces[..., 6] + pieces[..., 7]) % self.extents[4] * ~is_rectangle
        return np.stack([length, width, x, y, mirrored], axis=-1)

    def _pieces(self, shape: Ints) -> Ints:
        length, width, x, y = map(int, self._sides(shape))
        along, across = self._boxes.positions(_X, length), self._boxes.positions(_Y, width)
        if self.extents[4] > 1:  # an arm may have to end where no item does
            along, across = (
                p[p <= s] for p, s in zip(self._boxes.points, (length, width), strict=True)
            )
        if x < length:
            divisions = _divisions_of_l(length, width, x, y, along, across)
        else:
            divisions = _divisions_of_rectangle(length, width, along, across)
        pieces = np.concatenate([_table(division) for division in divisions])
        if x == length and self.extents[4] > 1:
            mirrored = pieces.copy()
            mirrored[..., 4], mirrored[..., 6] = length - pieces[..., 4], 1 - pieces[..., 6]
            return np.concatenate([pieces, mirrored])
        return pieces

    def lay_out(self, node: Node) -> list[Placed]:
        placed: list[Placed] = []
        pending = [(node, np.zeros(2, np.int64), np.zeros(2, np.int64))]
        while pending:
            node, origin, flips = pending.pop()
            shape = np.array(node.shape)
            if node.shape[:2] == node.shape[2:4]:  # a rectangle is laid out unflipped
                origin, flips = origin - flips * self._sides(shape)[:2], 0 * flips
            if node.cut is not None:
                for piece, row in zip(node.pieces, self._pieces(shape)[node.cut], strict=True):
                    pending.append((piece, origin + (1 - 2 * flips) * row[4:6], flips ^ row[6:]))
            elif node.copies:
                for item, corner in self._filling(shape, node.item, flips):
                    low = origin + (1 - 2 * flips) * corner - flips * self._sizes[item]
                    placed.append((item, low.tolist()))
        return placed

    def _filling(self, shape: Ints, item: int, flips: Ints) -> Iterator[Placed]:
        length, width, x, y = map(int, self._sides(shape))
        lying, standing = self._in_arms(shape[None])[:, 0, item].tolist()
        if not (lying or standing):
            is_alike = self._kinds == self._kinds[item]
            pose = _POSES[int(flips[_X]), int(flips[_Y])]
            yield int((is_alike & (self._poses == pose)).argmax()), (0, 0)
            return
        arms = [((0, 0), (length, y)), ((0, y), (x, width - y))]
        if standing > lying:
            arms = [((0, 0), (x, width)), ((x, 0), (length - x, y))]
        size = self._sizes[item].tolist()
        yield from itertools.chain(*(grid_of(item, size, at, np.array(room)) for at, room in arms))


def _table(division: _Division) -> Ints:
    numbers = [*division[0], *division[1]]
    table = np.empty((len(numbers), *np.broadcast(*numbers).shape), np.int64)
    for row, number in enumerate(numbers):
        table[row] = number
    return table.reshape(2, 8, -1).transpose(2, 0, 1)


def _divisions_of_l(
    length: int, width: int, x: int, y: int, along: Ints, across: Ints
) -> Iterator[_Division]:
    """Each has one free point (p, q), which lies in the L's corner or in one of its arms."""
    p, q = along[along <= x, None], across[across <= y]
    foot = [length, y, length - p, q, length, 0, 1, 0]
    yield [[x, width - q, p, width - y, 0, width, 0, 1], foot]
    yield [[length, width, p, q, 0, 0, 0, 0], [length - p, width - q, x - p, y - q, p, q, 0, 0]]
    yield [
        [x, width, p, width - q, 0, width, 0, 1],
        [length - p, y, length - x, q, length, 0, 1, 0],
    ]
    p, q = along[along <= x, None], across[across >= y]
    yield [[x, width - y, x - p, width - q, x, width, 1, 1], [length, q, p, y, 0, 0, 0, 0]]
    yield [[x, width, p, width - q, 0, width, 0, 1], [length - p, q, x - p, y, p, 0, 0, 0]]
    p, q = along[along >= x, None], across[across <= y]
    yield [[p, width, x, q, 0, 0, 0, 0], [length - x, y, length - p, y - q, length, y, 1, 1]]
    yield [[p, width - q, x, y - q, 0, q, 0, 0], [length, y, length - p, q, length, 0, 1, 0]]


def _divisions_of_rectangle(
    length: int, width: int, along: Ints, across: Ints
) -> Iterator[_Division]:
    """A cut with one step in it, which may shrink to a corner or to a straight line."""
    p, far = along[np.array(np.triu_indices(len(along)))][:, :, None]
    yield [
        [far, width, p, width - across, 0, width, 0, 1],
        [length - p, width, length - far, across, length, 0, 1, 0],
    ]
    q, high = across[np.array(np.triu_indices(len(across)))][:, :, None]
    yield [
        [length, width - q, along, width - high, 0, width, 0, 1],
        [length, high, length - along, q, length, 0, 1, 0],
    ]
