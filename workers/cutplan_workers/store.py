"""The job records in Redis, which are the truth. Each method is one atomic step of store.lua."""

import hashlib
import json
import uuid
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from cutplan import Order, Plan
from cutplan_workers.encoding import order_json, plan_json
from cutplan_workers.job import Job, JobProgress
from cutplan_workers.metrics import Totals, solve_counters

LEASE_SECONDS = 10.0
MAX_LAPSES = 3
SOCKET_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 5}

_READABLE_FORMAT = "1"
_JOB_FIELDS = [name for name in Job.model_fields if name != "id"]
_TOO_MANY_LAPSES = f"Its worker died or stopped answering {MAX_LAPSES} times"


class KeyReusedError(Exception):
    """The idempotency key was first used with a different order."""


class NewerFormatError(Exception):
    """The record was written by a later release."""


@dataclass(frozen=True)
class Claim:
    """One worker's right to a job, until its lease lapses."""

    job_id: str
    token: str
    order: Order
    earlier_plan: Plan | None
    """What an interrupted attempt left behind."""


class JobStore:
    """Methods that take a claim change nothing and return False once that claim is lost."""

    def __init__(self, redis_url: str, lease_seconds: float = LEASE_SECONDS) -> None:
        # One immediate retry replaces a stale connection; an outage is the caller's to handle.
        self._redis = Redis.from_url(
            redis_url, decode_responses=True, retry=Retry(NoBackoff(), 1), **SOCKET_TIMEOUTS
        )
        script = files(__package__).joinpath("store.lua").read_text(encoding="utf-8")
        self._script = self._redis.register_script(script)
        self._lease_seconds = lease_seconds

    def check_writable(self) -> None:
        """Raises RedisError if the store is down, loading, full or read-only."""
        self._step("probe")

    def submit(self, order: Order, idempotency_key: str | None = None) -> tuple[Job, bool]:
        """The order's job, and whether this call made it."""
        digest = hashlib.sha256(idempotency_key.encode()).hexdigest() if idempotency_key else ""
        stored = self._step("submit", uuid.uuid4().hex, order_json(order), order.name or "", digest)
        if not stored:
            raise KeyReusedError
        job_id, is_new = stored
        return _job(job_id, self._read(job_id, *_JOB_FIELDS)), bool(is_new)

    def job(self, job_id: str) -> Job | None:
        fields = self._read(job_id, *_JOB_FIELDS)
        return _job(job_id, fields) if fields else None

    def plan_json(self, job_id: str) -> str | None:
        """The best plan so far, left as text because plans are large."""
        return self._read(job_id, "plan").get("plan")

    def claim(self) -> Claim | None:
        """Take the job that has waited longest."""
        token = uuid.uuid4().hex
        claimed = self._step("claim", token, self._lease_seconds)
        if not claimed:
            return None
        job_id, format_version, order, plan = claimed
        _check_format(job_id, format_version)
        earlier_plan = Plan.model_validate_json(plan) if plan else None
        return Claim(job_id, token, Order.model_validate_json(order), earlier_plan)

    def renew(
        self, claim: Claim, progress: JobProgress | None = None, plan: Plan | None = None
    ) -> bool:
        """Extend the lease, and store whatever is new."""
        news = (progress.model_dump_json() if progress else "", plan_json(plan) if plan else "")
        return self._fenced("renew", claim, self._lease_seconds, *news)

    def finish(self, claim: Claim, plan: Plan, seconds: float) -> bool:
        counters = solve_counters(claim.order, seconds)
        return self._fenced("finish", claim, *_progress_and_plan(plan), *counters, f"{seconds:f}")

    def fail(self, claim: Claim, reason: str) -> bool:
        return self._fenced("fail", claim, reason)

    def hand_back(self, claim: Claim, plan: Plan) -> bool:
        """Return the job to its old place in the queue. This does not count against it."""
        return self._fenced("hand_back", claim, *_progress_and_plan(plan))

    def sweep(self) -> int:
        """Requeue or fail the jobs whose lease has lapsed; return how many wake-ups to send."""
        return int(self._step("sweep", MAX_LAPSES, _TOO_MANY_LAPSES))

    def totals(self) -> Totals:
        queued, running, flat = self._step("totals")
        return Totals(queued, running, dict(zip(flat[::2], map(float, flat[1::2]), strict=True)))

    def _read(self, job_id: str, *names: str) -> dict[str, str]:
        format_version, *values = self._step("read", job_id, "format_version", *names)
        if format_version is not None:
            _check_format(job_id, format_version)
        return {name: value for name, value in zip(names, values, strict=True) if value is not None}

    def _fenced(self, step: str, claim: Claim, *arguments: str | float) -> bool:
        return bool(self._step(step, claim.job_id, claim.token, *arguments))

    def _step(self, step: str, *arguments: str | float) -> Any:
        return self._script(args=[step, *arguments])


def _check_format(job_id: str, format_version: str) -> None:
    if format_version != _READABLE_FORMAT:
        raise NewerFormatError(f"Job {job_id} is in format {format_version}: upgrade cutplan")


def _job(job_id: str, fields: dict[str, str]) -> Job:
    progress = json.loads(fields.get("progress", "null"))
    return Job.model_validate({**fields, "id": job_id, "progress": progress})


def _progress_and_plan(plan: Plan) -> tuple[str, str]:
    return JobProgress.of_plan(plan).model_dump_json(), plan_json(plan)
