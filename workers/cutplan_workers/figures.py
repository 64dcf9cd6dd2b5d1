"""What the metrics say of an order and of its plan."""

from typing import Literal

from cutplan import Order, Pattern, Placement, Plan

Kind = Literal["bars", "two_stage", "three_stage", "many_stage", "ribbon"]
"""Every value of the label `kind`. Stored counters are named after them: rename none."""


def problem_kind(order: Order) -> Kind:
    if order.stock[0].width is None:
        return "bars"
    if any(stock.min_length or stock.min_width for stock in order.stock):
        return "ribbon"
    stages = order.machine.stages
    if stages is None or stages > 3:
        return "many_stage"
    return "three_stage" if stages == 3 else "two_stage"


def gap(plan: Plan) -> float:
    """From 0, for a proven plan, to 1."""
    larger = max(plan.objective, plan.bound)
    return abs(plan.objective - plan.bound) / larger if larger else 0


def material_yield(plan: Plan) -> float | None:
    """The share of the stock used that becomes parts. None if no stock is used."""
    stock = sum(pattern.count * _size(pattern) for pattern in plan.patterns)
    parts = sum(pattern.count * sum(map(_size, pattern.placements)) for pattern in plan.patterns)
    return parts / stock if stock else None


def _size(piece: Pattern | Placement) -> float:
    return piece.length * (piece.width or 1)
