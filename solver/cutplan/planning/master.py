"""The master LP: the cheapest mix of known patterns that covers the demand."""

import math
import time
from array import array
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

from cutplan.kernels import Flags, Ints
from cutplan.layout import Layout, LayoutKey
from cutplan.problem import UNLIMITED, Problem

TOLERANCE = 1e-7
_PARAMETERS = pywraplp.MPSolverParameters


class MasterFailedError(Exception):
    """The LP ran out of time or lost its numerical footing."""


class Vertex:
    """One solution of the master, in units of cost."""

    def __init__(self, master: "Master", response: Any) -> None:
        self._master, self._response = master, response
        self.cost: float = response.objective_value * master.scale
        duals = np.array(response.dual_value[:]) * master.scale
        self.prices = np.zeros(len(master.problem.kinds))
        self.prices[master.kinds] = np.maximum(duals[: len(master.kinds)], 0)
        self.rents = np.zeros(len(master.problem.supplies))
        """What one more sheet of each limited stock would save."""
        self.rents[master.limited] = np.maximum(-duals[len(master.kinds) :], 0)

    @property
    def whole_cost(self) -> int:
        """The least cost of whole sheets that this solution leaves possible."""
        return math.ceil(self.cost * (1 - 1e-9) - 1e-6)

    @cached_property
    def support(self) -> list[tuple[Layout, float]]:
        """The patterns in use and how often, the most used first."""
        amounts = np.array(self._response.variable_value[len(self._master.kinds) :])
        used = np.flatnonzero(amounts > 1e-6)
        used = used[np.argsort(-amounts[used], kind="stable")]
        return [(self._master.columns[index], float(amounts[index])) for index in used.tolist()]


class Master:
    """Every row may be left short at a penalty, so the LP is feasible whatever its columns."""

    def __init__(self, problem: Problem, demand: Ints, stock: Ints, deadline: float) -> None:
        self.problem, self.deadline = problem, deadline
        self.demand, self.stock = demand.copy(), stock.copy()
        self.kinds, self.limited = np.flatnonzero(demand), np.flatnonzero(stock < UNLIMITED // 2)
        self.scale = float(max(1, *(supply.cost for supply in problem.supplies)))
        self.columns: list[Layout] = []
        self._lp = pywraplp.Solver.CreateSolver("CLP")
        self._parameters = _PARAMETERS()
        self._parameters.SetIntegerParam(_PARAMETERS.PRESOLVE, _PARAMETERS.PRESOLVE_OFF)
        self._objective = self._lp.Objective()
        self._known: set[LayoutKey] = set()
        self._variables: list[Any] = []
        self._entries = array("q")
        self._closed = np.zeros(0, np.bool_)
        self._algorithm = _PARAMETERS.PRIMAL
        self._vertex: Vertex | None = None
        self._rows = {k: self._lp.Constraint(int(demand[k]), math.inf) for k in self.kinds.tolist()}
        self._stock_rows = {
            index: self._lp.Constraint(-math.inf, int(stock[index]))
            for index in self.limited.tolist()
        }
        self._add_shortfalls()

    def _add_shortfalls(self) -> None:
        penalties = np.full(len(self.problem.kinds), 2.0)
        if len(self.limited):  # dearer than any way of freeing stock for the part
            penalties += 50 + 500 * self.problem.areas / self.problem.areas.max()
        for kind, row in self._rows.items():
            short = self._lp.NumVar(0, math.inf, "")
            row.SetCoefficient(short, 1)
            self._objective.SetCoefficient(short, float(penalties[kind]))

    def add(self, layout: Layout) -> bool:
        """False if it is there already."""
        if layout.key in self._known or not layout.counts:
            return False
        variable = self._lp.NumVar(0, math.inf, "")
        self._objective.SetCoefficient(variable, layout.cost / self.scale)
        for kind, copies in layout.counts.items():
            self._rows[kind].SetCoefficient(variable, copies)
            self._entries.extend((len(self.columns), kind, copies))
        if layout.supply in self._stock_rows:
            self._stock_rows[layout.supply].SetCoefficient(variable, 1)
        self._known.add(layout.key)
        self._variables.append(variable)
        self.columns.append(layout)
        self._vertex = None
        return True

    def exceeding(self, limits: Ints) -> Flags:
        """For each column, whether it holds more of some kind than the limit."""
        columns, kinds, copies = np.array(self._entries, np.int64).reshape(-1, 3).T
        exceeds = np.zeros(len(self.columns), np.bool_)
        exceeds[columns[copies > limits[kinds]]] = True
        return exceeds

    def restrict(self, demand: Ints, stock: Ints, banned: Sequence[int] = ()) -> None:
        """Turn to what is left, closing the columns that are banned or would make too much."""
        for kind in np.flatnonzero(demand != self.demand).tolist():
            self._rows[kind].SetLb(int(demand[kind]))
        for index, row in self._stock_rows.items():
            row.SetUb(int(stock[index]))
        closed = self.exceeding(demand)
        closed[list(banned)] = True
        changed = closed.copy()
        changed[: len(self._closed)] ^= self._closed
        for index in np.flatnonzero(changed).tolist():
            self._variables[index].SetUb(0 if closed[index] else math.inf)
        self.demand, self.stock, self._closed = demand.copy(), stock.copy(), closed
        self._algorithm, self._vertex = _PARAMETERS.DUAL, None

    def solve(self) -> Vertex:
        """The very same vertex as before, if nothing has changed."""
        if self._vertex:
            return self._vertex
        if not self._rows:  # CLP crashes the process on an empty LP
            raise MasterFailedError
        self._lp.SetTimeLimit(max(1, int(1000 * (self.deadline - time.monotonic()))))
        self._parameters.SetIntegerParam(_PARAMETERS.LP_ALGORITHM, self._algorithm)
        self._algorithm = _PARAMETERS.PRIMAL
        if self._lp.Solve(self._parameters) != pywraplp.Solver.OPTIMAL:
            raise MasterFailedError
        response = linear_solver_pb2.MPSolutionResponse()
        self._lp.FillSolutionResponseProto(response)
        self._vertex = Vertex(self, response)
        return self._vertex
