"""A job as format 1 stores it, after a worker has handed it back."""

import json
from pathlib import Path

from cutplan import Order, Plan

RECORD = json.loads((Path(__file__).parent / "fixtures" / "job-v1.json").read_text())
ORDER = Order.model_validate_json(RECORD["order"])
PLAN = Plan.model_validate_json(RECORD["plan"])
JOB_ID = "0123456789abcdef0123456789abcdef"


def plant(redis, **changes: str) -> None:
    redis.hset(f"cutplan:job:{JOB_ID}", mapping={**RECORD, **changes})
    redis.zadd("cutplan:queued", {JOB_ID: RECORD["created_at"]})
