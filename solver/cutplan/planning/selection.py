"""MIPs over patterns already seen: the best whole-sheet plan, and the roomiest mix of stock."""

import math
import os
from collections.abc import Sequence

import numpy as np
from ortools.linear_solver import pywraplp

from cutplan.kernels import Ints
from cutplan.layout import Layout, Run, trimmed
from cutplan.problem import Problem


class Selection:
    """Covers the demand with the given patterns, at a cost of at most `budget`."""

    def __init__(self, problem: Problem, layouts: Sequence[Layout], budget: int) -> None:
        self.problem, self.layouts = problem, layouts
        self.mip = mip = pywraplp.Solver.CreateSolver(os.environ.get("MIP", "SCIP"))
        demand, pieces = problem.demand.tolist(), int(problem.demand.sum())
        self.rows = [mip.Constraint(wanted, math.inf) for wanted in demand]
        # Branching on the number of sheets of a stock settles much more than on one pattern.
        self.sheets = [mip.IntVar(0, min(s.quantity, pieces), "") for s in problem.supplies]
        tallies = [mip.Constraint(0, math.inf) for _ in problem.supplies]
        costs = []
        for supply, sheets, tally in zip(problem.supplies, self.sheets, tallies, strict=True):
            tally.SetCoefficient(sheets, 1)
            if not supply.is_ribbon:
                costs.append((sheets, supply.cost))
        self.counts = [mip.NumVar(0, pieces, "") for _ in layouts]
        for layout, count in zip(layouts, self.counts, strict=True):
            tallies[layout.supply].SetCoefficient(count, -1)
            for kind, copies in layout.counts.items():
                self.rows[kind].SetCoefficient(count, min(copies, demand[kind]))
            if problem.supplies[layout.supply].is_ribbon:
                costs.append((count, layout.cost))
        scale = max(1, max(supply.cost for supply in problem.supplies) // 10**6)
        self.costs = [(variable, cost / scale) for variable, cost in costs]
        spending = mip.Constraint(-math.inf, min(budget / scale, 1e18))
        for variable, cost in self.costs:
            spending.SetCoefficient(variable, cost)

    def cheapest_plan(self, seconds: float) -> list[Run] | None:
        for count in self.counts:
            count.SetInteger(True)
        for variable, cost in self.costs:
            self.mip.Objective().SetCoefficient(variable, cost)
        if not self._solve(seconds, gap=0):
            return None
        counts = [round(count.solution_value()) for count in self.counts]
        runs = trimmed(self.problem, zip(self.layouts, counts, strict=True), self.problem.demand)
        return runs

    def roomiest_mix(self, seconds: float) -> Ints | None:
        """Whole numbers of sheets on which fractions of patterns make the most to spare."""
        spare, total = self.mip.NumVar(0, math.inf, ""), float(self.problem.demand.sum())
        for row, wanted in zip(self.rows, self.problem.demand.tolist(), strict=True):
            row.SetCoefficient(spare, -wanted / total)
        self.mip.Objective().SetCoefficient(spare, -1)
        if not self._solve(seconds, gap=0.1):
            return None
        return np.array([round(sheets.solution_value()) for sheets in self.sheets], np.int64)

    def _solve(self, seconds: float, gap: float) -> bool:
        self.mip.SetTimeLimit(max(1, int(1000 * seconds)))
        parameters = pywraplp.MPSolverParameters()
        parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, gap)
        return self.mip.Solve(parameters) in (self.mip.OPTIMAL, self.mip.FEASIBLE)
