"""A Celery worker with one process for each job that it may solve at once."""

import ctypes
import logging
import multiprocessing
import os
import socket
import warnings
from typing import Any

from celery import bootsteps, signals
from celery.exceptions import SecurityWarning
from redis import RedisError

from cutplan import warm_up
from cutplan_workers.attempt import run_attempt
from cutplan_workers.broker import WAKE_UP_TASK, celery_app, wake_workers
from cutplan_workers.store import JobStore, NewerFormatError

_SWEEP_SECONDS = 2.0

_log = logging.getLogger(__name__)


def share_cores(cores: int, slots: int | None, threads: int | None) -> tuple[int, int]:
    """Jobs at once and threads for each, chosen where not given so that they fill the cores."""
    slots = slots or max(1, cores // (threads or 2))
    return slots, threads or max(1, cores // slots)


def run_worker(redis_url: str, slots: int | None, threads: int | None) -> int:
    """Take jobs until SIGTERM or SIGINT, hand back those still running, return the exit status."""
    slots, threads = share_cores(_usable_cores(), slots, threads)
    warm_up(lambda: _log.info("Compiling the solver. This takes up to a minute, once."))

    app, store = celery_app(redis_url), JobStore(redis_url)
    stopping = multiprocessing.RawValue(ctypes.c_bool)

    def run_next_job() -> None:
        try:
            claim = None if stopping.value else store.claim()
        except (RedisError, NewerFormatError) as error:
            _log.warning("Could not take a job: %s", error)
            return
        if claim:
            run_attempt(store, claim, threads, lambda: bool(stopping.value))

    def stop_jobs(**_: object) -> None:
        stopping.value = True

    def announce(**_: object) -> None:
        _log.info("Worker ready (jobs at once: %d, threads for each: %d)", slots, threads)

    app.task(name=WAKE_UP_TASK, shared=False)(run_next_job)
    app.steps["consumer"].add(_Sweeper)
    signals.worker_shutting_down.connect(stop_jobs)
    signals.worker_ready.connect(announce)
    # Any receiver of this signal keeps Celery from replacing the program's logging.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # Its advice for running as root names an option that only Celery's own command has.
    warnings.simplefilter("ignore", SecurityWarning)

    worker = app.Worker(
        hostname=f"cutplan-{os.getpid()}@{socket.gethostname()}",
        concurrency=slots,
        quiet=True,
        redirect_stdouts=False,
        without_gossip=True,
        without_heartbeat=True,
        without_mingle=True,
    )
    worker.start()
    return int(worker.exitcode or 0)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Sweeper(bootsteps.StartStopStep):  # type: ignore[misc]
    """Recovers the jobs of dead workers, and replaces lost messages, from Celery's event loop."""

    requires = ("celery.worker.consumer.tasks:Tasks",)

    def __init__(self, consumer: Any, **options: object) -> None:
        super().__init__(consumer, **options)
        self._app = consumer.app
        self._store = JobStore(consumer.app.conf.broker_write_url)
        self._timer: Any = None

    def start(self, consumer: Any) -> None:
        self._timer = consumer.timer.call_repeatedly(_SWEEP_SECONDS, self._sweep)

    def stop(self, consumer: Any) -> None:
        if self._timer:
            self._timer.cancel()

    def _sweep(self) -> None:
        try:
            wake_workers(self._app, self._store.sweep())
        except RedisError as error:
            _log.warning("Could not sweep: %s", error)
