"""How long a submission and a read take with a short queue and with a very long one."""

import statistics
import sys
import time

from benchmarks.cluster import orders
from benchmarks.cluster.rig import Rig, options, running_rig
from benchmarks.cluster.targets import Figure, report
from cutplan_service.api.callers import ANONYMOUS_PLANT
from cutplan_workers.store import Submission

_SHORT_QUEUE = 100


def fill(rig: Rig, count: int) -> None:
    batch = [Submission(orders.trivial())] * 1000
    for start in range(0, count, len(batch)):
        rig.store.submit(ANONYMOUS_PLANT, batch[: count - start])


def sample(rig: Rig) -> tuple[float, float]:
    """Milliseconds for a submission and for a read. The queue is left as long as it was."""
    order, started = orders.trivial(), time.perf_counter()
    job = rig.client.submit(order)
    submitted = time.perf_counter()
    rig.client.job(job.id)
    read = time.perf_counter()
    rig.client.delete(job.id)
    return 1000 * (submitted - started), 1000 * (read - submitted)


def figures(samples: tuple[tuple[float, float], ...]) -> list[float]:
    submits, reads = zip(*samples, strict=True)
    worst = statistics.quantiles(submits, n=100, method="inclusive")[-1]
    return [statistics.median(submits), statistics.median(reads), worst]


def main() -> int:
    parser = options(__doc__)
    parser.add_argument("--queued", type=int, default=100_000)
    parser.add_argument("--samples", type=int, default=500)
    given = parser.parse_args()
    with running_rig(given.redis_server) as few, running_rig(given.redis_server) as many:
        for rig, count in ((few, _SHORT_QUEUE), (many, given.queued)):
            rig.start_api()
            fill(rig, count)
        # Taking turns gives both the same noise.
        pairs = [(sample(few), sample(many)) for _ in range(given.samples)]
    (submit, read, _), (long_submit, long_read, worst) = map(figures, zip(*pairs, strict=True))
    return report(
        f"With {given.queued:,} jobs queued",
        [
            Figure("Submit, median, ms", long_submit),
            Figure("Read, median, ms", long_read),
            Figure("Submit, p99, ms", worst, at_most=50),
            Figure(f"Submit, over that with {_SHORT_QUEUE}", long_submit / submit, at_most=1.5),
            Figure(f"Read, over that with {_SHORT_QUEUE}", long_read / read, at_most=1.5),
        ],
    )


if __name__ == "__main__":
    sys.exit(main())
