"""Pricing for two or more stages. All stock sizes of a subproblem share the same layers."""

import numpy as np

from cutplan.kernels import Flags, SmallInts
from cutplan.patterns.layers import GROUP, SOURCE, Layer, first_layer, next_layer
from cutplan.patterns.rebuild import Trail, best_trees
from cutplan.patterns.subproblem import Answer, Prices, Span, Subproblem, survey
from cutplan.problem import Problem, X, Y
from cutplan.search.tree import tidied

PATTERNS_PER_SIZE, PATTERNS_PER_DEEP_TABLE = 4, 16


def price_staged(problem: Problem, task: Subproblem, prices: Prices, halt: Flags) -> list[Answer]:
    """The answers are missing when the run was halted."""
    layers = _Stack(problem, task, prices).build(halt)
    if layers is None:
        return []
    return [_answer(problem, task, span, prices.per_cost, *layers) for span in task.spans]


class _Stack:
    """Builds the layers from the last stage up to the sheet."""

    def __init__(self, problem: Problem, task: Subproblem, prices: Prices) -> None:
        self.problem, self.task, self.prices = problem, task, prices
        self.exact = problem.rules.exact and task.effort.stages == problem.rules.stages
        along, across = (task.effort.steps[axis] for axis in (task.axis, 1 - task.axis))
        cells = {cell for s in task.spans for cell in range(s.low // across, s.high // across + 1)}
        self.strip_lengths = np.array(sorted(cells), np.int32)
        length = max(problem.supplies[span.supply].room[task.axis] for span in task.spans)
        self.all_lengths = [np.arange(n + 1, dtype=np.int32) for n in (length // along, max(cells))]

    def _lengths(self, depth: int) -> SmallInts:
        return self.strip_lengths if depth == 1 else self.all_lengths[depth % 2]

    def build(self, halt: Flags) -> tuple[Layer, Trail] | None:
        depth = self.task.effort.stages - 1
        parts = self._parts((self.task.axis + depth) % 2)
        layer = first_layer(parts, self._lengths(depth), self.exact)
        events = [layer.events]
        while depth > 0:
            if halt[0]:
                return None
            layer = next_layer(layer, self._lengths(depth), self._lengths(depth - 1))
            events.append(layer.events)
            depth -= 1
            # Two more stages gained nothing, so no further ones will.
            if depth > 3 and len(events) > 3 and _same(events[-1], events[-3]):
                depth = 2 + depth % 2
        starts = np.cumsum([0, *map(len, reversed(events))])
        return layer, Trail(np.concatenate(events[::-1]), starts, self.exact)

    def _parts(self, axis: int) -> SmallInts:
        problem, effort = self.problem, self.task.effort
        values = self.prices.values * (problem.materials == self.task.material)
        shapes = problem.shapes[values[problem.shapes >> 1] > 0]
        sizes, steps = problem.shape_array[shapes], np.array(effort.steps)
        cells = sizes // steps if effort.outward else -(-sizes // steps)
        largest = [len(self.all_lengths[(self.task.axis + side) % 2]) - 1 for side in (X, Y)]
        groups = (sizes if self.exact else cells)[:, 1 - axis]
        fields = [cells[:, axis], values[shapes >> 1], cells[:, 1 - axis], shapes, groups]
        parts = np.array(fields).T[(cells <= largest).all(axis=1)]
        parts = parts[np.lexsort((parts[:, 0], parts[:, GROUP]))]
        parts[:, GROUP] = np.searchsorted(parts[:, GROUP], parts[:, GROUP])
        return np.ascontiguousarray(parts, np.int32)


def _same(events: SmallInts, others: SmallInts) -> bool:
    return np.array_equal(events[:, :SOURCE], others[:, :SOURCE])


def _answer(
    problem: Problem, task: Subproblem, span: Span, per_cost: float, top: Layer, trail: Trail
) -> Answer:
    supply, axis = problem.supplies[span.supply], task.axis
    along, across = task.effort.steps[axis], task.effort.steps[1 - axis]
    first, last = top.breadths.searchsorted([span.low // across, span.high // across], "right") - 1
    length = supply.room[axis] // along
    if last < 0 or not top.table[last, length]:
        return Answer(span.supply, axis, 0, 0.0, [])
    rate, sizes = 0.0, [(int(last), length)]
    if supply.is_ribbon:
        first, shortest = max(first, 0), supply.least[axis] // along
        breadths = np.maximum(top.breadths[first : last + 1].astype(np.int64), span.low // across)
        extents = breadths * across, np.arange(shortest, length + 1) * along
        values = top.table[first : last + 1, shortest : length + 1]
        rate, cells = survey(supply, axis, values, extents, per_cost)
        sizes = [(int(first) + row, shortest + column) for row, column in cells]
    wanted = PATTERNS_PER_DEEP_TABLE if task.effort.stages > 3 else PATTERNS_PER_SIZE
    room = np.empty((wanted, 4 * problem.most_per_sheet + 2000, 2), np.int32)
    trees = [
        tidied(room[number, :count])
        for level, reach in sizes
        for number, count in enumerate(best_trees(trail, level, reach, room).tolist())
    ]
    return Answer(span.supply, axis, int(top.table[last, length]), rate, trees)
