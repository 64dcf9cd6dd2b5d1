"""Order in, plan out. Importing this loads neither numba nor OR-Tools."""

import os
from collections.abc import Callable

from cutplan.monitor import Monitor
from cutplan.order import Order
from cutplan.plan import Plan


def solve(order: Order, *, monitor: Monitor | None = None, threads: int | None = None) -> Plan:
    """The best verified plan found within the order's time limit.

    `threads` is how many cores to use; all that this process may use when left out.
    """
    from cutplan.run import Run

    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    warm_up()
    return Run(order, monitor or Monitor(), threads or _usable_cores()).plan()


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Load the kernels. If this machine has yet to compile them, `on_compile` is called first."""
    import cutplan.run  # noqa: F401
    from cutplan.loading import load_kernels

    load_kernels(on_compile)


def _usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
