"""A job as its readers see it."""

from datetime import datetime
from typing import Literal, Self

from pydantic import BaseModel, ConfigDict

from cutplan import Plan, Progress


class _View(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class JobProgress(_View):
    """The figures of the best plan so far."""

    objective: float
    bound: float
    unplaced: int
    """How many ordered pieces the plan leaves out."""
    seconds: float
    """Time spent solving."""

    @classmethod
    def of_run(cls, run: Progress) -> Self:
        return cls(
            objective=run.objective, bound=run.bound, unplaced=run.unplaced, seconds=run.seconds
        )

    @classmethod
    def of_plan(cls, plan: Plan) -> Self:
        unplaced = sum(row.quantity for row in plan.unplaced)
        return cls(
            objective=plan.objective, bound=plan.bound, unplaced=unplaced, seconds=plan.seconds
        )

    def is_worse_than(self, other: "JobProgress") -> bool:
        return (self.unplaced, self.objective) > (other.unplaced, other.objective)


class Job(_View):
    """One order on its way through the queue."""

    id: str
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    name: str | None = None
    """The order's name."""
    attempts: int
    """How many times a worker has started it."""
    created_at: datetime
    started_at: datetime | None = None
    """When the latest attempt began."""
    finished_at: datetime | None = None
    progress: JobProgress | None = None
    """Null until there is a plan."""
    error: str | None = None
    """Why the job failed."""

    @property
    def has_ended(self) -> bool:
        return self.state not in ("queued", "running")
