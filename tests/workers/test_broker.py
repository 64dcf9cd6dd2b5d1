import json

from cutplan_workers.broker import celery_app, wake_workers
from tests.workers.records import submit


def test_a_sweep_asks_for_exactly_the_wake_ups_that_are_missing(store, claims, redis_server):
    for _ in range(3):
        submit(store)
    app = celery_app(redis_server.url)
    wake_workers(app)
    assert claims.sweep() == 2
    wake_workers(app, 2)
    assert claims.sweep() == 0


def test_messages_are_json_and_stay_under_the_cutplan_prefix(redis, redis_server):
    wake_workers(celery_app(redis_server.url))
    assert json.loads(redis.lindex("cutplan:wake-ups", 0))["content-type"] == "application/json"
    assert all(key.startswith("cutplan:") for key in redis.scan_iter())


def test_a_wake_up_that_cannot_be_sent_is_only_logged(redis_server, caplog):
    redis_server.kill()
    wake_workers(celery_app(redis_server.url))
    assert "Could not wake a worker" in caplog.text
