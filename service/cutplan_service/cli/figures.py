"""Numbers as people read them."""


def amount(number: float) -> str:
    return f"{number:,.6f}".rstrip("0").rstrip(".")


def size(length: float, width: float | None) -> str:
    sides = (length,) if width is None else (length, width)
    return " × ".join(amount(side).replace(",", "") for side in sides)


def cost_and_bound(objective: float, bound: float) -> str:
    figures = f"cost {amount(objective)}, bound {amount(bound)}"
    if bound >= objective:
        return figures
    gap = (objective - bound) / objective
    return f"{figures}, gap {gap:.2%}" if gap >= 0.0001 else f"{figures}, gap under 0.01%"
