"""For a block in the sheet's corner, a bound on what the rest of the sheet can be worth.

A guillotine pattern grows from any of its blocks by strips along the block's whole side, so the
bound follows from the table of unlimited patterns, working inwards from the full sheet.
"""

from typing import NamedTuple

import numpy as np

from cutplan.kernels import SmallInts, kernel, step


class Strips(NamedTuple):
    """The pieces that no cut along one axis divides into better ones."""

    sizes: SmallInts
    values: SmallInts
    breadths: SmallInts
    """Rising."""


@step
def _add_on_top(row: SmallInts, above: SmallInts, strip: SmallInts) -> None:
    for cell in range(len(row)):
        row[cell] = max(row[cell], np.int32(above[cell] + strip[cell]))


@step
def _add_beside(row: SmallInts, size: int, value: int) -> None:
    gain = np.int32(value)
    for end in range(len(row) - size, 0, -size):
        start = max(end - size, 0)
        block, beyond = row[start:end], row[start + size : end + size]
        for cell in range(len(block)):
            block[cell] = max(block[cell], np.int32(beyond[cell] + gain))


@step
def _widen(row: SmallInts, inside: SmallInts, beside: Strips, height: int, seen: SmallInts) -> None:
    """Let the block grow sideways, by waste and by the strips that are best at this height."""
    for cell in range(len(row) - 2, -1, -1):
        row[cell] = max(row[cell], row[cell + 1])
    for strip in range(len(beside.sizes)):
        size = beside.sizes[strip]
        if beside.breadths[strip] > height:
            break
        if beside.values[strip] == inside[size] and seen[size] != height:
            seen[size] = height
            _add_beside(row, size, beside.values[strip])


@kernel
def outside_table(
    inside: SmallInts, inside_row: SmallInts, heights: SmallInts, beside: Strips, on_top: Strips
) -> SmallInts:
    """One row for each of the heights, which must include every sum of them that fits."""
    row_of = np.zeros(len(inside_row), np.int32)
    for row in range(len(heights)):
        row_of[heights[row]] = row
    outside = np.zeros((len(heights), inside.shape[1]), np.int32)
    seen = np.zeros(inside.shape[1], np.int32)
    for row in range(len(heights) - 1, -1, -1):
        height, target = heights[row], outside[row]
        for cell in range(len(target) if row + 1 < len(heights) else 0):
            target[cell] = outside[row + 1, cell]
        for strip in range(len(on_top.sizes)):
            size, start = on_top.sizes[strip], on_top.breadths[strip]
            if height + size < len(inside_row):
                above = outside[row_of[height + size]]
                _add_on_top(target[start:], above[start:], inside[inside_row[size]][start:])
        _widen(target, inside[inside_row[height]], beside, height, seen)
    return outside
