"""Branch and price for one stage, where pricing is exact: it finds the last bar or proves it.

Either some sheet is a given pattern, or no sheet consists only of parts from that pattern: such a
sheet could be filled up to it from the others. So each branch fixes a pattern or forbids it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cutplan.layout import Layout, made_by
from cutplan.patterns.subproblem import Effort, Forbidden
from cutplan.planning.dive import Rounding
from cutplan.planning.master import Vertex
from cutplan.planning.relaxation import Relaxation, Work
from cutplan.search.workshop import Blank, Filler

_ROUNDS = 10_000


class _Ban(NamedTuple):
    depth: int
    """It holds while at least this many sheets are fixed."""
    pattern: Forbidden
    columns: list[int]


class Branching:
    """A depth-first search that can be continued."""

    def __init__(self, relaxation: Relaxation, ladder: Sequence[Effort]) -> None:
        self.relaxation, self.ladder = relaxation, ladder
        self.board, self.problem = relaxation.board, relaxation.problem
        self.rounding = Rounding(relaxation)
        self.depth = 0
        self.bans: list[_Ban] = []
        self.is_proof, self.finished = True, False
        self._filler = Filler(self.problem, relaxation.rng, self.board.halt)

    def search(self, nodes: int) -> Work[None]:
        for _ in range(nodes):
            if self.finished:
                return
            if not self.rounding.demand.any():
                self.board.submit(self.rounding.runs)
            elif (vertex := (yield from self._evaluate())) and self._descend(vertex):
                continue
            self._backtrack()

    def _evaluate(self) -> Work[Vertex | None]:
        """The node's LP solution, unless the node cannot beat the best plan."""
        relaxation = self.relaxation
        banned = [column for ban in self.bans for column in ban.columns]
        relaxation.forbidden = [ban.pattern for ban in self.bans]
        relaxation.restrict(self.rounding.demand, self.rounding.stock, banned)
        hopeless = self.board.cost_to_beat - self.rounding.cost
        enough = min(self.board.bound - self.rounding.cost, hopeless - 1) + 1e-7
        vertex = yield from relaxation.improve(self.ladder, _ROUNDS, enough, hopeless)
        return None if relaxation.proven >= hopeless else vertex

    def _descend(self, vertex: Vertex) -> bool:
        for layout, _ in vertex.support:
            self._filler.offer(self.problem.areas, self.rounding.demand)
            self._filler.fill(Blank.holding(self.problem, layout))
            if self.rounding.fix(self._filler.layout(), 1):
                self.depth += 1
                return True
        self.is_proof = False
        return False

    def _backtrack(self) -> None:
        if not self.depth:
            self.finished = True
            if self.is_proof and not self.board.halt[0]:
                self.board.prove(self.board.cost_to_beat)
            return
        layout, master = self.rounding.release_one(), self.relaxation.master
        self.depth -= 1
        inside = np.flatnonzero(~master.exceeding(made_by(self.problem, [(layout, 1)]))).tolist()
        columns = [index for index in inside if master.columns[index].supply == layout.supply]
        self.bans = [ban for ban in self.bans if ban.depth <= self.depth]
        self.bans.append(_Ban(self.depth, Forbidden(layout.supply, layout.counts), columns))
