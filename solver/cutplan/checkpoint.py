"""A run as bytes: the best plan, the bound, the columns and the frontier of each problem.

A checkpoint is a header, the SHA-256 of the order and the body together, and the body: plain arrays
in NumPy's npz format. Kinds, stock and shapes are numbered as `building` numbers them, so a change
there needs a new version and a migration.
"""

import hashlib
import io
from collections.abc import Sequence

import numpy as np

from cutplan.kernels import Saved, within
from cutplan.layout import Layout
from cutplan.order import Order
from cutplan.planning.board import Board
from cutplan.problem import Problem

FORMAT_VERSION = 1
_HEADER = b"cutplan checkpoint %d\n" % FORMAT_VERSION
_COLUMNS_PER_KIND, _MOST_COLUMNS = 3, 2000


def save(order: Order, boards: Sequence[Board]) -> bytes:
    arrays = {
        f"{number}/{name}": array
        for number, board in enumerate(boards)
        for name, array in _arrays(board).items()
    }
    body = io.BytesIO()
    np.savez(body, allow_pickle=False, **arrays)
    return b"".join([_HEADER, _seal(order, body.getbuffer()), body.getbuffer()])


def restore(order: Order, boards: Sequence[Board], checkpoint: bytes) -> bool:
    """False, with nothing changed, if the checkpoint is damaged or of another order."""
    body = memoryview(checkpoint)[len(_HEADER) + hashlib.sha256().digest_size :]
    if not checkpoint.startswith(_HEADER + _seal(order, body)):
        return False
    with np.load(io.BytesIO(body), allow_pickle=False) as arrays:
        everything = dict(arrays)
        for number, board in enumerate(boards):
            _restore(board, within(everything, f"{number}/"))
    return True


def _seal(order: Order, body: memoryview) -> bytes:
    """Fields at their default are left out, so that a field added later changes nothing."""
    free = {"name", "time_limit", "gap", "seed"}
    digest = hashlib.sha256(order.model_dump_json(exclude=free, exclude_defaults=True).encode())
    digest.update(body)
    return digest.digest()


def _arrays(board: Board) -> Saved:
    # The frontier comes first: whatever it has ruled out, the best plan must already reflect.
    frontier = {f"frontier/{name}": array for name, array in board.frontier().items()}
    bound, runs, guide = board.bound, board.overall.runs, board.guide
    pool = board.patterns(min(_COLUMNS_PER_KIND * len(board.problem.kinds), _MOST_COLUMNS))
    layouts = [*(layout for layout, _ in runs), *guide, *pool]
    heads = [(new.supply, new.axis, *new.tree.shape) for new in layouts]
    return {
        "bound": np.array(str(bound)),
        "counts": np.array([count for _, count in runs], np.int64),
        "guide": np.array(len(guide)),
        "prices": np.zeros(0) if board.prices is None else board.prices,
        "heads": np.array(heads, np.int64).reshape(-1, 4),
        "trees": np.concatenate([np.zeros(0, np.int32), *(new.tree.ravel() for new in layouts)]),
        **frontier,
    }


def _restore(board: Board, saved: Saved) -> None:
    layouts, counts = _layouts(board.problem, saved), saved["counts"].tolist()
    board.remember(layouts)
    board.submit(zip(layouts, counts, strict=False))
    board.prove(int(str(saved["bound"])))
    board.guide = layouts[len(counts) :][: int(saved["guide"])]
    board.prices = saved["prices"] if len(saved["prices"]) else None
    board.resumed = within(saved, "frontier/")


def _layouts(problem: Problem, saved: Saved) -> list[Layout]:
    layouts, trees, start = [], saved["trees"], 0
    for supply, axis, nodes, columns in saved["heads"].tolist():
        tree = trees[start : start + nodes * columns].reshape(nodes, columns)
        layouts.append(
            Layout(problem, supply, axis, tree if columns > 2 else tree.astype(np.int32))
        )
        start += nodes * columns
    return layouts
