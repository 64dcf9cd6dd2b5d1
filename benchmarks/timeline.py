"""One timed and verified run of the solver."""

import time
from dataclasses import dataclass

import cutplan
from cutplan import Monitor, Order, Plan, Progress
from cutplan.verify import verify


@dataclass(frozen=True)
class Timeline:
    plan: Plan
    seconds: float
    """The whole call of `solve`, by the caller's clock."""
    bounds: list[tuple[float, float]]
    """The time and the bound of every report, then of the plan."""

    @property
    def first_plan_seconds(self) -> float:
        return self.bounds[0][0]

    @property
    def gap(self) -> float:
        """How much more the plan costs than its bound, as a fraction of the bound."""
        return self.plan.objective / self.plan.bound - 1 if self.plan.bound else 0

    def seconds_until_bound_within(self, fraction: float) -> float:
        return next(at for at, bound in self.bounds if bound >= self.plan.bound * (1 - fraction))


class _Stopwatch(Monitor):
    def __init__(self) -> None:
        self.bounds: list[tuple[float, float]] = []
        self._started = time.perf_counter()

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    def report(self, progress: Progress) -> None:
        self.bounds.append((self.seconds, progress.bound))


def timed_solve(order: Order, time_limit: float) -> Timeline:
    """Loading and compiling the kernels is not timed."""
    order = order.model_copy(update={"time_limit": time_limit})
    cutplan.warm_up()
    stopwatch = _Stopwatch()
    plan = cutplan.solve(order, monitor=stopwatch)
    seconds = stopwatch.seconds
    verify(order, plan)
    return Timeline(plan, seconds, [*stopwatch.bounds, (seconds, plan.bound)])
