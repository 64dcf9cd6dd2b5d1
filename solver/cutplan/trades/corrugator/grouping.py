"""Slits small orders to a common width, so that there are fewer runs and longer ones."""

from collections.abc import Iterator, Sequence

import numpy as np

from cutplan.trades.corrugator.problem import Blank, Problem, Slit
from cutplan.trades.corrugator.runs import Run


def grouped_slits(problem: Problem, runs: Sequence[Run]) -> list[Slit] | None:
    """With so many widths fewer that the average run can cover a set-up. None if it does."""
    affordable = sum(run.length for run in runs) // problem.setup
    small = [blank for blank in problem.blanks if _is_small(problem, blank)]
    fewest = len({blank.knives for blank in small})
    count = max(len(small) - (len(runs) - affordable), fewest)
    if count >= len(small):
        return None
    large = [Slit.of(blank) for blank in problem.blanks if not _is_small(problem, blank)]
    return [*large, *(Slit.of(*group) for group in least_waste_groups(small, count))]


def _is_small(problem: Problem, blank: Blank) -> bool:
    if (limit := problem.order.max_grouped_quantity) is not None:
        return blank.quantity <= limit
    return blank.demand < problem.setup * problem.lanes_on(problem.rolls[-1], blank.width)


def least_waste_groups(blanks: Sequence[Blank], count: int) -> Iterator[Sequence[Blank]]:
    """So many groups, each of blanks that the same knives can chop, widest first."""
    ordered = sorted(blanks, key=lambda blank: (blank.knives, -blank.width))
    wastes = _wastes(ordered)
    least = np.full(len(ordered) + 1, np.inf)
    least[0] = 0
    last_starts = []
    for _ in range(count):
        totals = least + wastes
        last_starts.append(totals.argmin(axis=1))
        least = totals.min(axis=1)
    end = len(ordered)
    for starts in reversed(last_starts):
        yield ordered[starts[end] : end]
        end = starts[end]


def _wastes(ordered: Sequence[Blank]) -> np.typing.NDArray[np.float64]:
    """By end and start, what it wastes to make those blanks one group."""
    wastes = np.full((len(ordered) + 1, len(ordered) + 1), np.inf)
    demands = np.array([float(blank.demand) for blank in ordered])
    widths = np.array([blank.width for blank in ordered])
    knives = np.array([blank.knives for blank in ordered])
    for start, widest in enumerate(ordered):
        added = (widest.width - widths[start:]) * demands[start:]
        added[knives[start:] != widest.knives] = np.inf
        wastes[start + 1 :, start] = added.cumsum()
    return wastes
