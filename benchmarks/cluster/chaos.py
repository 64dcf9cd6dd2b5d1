"""Jobs go through the service while its processes are killed, frozen and cut off."""

import re
import signal
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from random import Random
from typing import cast

import psutil

from benchmarks.cluster import orders
from benchmarks.cluster.processes import PATIENCE
from benchmarks.cluster.rig import Rig, options, running_rig
from benchmarks.tables import markdown_table
from cutplan import Order, Plan
from cutplan.verify import InvalidPlanError, verify
from cutplan_service.client import ServiceError
from cutplan_workers.broker import celery_app, wake_workers

LEASE_SECONDS = 2
SLOTS = 2
SETTINGS = {
    "lease_seconds": LEASE_SECONDS,
    "checkpoint_seconds": 0.5,
    "short_seconds": 3,
    "fan_out": "on",
}


class Faults:
    """Each public method breaks something, and restarts only what an operator's tools would."""

    def __init__(self, rig: Rig, dice: Random) -> None:
        self._rig, self._dice = rig, dice
        self._api = rig.start_api()
        self._workers = [rig.start_worker(SLOTS) for _ in range(2)]

    def kill_slot(self) -> None:
        for slot in self._dice.choice(self._workers).descendants()[:1]:
            with suppress(psutil.NoSuchProcess):
                slot.kill()

    def kill_worker(self) -> None:
        self._replace_worker(signal.SIGKILL)

    def terminate_worker(self) -> None:
        self._replace_worker(signal.SIGTERM)

    def freeze_worker(self) -> None:
        worker = self._dice.choice(self._workers)
        worker.send_to_all(signal.SIGSTOP)
        time.sleep(2 * LEASE_SECONDS)
        worker.send_to_all(signal.SIGCONT)

    def kill_api(self) -> None:
        self._api.close()
        self._api = self._rig.start_api()

    def kill_store(self) -> None:
        self._rig.server.kill()
        time.sleep(self._dice.uniform(0, 1.5 * LEASE_SECONDS))
        self._rig.server.start()

    def fill_store(self) -> None:
        self._rig.redis.config_set("maxmemory", 1)
        time.sleep(LEASE_SECONDS)
        self._rig.redis.config_set("maxmemory", 0)

    def drop_connections(self) -> None:
        for kind in ("normal", "pubsub"):
            self._rig.redis.client_kill_filter(_type=kind, skipme=True)

    def lose_messages(self) -> None:
        for _ in range(50):
            self._rig.redis.delete("cutplan:wake-ups", "cutplan:pricing")
            time.sleep(0.01)

    def double_messages(self) -> None:
        wake_workers(celery_app(self._rig.server.url), 50)
        for message in self._rig.redis.lrange("cutplan:pricing", 0, -1):
            self._rig.redis.lpush("cutplan:pricing", message)

    def _replace_worker(self, ending: int) -> None:
        worker = self._workers.pop(self._dice.randrange(len(self._workers)))
        if worker.process.poll() is not None:
            raise RuntimeError(f"A worker ended by itself:\n{worker.log}")
        worker.process.send_signal(ending)
        worker.process.wait(PATIENCE)
        self._workers.append(self._rig.start_worker(SLOTS))


KINDS = [name for name in vars(Faults) if not name.startswith("_")]


def mixed_orders(count: int, dice: Random) -> list[Order]:
    slow = [orders.stubborn(0.5), orders.ribbon(8, seconds=1), orders.stubborn(5)]
    return [dice.choices([orders.trivial(n), *slow], [82, 12, 4, 2])[0] for n in range(count)]


def run(rig: Rig, job_count: int, fault_count: int, seed: int) -> dict[str, int]:
    dice = Random(seed)
    wanted, faults = mixed_orders(job_count, dice), Faults(rig, dice)
    kinds = [KINDS[number % len(KINDS)] for number in range(fault_count)]
    dice.shuffle(kinds)

    def submit(order: Order) -> str:
        time.sleep(0.03)  # so that submissions overlap the fault
        return rig.client.submit(order).id

    job_ids: list[str] = []
    with ThreadPoolExecutor(1) as sender:
        for number, kind in enumerate(kinds, 1):
            sent = sender.map(submit, wanted[len(job_ids) : number * job_count // fault_count])
            time.sleep(dice.uniform(0.1, 0.5))
            print(f"fault {number}: {kind.replace('_', ' ')}", file=sys.stderr)
            getattr(faults, kind)()
            job_ids += sent
    return audit(rig, dict(zip(job_ids, wanted, strict=True)))


def audit(rig: Rig, accepted: dict[str, Order]) -> dict[str, int]:
    found: Counter[str] = Counter()
    for job_id, order in accepted.items():
        try:
            job = rig.client.wait(job_id, timeout=PATIENCE if not found["lost"] else 0)
            found[job.state] += 1
            verify(order, cast(Plan, rig.client.plan(job_id)))
        except (ServiceError, TimeoutError):
            found["lost"] += 1
        except InvalidPlanError:
            found["invalid"] += 1
    logs = "".join(program.log for program in rig.programs)
    endings = Counter(re.findall(r"Job (\w+): (?:done|failed)$", logs, re.MULTILINE))
    counted = rig.counter("finished:done") + rig.counter("finished:failed")
    return {
        "Accepted": len(accepted),
        "Done": found["done"],
        "Failed, after losing three workers": found["failed"],
        "Lost": found["lost"],
        "Stored twice": rig.counter("submitted") - len(accepted),
        "Finished twice": max(counted - len(accepted), endings.total() - len(endings)),
        "Invalid plans": found["invalid"],
        "Solver errors": logs.count("the solver failed"),
        "Leases lapsed": rig.counter("lapses"),
        "Handed back": rig.counter("handed_back"),
        "Resumed": logs.count(": resumed"),
        "Subproblems priced elsewhere": rig.counter("remote_subproblems"),
    }


def main() -> int:
    parser = options(__doc__)
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--faults", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    with running_rig(given.redis_server, **SETTINGS) as rig:
        figures = run(rig, given.jobs, given.faults, given.seed)
    print(markdown_table((f"After {given.faults} faults", "Count"), list(figures.items())))
    wrongs = ("Lost", "Stored twice", "Finished twice", "Invalid plans", "Solver errors")
    return int(any(figures[name] for name in wrongs))


if __name__ == "__main__":
    sys.exit(main())
