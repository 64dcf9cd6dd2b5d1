"""`cutplan serve`: the API in this process, the worker and the store as its children."""

import logging
import os
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

from cutplan_service.api.server import listen, run_api
from cutplan_service.errors import CommandError
from cutplan_service.settings import REDIS_URL_VARIABLE
from cutplan_service.stack.children import tethered
from cutplan_service.stack.embedded_store import embedded_store

_log = logging.getLogger(__name__)


def run_stack(port: int, store: str | Path, workers: int | None, threads: int | None) -> None:
    """Serve until told to stop. `store` is a Redis URL, or the folder for an embedded store."""
    # Until the API takes over the signals, let SIGTERM unwind what has started.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
    children: dict[str, subprocess.Popen[bytes]] = {}

    def ended() -> list[str]:
        return [name for name, child in children.items() if child.poll() is not None]

    with ExitStack() as stack:
        listener = stack.enter_context(listen(port))
        if isinstance(store, Path):
            redis_url, children["job store"] = stack.enter_context(embedded_store(store))
            _log.info("Jobs are kept in %s", store)
        else:
            redis_url = store
        environment = {**os.environ, REDIS_URL_VARIABLE: redis_url}
        worker = tethered(_worker_command(workers, threads), env=environment)
        children["worker"] = stack.enter_context(worker)
        run_api(listener, redis_url, must_stop=lambda: bool(ended()))
        if names := ended():
            raise CommandError(f"The {names[0]} ended unexpectedly, so the service has stopped")


def _worker_command(workers: int | None, threads: int | None) -> list[str]:
    options = {"--workers": workers, "--threads": threads}
    given = [f"{name}={value}" for name, value in options.items() if value]
    return [sys.executable, "-P", "-m", "cutplan_service", "worker", *given]
