"""Plant-sized orders for the special machines: python -m benchmarks.machines [name ...]"""

import random
import sys
from collections.abc import Iterator
from typing import Any

import cutplan

SECONDS = 10
SIDES = ("length", "width", "height")
Fields = dict[str, Any]


def _parts(types: int, pieces: int, ranges: list[tuple[int, int]], step: int = 1) -> list[Fields]:
    dice = random.Random(types + pieces)
    shares = [dice.uniform(0.2, 1) for _ in range(types)]
    return [
        {side: step * dice.randint(*span) for side, span in zip(SIDES, ranges, strict=False)}
        | {"quantity": max(round(pieces * share / sum(shares)), 1)}
        for share in shares
    ]


def _order(size: tuple[int, ...], parts: list[Fields], **machine: object) -> Fields:
    stock = dict(zip(SIDES, size, strict=False)) | {"cost": 1}
    return {"time_limit": SECONDS, "machine": machine, "stock": [stock], "parts": parts}


def orders() -> Iterator[tuple[str, Fields]]:
    rolls = _parts(40, 20_000, [(250, 1400)])
    yield "rolls, 6 knives, 3 widths", _order((6000,), rolls, max_pieces=6, max_lengths=3)
    sheet, panels = (2800, 2070), _parts(30, 20_000, [(300, 1200), (150, 700)])
    yield "sheets, 4 knives", _order(sheet, panels, kerf=4, stages=2, max_pieces=4)
    yield "gang saw", _order(sheet, panels, kerf=4, stages=2, max_widths=2, max_lengths=3)
    for groups in (1, 2, 3):
        yield f"{groups}-group", _order(sheet, panels, kerf=4, stages=2, groups=groups)
    yield "stopped cuts", _order(sheet, panels, kerf=4, guillotine=False)
    fine, coarse = _parts(30, 20_000, [(100, 500)] * 3), _parts(30, 20_000, [(10, 50)] * 3, 10)
    yield "blocks, 3 stages, mm", _order((1200, 1000, 800), fine, kerf=3, stages=3)
    yield "blocks, 3 stages, cm", _order((1200, 1000, 800), coarse, stages=3)
    yield "blocks, any stages, mm", _order((1200, 1000, 800), fine, kerf=3)
    yield "blocks, any stages, cm", _order((1200, 1000, 800), coarse)
    pallet = _order((43, 26), [{"length": 7, "width": 3, "value": 1}], guillotine=False)
    yield "7 x 3 on 43 x 26", pallet | {"goal": "max_value"}


def main() -> None:
    cutplan.warm_up()
    print(f"| Order | Objective | Bound | Gap | Seconds |\n|{'---|' * 5}")
    for name, fields in orders():
        if all(word in name for word in sys.argv[1:]):
            plan = cutplan.solve(cutplan.Order.model_validate(fields))
            gap = abs(plan.objective / plan.bound - 1)
            figures = f"{plan.objective:,.0f} | {plan.bound:,.0f} | {gap:.2%} | {plan.seconds:.2f}"
            print(f"| {name} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
