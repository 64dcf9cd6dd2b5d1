import pytest

from cutplan import Order, Plan
from cutplan_workers import attempt
from cutplan_workers.attempt import run_attempt
from cutplan_workers.store import JobStore
from tests.service.orders import stubborn
from tests.workers.records import ORDER, PLAN

pytestmark = pytest.mark.usefixtures("kernels")


def never() -> bool:
    return False


def test_a_crash_in_the_solver_fails_the_job_with_the_cause(store, monkeypatch):
    def crash(*arguments, **options):
        raise MemoryError("no room")

    monkeypatch.setattr(attempt, "solve", crash)
    job, _ = store.submit(ORDER)
    run_attempt(store, store.claim(), 1, never)
    failed = store.job(job.id)
    assert (failed.state, failed.error) == ("failed", "The solver failed: MemoryError: no room")


def test_a_later_attempt_never_replaces_a_better_plan(store):
    job, _ = store.submit(ORDER)
    store.hand_back(store.claim(), PLAN.model_copy(update={"objective": 6.0}))
    run_attempt(store, store.claim(), 1, never)
    assert store.job(job.id).state == "done"
    assert Plan.model_validate_json(store.plan_json(job.id)).objective == 6


def test_an_attempt_gives_up_once_its_job_has_moved_on(store, redis_server):
    job, _ = store.submit(Order.model_validate(stubborn(3600)))
    stale = JobStore(redis_server.url, lease_seconds=-1).claim()
    store.sweep()
    run_attempt(store, stale, 1, never)
    assert (store.job(job.id).state, store.plan_json(job.id)) == ("queued", None)
