"""Real Celery workers, each in its own processes."""

import pytest

from cutplan import Order, Plan
from cutplan.verify import verify
from cutplan_workers.broker import celery_app, wake_workers
from cutplan_workers.worker import share_cores
from tests.service.orders import BARS, BARS_COST, stubborn
from tests.service.processes import eventually, is_alive


@pytest.fixture
def start_worker(kernels, launch, redis_server):
    def start(slots: int = 1):
        worker = launch("worker", "--workers", slots, "--threads", 1, redis_url=redis_server.url)
        worker.await_log("Worker ready")
        return worker

    return start


@pytest.fixture
def send(store, redis_server):
    def send_order(order: dict, wake_ups: int = 1) -> str:
        job, _ = store.submit(Order.model_validate(order))
        wake_workers(celery_app(redis_server.url), wake_ups)
        return job.id

    return send_order


def ended(store, job_id):
    eventually(lambda: store.job(job_id).has_ended)
    return store.job(job_id)


def test_each_job_runs_once_whether_its_message_is_lost_or_doubled(store, send, start_worker):
    start_worker(slots=2)
    doubled = ended(store, send(BARS, wake_ups=3))
    lost = ended(store, send(BARS, wake_ups=0))
    for job in (doubled, lost):
        assert (job.state, job.attempts, job.progress.objective) == ("done", 1, BARS_COST)
    assert store.totals().counters["finished:done"] == 2


def test_a_running_job_stores_a_valid_plan_and_renews_its_lease(store, redis, send, start_worker):
    start_worker()
    order = stubborn(3600)
    job_id = send(order)
    eventually(lambda: store.job(job_id).progress)
    verify(Order.model_validate(order), Plan.model_validate_json(store.plan_json(job_id)))

    lease_end = redis.zscore("cutplan:leases", job_id)
    eventually(lambda: redis.zscore("cutplan:leases", job_id) > lease_end)
    assert store.job(job_id).state == "running"


def test_sigterm_hands_the_running_job_back_with_its_plan(store, send, start_worker):
    worker = start_worker()
    job_id = send(stubborn(3600))
    eventually(lambda: store.job(job_id).state == "running")
    slots = worker.descendants()

    assert worker.stop() == 0
    assert store.job(job_id).state == "queued"
    assert store.plan_json(job_id)
    assert not any(map(is_alive, slots))


def test_a_job_runs_again_after_its_process_is_killed(store, redis, send, start_worker):
    worker = start_worker()
    job_id = send(stubborn(3600))
    eventually(lambda: store.job(job_id).state == "running")
    for slot in worker.descendants():
        slot.kill()
        eventually(lambda slot=slot: not is_alive(slot))
    # Spares the test the wait for the lease to run out.
    redis.zadd("cutplan:leases", {job_id: 0}, xx=True)

    eventually(lambda: store.job(job_id).attempts == 2)
    assert store.job(job_id).state == "running"
    assert store.totals().counters["lapses"] == 1


def test_a_worker_outlives_a_crash_of_redis(store, redis_server, send, start_worker):
    # One busy slot and one free slot is the state in which plain Celery exits.
    worker = start_worker(slots=2)
    running = send(stubborn(2))
    eventually(lambda: store.job(running).state == "running")
    redis_server.kill()
    worker.await_log("Could not store a result")
    redis_server.start()

    assert ended(store, running).state == "done"
    assert ended(store, send(BARS)).state == "done"
    assert worker.process.poll() is None


@pytest.mark.parametrize(
    ("cores", "slots", "threads", "shares"),
    [
        (1, None, None, (1, 1)),
        (8, None, None, (4, 2)),
        (8, 1, None, (1, 8)),
        (8, None, 1, (8, 1)),
        (2, 4, None, (4, 1)),
        (2, 3, 5, (3, 5)),
    ],
)
def test_slots_and_threads_fill_the_cores_unless_given(cores, slots, threads, shares):
    assert share_cores(cores, slots, threads) == shares
