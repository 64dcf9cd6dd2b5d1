"""Runs the API on a port."""

import ipaddress
import os
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn

from cutplan_service.api.app import create_app
from cutplan_service.api.backend import Backend
from cutplan_service.errors import BadInputError, CommandError
from cutplan_service.settings import LOOPBACK
from cutplan_service.webhooks import delivering
from cutplan_workers.broker import celery_app
from cutplan_workers.connection import Connection
from cutplan_workers.outbox import Outbox
from cutplan_workers.settings import Settings
from cutplan_workers.store import JobStore

_GRACE_SECONDS = 3


def listen(host: str, port: int, settings: Settings) -> socket.socket:
    try:
        address = ipaddress.ip_address(LOOPBACK if host == "localhost" else host)
    except ValueError:
        raise BadInputError("--host should be an IP address, such as 0.0.0.0") from None
    if not (address.is_loopback or settings.api_keys or settings.allow_anonymous):
        raise BadInputError(
            f"Without API keys, anyone who can reach {host} could read and delete every job.",
            "Set CUTPLAN_API_KEYS (see `cutplan keys new`), or CUTPLAN_ALLOW_ANONYMOUS=true.",
        )
    family = socket.AF_INET6 if address.version == 6 else socket.AF_INET
    # With the protocol named, asyncio turns off Nagle's algorithm, which costs 40 ms a request.
    listener = socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((str(address), port))
        listener.listen()
    except OSError as error:
        listener.close()
        cause = os.strerror(error.errno or 0)
        raise CommandError(f"Cannot listen on port {port} of {host}: {cause}") from None
    return listener


def run_api(
    listener: socket.socket, settings: Settings, must_stop: Callable[[], bool] = lambda: False
) -> None:
    """Answer requests until SIGINT, SIGTERM or `must_stop`."""
    connection = Connection(settings.redis_url)
    store, celery = JobStore(connection, settings), celery_app(settings.redis_url)
    backend = Backend(settings, connection, store, celery, lambda: server.should_exit)
    config = uvicorn.Config(
        create_app(backend),
        log_config=None,
        access_log=False,
        lifespan="off",
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    server: _Server = _Server(config, must_stop)
    with delivering(Outbox(connection), settings):
        server.run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, must_stop: Callable[[], bool]) -> None:
        super().__init__(config)
        self._must_stop = must_stop

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        for listener in sockets or ():
            host, port, *_ = listener.getsockname()
            print(f"Listening on http://{f'[{host}]' if ':' in host else host}:{port}", flush=True)

    async def on_tick(self, counter: int) -> bool:
        self.should_exit = self._must_stop() or self.should_exit
        return await super().on_tick(counter)

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        # uvicorn would raise the signal again on its way out, and cut the caller's clean-up short.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_exit)
        yield
