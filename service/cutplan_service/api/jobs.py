"""The routes under /v1/jobs."""

import asyncio
import re
import time
from typing import Annotated

from fastapi import APIRouter, Header, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

from cutplan import Plan
from cutplan_service.api.backend import Backend, UsesBackend
from cutplan_service.api.problems import documented
from cutplan_service.reading import MAX_ORDER_BYTES, TOO_LARGE, read_order
from cutplan_workers.broker import wake_workers
from cutplan_workers.job import Job

_MAX_WAIT_SECONDS = 3600
_FIRST_POLL_SECONDS = 0.01
_LONGEST_POLL_SECONDS = 0.2
_JOB_ID = re.compile(r"[0-9a-f]{32}")
_NO_SUCH_JOB = "No job has this id"
_EXAMPLE_ORDER = {
    "machine": {"kerf": 4.4, "stages": 3},
    "stock": [{"id": "full", "length": 2800, "width": 2070, "cost": 58, "trim": 10}],
    "parts": [{"id": "side", "length": 720, "width": 560, "quantity": 16, "rotate": False}],
}
# The body goes to `read_order` untouched, so FastAPI cannot infer its schema.
_ORDER_CONTENT = {"schema": {"$ref": "#/components/schemas/Order"}, "example": _EXAMPLE_ORDER}
_ORDER_BODY = {"required": True, "content": {"application/json": _ORDER_CONTENT}}

router = APIRouter(
    prefix="/v1/jobs",
    tags=["jobs"],
    responses=documented({422: "A field is wrong", 503: "The job store is unavailable"}),
)


@router.post(
    "",
    status_code=202,
    response_description="The job, safely stored",
    responses=documented({409: "The key was used with a different order", 413: TOO_LARGE}),
    openapi_extra={"requestBody": _ORDER_BODY},
)
async def submit_order(
    request: Request,
    response: Response,
    backend: UsesBackend,
    idempotency_key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            min_length=1,
            max_length=255,
            description="The same key with the same order gives the same job.",
        ),
    ] = None,
) -> Job:
    """Check an order and queue it."""
    job = await run_in_threadpool(_queue, backend, await _limited_body(request), idempotency_key)
    response.headers["Location"] = f"{router.prefix}/{job.id}"
    return job


@router.get("/{id}", response_description="The job", responses=documented({404: _NO_SUCH_JOB}))
async def get_job(
    id: str,
    request: Request,
    backend: UsesBackend,
    wait: Annotated[
        float,
        Query(
            ge=0,
            le=_MAX_WAIT_SECONDS,
            allow_inf_nan=False,
            description="Hold the request until the job ends, for at most this many seconds.",
        ),
    ] = 0,
) -> Job:
    """Read a job's state and progress."""
    deadline, pause = time.monotonic() + wait, _FIRST_POLL_SECONDS
    while True:
        job = await run_in_threadpool(_find, backend, id)
        left = deadline - time.monotonic()
        if job.has_ended or left <= 0 or backend.is_stopping() or await request.is_disconnected():
            return job
        await asyncio.sleep(min(pause, left))
        pause = min(1.5 * pause, _LONGEST_POLL_SECONDS)


@router.get(
    "/{id}/plan",
    response_model=Plan,
    response_description="The plan",
    responses=documented({404: _NO_SUCH_JOB, 409: "The job has no plan"}),
)
def get_plan(id: str, backend: UsesBackend) -> Response:
    """Read the best plan so far, which is the final one once the job is done."""
    job = _find(backend, id)
    plan = backend.store.plan_json(job.id)
    if plan is None:
        cause = f"failed without a plan. {job.error}" if job.error else "has no plan yet"
        raise HTTPException(409, f"The job {cause}")
    return Response(plan, media_type="application/json")


async def _limited_body(request: Request) -> bytes:
    if int(request.headers.get("Content-Length", 0)) > MAX_ORDER_BYTES:
        raise HTTPException(413, TOO_LARGE)
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > MAX_ORDER_BYTES:
            raise HTTPException(413, TOO_LARGE)
    return bytes(body)


def _queue(backend: Backend, body: bytes, idempotency_key: str | None) -> Job:
    job, is_new = backend.store.submit(read_order(body), idempotency_key)
    if is_new:
        wake_workers(backend.celery)
    return job


def _find(backend: Backend, job_id: str) -> Job:
    job = backend.store.job(job_id) if _JOB_ID.fullmatch(job_id) else None
    if job is None:
        raise HTTPException(404, _NO_SUCH_JOB)
    return job
