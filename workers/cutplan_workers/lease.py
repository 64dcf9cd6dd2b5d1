"""Keeps a claim alive while its job runs."""

import logging
import threading
import time
from typing import Self

from redis import RedisError

from cutplan import Plan
from cutplan_workers.job import JobProgress
from cutplan_workers.store import LEASE_SECONDS, Claim, JobStore

_NEWS_SECONDS = 0.2
_RENEWAL_SECONDS = LEASE_SECONDS / 5

_log = logging.getLogger(__name__)


class LeaseKeeper:
    """Renews the lease and stores `progress` and `plan` as they change.

    It has its own thread, so a slow Redis never holds up the solver, nor a busy solver the lease.
    """

    def __init__(self, store: JobStore, claim: Claim) -> None:
        self.progress: JobProgress | None = None
        self.plan: Plan | None = None
        self.is_lost = False
        self._store = store
        self._claim = claim
        self._closed = threading.Event()
        self._thread = threading.Thread(target=self._keep, name="lease", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *exception: object) -> None:
        self._closed.set()
        self._thread.join()

    def _keep(self) -> None:
        stored_progress, stored_plan, renewed_at = None, None, time.monotonic()
        while not self.is_lost and not self._closed.wait(_NEWS_SECONDS):
            progress, plan = self.progress, self.plan
            has_news = progress is not stored_progress or plan is not stored_plan
            if not has_news and time.monotonic() < renewed_at + _RENEWAL_SECONDS:
                continue
            try:
                new_plan = None if plan is stored_plan else plan
                self.is_lost = not self._store.renew(self._claim, progress, new_plan)
            except RedisError as error:
                _log.warning("Job %s: could not renew the lease: %s", self._claim.job_id, error)
                self._closed.wait(1)
            else:
                stored_progress, stored_plan, renewed_at = progress, plan, time.monotonic()
