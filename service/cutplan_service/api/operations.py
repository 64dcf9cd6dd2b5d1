"""The routes for probes and for Prometheus."""

from typing import Literal

from fastapi import APIRouter, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from pydantic import BaseModel

from cutplan_service.api.backend import UsesBackend
from cutplan_service.api.problems import documented

_NEEDS_STORE = documented({503: "The job store is unavailable"})

router = APIRouter(tags=["operations"])


class Health(BaseModel):
    status: Literal["ok"] = "ok"


@router.get("/healthz")
async def check_alive() -> Health:
    """Succeeds while this process runs."""
    return Health()


@router.get("/readyz", responses=_NEEDS_STORE)
def check_ready(backend: UsesBackend) -> Health:
    """Succeeds while orders can be queued, whether or not a worker is up."""
    backend.connection.check_writable()
    return Health()


@router.get("/metrics", response_class=PlainTextResponse, responses=_NEEDS_STORE)
def get_metrics(backend: UsesBackend) -> Response:
    """Prometheus text: the totals of all processes that share the job store."""
    return Response(generate_latest(backend.store.totals()), media_type=CONTENT_TYPE_PLAIN_0_0_4)
