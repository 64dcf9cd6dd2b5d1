"""The yardstick: Celery as it comes, with one slot and a task that does nothing."""

import subprocess
import sys
import time
from pathlib import Path

from celery import Celery
from redis import Redis

from benchmarks.cluster.processes import PATIENCE, environment, eventually

_MARKS = "bare-celery-marks"


def empty_task_rate(redis_url: str, count: int) -> float:
    """Tasks a second, from sending the first to the end of the last."""
    app, redis = _app(redis_url), Redis.from_url(redis_url)

    def send(tasks: int) -> float:
        started = time.monotonic()
        for _ in range(tasks):
            app.send_task("empty")
        app.send_task("mark")
        eventually(lambda: redis.lpop(_MARKS))
        return tasks / (time.monotonic() - started)

    worker = subprocess.Popen(
        [sys.executable, "-m", __name__, redis_url],
        cwd=Path(__file__).parents[2],
        env=environment(),
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        send(20)
        return send(count)
    finally:
        worker.terminate()
        worker.wait(PATIENCE)


def _app(redis_url: str) -> Celery:
    app = Celery(set_as_current=False)
    app.conf.update(broker_read_url=redis_url, broker_write_url=redis_url, task_ignore_result=True)

    def empty() -> None:
        pass

    def mark() -> None:
        Redis.from_url(redis_url).rpush(_MARKS, "reached")

    for task in (empty, mark):
        app.task(name=task.__name__, shared=False)(task)
    return app


if __name__ == "__main__":
    _app(sys.argv[1]).worker_main(["worker", "--concurrency=1", "--without-mingle"])
