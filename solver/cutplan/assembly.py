"""From solved problems back to one verified plan in the order's own terms."""

import gc
import time
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from cutplan.layout import Solution, made_by
from cutplan.misfits import STOCK_RAN_OUT
from cutplan.order import Order
from cutplan.plan import Plan, Unplaced
from cutplan.problem import Kind
from cutplan.sawing import Fields, draw
from cutplan.verify import verify


@dataclass(frozen=True)
class Outcome:
    """The best solution and bound of every problem of an order, at one moment."""

    order: Order
    solutions: Sequence[Solution]
    bounds: Sequence[int]
    misfits: Sequence[Unplaced]

    @property
    def objective(self) -> Fraction:
        return self._total([solution.cost for solution in self.solutions])

    @property
    def bound(self) -> Fraction:
        return self._total(self.bounds)

    @property
    def unplaced(self) -> int:
        short = sum(int(solution.missing.sum()) for solution in self.solutions)
        return short + sum(row.quantity for row in self.misfits)

    def _total(self, costs: Sequence[int]) -> Fraction:
        pairs = zip(self.solutions, costs, strict=True)
        return sum((cost * solution.problem.cost_unit for solution, cost in pairs), Fraction(0))

    def plan(self, started: float) -> Plan:
        # A large plan is a million small objects and no cycle: collecting doubles its time.
        was_collecting = gc.isenabled()
        gc.disable()
        try:
            return self._plan(started)
        finally:
            if was_collecting:
                gc.enable()

    def _plan(self, started: float) -> Plan:
        patterns: list[Fields] = []
        unplaced = list(self.misfits)
        for solution in self.solutions:
            made = made_by(solution.problem, solution.runs).tolist()
            names = [_Names(*pair) for pair in zip(solution.problem.kinds, made, strict=True)]
            patterns += _patterns(solution, names)
            unplaced += (row for queue in names for row in queue.unplaced)
        objective, bound = float(self.objective), float(self.bound)
        proven = "optimal" if objective == bound else "feasible"
        plan = Plan.model_validate(
            {
                "status": "partial" if unplaced else proven,
                "objective": objective,
                "bound": bound,
                "seconds": 0,
                "units": self.order.units,
                "patterns": patterns,
                "unplaced": unplaced,
            }
        )
        verify(self.order, plan)
        return plan.model_copy(update={"seconds": round(time.monotonic() - started, 4)})


class _Names:
    """Hands out the ids of one kind's rows: each row's quantity first, then any surplus."""

    def __init__(self, kind: Kind, made: int) -> None:
        self.left: dict[str, int] = {}
        self.unplaced: list[Unplaced] = []
        for row in kind.rows:
            wanted = row.quantity or 1
            self.left[row.id] = min(wanted, made)
            if made < wanted:
                short = wanted - made
                self.unplaced.append(Unplaced(part=row.id, quantity=short, reason=STOCK_RAN_OUT))
            made -= self.left[row.id]
        for row in kind.rows:
            if made and row.max_quantity:
                surplus = min(row.max_quantity - (row.quantity or 1), made)
                self.left[row.id] += surplus
                made -= surplus
        self.queue = deque(self.left)

    def take(self) -> str:
        while not self.left[self.queue[0]]:
            self.queue.popleft()
        self.left[self.queue[0]] -= 1
        return self.queue[0]


def _patterns(solution: Solution, names: Sequence[_Names]) -> Iterator[Fields]:
    problem = solution.problem
    for layout, count in sorted(solution.runs, key=lambda run: (-run[1], -len(run[0].pieces))):
        drawing = draw(problem, layout)
        kinds = [kind for kind, _ in drawing.boxes]
        for ids, repeats in _named_runs(kinds, count, names).items():
            yield {
                "stock": problem.supplies[layout.supply].source.id,
                "count": repeats,
                **drawing.size,
                "placements": [
                    {"part": name, **box} for name, (_, box) in zip(ids, drawing.boxes, strict=True)
                ],
                "cuts": drawing.cuts,
            }


def _named_runs(kinds: list[int], count: int, names: Sequence[_Names]) -> Counter[tuple[str, ...]]:
    """Ids for every sheet of a run; it splits where a row's quantity is used up."""
    runs: Counter[tuple[str, ...]] = Counter()
    while count:
        ids = tuple([names[kind].take() for kind in kinds])
        again = count - 1
        if again:
            uses = Counter(zip(kinds, ids, strict=True)).items()
            again = min(again, *(names[kind].left[name] // n for (kind, name), n in uses))
            for (kind, name), copies in uses:
                names[kind].left[name] -= copies * again
        runs[ids] += 1 + again
        count -= 1 + again
    return runs
