"""Time and quality on generated corrugator days, and on circuit-board orders."""

import argparse
import random
import time
from collections.abc import Sequence
from pathlib import Path

import cutplan
from benchmarks.tables import markdown_table
from cutplan import CorrugatorOrder, PcbOrder

DAY_HEADER = (
    *("Day", "Time", "Gap before grouping", "Gap", "Runs"),
    *("Stops before grouping", "Stops", "Rolls", "Roll changes"),
)
PCB_HEADER = ("Shipping panel", "Time", "Status", "Board", "Panels", "Utilisation")
_PCB_EXAMPLE = Path(__file__).parents[1] / "examples" / "pcb.json"


def corrugator_day(seed: int, boxes: int = 200, setup_metres: int = 400) -> CorrugatorOrder:
    """On 20 roll widths, with quantities of 200 to 10,000 of which half are under 1,400."""
    rng = random.Random(seed)
    return CorrugatorOrder.model_validate(
        {
            "kind": "corrugator",
            "machine": {
                "trim": 15,
                "max_pieces": 8,
                "upper_knife": {"min_length": 500, "max_length": 2400},
                "lower_knife": {"min_length": 700, "max_length": 3600},
                "setup_length": 1000 * setup_metres,
            },
            "cost": {"machine": 90, "paper": "0.32", "per": 1_000_000},
            "roll_widths": list(range(1550, 2501, 50)),
            "boxes": [
                {
                    "width": rng.randint(250, 1200),
                    "length": rng.randint(550, 2800),
                    "quantity": round(200 * 50 ** rng.random()),
                    "overrun": rng.choice(["0", "0.05", "0.1"]),
                }
                for _ in range(boxes)
            ],
        }
    )


def measure_day(seed: int, boxes: int, setup_metres: int) -> list[object]:
    order, started = corrugator_day(seed, boxes, setup_metres), time.monotonic()
    plan = cutplan.solve(order)
    seconds, grouping = time.monotonic() - started, plan.grouping
    return [
        f"seed {seed}, set-up {setup_metres} m",
        f"{seconds:.2f} s",
        f"{(grouping.objective_before if grouping else plan.objective) / plan.bound - 1:.3%}",
        f"{plan.objective / plan.bound - 1:.3%}",
        len(plan.runs),
        grouping.stops_before if grouping else plan.stops,
        plan.stops,
        len({run.roll_width for run in plan.runs}),
        plan.roll_changes,
    ]


def measure_panel(length: str, width: str) -> list[object]:
    example = PcbOrder.model_validate_json(_PCB_EXAMPLE.read_bytes())
    order = PcbOrder.model_validate({**dict(example), "panel": {"length": length, "width": width}})
    started = time.monotonic()
    plan = cutplan.solve(order)
    seconds = f"{time.monotonic() - started:.3f} s"
    figures = plan.status, plan.board, plan.panels, f"{plan.utilisation:.4f}"
    return [f"{length} × {width} in", seconds, *figures]


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.trades", description=__doc__)
    parser.add_argument("--boxes", type=int, default=200, help="orders in a day")
    parser.add_argument("--seeds", type=int, default=3, help="days for each set-up length")
    options = parser.parse_args(arguments)

    panels = [measure_panel(*size) for size in (("7.5", "4.25"), ("2", "1.5"), ("0.4", "0.3"))]
    print(markdown_table(PCB_HEADER, panels), end="\n\n")
    days = [
        measure_day(seed, options.boxes, setup_metres)
        for setup_metres in (400, 1000, 2000)
        for seed in range(options.seeds)
    ]
    print(markdown_table(DAY_HEADER, days))


if __name__ == "__main__":
    main()
