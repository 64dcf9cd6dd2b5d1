"""Race cutplan against PackingSolver, one after the other, and verify the plans of both.

Prints a line an order, then a Markdown table. Exits with 1 if cutplan is late or its bound wrong.
"""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from pydantic import ValidationError

from benchmarks.families import FAMILIES, family
from benchmarks.peer import (
    HOW_TO_INSTALL,
    NoPeerPlanError,
    peer_can_express,
    peer_version,
    run_peer,
)
from benchmarks.scoring import Heat, summary
from benchmarks.timeline import timed_solve
from cutplan import Order, Plan


def read_orders(path: Path) -> list[Order]:
    """The orders of a folder or of one file, each named after its file."""
    orders = []
    for file in sorted(path.glob("*.json")) if path.is_dir() else [path]:
        try:
            order = Order.model_validate_json(file.read_bytes())
        except ValidationError as refusal:
            print(f"{file} is skipped: {refusal.errors()[0]['msg']}")
        else:
            orders.append(order.model_copy(update={"name": file.stem}))
    return orders


def run_heat(order: Order, seconds: float, peer_python: Path | None) -> Heat:
    run = timed_solve(order, seconds)
    ours = run.plan.model_copy(update={"seconds": run.seconds})
    peer, peer_ran, remark = None, False, ""
    if peer_python and peer_can_express(order):
        peer_ran = True
        try:
            peer = run_peer(peer_python, order, seconds)
            remark = f"peer {_describe(peer)}"
        except NoPeerPlanError as cause:
            remark = f"peer has no plan: {cause}"
    elif peer_python:
        remark = "peer cannot express this order"

    heat = Heat(time_limit=seconds, ours=ours, peer=peer, peer_ran=peer_ran)
    line = (
        f"{order.name:26} {heat.verdict:5} {_describe(ours)}  bound {ours.bound:<12.10g} {remark}"
    )
    print(line.rstrip(), *(f"  WRONG: {fault}" for fault in heat.faults()), sep="\n", flush=True)
    return heat


def _describe(plan: Plan) -> str:
    return f"{plan.objective:12.10g} {plan.status:8} {plan.seconds:6.3f} s"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.race",
        description=__doc__,
        epilog=HOW_TO_INSTALL,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "folders",
        nargs="*",
        type=Path,
        metavar="FOLDER",
        help="folders or files of orders; the generated families by default",
    )
    parser.add_argument("--seconds", type=float, default=5, help="time limit of each solver")
    parser.add_argument(
        "--peer-python",
        type=Path,
        metavar="PATH",
        help="an interpreter that has packingsolver; without one, cutplan runs alone",
    )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    if options.peer_python is None:
        print(f"No --peer-python, so cutplan runs alone. {HOW_TO_INSTALL}\n")
    elif version := peer_version(options.peer_python):
        print(f"Against PackingSolver {version}, {options.seconds:g} s an order\n")
    else:
        parser.error(f"{options.peer_python} has no packingsolver. {HOW_TO_INSTALL}")

    suites: dict[str, list[Order]] = {}
    for path in options.folders:
        orders = read_orders(path) if path.exists() else []
        if not orders:
            parser.error(f"{path} holds no order to race")
        suites.setdefault(path.resolve().name, []).extend(orders)
    results = {
        name: [run_heat(order, options.seconds, options.peer_python) for order in orders]
        for name, orders in (suites or {name: family(name) for name in FAMILIES}).items()
    }
    print(f"\n{summary(results)}")
    return int(any(any(heat.faults()) for heats in results.values() for heat in heats))


if __name__ == "__main__":
    sys.exit(main())
