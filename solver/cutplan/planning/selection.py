"""A MIP over patterns already seen: the best whole-sheet mix of them."""

import math
import os
from collections.abc import Sequence

from ortools.linear_solver import pywraplp

from cutplan.layout import Layout, Run, trimmed
from cutplan.problem import UNLIMITED, Problem


def select(
    problem: Problem, layouts: Sequence[Layout], below: int, seconds: float, seed: int
) -> list[Run] | None:
    """A complete plan that costs less than `below`, if one turns up in the time."""
    mip = pywraplp.Solver.CreateSolver(os.environ.get("MIP", "SCIP"))
    scale = max(1, max(supply.cost for supply in problem.supplies) // 10**6)
    rows = [mip.Constraint(wanted, math.inf) for wanted in problem.demand.tolist()]
    budget = mip.Constraint(-math.inf, min(below - 0.5, 1e30) / scale)
    # Branching on the number of sheets of a stock settles much more than on one pattern.
    tallies = [mip.Constraint(0, 0) for _ in problem.supplies]
    pieces = int(problem.demand.sum())
    for supply, tally in zip(problem.supplies, tallies, strict=True):
        sheets = mip.IntVar(0, min(supply.quantity, pieces, UNLIMITED), "")
        tally.SetCoefficient(sheets, -1)
        if not supply.is_ribbon:
            mip.Objective().SetCoefficient(sheets, supply.cost / scale)
            budget.SetCoefficient(sheets, supply.cost / scale)
    demand, counts = problem.demand.tolist(), []
    for layout in layouts:
        most = max(-(-demand[kind] // copies) for kind, copies in layout.counts.items())
        counts.append(count := mip.IntVar(0, most, ""))
        tallies[layout.supply].SetCoefficient(count, 1)
        for kind, copies in layout.counts.items():
            rows[kind].SetCoefficient(count, min(copies, demand[kind]))
        if problem.supplies[layout.supply].is_ribbon:
            mip.Objective().SetCoefficient(count, layout.cost / scale)
            budget.SetCoefficient(count, layout.cost / scale)
    mip.SetTimeLimit(max(1, int(1000 * seconds)))
    mip.SetNumThreads(1)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0)
    if mip.Solve(parameters) not in (mip.OPTIMAL, mip.FEASIBLE):
        return None
    runs = [(layout, round(n.solution_value())) for layout, n in zip(layouts, counts, strict=True)]
    return trimmed(problem, runs, problem.demand)
