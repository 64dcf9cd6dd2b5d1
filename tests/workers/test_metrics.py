import pytest
from prometheus_client import CollectorRegistry

from cutplan import Order
from cutplan_workers.claims import Ending
from cutplan_workers.metrics import problem_kind
from tests.workers.records import NEWS, submit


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


def test_totals_cover_the_work_of_every_process(store, claims):
    for _ in range(6):
        submit(store)
    for seconds in (0.00002, 2):
        claims.settle(claims.claim(), Ending("done", NEWS._replace(spent=seconds)))
    claims.settle(claims.claim(), Ending("failed", NEWS, "broken"), claim_next=True)

    registry = CollectorRegistry()
    registry.register(store.totals())
    value = registry.get_sample_value
    assert value("cutplan_jobs_submitted_total") == 6
    assert value("cutplan_remote_subproblems_total") == 6
    assert (value("cutplan_jobs_queued"), value("cutplan_jobs_running")) == (2, 1)
    assert value("cutplan_jobs_finished_total", {"state": "done"}) == 2
    assert value("cutplan_jobs_finished_total", {"state": "failed"}) == 1
    assert value("cutplan_solve_seconds_bucket", {"kind": "bars", "le": "1.0"}) == 1
    assert value("cutplan_solve_seconds_bucket", {"kind": "bars", "le": "3.0"}) == 2
    assert value("cutplan_solve_seconds_sum", {"kind": "bars"}) == pytest.approx(2.00002)
    assert value("cutplan_solve_seconds_count", {"kind": "ribbon"}) == 0
