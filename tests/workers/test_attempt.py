"""Attempts, run in the test's own process."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from benchmarks.cluster.orders import most_value, ribbon, stubborn
from cutplan import Order, Plan
from cutplan_workers import attempt
from cutplan_workers.attempt import run_jobs
from cutplan_workers.broker import celery_app
from cutplan_workers.claims import Ending, News
from cutplan_workers.settings import Settings
from cutplan_workers.slot import Slot
from tests.service.processes import eventually
from tests.workers.records import NEWS, ORDER, PLAN, PLANT, lapse, submit

pytestmark = pytest.mark.usefixtures("kernels")


@pytest.fixture
def slot(connection, redis_server):
    return Slot(Settings.model_construct(), connection, celery_app(redis_server.url), threads=1)


def test_a_crash_in_the_solver_fails_the_job_with_the_cause(store, slot, monkeypatch):
    def crash(*arguments):
        raise MemoryError("no room")

    monkeypatch.setattr(attempt, "Run", crash)
    job = submit(store)
    run_jobs(slot)
    failed = store.job(PLANT, job.id)
    assert (failed.state, failed.error) == ("failed", "The solver failed: MemoryError: no room")


@pytest.mark.parametrize(
    ("goal", "earlier", "final"),
    [("min_cost", 6, 6), ("min_cost", 8, 7), ("max_value", 999, 999), ("max_value", 1, 901)],
)
def test_a_later_attempt_keeps_the_better_plan(store, claims, slot, goal, earlier, final):
    job = submit(store, Order.model_validate({**dict(ORDER), "goal": goal}))
    plan = PLAN.model_copy(update={"objective": float(earlier)})
    claims.settle(claims.claim(), Ending("queued", NEWS._replace(plan=plan)))
    run_jobs(slot)
    assert store.job(PLANT, job.id).state == "done"
    assert Plan.model_validate_json(store.plan_json(PLANT, job.id)).objective == final


def test_a_resumed_job_has_its_checkpoint_and_the_time_that_was_left(
    store, claims, slot, monkeypatch
):
    seen, run = [], attempt.Run

    def watched(order, monitor, *others):
        seen.append((order.time_limit, monitor.load_checkpoint()))
        return run(order, monitor, *others)

    monkeypatch.setattr(attempt, "Run", watched)
    job = submit(store, stubborn(3600))
    claims.settle(claims.claim(), Ending("queued", News(3599.75, checkpoint=b"opaque")))
    run_jobs(slot)
    assert seen == [(0.25, b"opaque")]
    assert store.job(PLANT, job.id).progress.seconds > 3599.75


def test_an_attempt_gives_up_once_its_job_has_moved_on(store, claims, slot, redis):
    submit(store, stubborn(3600))
    stale = claims.claim()
    lapse(redis, claims)
    assert claims.settle(stale, attempt.attempt(slot, stale)) == (False, None)


def test_a_job_that_was_stopped_before_it_began_gets_a_first_plan(store, slot):
    job = submit(store, stubborn(3600))
    store.stop(PLANT, job.id)
    run_jobs(slot)
    ended = store.job(PLANT, job.id)
    assert (ended.state, ended.stopped_early, ended.progress.unplaced) == ("done", True, 0)


@pytest.mark.parametrize(
    ("order", "counters"),
    [
        (ribbon(40, seconds=3600), {"master_seconds", "pricing_seconds"}),
        (most_value(3600), {"tree_nodes"}),
    ],
)
def test_the_solvers_effort_is_counted(store, slot, order, counters):
    job = submit(store, order)
    with ThreadPoolExecutor(1) as background:
        background.submit(run_jobs, slot)
        try:
            eventually(lambda: counters <= store.totals().counters.keys())
        finally:
            store.cancel(PLANT, job.id)
    assert all(store.totals().counters[name] > 0 for name in counters)
