"""The way to Redis: a client, and the script that makes every change in one atomic step."""

from importlib.resources import files
from typing import Any

from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from cutplan_workers.address import Address
from cutplan_workers.metrics import BUCKETS

_PARTS = ("layout", "queue", "jobs", "attempts", "webhooks", "rounds")
_BUCKETS = "local BUCKETS = {" + ", ".join(f"{k} = '{v}'" for k, v in BUCKETS.items()) + "}"
_DISPATCH = "return steps[ARGV[1]](unpack(ARGV, 2))"


class Connection:
    """Safe to share among threads, and across a fork."""

    def __init__(self, redis_url: str) -> None:
        # One immediate retry replaces a stale connection; an outage is the caller's to handle.
        self.redis = Redis.from_pool(Address.of(redis_url).pool(retry=Retry(NoBackoff(), 1)))
        folder = files(__package__) / "steps"
        parts = [(folder / f"{part}.lua").read_text(encoding="utf-8") for part in _PARTS]
        self._script = self.redis.register_script("\n".join([_BUCKETS, *parts, _DISPATCH]))

    def step(self, name: str, *arguments: str | bytes | float) -> Any:
        return self._script(args=[name, *arguments])

    def check_writable(self) -> None:
        """Raises RedisError if the store is down, loading, full or read-only."""
        self.step("probe")

    def memory(self) -> tuple[int, int]:
        """The bytes that Redis uses, and its limit or else 0."""
        found: Any = self.redis.info("memory")
        return found["used_memory"], found.get("maxmemory", 0)
