"""Local search for a cheaper plan: take stock away, then repack until the loose parts fit."""

import os
import random
import time

import numpy as np

from cutplan.kernels import Floats
from cutplan.layout import Run, Solution, used_by
from cutplan.planning.board import Board
from cutplan.planning.relaxation import Work
from cutplan.planning.stock_mix import Exchange, MixChooser
from cutplan.search.workshop import Blank, Repacker

T = lambda name, default: float(os.environ.get(name, default))
_SLICE_SECONDS = 0.004
_MOST_LOOSE = 200
_MOST_SHEETS = T("SHEETS", 80)
_PIECES = (T("PLO", 100), T("PHI", 300))
_MEMORY = int(T("MEM", 250))
_PATIENCE = T("PAT", 100)
"""Moves for each piece on the bench that may pass without gain."""
_STEPS_WITHOUT_GAIN = T("STEPS", 8)
_REWEIGH = T("REW", 1.3)


class Squeezer:
    def __init__(self, board: Board, rng: random.Random) -> None:
        self.board, self.problem, self.rng = board, board.problem, rng
        self.chooser = MixChooser(board, rng)
        self.sheets: list[tuple[Blank, int]] = []
        self.loose: list[int] = []
        self.weights = self.problem.areas
        self._moves_per_slice = 100

    def work(self) -> Work[None]:
        while True:
            start = self.board.latest
            self.weights = self._weights()
            if self._begin(start):
                yield from self._attempt(start)
            else:
                time.sleep(_SLICE_SECONDS)
            yield

    def _weights(self) -> Floats:
        areas, prices = self.problem.areas, self.board.prices
        if prices is None or not prices.any() or self.rng.random() < T("AREA", 0.5):
            return areas.copy()
        return prices / prices.max() + 0.1 * areas / areas.max()

    def _begin(self, start: Solution) -> bool:
        problem = self.problem
        if start.missing_area:
            spare = np.flatnonzero(problem.quantities > used_by(problem, start.runs)).tolist()
            picks = self.rng.sample(spare, min(len(spare), 3))
            exchange = Exchange([], [Blank(index, problem.supplies[index].room) for index in picks])
            missing = np.arange(len(problem.kinds)).repeat(np.minimum(start.missing, 20)).tolist()
            self.loose = self.rng.sample(missing, min(len(missing), _MOST_LOOSE))
        elif chosen := self.chooser.choose(start, self.weights.tolist()):
            exchange = chosen
            self.loose = [kind for layout in exchange.removed for kind in layout.pieces]
        else:
            return False
        self.sheets = [(blank, 1) for blank in exchange.added]
        for layout, count in start.runs:
            if kept := count - exchange.removed.count(layout):
                self.sheets.append((Blank.holding(problem, layout), kept))
        return bool(self.sheets)

    def _attempt(self, start: Solution) -> Work[None]:
        """Repack one handful of sheets after another, for as long as that gains something."""
        least, idle = np.inf, 0
        while idle < _STEPS_WITHOUT_GAIN and self.board.best.rank[:2] == start.rank[:2]:
            yield from self._repack(self._take_sheets(), start)
            if not self.loose or start.missing_area:
                self.board.submit(self._runs())
            if not self.loose:
                return
            area = self.problem.areas[self.loose].sum()
            least, idle = (area, 0) if area < least else (least, idle + 1)
            self.weights[self.loose] *= _REWEIGH

    def _runs(self) -> list[Run]:
        return [(blank.layout, count) for blank, count in self.sheets if blank.layout]

    def _take_sheets(self) -> list[Blank]:
        """Mostly sheets with room to spare, up to a number of pieces."""
        areas, rng = self.problem.areas.tolist(), self.rng

        def priority(entry: tuple[Blank, int]) -> float:
            (length, width), layout = entry[0].room, entry[0].layout
            waste = 1 - layout.worth(areas) / (length * width) if layout else 1e9
            return -(waste + 0.002) * rng.random() ** 2

        entries = sorted(self.sheets, key=priority)
        counts, taken = [count for _, count in entries], []
        pieces = rng.uniform(*_PIECES)
        while any(counts) and pieces > 0 and len(taken) < _MOST_SHEETS:
            for index, (blank, _) in enumerate(entries):
                if counts[index] and (len(taken) < 2 or pieces > 0) and len(taken) < _MOST_SHEETS:
                    counts[index] -= 1
                    pieces -= len(blank.layout.pieces) if blank.layout else 0
                    taken.append(blank)
        self.sheets = [(blank, n) for (blank, _), n in zip(entries, counts, strict=True) if n]
        return taken

    def _repack(self, blanks: list[Blank], start: Solution) -> Work[None]:
        board = self.board
        repacker = Repacker(
            self.problem, blanks, self.loose, self.weights, self.rng, board.halt, _MEMORY
        )
        least, idle = np.inf, 0
        while idle < _PATIENCE * repacker.pieces and board.best.rank[:2] == start.rank[:2]:
            moves, started = self._moves_per_slice, time.thread_time()
            repacker.search(moves)
            if not (weight := repacker.loose_weight):
                break
            took = max(time.thread_time() - started, _SLICE_SECONDS / 4)
            self._moves_per_slice = max(1, int(moves * _SLICE_SECONDS / took))
            least, idle = (weight, 0) if weight < least else (least, idle + moves)
            yield
        layouts = repacker.layouts()
        self.loose = repacker.loose
        self.sheets += [(b._replace(layout=new), 1) for b, new in zip(blanks, layouts, strict=True)]
        board.remember(layouts)
