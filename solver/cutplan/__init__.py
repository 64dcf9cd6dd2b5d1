"""Cutting plans with a proven bound. The names listed here are the whole public interface."""

from cutplan.assortment import Assortment, choose_stock
from cutplan.monitor import Monitor, Progress
from cutplan.order import Defect, Machine, Notch, Order, Part, Stock, Trim, Zone
from cutplan.plan import Box, Cut, Pattern, Placement, Plan, Unplaced
from cutplan.solve import solve, warm_up
from cutplan.trades.corrugator.order import CorrugatorOrder
from cutplan.trades.corrugator.plan import CorrugatorPlan
from cutplan.trades.pcb.order import PcbOrder
from cutplan.trades.pcb.plan import PcbPlan

__all__ = [
    "Assortment",
    "Box",
    "CorrugatorOrder",
    "CorrugatorPlan",
    "Cut",
    "Defect",
    "Machine",
    "Monitor",
    "Notch",
    "Order",
    "Part",
    "Pattern",
    "PcbOrder",
    "PcbPlan",
    "Placement",
    "Plan",
    "Progress",
    "Stock",
    "Trim",
    "Unplaced",
    "Zone",
    "choose_stock",
    "solve",
    "warm_up",
]
