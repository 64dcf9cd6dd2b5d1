"""Numbers as people read them."""


def amount(number: float) -> str:
    return f"{number:,.6f}".rstrip("0").rstrip(".")


def size(*sides: float | None) -> str:
    return " × ".join(amount(side).replace(",", "") for side in sides if side)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def objective_and_bound(goal: str, objective: float, bound: float) -> str:
    # Only a value can lie below its bound, which settles it for a caller that has no order.
    noun = "value" if goal == "max_value" or bound > objective else "cost"
    figures = f"{noun} {amount(objective)}, bound {amount(bound)}"
    if bound == objective:
        return figures
    gap = abs(objective - bound) / max(objective, bound)
    return f"{figures}, gap {gap:.2%}" if gap >= 0.0001 else f"{figures}, gap under 0.01%"
