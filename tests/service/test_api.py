"""The real `cutplan api` process. The tests play the worker's part through the store."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import psutil
import pytest

from cutplan_service.reading import MAX_ORDER_BYTES
from cutplan_workers.job import JobProgress
from tests.service.orders import BARS
from tests.service.processes import run_cutplan
from tests.workers.records import PLAN, RECORD


@pytest.fixture
def program(launch, redis_server):
    return launch("api", "--port", 0, redis_url=redis_server.url)


@pytest.fixture
def api(program):
    return program.connect()


def problem(response, status: int) -> dict:
    assert response.status_code == status
    assert response.headers["Content-Type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


def test_an_accepted_order_is_stored_and_wakes_a_worker(api, store, redis):
    response = api.post("/v1/jobs", json=BARS)
    job = response.json()
    assert (response.status_code, job["state"], job["name"]) == (202, "queued", "Five rails")
    assert api.get(response.headers["Location"]).json() == job
    assert redis.llen("cutplan:wake-ups") == 1
    assert store.claim().job_id == job["id"]


def test_a_bad_order_names_field_and_cause_and_is_never_queued(api, redis):
    refusal = problem(api.post("/v1/jobs", json={**BARS, "parts": [{"length": -1}]}), 422)
    assert refusal["errors"] == [
        {"field": "parts[0].length", "cause": "Input should be greater than 0"}
    ]
    for body in (b"", b"\xff\xfe\x00", b"[" * 100_000, b'{"time_limit": NaN}', b'{"\\ud800": 1}'):
        assert problem(api.post("/v1/jobs", content=body), 422)["detail"]
    assert redis.keys() == []


def test_an_oversized_body_is_refused_whether_or_not_it_declares_its_size(api):
    body = b" " * (MAX_ORDER_BYTES + 1)
    for content in (body, iter([body])):
        assert "16 MiB" in problem(api.post("/v1/jobs", content=content), 413)["detail"]


def test_an_idempotency_key_stands_for_one_order(api, store):
    key = {"Idempotency-Key": "PO 794"}
    first = api.post("/v1/jobs", json=BARS, headers=key)
    again = api.post("/v1/jobs", content=json.dumps(BARS, indent=2, sort_keys=True), headers=key)
    assert (again.status_code, again.json()["id"]) == (202, first.json()["id"])

    conflict = problem(api.post("/v1/jobs", json={**BARS, "seed": 1}, headers=key), 409)
    assert conflict["errors"][0]["field"] == "Idempotency-Key"
    assert store.totals().queued == 1


def test_the_plan_route_gives_the_best_plan_so_far(api, store):
    path = api.post("/v1/jobs", json=BARS).headers["Location"]
    assert problem(api.get(f"{path}/plan"), 409)["detail"] == "The job has no plan yet"

    store.renew(store.claim(), JobProgress.of_plan(PLAN), PLAN)
    job = api.get(path).json()
    assert (job["state"], job["progress"]["bound"]) == ("running", 3.5)
    assert api.get(f"{path}/plan").text == RECORD["plan"]


def test_wait_holds_the_request_until_the_job_ends_or_the_time_is_up(api, store):
    path = api.post("/v1/jobs", json=BARS).headers["Location"]
    with ThreadPoolExecutor() as pool:
        held = pool.submit(api.get, path, params={"wait": 3600})
        assert api.get(path, params={"wait": 0.2}).json()["state"] == "queued"
        assert not held.done()
        store.finish(store.claim(), PLAN, 1)
        assert held.result().json()["state"] == "done"


def test_bad_requests_get_problem_documents(api):
    for path in ("/nowhere", f"/v1/jobs/{'0' * 32}", "/v1/jobs/*/plan", "/v1/jobs/%ff%00"):
        assert problem(api.get(path), 404)["title"] == "Not Found"
    assert problem(api.put("/v1/jobs"), 405)["title"] == "Method Not Allowed"
    for wait in ("-1", "nan", "soon"):
        assert problem(api.get(f"/v1/jobs/x?wait={wait}"), 422)["errors"][0]["field"] == "wait"
    long_key = api.post("/v1/jobs", json=BARS, headers={"Idempotency-Key": "k" * 256})
    assert problem(long_key, 422)["errors"][0]["field"] == "Idempotency-Key"


def test_the_api_answers_503_while_redis_is_down_and_then_recovers(api, redis_server, redis):
    path = api.post("/v1/jobs", json=BARS).headers["Location"]
    redis_server.kill()
    assert api.get("/healthz").status_code == 200
    posted = api.post("/v1/jobs", json=BARS)
    for response in (posted, api.get(path), api.get("/readyz"), api.get("/metrics")):
        assert problem(response, 503)["detail"] == "The job store is unavailable"
        assert response.headers["Retry-After"]

    redis_server.start()
    assert api.get("/readyz").status_code == 200
    assert api.get(path).json()["state"] == "queued"
    assert api.post("/v1/jobs", json=BARS).status_code == 202
    assert redis.llen("cutplan:wake-ups") == 2


def test_a_full_store_takes_no_orders_but_still_answers_for_its_jobs(api, redis):
    path = api.post("/v1/jobs", json=BARS).headers["Location"]
    redis.config_set("maxmemory", 1)
    assert api.post("/v1/jobs", json=BARS).status_code == 503
    assert api.get("/readyz").status_code == 503
    assert api.get(path).status_code == 200


def test_metrics_show_solve_times_by_kind_and_none_of_the_users_text(api, store):
    api.post("/v1/jobs", json=BARS)
    store.finish(store.claim(), PLAN, 0.25)
    metrics = api.get("/metrics").text
    assert 'cutplan_solve_seconds_count{kind="bars"} 1.0' in metrics
    assert "rail" not in metrics


def test_the_openapi_document_describes_the_order_and_has_no_loose_reference(api):
    response = api.get("/openapi.json")
    schemas = response.json()["components"]["schemas"]
    assert schemas["Order"]["required"] == ["stock", "parts"]
    referred = set(re.findall(r'"#/components/schemas/([^"]+)"', response.text))
    assert {"Order", "Job", "Plan", "Problem"} <= referred <= schemas.keys()
    assert api.get("/docs").status_code == 200

    body = response.json()["paths"]["/v1/jobs"]["post"]["requestBody"]["content"]
    assert api.post("/v1/jobs", json=body["application/json"]["example"]).status_code == 202


@pytest.mark.skipif(not psutil.LINUX, reason="reads the libraries that a process has mapped")
def test_the_api_process_loads_neither_numba_nor_or_tools(api, program):
    api.post("/v1/jobs", json=BARS)
    api.get("/openapi.json")
    mapped = psutil.Process(program.process.pid).memory_maps()
    folders = {folder for region in mapped for folder in Path(region.path).parts}
    assert "pydantic_core" in folders
    assert not folders & {"numba", "llvmlite", "ortools"}


def test_a_port_in_use_is_reported_plainly(api, redis_server):
    second = run_cutplan("api", "--port", api.base_url.port, CUTPLAN_REDIS_URL=redis_server.url)
    assert second.returncode == 1
    assert second.stderr.startswith(f"Cannot listen on port {api.base_url.port}")
