"""Runs the API on a loopback port."""

import os
import signal
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import uvicorn

from cutplan_service.api.app import create_app
from cutplan_service.api.backend import Backend
from cutplan_service.errors import CommandError
from cutplan_service.settings import LOOPBACK
from cutplan_workers.broker import celery_app
from cutplan_workers.store import JobStore

_GRACE_SECONDS = 3


def listen(port: int) -> socket.socket:
    # With the protocol named, asyncio turns off Nagle's algorithm, which costs 40 ms a request.
    listener = socket.socket(socket.AF_INET, socket.SOCK_STREAM, socket.IPPROTO_TCP)
    listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    try:
        listener.bind((LOOPBACK, port))
        listener.listen()
    except OSError as error:
        listener.close()
        cause = os.strerror(error.errno or 0)
        raise CommandError(f"Cannot listen on port {port}: {cause}; try another --port") from None
    return listener


def run_api(
    listener: socket.socket, redis_url: str, must_stop: Callable[[], bool] = lambda: False
) -> None:
    """Answer requests until SIGINT, SIGTERM or `must_stop`."""
    backend = Backend(JobStore(redis_url), celery_app(redis_url), lambda: server.should_exit)
    config = uvicorn.Config(
        create_app(backend),
        log_config=None,
        access_log=False,
        lifespan="off",
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )
    server: _Server = _Server(config, must_stop)
    server.run([listener])


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, must_stop: Callable[[], bool]) -> None:
        super().__init__(config)
        self._must_stop = must_stop

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup(sockets)
        for listener in sockets or ():
            print(f"Listening on http://{LOOPBACK}:{listener.getsockname()[1]}", flush=True)

    async def on_tick(self, counter: int) -> bool:
        self.should_exit = self._must_stop() or self.should_exit
        return await super().on_tick(counter)

    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        # uvicorn would raise the signal again on its way out, and cut the caller's clean-up short.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self.handle_exit)
        yield
