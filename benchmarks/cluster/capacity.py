"""What a job, a busy worker and a waiting client cost Redis, and so how many one Redis carries."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.cluster import orders
from benchmarks.cluster.processes import eventually
from benchmarks.cluster.rig import Rig, options, running_rig
from benchmarks.tables import markdown_table
from cutplan import Order

_KITCHEN = Path(__file__).parents[2] / "examples" / "kitchen.json"
_WATCH_SECONDS = 15
_CORE_SHARE = 0.5
"""Redis works on one core, and this leaves it room for bursts."""
_DAY, _KEEP_DAYS = 86_400, 7


class Cost(NamedTuple):
    commands: float
    """Including those that scripts run."""
    cpu_seconds: float
    network_bytes: float
    log_bytes: float
    kept_bytes: float


def _meters(rig: Rig) -> Cost:
    info: Any = rig.redis.info()
    return Cost(
        info["total_commands_processed"],
        info["used_cpu_sys"] + info["used_cpu_user"],
        info["total_net_input_bytes"] + info["total_net_output_bytes"],
        info["aof_current_size"],
        info["used_memory"] - info["mem_clients_normal"] - info["mem_aof_buffer"],
    )


def cost_of(rig: Rig, work: Callable[[], object], units: float, idle: Cost) -> Cost:
    """For each unit of the work, beyond `idle` for each second that it takes."""
    before, started = _meters(rig), time.monotonic()
    work()
    seconds = time.monotonic() - started
    readings = zip(before, _meters(rig), idle, strict=True)
    return Cost(*(max(now - then - seconds * rate, 0) / units for then, now, rate in readings))


def run_jobs(rig: Rig, order: Order, count: int) -> None:
    """Each is submitted alone, and its record and its plan are read once."""
    jobs = [rig.client.submit(order) for _ in range(count)]
    last_words = f"Job {jobs[-1].id}: done"
    while last_words not in rig.programs[-1].log:  # asking Redis would add to its meters
        time.sleep(0.2)
    for job in jobs:
        rig.client.job(job.id)
        rig.client.plan(job.id)


def measure(rig: Rig, count: int) -> dict[str, Cost]:
    rig.redis.config_set("auto-aof-rewrite-percentage", 0)
    rig.start_api()
    pause = partial(time.sleep, _WATCH_SECONDS)
    cost = partial(cost_of, rig, idle=cost_of(rig, pause, _WATCH_SECONDS, Cost(0, 0, 0, 0, 0)))
    worker = rig.start_worker()

    costs = {}
    kitchen = Order.model_validate_json(_KITCHEN.read_text()).model_copy(update={"time_limit": 0.2})
    run_jobs(rig, kitchen, 5)
    for name, order, jobs in (
        ("trivial", orders.trivial(), 10 * count),
        ("kitchen", kitchen, count),
    ):
        costs[f"One {name} job"] = cost(partial(run_jobs, rig, order, jobs), jobs)
    costs["An idle worker, a second"] = cost(pause, _WATCH_SECONDS)
    search = rig.client.submit(orders.stubborn(3600))
    eventually(lambda: rig.client.job(search.id).progress)
    costs["A busy worker, a second"] = cost(pause, _WATCH_SECONDS)
    worker.stop()
    wait = partial(rig.client.job, search.id, wait=_WATCH_SECONDS)
    costs["A waiting client, a second"] = cost(wait, _WATCH_SECONDS)
    return costs


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--jobs", type=int, default=100, help="how many kitchen orders")
    given = parser.parse_args()
    with running_rig(given.redis_server) as rig:
        costs = measure(rig, given.jobs)
    rows = [
        (
            name,
            f"{cost.commands:.0f}",
            f"{1000 * cost.cpu_seconds:.2f}",
            *(f"{size / 1000:.1f}" for size in (cost.network_bytes, cost.log_bytes)),
            f"{cost.kept_bytes / 1000:.1f}" if name.endswith("job") else "",
        )
        for name, cost in costs.items()
    ]
    print(
        markdown_table(("Cost", "Commands", "CPU, ms", "Network, kB", "Disk, kB", "Kept, kB"), rows)
    )
    job, worker = costs["One kitchen job"], costs["A busy worker, a second"]
    limits = {
        "Busy workers on half a core": _CORE_SHARE / worker.cpu_seconds,
        "Kitchen jobs a day on half a core": _DAY * _CORE_SHARE / job.cpu_seconds,
        f"Kitchen jobs a day for each GB, kept {_KEEP_DAYS} days": 1e9
        / job.kept_bytes
        / _KEEP_DAYS,
    }
    print()
    print(
        markdown_table(
            ("One Redis carries", "Count"), [(n, f"{v:,.0f}") for n, v in limits.items()]
        )
    )


if __name__ == "__main__":
    main()
