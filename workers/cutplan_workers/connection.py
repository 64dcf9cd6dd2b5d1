"""The way to Redis: a client, and the script that makes every change in one atomic step."""

from importlib.resources import files
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

SOCKET_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 5}

_PARTS = ("layout", "queue", "jobs", "attempts", "webhooks", "rounds")
_DISPATCH = "return steps[ARGV[1]](unpack(ARGV, 2))"


class Connection:
    """Safe to share among threads, and across a fork."""

    def __init__(self, redis_url: str) -> None:
        # One immediate retry replaces a stale connection; an outage is the caller's to handle.
        self.redis = Redis.from_url(redis_url, retry=Retry(NoBackoff(), 1), **SOCKET_TIMEOUTS)
        folder = files(__package__) / "steps"
        parts = [(folder / f"{part}.lua").read_text(encoding="utf-8") for part in _PARTS]
        self._script = self.redis.register_script("\n".join([*parts, _DISPATCH]))

    def step(self, name: str, *arguments: str | bytes | float) -> Any:
        return self._script(args=[name, *arguments])

    def check_writable(self) -> None:
        """Raises RedisError if the store is down, loading, full or read-only."""
        self.step("probe")
