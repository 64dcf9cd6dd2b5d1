"""Gives an order to PackingSolver, and turns its answer into a verified plan."""

import json
import math
import subprocess
from collections import Counter
from decimal import Decimal
from pathlib import Path
from typing import Any

from benchmarks.recut import Region, pattern_from
from cutplan import Order, Plan, Stock
from cutplan.verify import InvalidPlanError, verify

Fields = dict[str, Any]

SCRIPT = Path(__file__).with_name("peer_process.py")
GRACE_SECONDS = 30
HOW_TO_INSTALL = """\
PackingSolver needs Python 3.12 or later, in an environment of its own:
    python3.12 -m venv .venv/peer && .venv/peer/bin/pip install packingsolver
    python -m benchmarks.race --peer-python .venv/peer/bin/python"""


class NoPeerPlanError(Exception):
    """The peer crashed, overran, left parts out or gave a plan that cannot be cut."""


def peer_version(python: Path) -> str | None:
    """None when that interpreter does not run or has no PackingSolver."""
    script = "from importlib.metadata import version; print(version('packingsolver'))"
    try:
        done = subprocess.run([python, "-I", "-c", script], capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout.strip() or None


def peer_can_express(order: Order) -> bool:
    """Only the plainest orders are translated for it."""
    machine = order.machine.model_dump(exclude_defaults=True)
    is_plain = order.goal == "min_cost" and machine.keys() <= {
        "kerf",
        "stages",
        "exact",
        "first_cut",
    }
    is_plain &= not any(
        row.min_length or row.min_width or row.height or row.defects or row.zones
        for row in order.stock
    )
    return is_plain and len({part.material for part in order.parts}) == 1 and bool(_stock(order))


def run_peer(python: Path, order: Order, seconds: float) -> Plan:
    """The peer's plan. Its bound is 0 unless the peer claims a proof."""
    try:
        done = subprocess.run(
            [python, "-I", SCRIPT],
            input=json.dumps(job_for(order, seconds)),
            capture_output=True,
            text=True,
            timeout=seconds + GRACE_SECONDS,
        )
    except subprocess.TimeoutExpired:
        raise NoPeerPlanError(f"still running {GRACE_SECONDS} s after its limit") from None
    if done.returncode:
        last_words = done.stderr.strip().rpartition("\n")[2]
        raise NoPeerPlanError(f"exit status {done.returncode} {last_words}".strip())
    return plan_from(order, json.loads(done.stdout))


def job_for(order: Order, seconds: float) -> Fields:
    """The order in whole numbers, with the trim taken off the stock."""
    step = _grid_step(order)
    pieces = sum(part.quantity or 1 for part in order.parts)
    stock = [
        {
            "size": [
                int((side - sum(trims)) / step)
                for side, trims in zip(row.size, row.edge_trims, strict=True)
            ],
            "cost": float(_cost(row)),
            "quantity": min(row.quantity or pieces, pieces),
        }
        for row in _stock(order)
    ]
    parts = [
        {
            "size": [int(side / step) for side in part.size],
            "quantity": part.quantity or 1,
            "rotate": part.rotate,
        }
        for part in order.parts
    ]
    saw = order.machine.model_dump(include={"stages", "exact", "first_cut"})
    kerf = int(order.machine.kerf / step)
    return {"seconds": seconds, "stock": stock, "parts": parts, "kerf": kerf, **saw}


def plan_from(order: Order, answer: Fields) -> Plan:
    stock, counts = _stock(order), _layout_counts(order, answer)
    if not counts:
        raise NoPeerPlanError("none found in time")
    cost = float(sum(_cost(stock[row]) * count for (row, _), count in counts.items()))
    bound = cost if answer["proven"] else 0
    try:
        plan = Plan(
            status="optimal" if bound == cost else "feasible",
            objective=cost,
            bound=bound,
            seconds=answer["seconds"],
            units=order.units,
            patterns=[
                pattern_from(placed, count, stock[row], order.machine)
                for (row, placed), count in counts.items()
            ],
        )
        verify(order, plan)
    except InvalidPlanError as fault:
        raise NoPeerPlanError(str(fault)) from None
    return plan


def _layout_counts(
    order: Order, answer: Fields
) -> Counter[tuple[int, tuple[tuple[str, Region], ...]]]:
    """How often each stock row is cut into each set of placements."""
    step, stock = _grid_step(order), _stock(order)
    counts: Counter[tuple[int, tuple[tuple[str, Region], ...]]] = Counter()
    for layout in answer["layouts"]:
        starts = [start for start, _ in stock[layout["stock"]].edge_trims]
        placed = sorted(
            (
                order.parts[row].id,
                tuple(
                    (at + a * step, at + b * step) for at, (a, b) in zip(starts, spans, strict=True)
                ),
            )
            for row, spans in layout["parts"]
        )
        if placed:
            counts[layout["stock"], tuple(placed)] += layout["count"]
    return counts


def _stock(order: Order) -> list[Stock]:
    materials = (None, order.parts[0].material)
    return [row for row in order.stock if row.quantity != 0 and row.material in materials]


def _cost(stock: Stock) -> Decimal:
    return math.prod(stock.size, start=Decimal(1)) if stock.cost is None else stock.cost


def _grid_step(order: Order) -> Decimal:
    """The largest unit fraction that measures every size, so that the peer's numbers are small."""
    sizes = [side for item in (*order.stock, *order.parts) for side in item.size]
    sizes += [order.machine.kerf, *(a + b for row in order.stock for a, b in row.edge_trims)]
    return Decimal(1) / math.lcm(*(size.as_integer_ratio()[1] for size in sizes))
