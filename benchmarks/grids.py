"""What a finer grid costs: one order in whole millimetres, in tenths and in 1/64 inch."""

import argparse
from collections.abc import Sequence
from decimal import Decimal
from random import Random
from typing import NamedTuple

from benchmarks.tables import markdown_table
from benchmarks.timeline import timed_solve
from cutplan import Order

HEADER = ("Grid", "Stages", "Bound within 0.1%", "Against 1 mm", "End", "Status", "Gap")
SETTLED = 0.001


class Grid(NamedTuple):
    units: str
    step: Decimal
    step_in_mm: float

    def snap(self, millimetres: float) -> Decimal:
        return round(millimetres / self.step_in_mm) * self.step


GRIDS = {
    "1 mm": Grid("mm", Decimal(1), 1),
    "0.1 mm": Grid("mm", Decimal("0.1"), 0.1),
    "1/64 in": Grid("in", Decimal(1) / 64, 25.4 / 64),
}


def order_on(grid: Grid, stages: int | None, part_types: int, seed: int = 0) -> Order:
    """The same real sizes on every grid, rounded to its step."""
    dice, snap = Random(f"grids {seed}"), grid.snap
    parts = [
        {
            "length": snap(dice.uniform(250, 1500)),
            "width": snap(dice.uniform(120, 900)),
            "quantity": dice.randint(20, 200),
            "rotate": dice.random() < 0.6,
        }
        for _ in range(part_types)
    ]
    return Order.model_validate(
        {
            "units": grid.units,
            "machine": {"kerf": snap(4.2), "stages": stages},
            "stock": [{"length": snap(2800), "width": snap(2070), "trim": snap(10), "cost": 1}],
            "parts": parts,
        }
    )


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.grids", description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="time limit of each run")
    parser.add_argument("--part-types", type=int, default=30)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)

    rows = []
    for stages in (2, 3, None):
        coarsest = None
        for name, grid in GRIDS.items():
            order = order_on(grid, stages, options.part_types, options.seed)
            run = timed_solve(order, options.seconds)
            settled = run.seconds_until_bound_within(SETTLED)
            coarsest = coarsest or settled
            times = f"{settled:.2f} s", f"{settled / coarsest:.1f}×", f"{run.seconds:.2f} s"
            rows.append([name, stages or "any", *times, run.plan.status, f"{run.gap:.2%}"])
    print(markdown_table(HEADER, rows))


if __name__ == "__main__":
    main()
