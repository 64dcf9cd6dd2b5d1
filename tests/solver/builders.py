"""Short ways to write an order, to solve it and to read its plan."""

import random
import time
from collections import Counter

import cutplan
from cutplan import Monitor, Order
from cutplan.verify import verify

PATIENCE = 20
"""A time limit that no passing test reaches, so that a slow machine fails none."""


def item(length, width=None, **fields):
    """A part or a row of stock."""
    return {"length": length, **({} if width is None else {"width": width}), **fields}


def order_of(stock, parts, *, time_limit=PATIENCE, gap=0, units="mm", **machine):
    settings = {"time_limit": time_limit, "gap": gap, "units": units, "machine": machine}
    return Order.model_validate({**settings, "stock": stock, "parts": parts})


def hard_order(**settings):
    """So many different parts that no run proves its plan optimal within a test."""
    dice = random.Random(1)
    parts = [
        item(dice.randint(200, 1300), dice.randint(150, 800), quantity=dice.randint(1, 30))
        for _ in range(120)
    ]
    stock = [item(2800, 2070, cost=58.13, trim=10), item(2440, 1220, cost=30.07, trim=10)]
    return order_of(stock, parts, kerf=4, stages=3, **settings)


class Recorder(Monitor):
    """Keeps every report, and stops the run once the latest one satisfies `done`."""

    def __init__(self, done=lambda progress: False, linger=0.0):
        self.reports = []
        self._done = done
        self._linger = linger
        self._earliest_stop = None

    def report(self, progress):
        self._earliest_stop = self._earliest_stop or time.monotonic() + self._linger
        self.reports.append(progress)

    def should_stop(self):
        if not self.reports or time.monotonic() < self._earliest_stop:
            return False
        return self._done(self.reports[-1])


def solved(order, **options):
    plan = cutplan.solve(order, **options)
    verify(order, plan)
    return plan


def solved_until(order, done, linger=0.0, **options):
    """Ends the run when `done` holds, but not within `linger` seconds of its first plan."""
    return solved(order, monitor=Recorder(done, linger), **options)


def solved_down_to(order, cost, linger=0.0, **options):
    """For orders whose optimum the solver may reach without being able to prove it."""

    def reached(progress):
        return not progress.unplaced and progress.objective <= cost * (1 + 1e-12)

    return solved_until(order, reached, linger, **options)


def parts_made(plan):
    made = Counter()
    for pattern in plan.patterns:
        for placement in pattern.placements:
            made[placement.part] += pattern.count
    return made


def stock_used(plan):
    used = Counter()
    for pattern in plan.patterns:
        used[pattern.stock] += pattern.count
    return used
