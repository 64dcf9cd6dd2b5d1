"""Who won each order, and what that adds up to."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Literal

from benchmarks.tables import markdown_table
from cutplan import Plan

HEADER = (
    "Suite",
    "Orders",
    "Won",
    "Tied",
    "Lost",
    "Wrong",
    "Peer has no plan",
    "Cheaper by",
    "Proven",
    "Peer proven",
    "Speed where both prove",
)
_SAME_COST = 1e-9


@dataclass(frozen=True, kw_only=True)
class Heat:
    """One order, run by both solvers."""

    time_limit: float
    ours: Plan
    """Its `seconds` are by the caller's clock."""
    peer: Plan | None
    peer_ran: bool

    @property
    def verdict(self) -> Literal["won", "tied", "lost", "alone"]:
        if not self.peer_ran:
            return "alone"
        ours = math.inf if self.ours.unplaced else self.ours.objective
        theirs = self.peer.objective if self.peer else math.inf
        if math.isclose(ours, theirs, rel_tol=_SAME_COST):
            return "tied"
        return "won" if ours < theirs else "lost"

    def faults(self) -> Iterator[str]:
        """What is wrong with our plan beyond what the verifier can see."""
        if self.ours.seconds > 1.1 * self.time_limit + 0.3:
            yield f"took {self.ours.seconds:.1f} s"
        if self.peer and self.peer.objective < self.ours.bound * (1 - _SAME_COST):
            yield f"the peer's plan costs less than our bound, {self.ours.bound:g}"


def summary(suites: Mapping[str, Sequence[Heat]]) -> str:
    rows = [[name, *_totals(heats)] for name, heats in suites.items()]
    if len(rows) > 1:
        rows.append(["all", *_totals([heat for heats in suites.values() for heat in heats])])
    return markdown_table(HEADER, rows)


def _totals(heats: Sequence[Heat]) -> list[object]:
    verdicts = Counter(heat.verdict for heat in heats)
    pairs = [(heat.ours, heat.peer) for heat in heats if heat.peer and not heat.ours.unplaced]
    costs = [a.objective / b.objective for a, b in pairs if a.objective and b.objective]
    speeds = [b.seconds / a.seconds for a, b in pairs if a.status == b.status == "optimal"]
    return [
        len(heats),
        verdicts["won"],
        verdicts["tied"],
        verdicts["lost"],
        sum(any(heat.faults()) for heat in heats),
        sum(heat.peer_ran and not heat.peer for heat in heats),
        f"{1 - geometric_mean(costs):.2%}" if costs else "–",
        sum(heat.ours.status == "optimal" for heat in heats),
        sum(heat.peer.status == "optimal" for heat in heats if heat.peer),
        f"{geometric_mean(speeds):.1f}×" if speeds else "–",
    ]
