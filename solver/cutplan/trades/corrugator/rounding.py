"""Turns run lengths into whole cuts that make every quantity."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from cutplan.trades.corrugator.problem import Blank, Lanes, Pattern, Problem, Slit
from cutplan.trades.corrugator.runs import Run, Side

_LP_ERROR = 1e-9
_FEW_CUTS = 5
"""Not worth changing a knife to another box of its group, only to fill the end of a run."""


@dataclass
class _Draft:
    rate: int
    length: int
    sides: list["_DraftSide"] = field(default_factory=list)


@dataclass
class _DraftSide:
    run: _Draft
    slit: Slit
    lanes: int
    cuts: Counter[Blank] = field(default_factory=Counter)
    used: int = 0

    def add(self, blank: Blank, cuts: int) -> None:
        self.cuts[blank] += cuts
        self.used += cuts * blank.length
        self.run.length = max(self.run.length, self.used)

    def free_cuts(self, blank: Blank) -> int:
        return (self.run.length - self.used) // blank.length

    def cuts_for(self, quantity: int) -> int:
        return max(-(-quantity // self.lanes), 0)

    def cost_of(self, blank: Blank, cuts: int) -> int:
        return self.run.rate * max(self.used + cuts * blank.length - self.run.length, 0)


def whole_runs(
    problem: Problem, slits: Sequence[Slit], lengths: Mapping[Pattern, float]
) -> list[Run]:
    # The LP can overlook a demand that is tiny beside the others.
    covered = {lanes.slit for pattern in lengths for lanes in pattern}
    overlooked = [(Lanes(place, 1),) for place in range(len(slits)) if place not in covered]
    drafts = [
        _draft(problem, slits, pattern, lengths.get(pattern, 0))
        for pattern in [*lengths, *overlooked]
    ]
    sides_of: dict[Blank, list[_DraftSide]] = {}
    for draft in sorted(drafts, key=lambda draft: draft.length):
        for side in draft.sides:
            for blank in side.slit.blanks:
                sides_of.setdefault(blank, []).append(side)
    for blank, sides in sides_of.items():
        _make_least(blank, sides)
        _drop_spare_cuts(blank, sides)
    for draft in drafts:
        draft.length = max(side.used for side in draft.sides)
    for blank, sides in sides_of.items():
        _add_free_overrun(blank, sides)
    return _finished(problem, drafts)


def _draft(problem: Problem, slits: Sequence[Slit], pattern: Pattern, length: float) -> _Draft:
    roll = problem.roll_for(sum(slits[slit].width * number for slit, number in pattern))
    draft = _Draft(problem.rates[roll], int(length * (1 + _LP_ERROR)))
    draft.sides = [_DraftSide(draft, slits[slit], number) for slit, number in pattern]
    return draft


def _made(blank: Blank, sides: Sequence[_DraftSide]) -> int:
    return sum(side.lanes * side.cuts[blank] for side in sides)


def _make_least(blank: Blank, sides: Sequence[_DraftSide]) -> None:
    """Fills the runs as they are, then lengthens them where that costs least."""
    for side in sides:
        wanted, free = side.cuts_for(blank.least - _made(blank, sides)), side.free_cuts(blank)
        if not side.used or free >= wanted or free > _FEW_CUTS:
            side.add(blank, min(free, wanted))
    unchanged = [side for side in sides if side.cuts[blank] or not side.used] or sides
    while (missing := blank.least - _made(blank, sides)) > 0:
        side = min(unchanged, key=lambda side: side.cost_of(blank, 1) / min(side.lanes, missing))
        side.add(blank, max(side.cuts_for(missing) // 2, 1))


def _drop_spare_cuts(blank: Blank, sides: Sequence[_DraftSide]) -> None:
    for side in sides:
        spare = (_made(blank, sides) - blank.least) // side.lanes
        side.add(blank, -min(spare, side.cuts[blank]))


def _add_free_overrun(blank: Blank, sides: Sequence[_DraftSide]) -> None:
    for side in sides:
        if side.cuts[blank]:
            allowed = max(blank.most - _made(blank, sides), 0) // side.lanes
            side.add(blank, min(side.free_cuts(blank), allowed))


def _finished(problem: Problem, drafts: Sequence[_Draft]) -> list[Run]:
    """Drafts that are slit alike, now that one has no cuts on some lanes, become one run."""
    alike: dict[tuple[tuple[Slit, int], ...], list[Counter[Blank]]] = {}
    for draft in drafts:
        if used := [side for side in draft.sides if side.used]:
            setting = tuple((side.slit, side.lanes) for side in used)
            totals = alike.setdefault(setting, [Counter() for _ in used])
            for total, side in zip(totals, used, strict=True):
                total.update(+side.cuts)
    return [
        Run.of(
            problem.roll_for(sum(slit.width * lanes for slit, lanes in setting)),
            (
                Side(*lanes, tuple(cuts.items()))
                for lanes, cuts in zip(setting, totals, strict=True)
            ),
        )
        for setting, totals in alike.items()
    ]
