"""How `solve` and `submit` hand over a plan."""

import sys
from pathlib import Path

from cutplan import Order, Plan
from cutplan_service.cli.summary import print_summary
from cutplan_service.errors import BadInputError, CommandError, ExitStatus
from cutplan_workers.encoding import plan_json


def print_plan(order: Order, plan: Plan, source: Path, *, as_json: bool) -> ExitStatus:
    if as_json:
        sys.stdout.buffer.write(_json_line(plan))
        sys.stdout.buffer.flush()
    else:
        print_summary(order, plan, source.name)
    return ExitStatus.PARTIAL if plan.unplaced else ExitStatus.COMPLETE


def check_destination(path: Path, source: Path) -> None:
    """Find out before a long run, not after it, that its plan cannot be saved."""
    if path.suffix.lower() != ".json":
        raise BadInputError(f"{path}: A plan can be saved only as a .json file")
    try:
        existed = path.exists()
        if existed and path.samefile(source):
            raise BadInputError(f"{path}: The plan would overwrite its order")
        path.open("ab").close()
        if not existed:
            path.unlink()
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None


def save_plan(plan: Plan, path: Path) -> None:
    try:
        path.write_bytes(_json_line(plan))
    except OSError as error:
        raise CommandError(f"{path}: {error.strerror}") from None


def _json_line(plan: Plan) -> bytes:
    return f"{plan_json(plan)}\n".encode()
