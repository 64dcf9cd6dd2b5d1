"""The routes that take orders."""

import logging
from dataclasses import dataclass
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Depends, Header, Query, Response

from cutplan_service.api.backend import Backend, UsesBackend
from cutplan_service.api.bodies import (
    ANY_ORDER_SCHEMA,
    BODY_ERRORS,
    EXAMPLE_ORDER,
    LimitedBody,
    elements,
    json_body,
    read_admissible_order,
)
from cutplan_service.api.callers import STORE_ERRORS, CallersPlant
from cutplan_service.api.problems import documented, problem, problem_response
from cutplan_service.documents import MAX_BATCH, Batch, BatchResult, Problem
from cutplan_service.reading import BadOrderError, Fault
from cutplan_service.webhooks import is_allowed
from cutplan_workers.broker import wake_workers
from cutplan_workers.job import Job
from cutplan_workers.logs import JobLog
from cutplan_workers.settings import Settings
from cutplan_workers.store import Refusal, Submission

_BATCH_SCHEMA = {"type": "array", "items": ANY_ORDER_SCHEMA, "minItems": 1, "maxItems": MAX_BATCH}

_log = logging.getLogger(__name__)

router = APIRouter(prefix="/v1", tags=["jobs"], responses=STORE_ERRORS | BODY_ERRORS)


@dataclass(frozen=True)
class _Terms:
    plant: str
    idempotency_key: str | None
    priority: int
    webhook: str


async def _terms(
    plant: CallersPlant,
    backend: UsesBackend,
    idempotency_key: Annotated[
        str | None,
        Header(
            alias="Idempotency-Key",
            min_length=1,
            max_length=255,
            description="The same key with the same request gives the same job.",
        ),
    ] = None,
    priority: Annotated[
        int, Query(ge=-10, le=10, description="Among the plant's own jobs, higher runs sooner.")
    ] = 0,
    webhook: Annotated[
        str, Query(max_length=2000, description="A URL that is sent the job when it ends.")
    ] = "",
) -> _Terms:
    if webhook and not is_allowed(webhook, backend.settings):
        cause = "Should be a URL, with no password, at an origin that the operator has allowed"
        raise BadOrderError([Fault("webhook", cause)])
    return _Terms(plant, idempotency_key, priority, webhook)


_UsesTerms = Annotated[_Terms, Depends(_terms)]


@router.post(
    "/jobs",
    status_code=202,
    response_model=Job,
    response_description="The job, safely stored",
    responses=documented(
        {
            409: "The key was used with a different request",
            429: "The plant sends orders too fast, or has too many waiting",
        }
    ),
    openapi_extra=json_body(ANY_ORDER_SCHEMA, EXAMPLE_ORDER),
)
def submit_order(terms: _UsesTerms, body: LimitedBody, backend: UsesBackend) -> Response:
    """Check an order and queue it."""
    order = read_admissible_order(body, backend.settings)
    [result] = _queue(backend, terms, [Submission(order, terms.idempotency_key)])
    if isinstance(result, Refusal):
        headers = {"Retry-After": str(result.retry_seconds)} if result.retry_seconds else None
        return problem_response(_explained(result, backend.settings), headers)
    location = {"Location": f"/v1/jobs/{result.id}"}
    return Response(result.model_dump_json(), 202, location, "application/json")


@router.post(
    "/batches",
    response_model=Batch,
    response_description="A stored job or a problem for each order",
    openapi_extra=json_body(_BATCH_SCHEMA, [EXAMPLE_ORDER]),
)
def submit_batch(terms: _UsesTerms, body: LimitedBody, backend: UsesBackend) -> Response:
    """Queue several orders. One that is refused does not hold up the others."""
    texts = list(islice(elements(body), MAX_BATCH + 1))
    if not 1 <= len(texts) <= MAX_BATCH:
        raise BadOrderError([Fault("", f"A batch holds 1 to {MAX_BATCH:,} orders")])
    results, admitted = {}, {}
    for place, text in enumerate(texts):
        try:
            order = read_admissible_order(text, backend.settings)
            admitted[place] = Submission(order, terms.idempotency_key, place)
        except BadOrderError as error:
            results[place] = BatchResult(problem=problem(422, str(error), error.faults))
    for place, result in zip(admitted, _queue(backend, terms, [*admitted.values()]), strict=True):
        if isinstance(result, Refusal):
            results[place] = BatchResult(problem=_explained(result, backend.settings))
        else:
            results[place] = BatchResult(job=result)
    batch = Batch(results=[results[place] for place in range(len(texts))])
    return Response(batch.model_dump_json(), media_type="application/json")


def _queue(backend: Backend, terms: _Terms, submissions: list[Submission]) -> list[Job | Refusal]:
    receipt = backend.store.submit(terms.plant, submissions, terms.priority, terms.webhook)
    wake_workers(backend.celery, receipt.wake_ups)
    for result in receipt.results:
        if isinstance(result, Job):
            JobLog(_log, result.id, plant=terms.plant).info("accepted")
    return receipt.results


def _explained(refusal: Refusal, settings: Settings) -> Problem:
    if refusal.cause == "key_reused":
        fault = Fault("Idempotency-Key", "Already used with a different order, priority or webhook")
        return problem(409, str(fault), [fault])
    if refusal.cause == "queue_full":
        return problem(429, f"A plant may have at most {settings.max_queued:,} jobs waiting")
    return problem(429, f"A plant may send {settings.max_orders_per_minute:,} orders a minute")
