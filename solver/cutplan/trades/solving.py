"""Solves an order of any trade, and checks the result."""

from cutplan.monitor import Monitor, Progress
from cutplan.trades.clock import Clock
from cutplan.trades.corrugator.check import check_schedule
from cutplan.trades.corrugator.order import CorrugatorOrder
from cutplan.trades.corrugator.plan import CorrugatorPlan
from cutplan.trades.pcb.check import check_choices
from cutplan.trades.pcb.choosing import choose
from cutplan.trades.pcb.order import PcbOrder
from cutplan.trades.pcb.plan import PcbPlan


def solve_trade(order: CorrugatorOrder | PcbOrder, monitor: Monitor) -> CorrugatorPlan | PcbPlan:
    """The monitor hears of one plan, the last. These runs are too short to need checkpoints."""
    plan = _panels(order, monitor) if isinstance(order, PcbOrder) else _schedule(order, monitor)
    monitor.report(
        Progress(
            objective=plan.objective,
            bound=plan.bound,
            unplaced=sum(row.quantity for row in plan.unplaced),
            seconds=plan.seconds,
            plan=lambda: plan,
        )
    )
    return plan


def _panels(order: PcbOrder, monitor: Monitor) -> PcbPlan:
    plan = choose(order, Clock(order.time_limit, monitor))
    check_choices(order, plan)
    return plan


def _schedule(order: CorrugatorOrder, monitor: Monitor) -> CorrugatorPlan:
    # OR-Tools takes longer to load than a circuit-board order takes to solve.
    from cutplan.trades.corrugator.scheduling import schedule

    plan = schedule(order, Clock(order.time_limit, monitor))
    check_schedule(order, plan)
    return plan
