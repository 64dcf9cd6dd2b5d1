"""The metrics of this process's requests. They are kept here, so that they outlast Redis."""

import time
from collections.abc import Iterator
from http import HTTPMethod

from prometheus_client import Counter, Histogram
from prometheus_client.metrics_core import Metric
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_BUCKETS = (0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30)


class Traffic:
    def __init__(self) -> None:
        self._requests = Counter(
            "cutplan_http_requests",
            "Requests answered.",
            ["method", "route", "status"],
            registry=None,
        )
        self._seconds = Histogram(
            "cutplan_http_request_seconds",
            "Time until the answer began.",
            ["method", "route"],
            buckets=_BUCKETS,
            registry=None,
        )

    def counting(self, app: ASGIApp) -> ASGIApp:
        """Goes around the whole app, to see the 500 that its outermost layer sends."""

        async def counted(scope: Scope, receive: Receive, send: Send) -> None:
            started = time.perf_counter()

            async def noting(message: Message) -> None:
                if message["type"] == "http.response.start":
                    self._note(scope, message["status"], time.perf_counter() - started)
                await send(message)

            await app(scope, receive, noting)

        return counted

    def collect(self) -> Iterator[Metric]:
        for family in (*self._requests.collect(), *self._seconds.collect()):
            family.samples = [row for row in family.samples if not row.name.endswith("_created")]
            yield family

    def _note(self, scope: Scope, status: int, seconds: float) -> None:
        # Labels come from our own lists, never from the caller's text.
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._requests.labels(method, route, status).inc()
        self._seconds.labels(method, route).observe(seconds)
