"""`cutplan solve`."""

import gc
import signal
from pathlib import Path

from pydantic import ValidationError

from cutplan import Monitor, Order, Progress, solve, warm_up
from cutplan_service.cli.live import ShowProgress, live_progress
from cutplan_service.cli.order_files import load_order
from cutplan_service.cli.plan_output import check_destination, print_plan, save_plan
from cutplan_service.cli.terminal import tell
from cutplan_service.errors import BadInputError, ExitStatus
from cutplan_workers.job import JobProgress


def solve_file(
    path: Path, *, time_limit: float | None, threads: int | None, as_json: bool, output: Path | None
) -> ExitStatus:
    # There is no plan to rescue yet, and the compiler would swallow a KeyboardInterrupt.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    order = load_order(path)
    if time_limit is not None:
        order = _with_time_limit(order, time_limit)
    if output:
        check_destination(output, path)
    _load_solver()

    with live_progress() as show:
        monitor = _Watcher(show)
        signal.signal(signal.SIGINT, monitor.interrupt)
        plan = solve(order, monitor=monitor, threads=threads)
    if monitor.should_stop():
        tell("Stopped early; this is the best plan so far.")
    if output:
        save_plan(plan, output)
    return print_plan(order, plan, path, as_json=as_json)


def _load_solver() -> None:
    def announce_compiling() -> None:
        gc.enable()
        tell("Compiling the solver. This takes up to a minute, once.")

    # What numba loads is never garbage, and scanning it, now and at exit, takes half a second.
    gc.disable()
    warm_up(announce_compiling)
    gc.freeze()
    gc.enable()


def _with_time_limit(order: Order, seconds: float) -> Order:
    try:
        return Order.model_validate({**dict(order), "time_limit": seconds})
    except ValidationError as error:
        raise BadInputError(f"--time-limit: {error.errors()[0]['msg']}") from None


class _Watcher(Monitor):
    def __init__(self, show: ShowProgress) -> None:
        self._show = show
        self._is_interrupted = False

    def interrupt(self, *signal_details: object) -> None:
        self._is_interrupted = True

    def report(self, progress: Progress) -> None:
        self._show("solving", JobProgress.of_run(progress))

    def should_stop(self) -> bool:
        return self._is_interrupted
