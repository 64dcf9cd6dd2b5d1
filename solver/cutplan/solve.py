"""Order in, plan out. Importing this loads neither numba nor OR-Tools."""

from collections.abc import Callable

from cutplan.monitor import Monitor
from cutplan.order import Order
from cutplan.plan import Plan


def solve(order: Order, *, monitor: Monitor | None = None, threads: int | None = None) -> Plan:
    """The best verified plan found within the order's time limit."""
    raise NotImplementedError


def warm_up(on_compile: Callable[[], None] | None = None) -> None:
    """Load the kernels, compiling them if this machine has not yet."""
    raise NotImplementedError
