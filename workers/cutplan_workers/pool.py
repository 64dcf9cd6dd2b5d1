"""Celery's pool of processes, made safe for a slot that dies just before Redis is lost."""

from typing import Any

from celery.concurrency import asynpool, prefork


class Processes(asynpool.AsynPool):  # type: ignore[misc]
    def _track_child_process(self, process: Any, hub: Any) -> None:
        # Between a slot's death and its removal, Celery leaves None here, and a reconnection that
        # tried to watch it would end the worker. The pool's timer removes the slot all the same.
        if getattr(process, "_sentinel_poll", 0) is not None:
            super()._track_child_process(process, hub)


class Pool(prefork.TaskPool):  # type: ignore[misc]
    Pool = Processes
