"""Jobs a second from the first request to the last plan, beside bare Celery on the same store."""

import http.client
import time
from collections.abc import Callable
from functools import partial

from benchmarks.cluster import orders
from benchmarks.cluster.bare_celery import empty_task_rate
from benchmarks.cluster.processes import eventually
from benchmarks.cluster.rig import Rig, options, running_rig
from benchmarks.tables import markdown_table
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


def measure(rig: Rig, trivial_count: int, slow_count: int) -> list[tuple[str, str, str]]:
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
        ("Bare Celery, empty tasks, one slot", f"{bare:.0f}", ""),
        ("Trivial orders in batches, one slot", f"{batched:.0f}", f"{batched / bare:.2f}"),
        ("Trivial orders one by one, one slot", f"{single:.0f}", f"{single / bare:.2f}"),
        ("0.5 s orders, one worker", f"{one:.2f}", ""),
        ("0.5 s orders, two workers", f"{two:.2f}", f"{two / one:.2f}"),
    ]


def main() -> None:
    parser = options(__doc__)
    parser.add_argument("--trivial", type=int, default=2000, help="how many trivial orders")
    parser.add_argument("--slow", type=int, default=20, help="0.5 s orders for each worker")
    given = parser.parse_args()
    with running_rig(given.redis_server) as rig:
        rows = measure(rig, given.trivial, given.slow)
    print(markdown_table(("Load", "A second", "Ratio"), rows))


if __name__ == "__main__":
    main()
