"""Tells plants that their jobs have ended. This runs in the API, where no search can delay it."""

import base64
import hmac
import logging
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress

import httpx
from redis import RedisError

from cutplan_service.keys import webhook_secret
from cutplan_workers.job import NewerFormatError
from cutplan_workers.logs import JobLog
from cutplan_workers.outbox import Delivery, Outbox
from cutplan_workers.settings import Settings

MAX_TRIES = 8

_BACK_OFF = 4
_TIMEOUT_SECONDS = 5
_HOLD_SECONDS = 30
_POLL_SECONDS = 0.25
_AT_ONCE = 32

_log = logging.getLogger(__name__)


def is_allowed(url: str, settings: Settings) -> bool:
    """Judged by the parser that will also send it, so the two cannot disagree about the host."""
    try:
        address = httpx.URL(url)
        allowed = {_origin(httpx.URL(origin)) for origin in settings.webhook_origins}
        return not address.userinfo and _origin(address) in allowed
    except (httpx.InvalidURL, UnicodeError):
        return False


@contextmanager
def delivering(outbox: Outbox, settings: Settings) -> Iterator[None]:
    """Sends what comes due while the block runs."""
    closed = threading.Event()
    if settings.webhook_origins:
        courier = _Courier(outbox, settings)
        threading.Thread(target=courier.work, args=(closed,), name="webhooks", daemon=True).start()
    try:
        yield
    finally:
        closed.set()


def _origin(address: httpx.URL) -> tuple[str, bytes, int | None]:
    return address.scheme, address.raw_host, address.port


class _Courier:
    def __init__(self, outbox: Outbox, settings: Settings) -> None:
        self._outbox, self._settings = outbox, settings
        self._http = httpx.Client(timeout=_TIMEOUT_SECONDS, follow_redirects=False, trust_env=False)

    def work(self, closed: threading.Event) -> None:
        under_way: list[Future[None]] = []
        with self._http, ThreadPoolExecutor(_AT_ONCE) as pool:
            while not closed.wait(_POLL_SECONDS / 10 if under_way else _POLL_SECONDS):
                under_way = [sending for sending in under_way if not sending.done()]
                with suppress(RedisError, NewerFormatError):
                    due = self._outbox.take(_AT_ONCE - len(under_way), _HOLD_SECONDS)
                    under_way += [pool.submit(self._deliver, delivery) for delivery in due]

    def _deliver(self, delivery: Delivery) -> None:
        fault = self._post(delivery)
        if fault:
            JobLog(_log, delivery.job.id).warning("webhook try %d: %s", delivery.tries, fault)
        if fault and delivery.tries < MAX_TRIES:
            pause = self._settings.webhook_retry_seconds * _BACK_OFF ** (delivery.tries - 1)
            self._outbox.retry(delivery, pause)
        else:
            self._outbox.settle(delivery, "failed" if fault else "delivered")

    def _post(self, delivery: Delivery) -> str | None:
        """Returns what went wrong."""
        if not is_allowed(delivery.url, self._settings):
            return "its origin is no longer allowed"
        body = delivery.job.model_dump_json().encode()
        headers = self._headers(delivery, body)
        try:
            # Streamed, so that the answer's body is never read.
            with self._http.stream("POST", delivery.url, content=body, headers=headers) as answer:
                return None if answer.is_success else f"answered {answer.status_code}"
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            return type(error).__name__

    def _headers(self, delivery: Delivery, body: bytes) -> dict[str, str]:
        assert self._settings.webhook_secret
        secret = webhook_secret(self._settings.webhook_secret.get_secret_value(), delivery.plant)
        sent_at = str(int(time.time()))
        signed = f"{delivery.job.id}.{sent_at}.".encode() + body
        signature = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, "sha256")
        return {
            "Content-Type": "application/json",
            "Webhook-Id": delivery.job.id,
            "Webhook-Timestamp": sent_at,
            "Webhook-Signature": f"v1,{base64.b64encode(signature).decode()}",
        }
