"""Splits long runs, so that each part covers two short ones while its own axle stays set."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from cutplan.trades.corrugator.pairing import Block, fewest_stops

_Split = tuple[Block, Block, Block]
"""A long run and the two short ones to put inside it."""


def with_splits(blocks: list[Block], setup: int, time_left: Callable[[], float]) -> list[Block]:
    """Splits that let each roll run by itself come first, unless more stops remain that way."""
    within_rolls = [
        split
        for roll in sorted({block.roll for block in blocks})
        for split in _split_greedily([on for on in blocks if on.roll == roll], setup, time_left)
    ]
    choices = [_split_greedily(within_rolls, setup, time_left)]
    if fewest_stops(choices[0], setup):
        choices.append(_split_greedily(blocks, setup, time_left))
    return min(choices, key=lambda choice: fewest_stops(choice, setup))


def _split_greedily(blocks: list[Block], setup: int, time_left: Callable[[], float]) -> list[Block]:
    stops = fewest_stops(blocks, setup)
    while stops and time_left():
        best, fewest = blocks, stops
        for split in _splits(blocks, setup):
            trial = _applied(blocks, split, setup)
            if (left := fewest_stops(trial, setup)) < fewest:
                best, fewest = trial, left
            if fewest <= max(stops - 2, 0):
                break
        if fewest == stops:
            break
        blocks, stops = best, fewest
    return blocks


def _splits(blocks: Sequence[Block], setup: int) -> Iterator[_Split]:
    """Those that change the roll least come first. The shortest runs are the hardest to pair."""
    ascending = sorted(blocks, key=lambda block: block.length)
    long = [block for block in ascending if _can_split(block, setup)]
    short = [block for block in ascending if block.length < setup and not block.is_split]
    if not long or len(short) < 2:
        return
    longest_on = {block.roll: block for block in long}
    short_on = defaultdict(list)
    for block in short:
        short_on[block.roll].append(block)
    twos = {roll: (found[0], found[1]) for roll, found in short_on.items() if len(found) > 1}
    yield from ((longest_on[roll], *two) for roll, two in twos.items() if roll in longest_on)
    yield from ((long[-1], *two) for roll, two in twos.items() if roll not in longest_on)
    yield from ((block, short[0], short[1]) for block in longest_on.values())


def _can_split(block: Block, setup: int) -> bool:
    return block.length >= 3 * setup and block.runs[-1].parted(2 * setup)[1].length > 0


def _applied(blocks: Sequence[Block], split: _Split, setup: int) -> list[Block]:
    long, first, second = split
    early, late = long.runs[-1].parted(2 * setup)
    joined = Block.of(*long.runs[:-1], early, *first.runs, *second.runs, late)
    kept = (block for block in blocks if not (block is long or block is first or block is second))
    return [*kept, joined]
