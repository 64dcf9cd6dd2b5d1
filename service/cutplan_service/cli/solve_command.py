"""The options of `cutplan solve`. It imports its machinery late, so that `--help` is quick."""

from pathlib import Path
from typing import Annotated

import typer

MAX_PARALLEL = 1024


def solve(
    order: Annotated[Path, typer.Argument(metavar="ORDER", help="An order in JSON.")],
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Replaces the order's time limit.")
    ] = None,
    threads: Annotated[
        int | None,
        typer.Option(
            min=1, max=MAX_PARALLEL, metavar="N", help="Threads.", show_default="all cores"
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print only the plan, as JSON.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.json", help="Save the plan.")
    ] = None,
) -> None:
    """Solve an order in this process. Ctrl-C stops early with the best plan so far."""
    from cutplan_service.cli.solving import solve_file

    status = solve_file(
        order, time_limit=time_limit, threads=threads, as_json=as_json, output=output
    )
    raise typer.Exit(status)
