"""A rule set of your own for the AND/OR search: equilateral triangles from a larger one.

Every cut is parallel to an edge, so each piece is a trapezoid or a parallelogram. A trapezoid has
a base and a leg, and is a triangle when the two are equal. Areas are in triangles of side 1.
"""

import numpy as np

from cutplan.and_or import AndOrSearch

TRAPEZOID, PARALLELOGRAM = 0, 1


class Triangles:
    def __init__(self, side, item_sides):
        self.extents = (2, side + 1, side + 1)
        self.item_sides = np.array(item_sides)
        self.item_volumes = self.item_sides**2.0

    def volumes(self, shapes):
        form, base, leg = shapes.T
        return small_triangles(form, base, leg).astype(float)

    def copies(self, shapes):
        form, base, leg = shapes.T[:, :, None]
        return small_triangles(form, base // self.item_sides, leg // self.item_sides)

    def cuts(self, shape):
        form, base, leg = shape.tolist()
        cuts = trapezoid_cuts(base, leg) if form == TRAPEZOID else parallelogram_cuts(base, leg)
        return np.array(list(cuts), np.int64).reshape(-1, 2, 3)


def small_triangles(form, base, leg):
    return np.where(form == TRAPEZOID, base**2 - (base - leg) ** 2, 2 * base * leg)


def trapezoid_cuts(base, leg):
    for at in range(1, leg):
        yield (TRAPEZOID, base, at), (TRAPEZOID, base - at, leg - at)
    for at in range(1, base - leg + 1):
        yield (PARALLELOGRAM, at, leg), (TRAPEZOID, base - at, leg)


def parallelogram_cuts(base, leg):
    for at in range(1, base):
        yield (PARALLELOGRAM, at, leg), (PARALLELOGRAM, base - at, leg)
    for at in range(1, leg):
        yield (PARALLELOGRAM, base, at), (PARALLELOGRAM, base, leg - at)
    short, long = sorted((base, leg))
    for at in range(short, long + 1):
        yield (TRAPEZOID, at, short), (TRAPEZOID, short + long - at, short)


def solve(side, values_by_side):
    rules = Triangles(side, list(values_by_side))
    search = AndOrSearch(rules, (TRAPEZOID, side, side), list(values_by_side.values()))
    for _ in search.steps():
        pass
    return search


def items_of(node):
    return [node.item] * node.copies + [item for piece in node.pieces for item in items_of(piece)]


if __name__ == "__main__":
    values = {3: 9, 4: 17, 7: 55}
    search = solve(17, values)
    sides = sorted(list(values)[item] for item in items_of(search.best()))
    print(f"Worth {search.value}, bound {search.bound}: triangles with sides {sides}")
