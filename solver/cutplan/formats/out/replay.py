"""What one pattern's cuts do: the steps at the saw, and the pieces that they leave."""

from typing import NamedTuple

from cutplan.formats.out.measures import Rectangle, exact
from cutplan.order import Part
from cutplan.plan import Pattern


class Piece(NamedTuple):
    """A finished part, where it lay."""

    part: Part
    box: Rectangle


class Step(NamedTuple):
    """One numbered cut."""

    number: int
    stage: int
    rip: bool
    position: int
    piece: Rectangle
    measure: int
    """The size that comes off the piece's low edge; for an edge trim, all that is lost."""
    edge: str | None
    """The edge that a trim removes, as the drawing shows it."""
    frees: list[Piece]

    @property
    def direction(self) -> str:
        return "rip" if self.rip else "cross"

    @property
    def travel(self) -> int:
        return self.piece.length if self.rip else self.piece.width


class Strip(NamedTuple):
    """What the first stage makes of a sheet. A bar is one strip, of no width."""

    length: int
    width: int
    filled: float
    """The share of it that becomes parts."""


class Replay(NamedTuple):
    steps: list[Step]
    pieces: list[Piece]
    """In the order in which they come off the saw."""
    leftovers: list[Rectangle]
    """What is neither part nor edge trim."""
    strips: list[Strip]
    edge_waste: int
    """What the strips leave of the sheet's side, trim and kerf included."""


_EDGES = {True: ("bottom", "top"), False: ("left", "right")}


def replay(pattern: Pattern, parts: dict[str, Part], kerf: int) -> Replay:
    whole = Rectangle(0, 0, exact(pattern.length), exact(pattern.width))
    placed = {Rectangle.of(box): parts[box.part] for box in pattern.placements}
    some_part = next(iter(placed))
    strips_of = {whole: whole}
    """Every piece that exists, with the strip that it came from."""
    steps = []
    for number, cut in enumerate(pattern.cuts, 1):
        piece, rip, start = Rectangle.of(cut.piece), cut.direction == "rip", exact(cut.position)
        low, high = piece.span(across=rip)
        sides = [(low, start), (start + kerf, high)]
        measure, edge = start - low, None
        # Beside a flaw, a later cut too may shave less than a kerf off the low edge.
        if cut.stage == 0 or start <= low:
            far = cut.stage == 0 and start > some_part.span(across=rip)[0]
            measure, edge = high - start if far else start + kerf - low, _EDGES[rip][far]
            del sides[far]
        strip = strips_of.pop(piece)
        products = [piece.between(*side, across=rip) for side in sides if side[0] < side[1]]
        strips_of.update((box, box if cut.stage <= 1 else strip) for box in products)
        frees = [Piece(placed[box], box) for box in products if box in placed]
        steps.append(Step(number, cut.stage, rip, start, piece, measure, edge, frees))

    pieces = [piece for step in steps for piece in step.frees] or [Piece(placed[whole], whole)]
    leftovers = [box for box in strips_of if box not in placed]
    if not whole.width:
        filled = sum(box.extent for box in placed) / whole.extent
        return Replay(steps, pieces, leftovers, [Strip(whole.length, 0, filled)], 0)
    ripped = next((step.rip == (step.stage % 2 == 1) for step in steps if step.stage), True)
    strips = _strips(pieces, strips_of, ripped=ripped)
    side = whole.width if ripped else whole.length
    return Replay(steps, pieces, leftovers, strips, side - sum(strip.width for strip in strips))


def _strips(
    pieces: list[Piece], strips_of: dict[Rectangle, Rectangle], *, ripped: bool
) -> list[Strip]:
    filled: dict[Rectangle, float] = {}
    for _, box in pieces:
        strip = strips_of[box]
        filled[strip] = filled.get(strip, 0) + box.extent / strip.extent
    return [
        Strip(box.length, box.width, share) if ripped else Strip(box.width, box.length, share)
        for box, share in filled.items()
    ]
