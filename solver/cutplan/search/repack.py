"""Ruin and recreate on a fixed set of sheets, until every loose part has a place.

A move takes a few subtrees out and puts the loose parts back, heavy ones first, each where it
costs least. It is judged by the weight left loose, then by the sheets' scores, with late
acceptance: it must be no worse than now, or than a fixed number of moves ago.
"""

from typing import NamedTuple

import numpy as np

from cutplan.kernels import Floats, Ints, Records, lean_kernel, step
from cutplan.search.chance import below, uniform
from cutplan.search.moves import NOWHERE, best_place, put_in, save, take_out, undo
from cutplan.search.sheet import Bench, refresh

STATE = np.dtype([("loose", "i8"), ("moves", "i8"), ("weight", "f8"), ("score", "f8")])


class Pile(NamedTuple):
    """The loose parts, and the memory of the search."""

    state: Records
    loose: Ints
    trial: Ints
    keys: Floats
    weights: Floats
    history: Floats
    """Rows of (loose weight, score)."""
    tune: Floats


@step
def _ruin(bench: Bench, pile: Pile) -> int:
    """Fill `trial` with the loose parts and those of a few subtrees. Returns their number."""
    count = pile.state[0].loose
    for position in range(count):
        pile.trial[position] = pile.loose[position]
    index = below(bench.dice, len(bench.sheets))
    for _ in range(1 + below(bench.dice, int(pile.tune[0]))):
        if uniform(bench.dice) >= pile.tune[1]:
            index = below(bench.dice, len(bench.sheets))
            rival = below(bench.dice, len(bench.sheets))
            if uniform(bench.dice) < pile.tune[2] and bench.sheets[rival].score > bench.sheets[index].score:
                index = rival
        save(bench, index)
        count = take_out(bench, index, pile.trial, count)
    for index in range(len(bench.sheets)):
        if bench.sheets[index].saved:
            refresh(bench, index)
    return int(count)


@step
def _sort_heavy_first(bench: Bench, pile: Pile, count: int) -> None:
    noise = pile.tune[3] * uniform(bench.dice)
    for position in range(count):
        kind = pile.trial[position]
        key = pile.weights[kind] * (1 + noise * uniform(bench.dice))
        hole = position
        while hole > 0 and pile.keys[hole - 1] < key:
            pile.keys[hole], pile.trial[hole] = pile.keys[hole - 1], pile.trial[hole - 1]
            hole -= 1
        pile.keys[hole], pile.trial[hole] = key, kind


@step
def _recreate(bench: Bench, pile: Pile, count: int, limit: float) -> tuple[int, float]:
    """Insert the trial parts. Returns the number and weight left, giving up beyond `limit`."""
    left, weight = 0, 0.0
    for position in range(count):
        kind = pile.trial[position]
        index, node, shape = best_place(bench, 0, len(bench.sheets), kind, pile.tune[4])
        if index == NOWHERE:
            pile.trial[left] = kind
            left, weight = left + 1, weight + pile.weights[kind]
            if weight > limit:
                break
        else:
            save(bench, index)
            put_in(bench, index, node, shape, 1)
    return left, weight


@step
def _total_score(bench: Bench) -> float:
    score = 0.0
    for index in range(len(bench.sheets)):
        score += bench.sheets[index].score
    return score


@step
def _no_worse(weight: float, score: float, other_weight: float, other_score: float) -> bool:
    return weight < other_weight or (weight == other_weight and score >= other_score)


@step
def _settle(bench: Bench, keep: bool) -> None:
    for index in range(len(bench.sheets)):
        if keep:
            bench.sheets[index].saved = 0
        elif bench.sheets[index].saved:
            undo(bench, index)


@step
def _move(bench: Bench, pile: Pile) -> None:
    state = pile.state[0]
    past = pile.history[state.moves % len(pile.history)]
    count = _ruin(bench, pile)
    _sort_heavy_first(bench, pile, count)
    left, weight = _recreate(bench, pile, count, max(state.weight, past[0]))
    score = _total_score(bench)
    keep = _no_worse(weight, score, state.weight, state.score)
    keep = keep or _no_worse(weight, score, past[0], past[1])
    _settle(bench, keep)
    if keep:
        state.loose, state.weight, state.score = left, weight, score
        for position in range(left):
            pile.loose[position] = pile.trial[position]
    past[0], past[1] = state.weight, state.score
    state.moves += 1


@step
def _reweigh(pile: Pile) -> None:
    """Make the parts that stay loose heavier, until others give way to them."""
    state = pile.state[0]
    for position in range(state.loose):
        pile.weights[pile.loose[position]] = np.ceil(pile.weights[pile.loose[position]] * (1 + pile.tune[6]))
    state.weight = 0.0
    for position in range(state.loose):
        state.weight += pile.weights[pile.loose[position]]


@lean_kernel
def repack(bench: Bench, pile: Pile, moves: int, until_placed: bool) -> None:
    """Make up to `moves` moves. Weights are whole numbers, so that their sums compare exactly."""
    state = pile.state[0]
    if state.moves == 0:
        state.score = _total_score(bench)
        for row in range(len(pile.history)):
            pile.history[row, 0], pile.history[row, 1] = state.weight, state.score
    for _ in range(moves):
        if bench.halt[0] or (until_placed and state.loose == 0):
            break
        _move(bench, pile)
        if until_placed and state.moves % int(pile.tune[5]) == 0:
            _reweigh(pile)
