"""With default settings: how soon a dead worker's job runs again, and how much work it loses."""

import signal
import time

from benchmarks.cluster import orders
from benchmarks.cluster.processes import eventually
from benchmarks.cluster.rig import Rig, options, running_rig
from benchmarks.tables import markdown_table

_WATCH_SECONDS = 7


def measure(rig: Rig) -> list[tuple[str, float]]:
    rig.start_api()
    doomed = rig.start_worker()
    job_id = rig.client.submit(orders.stubborn(3600)).id
    eventually(lambda: rig.client.job(job_id).state == "running")
    heir = rig.start_worker()

    saved_at, saved, longest_gap = time.monotonic(), rig.counter("checkpoints"), 0.0
    until = saved_at + _WATCH_SECONDS
    while (now := time.monotonic()) < until:
        longest_gap = max(longest_gap, now - saved_at)
        if (count := rig.counter("checkpoints")) > saved:
            saved_at, saved = now, count
        time.sleep(0.02)

    doomed.send_to_all(signal.SIGKILL)
    killed_at = time.monotonic()
    heir.await_log(f"Job {job_id}: resumed")
    resumed_at = time.monotonic()
    time.sleep(1)
    heir.stop()
    return [
        ("From kill -9 to running again", resumed_at - killed_at),
        ("Work lost", killed_at - saved_at),
        ("Longest time between checkpoints", longest_gap),
        ("From SIGTERM to exit", time.monotonic() - resumed_at - 1),
    ]


def main() -> None:
    with running_rig(options(__doc__).parse_args().redis_server) as rig:
        rows = [(name, f"{seconds:.1f}") for name, seconds in measure(rig)]
    print(markdown_table(("Recovery", "Seconds"), rows))


if __name__ == "__main__":
    main()
