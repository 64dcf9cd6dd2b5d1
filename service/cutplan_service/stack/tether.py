"""Runs a command only for as long as this program's standard input stays open.

The parent holds the other end of that pipe, and the system closes it however the parent dies.
This program must lead its own process group.
"""

import os
import signal
import subprocess
import sys
import threading
import time

GRACE_SECONDS = 8


def main() -> None:
    child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL)
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    threading.Thread(target=_stop_when_cut_loose, args=(child,), daemon=True).start()
    child.wait()
    _kill_group()


def _stop_when_cut_loose(child: subprocess.Popen[bytes]) -> None:
    os.read(sys.stdin.fileno(), 1)
    # The child alone: a Celery worker loses its running tasks if its whole group is signalled.
    child.terminate()
    time.sleep(GRACE_SECONDS)
    _kill_group()


def _kill_group() -> None:
    os.killpg(os.getpid(), signal.SIGKILL)


if __name__ == "__main__":
    main()
