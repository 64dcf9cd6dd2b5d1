"""The options of `cutplan solve`. It imports its machinery late, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

MAX_PARALLEL = 1024

_LIST, _SAW, _SEARCH, _OUTPUT = "Cut lists", "Stock and saw", "Search", "Output"


def _option(panel: str, metavar: str | None, text: str, *names: str, **details: Any) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, rich_help_panel=panel, **details)


def solve(
    order: Annotated[
        Path,
        typer.Argument(
            metavar="ORDER",
            help="An order in JSON, or a list of parts: CSV, TSV, XLSX, or - for standard input.",
        ),
    ],
    stock: Annotated[
        list[str] | None,
        _option(_LIST, "SIZE|FILE", "2800x2070, 6000, or a list of stock. Repeatable."),
    ] = None,
    units: Annotated[
        Literal["mm", "cm", "m", "in", "ft"] | None,
        _option(_LIST, None, "Of the plan, and of sizes that name none."),
    ] = None,
    goal: Annotated[
        Literal["min_cost", "max_value"] | None,
        _option(_LIST, None, "Every part from the cheapest stock, or the most from this stock."),
    ] = None,
    decimal: Annotated[
        Literal["point", "comma"] | None, _option(_LIST, None, "Settles numbers such as 1,200.")
    ] = None,
    encoding: Annotated[str | None, _option(_LIST, "NAME", "Such as cp1250 or gb18030.")] = None,
    worksheet: Annotated[str | None, _option(_LIST, "NAME", "The one with the parts.")] = None,
    column: Annotated[
        list[str] | None,
        _option(_LIST, "HEADER=ROLE", "Such as Stk=quantity or 3=ignore. Repeatable."),
    ] = None,
    kerf: Annotated[str | None, _option(_SAW, "SIZE", "Width of a cut.")] = None,
    trim: Annotated[
        list[str] | None,
        _option(_SAW, "[EDGE=]SIZE", "For stock without its own: 10, or left=10. Repeatable."),
    ] = None,
    stages: Annotated[int | None, _option(_SAW, "N", "Most rounds of parallel cuts.")] = None,
    first_cut: Annotated[
        Literal["any", "rip", "cross"] | None, _option(_SAW, None, "A rip runs along the length.")
    ] = None,
    pattern_cost: Annotated[
        str | None, _option(_SAW, "COST", "Cost of each different pattern.")
    ] = None,
    time_limit: Annotated[
        float | None, _option(_SEARCH, "SECONDS", "Replaces the order's time limit.")
    ] = None,
    threads: Annotated[
        int | None,
        _option(_SEARCH, "N", "Threads.", min=1, max=MAX_PARALLEL, show_default="all cores"),
    ] = None,
    checkpoint: Annotated[
        Path | None, _option(_SEARCH, "FILE", "Resume from this file, and keep it up to date.")
    ] = None,
    as_json: Annotated[
        bool, _option(_OUTPUT, None, "Print only the plan, as JSON.", "--json")
    ] = False,
    output: Annotated[
        list[Path] | None,
        _option(
            _OUTPUT,
            "FILE",
            "Save as .pdf, .html, .svg, .dxf, .txt, .xlsx, .json, .csv, .cuts.csv, .stock.csv, "
            ".offcuts.csv, .labels.pdf, .labels.csv or .figures.json. Repeatable.",
            "--output",
            "-o",
        ),
    ] = None,
    min_offcut: Annotated[
        str | None, _option(_OUTPUT, "SIZE", "Shortest side of an offcut worth keeping.")
    ] = None,
    stack_height: Annotated[
        int | None, _option(_OUTPUT, "N", "Sheets or bars that the saw cuts at once.")
    ] = None,
    pattern: Annotated[
        int | None, _option(_OUTPUT, "N", "Only this pattern, in SVG, DXF and labels.")
    ] = None,
    paper: Annotated[Literal["a4", "letter"] | None, _option(_OUTPUT, None, "For a PDF.")] = None,
) -> None:
    """Solve an order in this process. Ctrl-C stops early with the best plan so far."""
    from cutplan_service.cli.order_files import Changes, ListChoices
    from cutplan_service.cli.plan_output import Outputs
    from cutplan_service.cli.solving import solve_file

    status = solve_file(
        order,
        ListChoices(stock, units, goal, decimal, encoding, worksheet, column),
        Changes(kerf, trim, stages, first_cut, pattern_cost, time_limit),
        Outputs(as_json, output or [], min_offcut, stack_height, pattern, paper),
        threads=threads,
        checkpoint=checkpoint,
    )
    raise typer.Exit(status)
