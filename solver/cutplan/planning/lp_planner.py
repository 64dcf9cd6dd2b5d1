"""The methods that rest on the LP, in the order that pays best."""

import contextlib
import itertools
import math
import random
import time
from collections.abc import Sequence

from cutplan.kernels import Ints
from cutplan.layout import Run, Solution, cost_of, made_by, used_by
from cutplan.patterns.pricing import Pricer, efforts, quick_efforts
from cutplan.patterns.subproblem import Effort
from cutplan.planning.board import Board
from cutplan.planning.branching import Branching
from cutplan.planning.dive import Style, dive
from cutplan.planning.greedy import cut_greedily
from cutplan.planning.groups import plan_in_groups
from cutplan.planning.master import MasterFailedError
from cutplan.planning.relaxation import Relaxation, Work
from cutplan.planning.selection import roomiest_mix
from cutplan.planning.squeeze import Squeezer, T

MOST_KINDS = {True: 350, False: 1000}
"""For one LP, in 2D and in 1D. Larger orders are planned in groups."""
_GROUPS_FROM_COPIES = 6
_FIRST_BOUND_SHARE, _BOUND_SHARE = 0.15, T("BS", 0.2)
_MIX_SECONDS = 0.1


def plan_with_lp(board: Board, pricer: Pricer, rng: random.Random) -> Work[None]:
    """Ends early if the order is too large for the LP to help."""
    problem = board.problem
    most = MOST_KINDS[problem.flat]
    with contextlib.suppress(MasterFailedError):
        if len(problem.kinds) <= most:
            yield from LpPlanner(board, pricer, rng).work()
        elif problem.demand.mean() >= _GROUPS_FROM_COPIES:
            for size in (most // 6, most // 3, most):
                yield from plan_in_groups(board, pricer, size, rng)


class LpPlanner:
    def __init__(self, board: Board, pricer: Pricer, rng: random.Random) -> None:
        self.board, self.problem, self.pricer, self.rng = board, board.problem, pricer, rng
        problem = self.problem
        self.ladder, self.quick = efforts(problem), quick_efforts(problem)
        self.root = Relaxation(board, pricer, rng, problem.demand, problem.quantities, proper=False)
        self.root.adopt(layout for layout, _ in board.best.runs)
        self.root_solved = False
        self.estimate = 0.0
        """The cost of the LP solution that is the board's guide."""
        self.squeezer = Squeezer(board, rng)

    def work(self) -> Work[None]:
        board, problem = self.board, self.problem
        if self.quick[-1].proves(problem):
            yield from self.raise_bound(self.quick, _FIRST_BOUND_SHARE * board.seconds_left)
        branching = None
        for turn in itertools.count():
            started = time.monotonic()
            with contextlib.suppress(MasterFailedError):
                yield from self._round(turn)
            took = time.monotonic() - started
            if not self.root_solved:
                # Once the plan is as cheap as the LP, only its proof is missing.
                urgent = board.cost_to_beat <= math.ceil(self.estimate)
                yield from self.raise_bound(self.ladder, took * (4 if urgent else _BOUND_SHARE))
            elif problem.rules.stages == 1 and not problem.has_ribbon:
                branching = branching or Branching(
                    self._seeded(problem.demand, problem.quantities), self.ladder
                )
                yield from branching.search(time.monotonic() + took)
            yield

    def raise_bound(self, ladder: Sequence[Effort], seconds: float) -> Work[None]:
        """Generate columns until the bound can rise no further, or the time is up."""
        board, root = self.board, self.root
        until, vertex, previous = time.monotonic() + seconds, root.master.solve(), None
        while vertex is not previous and time.monotonic() < until:
            previous, vertex = vertex, (yield from root.improve(ladder, rounds=1))
            board.prove(root.proven)
            if vertex.whole_cost <= board.bound and not vertex.capped.any():
                previous = vertex
        self.root_solved = vertex is previous and ladder[-1].proves(self.problem)
        if root.certificate and root.certificate not in board.certificates:
            board.certify([root.certificate])
        if not board.guide:
            board.prices = root.centre
            board.guide = [layout for layout, _ in vertex.support if layout.fits(self.problem)]

    def _seeded(self, demand: Ints, stock: Ints) -> Relaxation:
        relaxation = Relaxation(self.board, self.pricer, self.rng, demand, stock)
        wanted = demand.tolist()
        relaxation.adopt(self.board.guide)
        relaxation.adopt(layout for layout, _ in self.board.best.runs)
        known = self.board.patterns(3 * len(wanted) + 50)
        relaxation.adopt(layout for layout in known if layout.repeats(wanted))
        return relaxation

    def _round(self, turn: int) -> Work[None]:
        """Dive, then repair the result by local search if it came close."""
        board, problem = self.board, self.problem
        started = time.monotonic()
        mix = self._target_mix() if turn else None
        kept = self._some_of_best(mix) if turn and self.rng.random() < T("KEEP", 0.5) else []
        demand = problem.demand - made_by(problem, kept)
        stock = (problem.quantities if mix is None else mix) - used_by(problem, kept)
        relaxation = self._seeded(demand, stock)
        trifle = T("TRIFLE", 0.1) / (1 + turn)
        until = time.monotonic() + 0.2 * board.seconds_left
        vertex = yield from relaxation.improve(self.quick, until=until, trifle=trifle / 2)
        if not kept and (mix is None or vertex.cost < self.estimate):
            board.guide, self.estimate = [layout for layout, _ in vertex.support], vertex.cost
            board.prices = relaxation.centre
        noise = self.rng.random() if turn else 0.0
        rounds = min(int(T("ROUNDS", 2)) + turn, int(T("MAXR", 5)))
        style = Style(rounds, noise, board.cost_to_beat - 1 - cost_of(kept), int(T("RET", 10)) * min(turn, 4))
        runs = kept + (yield from dive(relaxation, self.quick, style, self.rng))
        short = Solution(problem, runs)
        spare = problem.quantities - used_by(problem, runs)
        whole = Solution(problem, runs + cut_greedily(problem, short.missing, spare, self.rng))
        board.submit(whole.runs)
        until = time.monotonic() + T("REPAIR", 0.5) * (time.monotonic() - started)
        if mix is not None and short.missing_area:
            yield from self.squeezer.complete(short, mix, until)
        elif whole.cost == board.best.cost and not board.halt[0]:
            yield from self.squeezer.cheapen(whole, until)

    def _target_mix(self) -> Ints | None:
        """Among several sizes, which to buy matters more than rounding: so that is chosen first."""
        board, problem = self.board, self.problem
        if len(problem.supplies) == 1 or problem.has_ribbon or board.best.missing_area:
            return None
        room = max(board.best.cost - max(self.estimate, board.bound), 0)
        budget = board.best.cost - 1 - int(room * T("AMBITION", 0.7) * self.rng.random())
        return roomiest_mix(board, budget, min(_MIX_SECONDS, board.seconds_left / 4))

    def _some_of_best(self, mix: Ints | None) -> list[Run]:
        """The best plan without its most wasteful sheets and some others."""
        assert self.board.prices is not None
        prices = self.board.prices.tolist()
        runs = sorted(self.board.latest.runs, key=lambda r: r[0].cost - r[0].worth(prices))
        stock = (self.problem.quantities if mix is None else mix).tolist()
        chance, kept = self.rng.uniform(0.2, 0.8), []
        for rank, (layout, count) in enumerate(runs[:-1]):
            if self.rng.random() < chance + rank / len(runs) - 0.5:
                count -= 2
            if (count := min(count, stock[layout.supply])) > 0:
                stock[layout.supply] -= count
                kept.append((layout, count))
        return kept
