"""Webhooks from a real API to a receiver on loopback."""

import base64
import hmac
import json
import threading
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from cutplan_service.webhooks import MAX_TRIES, is_allowed
from cutplan_workers.settings import Settings
from tests.service.answers import problem
from tests.service.orders import BARS
from tests.service.processes import eventually, run_cutplan

SECRET = "a secret for the tests"


class Receiver(BaseHTTPRequestHandler):
    def do_POST(self) -> None:
        calls = self.server.calls[self.path]
        calls.append((self.headers, self.rfile.read(int(self.headers["Content-Length"]))))
        self.send_response(307 if self.path == "/moved" else 204 if len(calls) > 2 else 500)
        self.send_header("Location", "/elsewhere")
        self.end_headers()


@pytest.fixture(scope="module")
def receiver():
    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        server.calls, server.origin = defaultdict(list), f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture(scope="module")
def api(module_launch, module_redis_server, receiver):
    return module_launch(
        *("api", "--port", 0),
        redis_url=module_redis_server.url,
        webhook_origins=receiver.origin,
        webhook_secret=SECRET,
        webhook_retry_seconds=0.00001,
    ).connect()


def settled(api, url: str) -> dict:
    path = api.post("/v1/jobs", json=BARS, params={"webhook": url}).headers["Location"]
    api.post(f"{path}/cancel")
    eventually(lambda: api.get(path).json()["webhook"] != "pending")
    return api.get(path).json()


def test_a_signed_webhook_is_repeated_until_it_is_taken(api, receiver):
    job = settled(api, f"{receiver.origin}/flaky")
    *refused, (headers, body) = receiver.calls["/flaky"]
    assert (job["webhook"], len(refused)) == ("delivered", 2)
    assert json.loads(body) == {**job, "webhook": "pending"}

    secret = run_cutplan("keys", "webhook-secret", "default", CUTPLAN_WEBHOOK_SECRET=SECRET).stdout
    signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
    digest = hmac.digest(base64.b64decode(secret.removeprefix("whsec_")), signed, "sha256")
    assert headers["webhook-signature"] == f"v1,{base64.b64encode(digest).decode()}"


def test_a_redirect_is_never_followed_and_the_tries_end(api, receiver):
    assert settled(api, f"{receiver.origin}/moved")["webhook"] == "failed"
    assert (len(receiver.calls["/moved"]), receiver.calls["/elsewhere"]) == (MAX_TRIES, [])


def test_an_order_with_a_webhook_that_is_not_allowed_is_refused(api, receiver):
    url = receiver.origin.replace("http:", "https:")
    refusal = problem(api.post("/v1/jobs", json=BARS, params={"webhook": url}), 422)
    assert refusal["errors"][0]["field"] == "webhook"


@pytest.mark.parametrize(
    ("url", "allowed"),
    [
        ("https://ERP.example:443/hook?a=1", True),
        ("http://erp.example/hook", False),
        ("https://erp.example:8443/hook", False),
        ("https://erp.example.other.example/", False),
        ("https://erp.example@other.example/", False),
        ("https://user@erp.example/", False),
        ("https://erp.example/\r\nHost: x", False),
        ("erp.example", False),
    ],
)
def test_an_origin_is_matched_exactly(url, allowed):
    settings = Settings.model_construct(webhook_origins=("https://erp.example",))
    assert is_allowed(url, settings) == allowed
