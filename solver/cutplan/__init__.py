"""Cutting plans with a proven bound. The names listed here are the whole public interface."""

from cutplan.monitor import Monitor, Progress
from cutplan.order import Defect, Machine, Order, Part, Stock, Trim, Zone
from cutplan.plan import Box, Cut, Pattern, Placement, Plan, Unplaced
from cutplan.solve import solve, warm_up

__all__ = [
    "Box",
    "Cut",
    "Defect",
    "Machine",
    "Monitor",
    "Order",
    "Part",
    "Pattern",
    "Placement",
    "Plan",
    "Progress",
    "Stock",
    "Trim",
    "Unplaced",
    "Zone",
    "solve",
    "warm_up",
]
