from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from decimal import Decimal

import pytest

from cutplan import Order
from cutplan_workers.job import JobProgress
from cutplan_workers.store import MAX_LAPSES, JobStore, KeyReusedError, NewerFormatError
from tests.workers.records import JOB_ID, ORDER, PLAN, RECORD, plant


@pytest.fixture
def hasty_store(redis_server):
    """Its leases have lapsed as soon as they are given."""
    return JobStore(redis_server.url, lease_seconds=-1)


def test_a_job_goes_from_queued_through_running_to_done(store):
    job, _ = store.submit(ORDER)
    assert (job.state, job.name, job.attempts) == ("queued", "One rail", 0)

    claim = store.claim()
    assert (claim.job_id, claim.order) == (job.id, ORDER)
    assert store.job(job.id).state == "running"

    assert store.finish(claim, PLAN, 0.25)
    done = store.job(job.id)
    assert (done.state, done.attempts, done.progress.objective) == ("done", 1, 7)
    assert done.created_at <= done.started_at <= done.finished_at
    assert store.plan_json(job.id) == RECORD["plan"]


def test_the_oldest_job_is_claimed_first(store):
    submitted = [store.submit(ORDER)[0].id for _ in range(10)]
    assert [store.claim().job_id for _ in submitted] == submitted
    assert store.claim() is None


def test_racing_workers_never_claim_the_same_job(store):
    submitted = [store.submit(ORDER)[0].id for _ in range(20)]
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda _: store.claim(), range(40)))
    assert sorted(claim.job_id for claim in claims if claim) == sorted(submitted)


def test_racing_submissions_with_one_key_make_one_job(store):
    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(lambda _: store.submit(ORDER, "PO 1"), range(16)))
    assert len({job.id for job, _ in answers}) == 1
    assert sum(is_new for _, is_new in answers) == 1


def test_a_key_cannot_be_reused_for_another_order(store):
    store.submit(ORDER, "PO 1")
    with pytest.raises(KeyReusedError):
        store.submit(ORDER.model_copy(update={"seed": 1}), "PO 1")
    assert store.totals().queued == 1


def test_users_text_never_becomes_part_of_a_key(store, redis):
    store.submit(ORDER.model_copy(update={"name": "secret"}), "secret*\r\n")
    assert not redis.keys("*secret*")


def test_an_order_keeps_digits_that_a_float_would_lose(store):
    cost = Decimal("123456789012345.678901")
    store.submit(Order(stock=[{"length": 10, "cost": cost}], parts=[{"length": 1}]))
    assert store.claim().order.stock[0].cost == cost


def test_a_live_lease_survives_a_sweep(store):
    job, _ = store.submit(ORDER)
    store.claim()
    store.sweep()
    assert store.job(job.id).state == "running"


def test_renewing_saves_a_lease_that_no_sweep_has_taken(store, hasty_store):
    job, _ = store.submit(ORDER)
    assert store.renew(hasty_store.claim())
    store.sweep()
    assert store.job(job.id).state == "running"


def test_a_worker_that_lost_its_lease_can_change_nothing(store, hasty_store):
    job, _ = store.submit(ORDER)
    stale = hasty_store.claim()
    store.sweep()
    current = store.claim()
    before = store.job(job.id)

    assert not store.renew(stale, JobProgress.of_plan(PLAN), PLAN)
    assert not store.finish(stale, PLAN, 1)
    assert not store.fail(stale, "late")
    assert not store.hand_back(stale, PLAN)
    assert (store.job(job.id), store.plan_json(job.id)) == (before, None)
    assert store.finish(current, PLAN, 1)


def test_a_job_ends_only_once(store):
    store.submit(ORDER)
    claim = store.claim()
    assert store.finish(claim, PLAN, 1)
    assert not store.finish(claim, PLAN, 1)
    assert not store.fail(claim, "late")
    assert store.totals().counters["finished:done"] == 1


def test_a_job_that_keeps_losing_its_worker_fails_with_its_best_plan(store, hasty_store):
    job, _ = store.submit(ORDER)
    for _ in range(MAX_LAPSES):
        assert hasty_store.renew(hasty_store.claim(), JobProgress.of_plan(PLAN), PLAN)
        store.sweep()
    failed = store.job(job.id)
    assert (failed.state, failed.attempts) == ("failed", MAX_LAPSES)
    assert "worker died" in failed.error
    assert store.plan_json(job.id) == RECORD["plan"]
    assert store.claim() is None


def test_a_job_that_is_handed_back_keeps_its_place_and_its_plan_and_never_fails(store):
    first, _ = store.submit(ORDER)
    store.submit(ORDER)
    for _ in range(MAX_LAPSES + 1):
        assert store.hand_back(store.claim(), PLAN)
    claim = store.claim()
    assert (claim.job_id, claim.earlier_plan) == (first.id, PLAN)


def test_a_deleted_record_is_skipped(store, redis):
    deleted, kept = store.submit(ORDER)[0], store.submit(ORDER)[0]
    redis.delete(f"cutplan:job:{deleted.id}")
    assert store.claim().job_id == kept.id
    assert store.job(deleted.id) is None


def test_a_record_in_format_1_can_be_read_and_claimed(store, redis):
    plant(redis)
    job = store.job(JOB_ID)
    assert job.created_at == datetime(2026, 9, 21, 14, 13, 20, 250_000, UTC)
    assert job.progress == JobProgress(objective=7, bound=3.5, unplaced=0, seconds=0.25)
    claim = store.claim()
    assert claim.order.parts[0].length == Decimal("450.5")
    assert claim.earlier_plan.patterns[0].placements[0].part == "rail"


def test_records_are_still_written_in_format_1(store, redis):
    job, _ = store.submit(ORDER)
    store.hand_back(store.claim(), PLAN)
    written = redis.hgetall(f"cutplan:job:{job.id}")
    times = {name: written[name] for name in ("created_at", "started_at")}
    assert written == RECORD | times


def test_a_record_from_a_later_release_is_refused_rather_than_misread(store, redis):
    plant(redis, format_version="2")
    with pytest.raises(NewerFormatError):
        store.job(JOB_ID)
