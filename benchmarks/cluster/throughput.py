"""Jobs a second from the first request to the last plan, beside bare Celery on the same store."""

import http.client
import sys
import time
from collections.abc import Callable
from functools import partial

from benchmarks.cluster import orders
from benchmarks.cluster.bare_celery import empty_task_rate
from benchmarks.cluster.processes import eventually
from benchmarks.cluster.rig import Rig, options, running_rig
from benchmarks.cluster.targets import Figure, report
from cutplan import Order
from cutplan_workers.encoding import order_json


def rate(rig: Rig, send: Callable[[list[Order]], object], wanted: list[Order]) -> float:
    goal, started = rig.counter("finished:done") + len(wanted), time.monotonic()
    send(wanted)
    eventually(lambda: rig.counter("finished:done") >= goal)
    return len(wanted) / (time.monotonic() - started)


def post_each(rig: Rig, wanted: list[Order]) -> None:
    # The leanest client, because it shares the cores with what is measured.
    api = http.client.HTTPConnection(rig.url.removeprefix("http://"))
    for order in wanted:
        api.request("POST", "/v1/jobs", order_json(order).encode())
        api.getresponse().read()
    api.close()


def measure(rig: Rig, trivial_count: int, slow_count: int) -> list[Figure]:
    bare = empty_task_rate(rig.server.url, trivial_count)
    rig.start_api()
    rig.start_worker()
    in_batches, one_by_one = rig.client.submit_batch, partial(post_each, rig)
    trivial = [orders.trivial(number) for number in range(trivial_count)]
    rate(rig, one_by_one, trivial[:20])
    batched, single = rate(rig, in_batches, trivial), rate(rig, one_by_one, trivial)

    slow = [orders.stubborn(0.5)] * slow_count
    one = rate(rig, in_batches, slow)
    rig.start_worker()
    two = rate(rig, in_batches, 2 * slow)
    return [
        Figure("Bare Celery, empty tasks a second", bare),
        Figure("Trivial orders a second, in batches", batched),
        Figure("Trivial orders a second, one by one", single),
        Figure("In batches, over bare Celery", batched / bare, at_least=1 / 3),
        Figure("One by one, over bare Celery", single / bare, at_least=1 / 3),
        Figure("0.5 s orders a second, one worker", one),
        Figure("Two workers, over one", two / one, at_least=1.85),
    ]


def main() -> int:
    parser = options(__doc__)
    parser.add_argument("--trivial", type=int, default=2000, help="how many trivial orders")
    parser.add_argument("--slow", type=int, default=20, help="0.5 s orders for each worker")
    given = parser.parse_args()
    with running_rig(given.redis_server) as rig:
        return report("Throughput, one slot a worker", measure(rig, given.trivial, given.slow))


if __name__ == "__main__":
    sys.exit(main())
