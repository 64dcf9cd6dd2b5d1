"""One line of progress, redrawn in place. It appears only on a terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

from cutplan_service.cli.figures import objective_and_bound
from cutplan_service.cli.terminal import messages
from cutplan_workers.job import JobProgress

ShowProgress = Callable[[str, JobProgress | None], None]


@contextmanager
def live_progress(goal: str = "min_cost") -> Iterator[ShowProgress]:
    """Yields a function that shows a state, and the figures when there are any."""
    if not messages.is_interactive:
        yield lambda state, progress: None
        return
    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=messages, transient=True, redirect_stdout=False) as display:
        line = display.add_task("starting", total=None)

        def show(state: str, progress: JobProgress | None) -> None:
            display.update(line, description=_describe(goal, state, progress))

        yield show


def _describe(goal: str, state: str, progress: JobProgress | None) -> str:
    if progress is None:
        return state
    missing = f", {progress.unplaced:,} not placed" if progress.unplaced else ""
    return f"{state}: {objective_and_bound(goal, progress.objective, progress.bound)}{missing}"
