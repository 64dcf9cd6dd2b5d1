"""Child processes that cannot outlive this one."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from cutplan_service.stack import tether


@contextmanager
def tethered(
    command: Sequence[str],
    *,
    cwd: Path | None = None,
    env: Mapping[str, str] | None = None,
    pass_fds: Sequence[int] = (),
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a command until the block ends. `pass_fds` stay open for as long as it lives."""
    process = subprocess.Popen(
        [sys.executable, "-I", "-S", tether.__file__, *command],
        stdin=subprocess.PIPE,
        # Standard output is kept for the one line that gives the API's address.
        stdout=subprocess.DEVNULL,
        cwd=cwd,
        env=env,
        pass_fds=pass_fds,
        # Ctrl-C must not reach the children, which have to stop in order.
        start_new_session=True,
    )
    try:
        yield process
    finally:
        process.communicate()
        # Something is left only if the tether itself was killed.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
