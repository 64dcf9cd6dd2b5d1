"""Starting, watching and ending the processes under test."""

import subprocess

from benchmarks.cluster.processes import (
    CUTPLAN,
    PATIENCE,
    Program,
    RedisServer,
    environment,
    eventually,
    free_port,
    is_alive,
)

__all__ = [
    "CUTPLAN",
    "PATIENCE",
    "Program",
    "RedisServer",
    "environment",
    "eventually",
    "free_port",
    "is_alive",
    "run_cutplan",
]


def run_cutplan(*arguments: object, **variables: str) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        [CUTPLAN, *map(str, arguments)],
        env=environment(**variables),
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE,
    )
