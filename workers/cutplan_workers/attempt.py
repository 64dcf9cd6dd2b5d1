"""One attempt at one job: solve it, publish progress on the way, and record how it ended."""

import logging
import time
from collections.abc import Callable
from functools import partial

from redis import RedisError

from cutplan import Monitor, Plan, Progress, solve
from cutplan_workers.job import JobProgress
from cutplan_workers.lease import LeaseKeeper
from cutplan_workers.store import Claim, JobStore

# A job that ends sooner than this never pays for an interim plan.
_FIRST_PLAN_SECONDS = 0.1
_PLAN_INTERVAL_SECONDS = 1.0
_PLAN_BUILDING_SHARE = 0.05

_log = logging.getLogger(__name__)


def run_attempt(
    store: JobStore, claim: Claim, threads: int, is_stopping: Callable[[], bool]
) -> None:
    """Solve the claimed job, or hand it back once `is_stopping` says that the worker must go."""
    _log.info("Job %s: started", claim.job_id)
    with LeaseKeeper(store, claim) as keeper:
        monitor = _Publisher(keeper, claim.earlier_plan, is_stopping)
        try:
            plan = solve(claim.order, monitor=monitor, threads=threads)
        except Exception as error:
            _log.exception("Job %s: the solver failed", claim.job_id)
            reason = f"The solver failed: {type(error).__name__}: {error}"
            outcome, record = "failed", partial(store.fail, claim, reason)
        else:
            best = _better(plan, claim.earlier_plan)
            if monitor.has_interrupted:
                outcome, record = "handed back", partial(store.hand_back, claim, best)
            else:
                outcome, record = "done", partial(store.finish, claim, best, plan.seconds)
        is_recorded = _persist(record, is_stopping)
    _log.info("Job %s: %s", claim.job_id, outcome if is_recorded else "left to another attempt")


def _better(plan: Plan, earlier: Plan | None) -> Plan:
    if earlier and JobProgress.of_plan(plan).is_worse_than(JobProgress.of_plan(earlier)):
        return earlier
    return plan


def _persist(record: Callable[[], bool], is_stopping: Callable[[], bool]) -> bool:
    """Wait out a Redis outage rather than throw a result away."""
    while True:
        try:
            return record()
        except RedisError as error:
            _log.warning("Could not store a result: %s", error)
            if is_stopping():
                return False
            time.sleep(1)


class _Publisher(Monitor):
    """Passes every improvement to the lease keeper, and a whole plan now and then."""

    def __init__(
        self, keeper: LeaseKeeper, earlier: Plan | None, is_stopping: Callable[[], bool]
    ) -> None:
        self.has_interrupted = False
        self._keeper = keeper
        self._earlier = JobProgress.of_plan(earlier) if earlier else None
        self._is_stopping = is_stopping
        self._unpublished: Progress | None = None
        self._plan_due_at = time.monotonic() + _FIRST_PLAN_SECONDS

    def report(self, progress: Progress) -> None:
        if not (self._earlier and JobProgress.of_run(progress).is_worse_than(self._earlier)):
            self._unpublished = progress
            self._publish()

    def should_stop(self) -> bool:
        self._publish()
        self.has_interrupted = self._keeper.is_lost or self._is_stopping()
        return self.has_interrupted

    def _publish(self) -> None:
        progress, started = self._unpublished, time.monotonic()
        if progress is None:
            return
        if started >= self._plan_due_at:
            self._keeper.plan, self._unpublished = progress.plan(), None
            pause = (time.monotonic() - started) / _PLAN_BUILDING_SHARE
            self._plan_due_at = started + max(_PLAN_INTERVAL_SECONDS, pause)
        # A reader who sees progress may rely on there being a plan.
        figures = JobProgress.of_run(progress)
        if self._keeper.plan and figures != self._keeper.progress:
            self._keeper.progress = figures
