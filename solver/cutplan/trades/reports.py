"""A trade's order and plan, ready to be written."""

from cutplan.formats.out.options import Options, OutputError
from cutplan.trades.corrugator.order import CorrugatorOrder
from cutplan.trades.corrugator.plan import CorrugatorPlan
from cutplan.trades.corrugator.telling import tell_schedule
from cutplan.trades.kinds import AnyOrder, AnyPlan
from cutplan.trades.pcb.order import PcbOrder
from cutplan.trades.pcb.plan import PcbPlan
from cutplan.trades.pcb.telling import tell_choices
from cutplan.trades.telling import Telling


def tell(order: AnyOrder, plan: AnyPlan) -> Telling:
    if isinstance(order, CorrugatorOrder) and isinstance(plan, CorrugatorPlan):
        return tell_schedule(order, plan)
    if isinstance(order, PcbOrder) and isinstance(plan, PcbPlan):
        return tell_choices(order, plan)
    raise OutputError("The plan is not of the same kind as the order")


class TradeReport:
    def __init__(self, order: AnyOrder, plan: AnyPlan, options: Options) -> None:
        self.order, self.plan, self.telling = order, plan, tell(order, plan)
        self.title = self.telling.title
        self.paper = options.paper or ("letter" if order.units in ("in", "ft") else "a4")
