"""Orders whose answers are known."""

import json
import random
from pathlib import Path

# Those with a kind are for other trades, whose own tests run them.
EXAMPLES = [
    path
    for path in sorted((Path(__file__).parents[2] / "examples").glob("*.json"))
    if "kind" not in json.loads(path.read_text())
]

# Two parts fit on a bar, so five parts need three bars.
BARS = {
    "name": "Five rails",
    "stock": [{"id": "bar", "length": 1000, "cost": 7}],
    "parts": [{"id": "rail", "length": 450, "quantity": 5}],
}
BARS_COST = 21

TOO_LONG = {
    "stock": [{"length": 1000}],
    "parts": [{"id": "beam", "length": 1200}, {"id": "rail", "length": 450}],
}


def stubborn(time_limit: float) -> dict:
    """So many different parts that no proof of optimality ends the run early."""
    side = random.Random(1).randint
    parts = [{"length": side(150, 750), "width": side(150, 750)} for _ in range(250)]
    return {"time_limit": time_limit, "stock": [{"length": 1000, "width": 1000}], "parts": parts}


def saved(order: dict, path: Path) -> Path:
    path.write_text(json.dumps(order))
    return path
