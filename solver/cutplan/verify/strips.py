"""Checks that a shear can take a pattern apart in strips that each hold one size of part."""

from cutplan.verify.errors import InvalidPlanError
from cutplan.verify.geometry import Rectangle, split


def check_strips(boxes: list[Rectangle], sections: int | None) -> None:
    """The cuts have been replayed, so parts that do not overlap are a kerf apart."""
    sizes = len({box[2:] for box in boxes})
    if sections is not None and not sizes <= sections <= len(boxes):
        raise InvalidPlanError(f"it cannot have {sections} sections")
    while boxes:
        rest = _without_end_strips(_without_end_strips(boxes, 0), 1)
        if len(rest) == len(boxes):
            raise InvalidPlanError("no strip of a single part can be taken off what is left of it")
        boxes = rest


def _without_end_strips(boxes: list[Rectangle], axis: int) -> list[Rectangle]:
    bands = split(boxes, axis, kerf=0)
    for end in (0, -1):
        while bands and len({(box[axis], *box[2:]) for box in bands[end]}) == 1:
            bands.pop(end)
    return [box for band in bands for box in band]
