"""Whole sheets from the LP: fix what it is sure of, price the rest again, and repeat."""

import random
from collections.abc import Sequence

from cutplan.layout import Layout, Run
from cutplan.patterns.subproblem import Effort
from cutplan.planning.relaxation import Relaxation, Work


class Rounding:
    """The sheets fixed so far, and what they leave of a relaxation's demand and stock."""

    def __init__(self, relaxation: Relaxation) -> None:
        self.demand, self.stock = relaxation.master.demand.copy(), relaxation.master.stock.copy()
        self.runs: list[Run] = []
        self.cost = 0

    def fix(self, layout: Layout, count: int) -> int:
        """Cut a layout up to `count` times. Returns how often that was possible."""
        count = min(count, layout.repeats(self.demand), int(self.stock[layout.supply]))
        if count > 0:
            self.runs.append((layout, count))
            self._book(layout, count)
        return max(count, 0)

    def release_one(self) -> Layout:
        """Take back the sheet that was fixed last."""
        layout, count = self.runs.pop()
        if count > 1:
            self.runs.append((layout, count - 1))
        self._book(layout, -1)
        return layout

    def _book(self, layout: Layout, count: int) -> None:
        for kind, copies in layout.counts.items():
            self.demand[kind] -= copies * count
        self.stock[layout.supply] -= count
        self.cost += layout.cost * count


def dive(
    relaxation: Relaxation, ladder: Sequence[Effort], rounds: int, noise: float, rng: random.Random
) -> Work[list[Run]]:
    """With noise, it holds some sheets back and does not always round the likeliest pattern.

    Parts are left out if the relaxation's stock does not reach.
    """
    rounding = Rounding(relaxation)
    while rounding.demand.any():
        vertex = yield from relaxation.improve(ladder, rounds=rounds)
        if not _fix_some(rounding, vertex.support, noise, rng):
            break
        relaxation.restrict(rounding.demand, rounding.stock)
        relaxation.adopt((layout for layout, _ in vertex.support), vertex.prices)
    return rounding.runs


def _fix_some(
    rounding: Rounding, support: list[tuple[Layout, float]], noise: float, rng: random.Random
) -> bool:
    held_back = 2 * noise if support and support[0][1] > 3 else -1e-6
    whole = [rounding.fix(layout, int(amount - held_back)) for layout, amount in support]
    if any(whole):
        return True
    likeliest = sorted(support, key=lambda column: -column[1] * (1 + noise * rng.random()))
    return any(rounding.fix(layout, 1) for layout, _ in likeliest)
