"""Rule sets whose shapes are boxes: guillotine cuts in any dimension, and the five-block cut.

A side is given by its place among the normal points, the sums of item sizes along its axis.
"""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from cutplan.and_or.search import Node
from cutplan.kernels import Floats, Ints

Placed = tuple[int, Sequence[int]]
"""An item, and its lowest corner."""
_MOST_POSITIONS = 24
"""For each coordinate of a cut that has several."""


def normal_grid(sizes: Ints, room: Sequence[int], most: int) -> list[Ints]:
    """Each axis's normal points, from 0 up; nothing if one has more than `most`."""
    grid = []
    for sides, limit in zip(sizes.T, room, strict=True):
        points = np.zeros(1, np.int64)
        for size in np.unique(sides).tolist():
            while size <= limit and len(points) <= most:
                points, size = np.union1d(points, points[points <= limit - size] + size), 2 * size
        grid.append(points)
    return grid if max(map(len, grid)) <= most else []


def _thinned(points: Ints, most: int) -> Ints:
    """Evenly spread, with the first and the last."""
    return points[np.linspace(0, len(points) - 1, min(most, len(points))).round().astype(np.int64)]


def grid_of(item: int, size: Sequence[int], corner: Sequence[int], room: Ints) -> Iterator[Placed]:
    starts = (
        range(start, start + side - step + 1, step)
        for start, side, step in zip(corner, room.tolist(), size, strict=True)
    )
    return ((item, position) for position in itertools.product(*starts))


class Guillotine:
    def __init__(self, points: Sequence[Ints], sizes: Ints) -> None:
        self.points, self.sizes = points, sizes
        self.extents = [len(axis) for axis in points]
        self.item_volumes: Floats = sizes.astype(np.float64).prod(axis=1)
        self.whole = tuple(extent - 1 for extent in self.extents)
        self._positions: dict[tuple[int, int], Ints] = {}

    def sides(self, shapes: Ints) -> Ints:
        return np.stack([points[shapes[..., a]] for a, points in enumerate(self.points)], axis=-1)

    def below(self, axis: int, sides: Ints) -> Ints:
        """The places of the largest normal points that these sides hold."""
        return self.points[axis].searchsorted(sides, "right") - 1

    def positions(self, axis: int, side: int) -> Ints:
        """Scheithauer's raster points: for each remainder, only the furthest cut that leaves it."""
        if (axis, side) not in self._positions:
            points = self.points[axis]
            furthest = self.below(axis, side - points[points <= side])
            self._positions[axis, side] = np.unique(points[furthest])
        return self._positions[axis, side]

    def volumes(self, shapes: Ints) -> Floats:
        volumes: Floats = self.sides(shapes).astype(np.float64).prod(axis=1)
        return volumes

    def copies(self, shapes: Ints) -> Ints:
        copies: Ints = (self.sides(shapes)[:, None] // self.sizes).prod(axis=2)
        return copies

    def cuts(self, shape: Ints) -> Ints:
        boxes = self._boxes(self.sides(shape))[:, :, 1]
        return np.stack([self.below(a, boxes[..., a]) for a in range(len(shape))], axis=-1)

    def _boxes(self, sides: Ints) -> Ints:
        """By cut and piece, a corner and a size. By symmetry, cuts stay in the first half."""
        parts = []
        for axis, points in enumerate(self.points):
            positions = points[(points > 0) & (2 * points <= sides[axis])]
            boxes = np.zeros((len(positions), 2, 2, len(sides)), np.int64)
            boxes[:, :, 1] = sides
            boxes[:, 0, 1, axis] = boxes[:, 1, 0, axis] = positions
            boxes[:, 1, 1, axis] -= positions
            parts.append(boxes)
        return np.concatenate(parts)

    def lay_out(self, node: Node) -> list[Placed]:
        placed: list[Placed] = []
        pending = [(node, np.zeros(len(self.points), np.int64))]
        while pending:
            node, corner = pending.pop()
            sides = self.sides(np.array(node.shape))
            if node.cut is not None:
                pending += zip(
                    node.pieces, corner + self._boxes(sides)[node.cut, :, 0], strict=True
                )
            elif node.copies:
                placed += grid_of(node.item, self.sizes[node.item].tolist(), corner.tolist(), sides)
        return placed


class FiveBlock(Guillotine):
    """Also four rectangles that wind around a fifth."""

    def _boxes(self, sides: Ints) -> Ints:
        (length, width), pairs = sides.tolist(), []
        for axis, side in enumerate((length, width)):
            inner = _thinned(self.positions(axis, side)[1:-1], _MOST_POSITIONS)
            pairs.append(inner[np.array(np.triu_indices(len(inner), 1))])
        left, right = pairs[0].repeat(pairs[1].shape[1], axis=1)
        low, high = np.tile(pairs[1], pairs[0].shape[1])
        zero = np.zeros_like(left)
        wheels = [
            [[zero, zero], [right, low]],
            [[right, zero], [length - right, high]],
            [[left, high], [length - left, width - high]],
            [[zero, low], [left, width - low]],
            [[left, low], [right - left, high - low]],
        ]
        straight = np.pad(super()._boxes(sides), ((0, 0), (0, 3), (0, 0), (0, 0)))
        return np.concatenate([straight, np.moveaxis(np.array(wheels), -1, 0)])
