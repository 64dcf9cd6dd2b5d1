"""What a generator is asked, and what every generator can do."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from cutplan.kernels import Flags, Ints, Saved
from cutplan.layout import Layout
from cutplan.machines.lines import best_line
from cutplan.problem import Problem
from cutplan.search.tree import SPLIT

Placed = tuple[int, Sequence[int]]
"""An item of the offer, and its lowest corner."""
_LARGEST_VOLUME = 2**40


class Found(NamedTuple):
    bound: int
    """No pattern that the machine allows is worth more, within the quantities."""
    patterns: list[list[Placed]]
    """They may hold more of a kind than its limit."""


class Offer:
    """The items for one piece of stock: each wanted kind, in each pose in which it fits."""

    def __init__(self, problem: Problem, supply: int, values: Ints, limits: Ints) -> None:
        assert problem.rules.special
        self.problem, self.supply, self.machine = problem, supply, problem.rules.special
        self.stock = stock = problem.supplies[supply]
        poses = problem.poses
        self.room = (*stock.room, stock.height)[: problem.rules.dimensions]
        sizes = poses[:, 2 : 2 + len(self.room)]
        wanted = ((values > 0) & (limits > 0))[poses[:, 0]] & (sizes <= self.room).all(axis=1)
        self.kinds, self.poses, self.sizes = poses[wanted, 0], poses[wanted, 1], sizes[wanted]
        self.values: Ints = values[self.kinds]
        self.limits: Ints = np.minimum(limits, problem.copies_that_fit(stock))
        """By kind."""

    def worth(self, pattern: Sequence[Placed]) -> int:
        return sum(self.values[[item for item, _ in pattern]].tolist())

    def within_limits(self, pattern: Sequence[Placed]) -> list[Placed]:
        left, kinds, kept = self.limits.tolist(), self.kinds.tolist(), []
        for item, corner in pattern:
            left[kinds[item]] -= 1
            if left[kinds[item]] >= 0:
                kept.append((item, corner))
        return kept

    def layout(self, pattern: Sequence[Placed]) -> Layout:
        tree = np.zeros((len(pattern) + 1, 6), np.int64)
        tree[0, 1] = SPLIT
        if pattern:
            items = [item for item, _ in pattern]
            tree[1:, 0], tree[1:, 1], tree[1:, 5] = 1, 2 * self.kinds[items], self.poses[items]
            tree[1:, 2 : 2 + len(self.room)] = [corner for _, corner in pattern]
        return Layout(self.problem, self.supply, 0, tree)

    def volume_bound(self, room: Sequence[int]) -> int:
        """What holds for any packing in this room: the parts' volumes add up to no more."""
        kinds, items = np.unique(self.kinds, return_index=True)
        volume, limits = math.prod(room), self.limits[kinds]
        scale = volume // _LARGEST_VOLUME + 1
        sizes = np.array([self.problem.kinds[kind].area // scale for kind in kinds.tolist()])
        slack = int(limits[sizes == 0].sum())
        return best_line(sizes.clip(1), self.values[items], limits, volume // scale + slack).bound


class Generator(ABC):
    """Makes one machine's patterns for one offer, which has at least one item."""

    def __init__(self, offer: Offer, halt: Flags) -> None:
        self.offer, self.halt = offer, halt
        self.resumed: Saved = {}

    @abstractmethod
    def price(self, thorough: bool) -> Found:
        """Good patterns for the LP."""

    @abstractmethod
    def fill(self, rng: random.Random, moves: int) -> list[Placed]:
        """Quickly, a good pattern within the quantities."""

    @abstractmethod
    def search(self, patience: float) -> Iterator[Found]:
        """The best pattern within the quantities. No step takes much over `patience` seconds."""

    def save(self) -> Saved:
        """The state of `search`, which takes it up again from `resumed`."""
        return {}
