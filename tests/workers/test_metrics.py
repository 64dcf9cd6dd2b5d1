import pytest
from prometheus_client import CollectorRegistry

from cutplan import Order
from cutplan_workers.claims import Ending
from cutplan_workers.figures import problem_kind
from tests.workers.records import DONE, HANDED_BACK, NEWS, PLAN, PLANT, submit


@pytest.mark.parametrize(
    ("stock", "stages", "kind"),
    [
        ({}, None, "bars"),
        ({"width": 9}, 1, "two_stage"),
        ({"width": 9}, 2, "two_stage"),
        ({"width": 9}, 3, "three_stage"),
        ({"width": 9}, 4, "many_stage"),
        ({"width": 9}, None, "many_stage"),
        ({"width": 9, "min_width": 5}, 2, "ribbon"),
        ({"width": 9, "min_length": 5}, 2, "ribbon"),
    ],
)
def test_every_order_has_one_of_a_few_kinds(stock, stages, kind):
    part = {"length": 2, "width": 2 if stock else None}
    order = Order(stock=[{"length": 9, **stock}], parts=[part], machine={"stages": stages})
    assert problem_kind(order) == kind


def samples(store):
    registry = CollectorRegistry()
    registry.register(store.totals())
    return registry.get_sample_value


def test_totals_cover_the_work_of_every_process(store, claims):
    for _ in range(6):
        submit(store)
    for seconds in (0.00002, 2):
        claims.settle(claims.claim(), Ending("done", NEWS._replace(spent=seconds)))
    claims.settle(claims.claim(), Ending("failed", NEWS, "broken"), claim_next=True)

    value = samples(store)
    assert value("cutplan_jobs_submitted_total") == 6
    assert value("cutplan_remote_subproblems_total") == 6
    assert (value("cutplan_jobs_queued"), value("cutplan_jobs_running")) == (2, 1)
    assert value("cutplan_jobs_finished_total", {"state": "done"}) == 2
    assert value("cutplan_jobs_finished_total", {"state": "failed"}) == 1
    assert value("cutplan_solve_seconds_bucket", {"kind": "bars", "le": "1.0"}) == 1
    assert value("cutplan_solve_seconds_bucket", {"kind": "bars", "le": "3.0"}) == 2
    assert value("cutplan_solve_seconds_sum", {"kind": "bars"}) == pytest.approx(2.00002)
    assert value("cutplan_solve_seconds_count", {"kind": "ribbon"}) == 0


def test_a_plan_counts_once_with_its_gap_and_its_yield(store, claims):
    submit(store)
    claims.settle(claims.claim(), HANDED_BACK)
    claim = claims.claim()
    for _ in range(2):
        claims.settle(claim, DONE)
    value, bars = samples(store), {"kind": "bars"}
    assert value("cutplan_jobs_resumed_total") == 1
    assert value("cutplan_plan_gap_ratio_bucket", {**bars, "le": "0.2"}) == 0
    assert value("cutplan_plan_gap_ratio_bucket", {**bars, "le": "0.5"}) == 1
    assert value("cutplan_plan_yield_ratio_sum", bars) == pytest.approx(0.4505)


def test_a_plan_without_stock_has_no_yield(store, claims):
    submit(store)
    empty = PLAN.model_copy(update={"patterns": [], "objective": 0.0, "bound": 0.0})
    claims.settle(claims.claim(), Ending("done", NEWS._replace(plan=empty)))
    value = samples(store)
    assert value("cutplan_plan_gap_ratio_bucket", {"kind": "bars", "le": "0.0"}) == 1
    assert value("cutplan_plan_yield_ratio_count", {"kind": "bars"}) == 0


def test_a_wait_counts_at_the_first_start_and_begins_anew_for_a_returned_job(store, claims, redis):
    job = submit(store)
    long_ago = job.created_at.timestamp() - 2000
    redis.hset(f"cutplan:job:{job.id}", "created_at", long_ago)
    redis.zadd("cutplan:waiting", {job.id: long_ago}, xx=True)
    assert store.totals().oldest_wait >= 2000

    for _ in range(2):
        claims.settle(claims.claim(), HANDED_BACK)
    value = samples(store)
    assert 0 < value("cutplan_oldest_wait_seconds") < 2000
    assert value("cutplan_queue_wait_seconds_bucket", {"kind": "bars", "le": "1000.0"}) == 0
    assert value("cutplan_queue_wait_seconds_count", {"kind": "bars"}) == 1

    store.cancel(PLANT, job.id)
    assert store.totals().oldest_wait == 0
