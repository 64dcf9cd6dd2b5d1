"""A plan at once: fill the best sheet, cut it as often as the order allows, and go on."""

import math
import random

import numpy as np

from cutplan.kernels import Ints
from cutplan.layout import Layout, Run
from cutplan.problem import Problem
from cutplan.search.workshop import Blank, Filler

_SIZES_COMPARED = 8
_STEPS_PER_OFFER = 64


def cut_greedily(problem: Problem, demand: Ints, stock: Ints, rng: random.Random) -> list[Run]:
    """Parts are left out only when no remaining stock can take them."""
    filler = Filler(problem, rng, halt=np.zeros(1, np.bool_))
    supplies, left = problem.supplies, stock.tolist()
    by_price = sorted(range(len(left)), key=lambda s: supplies[s].cost / _room_area(problem, s))
    usable = [index for index in by_price if left[index]]
    runs: list[Run] = []
    filler.offer(problem.areas, demand)
    pieces = int(demand.sum())
    while pieces and (layout := _best_sheet(problem, filler, usable)):
        count = min(layout.repeats(filler.left), left[layout.supply])
        for kind, copies in layout.counts.items():
            filler.left[kind] -= copies * count
        pieces -= count * len(layout.pieces)
        left[layout.supply] -= count
        if not left[layout.supply]:
            usable.remove(layout.supply)
        runs.append((layout, count))
        if len(runs) % _STEPS_PER_OFFER == 0:
            filler.offer(problem.areas, filler.left)
    return runs


def _room_area(problem: Problem, supply: int) -> int:
    return max(math.prod(problem.supplies[supply].room), 1)


def _best_sheet(problem: Problem, filler: Filler, usable: list[int]) -> Layout | None:
    """The most area for the cost. Stock that takes nothing any more leaves `usable`."""
    best, least, compared = None, (math.inf, 0.0), 0
    for index in list(usable):
        supply, took = problem.supplies[index], False
        for axis in problem.rules.first_axes:
            if area := filler.fill(Blank(index, supply.room), axis=axis):
                took = True
                cost = filler.layout().cost if supply.is_ribbon else supply.cost
                if (cost / area, -area) < least:
                    best, least = filler.layout(), (cost / area, -area)
        compared += took
        if not took:
            usable.remove(index)
        if compared == _SIZES_COMPARED:
            break
    return best
