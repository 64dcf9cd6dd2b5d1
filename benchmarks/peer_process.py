"""Runs PackingSolver in its own interpreter: a job on standard input, the answer on output.

That interpreter has no cutplan, so this file imports nothing of the project.
"""

import importlib
import json
import sys
import time
from typing import Any

Fields = dict[str, Any]


def solve(job: Fields) -> Fields:
    flat = len(job["stock"][0]["size"]) == 2
    kind = "rectangleguillotine" if flat else "onedimensional"
    api = importlib.import_module(f"packingsolver.{kind}")
    instance = _instance(api, job, flat)
    parameters = api.OptimizeParameters()
    parameters.verbosity_level = 0
    parameters.time_limit = job["seconds"]

    started = time.perf_counter()
    result = api.optimize(instance, parameters)
    seconds = time.perf_counter() - started

    sheets = map(result.solution.bin, range(result.solution.number_of_different_bins()))
    layouts = [
        {
            "stock": sheet.bin_type_id,
            "count": sheet.copies,
            "parts": _on_sheet(sheet) if flat else _on_bar(sheet, job),
        }
        for sheet in sheets
    ]
    return {"seconds": seconds, "proven": result.is_proven_optimal(), "layouts": layouts}


def _instance(api: Any, job: Fields, flat: bool) -> Any:
    builder = api.InstanceBuilder()
    one_size = len(job["stock"]) == 1
    builder.set_objective(
        api.Objective.BinPacking if one_size else api.Objective.VariableSizedBinPacking
    )
    for row in job["stock"]:
        builder.add_bin_type(*row["size"], cost=row["cost"], copies=row["quantity"])
    for row in job["parts"]:
        grain = {"oriented": not row["rotate"]} if flat else {}
        builder.add_item_type(*row["size"], copies=row["quantity"], **grain)
    if flat:
        _describe_saw(api, builder, job)
    else:
        builder.set_item_item_minimum_spacing(job["kerf"])
    return builder.build()


def _describe_saw(api: Any, builder: Any, job: Fields) -> None:
    ways = api.CutOrientation
    first = {"any": ways.Any, "rip": ways.Horizontal, "cross": ways.Vertical}[job["first_cut"]]
    builder.set_first_stage_orientation(first)
    builder.set_cut_type(api.CutType.Exact if job["exact"] else api.CutType.NonExact)
    builder.set_cut_thickness(job["kerf"])
    if job["stages"]:
        builder.set_number_of_stages(job["stages"])
    else:
        builder.set_number_of_stages_unlimited()


def _on_sheet(sheet: Any) -> list[Any]:
    # The root node carries no part, whatever its item_type_id says.
    leaves = (node for node in sheet.nodes if node.d > 0 and node.item_type_id >= 0)
    return [(leaf.item_type_id, [(leaf.l, leaf.r), (leaf.b, leaf.t)]) for leaf in leaves]


def _on_bar(bar: Any, job: Fields) -> list[Any]:
    lengths = [row["size"][0] for row in job["parts"]]
    return [
        (item.item_type_id, [(item.start, item.start + lengths[item.item_type_id])])
        for item in bar.items
    ]


if __name__ == "__main__":
    json.dump(solve(json.load(sys.stdin)), sys.stdout)
