"""Write the generated orders as JSON files, one folder a family."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from benchmarks.families import FAMILIES, ORDERS_PER_FAMILY, family, huge


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.generate", description=__doc__)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--count", type=int, default=ORDERS_PER_FAMILY, help="orders a family")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--huge", type=int, metavar="PART_TYPES", help="add one huge order")
    options = parser.parse_args(arguments)

    suites = {name: family(name, options.count, options.seed) for name in FAMILIES}
    if options.huge:
        suites["huge"] = [huge(options.huge, options.seed)]
    for name, orders in suites.items():
        folder = options.folder / name
        folder.mkdir(parents=True, exist_ok=True)
        for order in orders:
            text = order.model_dump_json(exclude_defaults=True)
            (folder / f"{order.name}.json").write_text(text + "\n")
        print(f"{folder}: {len(orders)} written")


if __name__ == "__main__":
    main()
