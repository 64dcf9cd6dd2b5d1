"""Pricing for two or more stages. All stock sizes of a subproblem share the same layers."""

import operator

import numpy as np

from cutplan.kernels import Flags, SmallInts
from cutplan.layout import Tree
from cutplan.patterns.layers import GROUP, Layer, first_layer, next_layer
from cutplan.patterns.rebuild import Trail, best_trees
from cutplan.patterns.subproblem import Answer, Prices, Span, Subproblem, survey
from cutplan.problem import Problem, X, Y
from cutplan.search.tree import tidied

PATTERNS_PER_SIZE, PATTERNS_PER_DEEP_TABLE = 4, 16


def price_staged(problem: Problem, task: Subproblem, prices: Prices, halt: Flags) -> list[Answer]:
    """The answers are missing when the run was halted."""
    stack = Stack(problem, task, prices)
    return stack.answers() if stack.build(halt) else []


class Stack:
    """Builds the layers from the last stage up to the sheet."""

    final_layers: tuple[Layer, Layer]
    """With any number of stages: the layer along the first axis, and the one across it."""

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

    def build(self, halt: Flags) -> bool:
        """False if the run was halted."""
        depth = self.task.effort.stages - 1
        parts = self._parts((self.task.axis + depth) % 2)
        layer = first_layer(parts, self._lengths(depth), self.exact)
        events, volume = [layer.events], -1
        while depth > 0:
            if halt[0]:
                return False
            below, layer = layer, next_layer(layer, self._lengths(depth), self._lengths(depth - 1))
            events.append(layer.events)
            depth -= 1
            if depth > 2 and volume == (volume := _volume(layer, len(self._lengths(depth + 1)))):
                # One more stage gained nothing, so no further one will.
                if depth % 2:
                    layer, below = below, layer
                    events.pop()
                self.final_layers, depth = (layer, below), 2
        starts = np.cumsum([0, *map(len, reversed(events))])
        self._top, self._trail = layer, Trail(np.concatenate(events[::-1]), starts, self.exact)
        return True

    def answers(self) -> list[Answer]:
        layers = self.prices.per_cost, self._top, self._trail
        return [_answer(self.problem, self.task, span, *layers) for span in self.task.spans]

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


def _volume(layer: Layer, breadths: int) -> int:
    """The sum of a layer's values over every size. They only rise from one layer to the next."""
    spans = np.diff(layer.breadths, append=breadths).tolist()
    return sum(map(operator.mul, spans, layer.table.sum(axis=1).tolist()))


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
    trees: list[Tree] = [
        tidied(room[number, :count])
        for level, reach in sizes
        for number, count in enumerate(best_trees(trail, level, reach, room).tolist())
    ]
    return Answer(span.supply, axis, int(top.table[last, length]), rate, trees)
