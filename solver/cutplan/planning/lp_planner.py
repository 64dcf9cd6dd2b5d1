"""The methods that rest on the LP, in the order that pays best."""

import contextlib
import itertools
import random
import time

import numpy as np

from cutplan.kernels import Ints
from cutplan.layout import Run, made_by, used_by
from cutplan.patterns.pricing import Pricer, efforts
from cutplan.patterns.subproblem import Effort
from cutplan.planning.board import Board
from cutplan.planning.branching import Branching
from cutplan.planning.dive import Rounding, dive
from cutplan.planning.greedy import cut_greedily
from cutplan.planning.master import Master, MasterFailedError
from cutplan.planning.relaxation import Relaxation, Work
from cutplan.planning.selection import select

MOST_KINDS = {True: 350, False: 1000}
"""For one LP, in 2D and in 1D. Larger orders are planned in groups."""
GROUP_KINDS = {True: 70, False: 200}
_GROUPS_FROM_COPIES = 6
_SHARE_FOR_GROUPS = 0.7


class LpPlanner:
    def __init__(self, board: Board, pricer: Pricer, rng: random.Random) -> None:
        self.board, self.problem, self.pricer, self.rng = board, board.problem, pricer, rng
        self.ladder = efforts(self.problem)
        self.quick = [e for e in self.ladder[:2] if e.stages <= 3 and not e.outward]

    def work(self) -> Work[None]:
        with contextlib.suppress(MasterFailedError):
            if len(self.problem.kinds) <= MOST_KINDS[self.problem.flat]:
                yield from self._plan_whole()
            elif self.problem.demand.mean() >= _GROUPS_FROM_COPIES:
                yield from self._plan_in_groups()

    def relax(self, demand: Ints, stock: Ints, proper: bool = True) -> Relaxation:
        master = Master(self.problem, demand, stock, self.board.deadline)
        return Relaxation(self.board, self.pricer, master, self.rng, proper)

    def root(self) -> Relaxation:
        root = self.relax(self.problem.demand, self.problem.quantities, proper=False)
        root.adopt(layout for layout, _ in self.board.best.runs)
        return root

    def raise_bound(self, root: Relaxation, ladder: list[Effort]) -> Work[None]:
        """Generate columns until the bound can rise no further."""
        board, previous = self.board, None
        while True:
            vertex = yield from root.improve(ladder, rounds=1)
            board.prove(root.proven)
            if vertex is previous or vertex.whole_cost <= board.bound:
                break
            previous = vertex
        board.prices = root.centre
        self.support = [layout for layout, _ in vertex.support if layout.fits(self.problem)]
        if root.certificate:
            board.certify([root.certificate])

    def _plan_whole(self) -> Work[None]:
        root = self.root()
        yield from self.raise_bound(root, self.quick)
        yield from self._dive([], 0)
        if self.ladder != self.quick:
            yield from self.raise_bound(root, self.ladder)
        branching = None
        if self.problem.rules.stages == 1 and not self.problem.has_ribbon:
            branching = Branching(self._seeded(root.master.demand, root.master.stock), self.ladder)
        for turn in itertools.count(1):
            with contextlib.suppress(MasterFailedError):
                yield from self._dive(self._some_of_best() if turn % 2 else [], turn)
            if branching:
                yield from branching.search(200)
            if turn % 4 == 2:
                self._select()
            yield

    def _seeded(self, demand: Ints, stock: Ints) -> Relaxation:
        relaxation = self.relax(demand, stock)
        wanted = demand.tolist()
        relaxation.adopt(self.support)
        known = self.board.patterns(8 * len(wanted) + 100)
        relaxation.adopt(layout for layout in known if layout.repeats(wanted))
        return relaxation

    def _dive(self, kept: list[Run], turn: int) -> Work[None]:
        demand = self.problem.demand - made_by(self.problem, kept)
        stock = self.problem.quantities - used_by(self.problem, kept)
        if not demand.any():
            return
        relaxation = self._seeded(demand, stock)
        noise = self.rng.random() if turn else 0.0
        rounds = min(2 + turn, 8)
        yield from relaxation.improve(self.quick, 4 * rounds)
        runs = yield from dive(relaxation, self.quick, rounds, noise, self.rng)
        self.board.submit(kept + runs)

    def _some_of_best(self) -> list[Run]:
        """The best plan without its most wasteful sheets and a few others."""
        assert self.board.prices is not None
        prices = self.board.prices.tolist()
        runs = sorted(self.board.latest.runs, key=lambda r: r[0].cost - r[0].worth(prices))
        chance = self.rng.uniform(0.2, 0.8)
        return [
            (layout, count - freed)
            for rank, (layout, count) in enumerate(runs)
            if (freed := (self.rng.random() < chance + rank / len(runs) - 0.5) * 2) < count
        ]

    def _select(self) -> None:
        board = self.board
        layouts = {layout.key: layout for layout in board.patterns(1000)}
        layouts.update((layout.key, layout) for layout, _ in board.best.runs)
        seconds = min(0.4, (board.deadline - time.monotonic()) / 2)
        runs = select(self.problem, list(layouts.values()), board.cost_to_beat, seconds, 0)
        if runs:
            board.submit(runs)

    def _plan_in_groups(self) -> Work[None]:
        """Cut the whole part of each group's LP; what they all leave over is cut greedily."""
        problem, size = self.problem, GROUP_KINDS[self.problem.flat]
        while size <= MOST_KINDS[problem.flat]:
            count = -(-len(problem.kinds) // size)
            runs: list[Run] = []
            stock, left = problem.quantities, problem.demand.copy()
            end = time.monotonic() + _SHARE_FOR_GROUPS * (self.board.deadline - time.monotonic())
            for group in range(count):
                # Kinds are sorted by area, so every group gets large ones and small ones.
                demand = np.zeros_like(left)
                demand[group::count] = left[group::count]
                seconds = (end - time.monotonic()) / (count - group)
                rounding = yield from self._plan_group(demand, stock, time.monotonic() + seconds)
                runs, stock = runs + rounding.runs, rounding.stock
                left -= demand - rounding.demand
            self.board.submit(runs + cut_greedily(problem, left, stock, self.rng))
            size *= 2

    def _plan_group(self, demand: Ints, stock: Ints, until: float) -> Work[Rounding]:
        relaxation, previous = self.relax(demand, stock), None
        relaxation.adopt(run[0] for run in cut_greedily(self.problem, demand, stock, self.rng))
        while (vertex := (yield from relaxation.improve(self.quick, 1))) is not previous:
            previous = vertex
            if time.monotonic() > until:
                break
        rounding = Rounding(relaxation)
        for layout, amount in vertex.support:
            rounding.fix(layout, int(amount + 1e-6))
        return rounding
