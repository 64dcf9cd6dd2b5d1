"""Keeps the runs of each roll width together, as far as that adds no stop.

A beam search adds one block at a time. It takes a step only if the pairing can still order the
other blocks within the stops allowed, so it can be cut short at any point.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from cutplan.trades.corrugator.pairing import Block, fewest_stops, lead_after, paired

_EFFORT = 400_000
"""Over the cube of the blocks, the width of the beam."""
_NARROWEST_BEAM, _WIDEST_BEAM = 2, 500


class _Start(NamedTuple):
    """The first blocks of a sequence. Sorts with the most promising first."""

    least_changes: int
    """Those made, and one for each other roll that is still to be run."""
    strain: int
    """The stops there would be if every roll's other blocks now ran together."""
    width_step: int
    stops: int
    lead: int
    roll: int
    waiting: int
    """A bit for each block that is not yet placed."""
    places: tuple[int, ...]


def rolls_together(
    blocks: Sequence[Block], setup: int, time_left: Callable[[], float]
) -> list[Block]:
    search = _Search(blocks, setup)
    width = min(max(_EFFORT // max(len(blocks), 1) ** 3, _NARROWEST_BEAM), _WIDEST_BEAM)
    beam = [search.beginning()]
    while following := search.advance(beam, width, time_left):
        beam = following
    return search.completed(beam[0])


class _Search:
    def __init__(self, blocks: Sequence[Block], setup: int) -> None:
        self._blocks, self._setup = blocks, setup
        self._allowed = fewest_stops(blocks, setup)
        self._on_roll: dict[int, int] = defaultdict(int)
        for place, block in enumerate(blocks):
            self._on_roll[block.roll] |= 1 << place
        self._known_stops: dict[tuple[int, int], int] = {}

    def beginning(self) -> _Start:
        widest = max(self._on_roll, default=0)
        return _Start(len(self._on_roll) - 1, 0, 0, 0, 0, widest, (1 << len(self._blocks)) - 1, ())

    def completed(self, start: _Start) -> list[Block]:
        placed = [self._blocks[place] for place in start.places]
        return placed + paired(self._among(start.waiting), self._setup, start.lead)

    def advance(
        self, beam: list[_Start], width: int, time_left: Callable[[], float]
    ) -> list[_Start]:
        kept: dict[tuple[int, int, int, int], _Start] = {}
        for start in self._candidates(beam):
            if len(kept) == width or not time_left():
                break
            state = start.waiting, start.roll, start.lead, start.stops
            if (
                state not in kept
                and start.stops + self._stops(start.waiting, start.lead) <= self._allowed
            ):
                kept[state] = start
        return list(kept.values())

    def _candidates(self, beam: list[_Start]) -> Iterator[_Start]:
        """In order. Those that change the roll once more are built only if they are reached."""
        tiers = defaultdict(list)
        for start in beam:
            on_same_roll = start.waiting & self._on_roll[start.roll] if start.places else 0
            tiers[start.least_changes].append((start, on_same_roll or start.waiting))
            if on_same_roll:
                tiers[start.least_changes + 1].append((start, start.waiting ^ on_same_roll))
        for changes, tier in sorted(tiers.items()):
            yield from sorted(
                longer
                for start, among in tier
                for longer in self._extensions(start, among, changes)
            )

    def _extensions(self, start: _Start, among: int, changes: int) -> Iterator[_Start]:
        strains = {roll: self._stops(start.waiting & on, 0) for roll, on in self._on_roll.items()}
        total_strain = sum(strains.values())
        for place in _bits(among):
            block, waiting = self._blocks[place], start.waiting ^ 1 << place
            roll = block.roll
            lead = lead_after(block, start.lead, self._setup)
            stops = start.stops + (lead is None and waiting > 0)
            own_strain = self._stops(waiting & self._on_roll[roll], lead or 0)
            yield _Start(
                changes,
                stops + total_strain - strains[roll] + own_strain,
                abs(roll - start.roll),
                stops,
                lead or 0,
                roll,
                waiting,
                (*start.places, place),
            )

    def _stops(self, waiting: int, lead: int) -> int:
        if (waiting, lead) not in self._known_stops:
            self._known_stops[waiting, lead] = fewest_stops(self._among(waiting), self._setup, lead)
        return self._known_stops[waiting, lead]

    def _among(self, waiting: int) -> list[Block]:
        return [self._blocks[place] for place in _bits(waiting)]


def _bits(mask: int) -> Iterator[int]:
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest
