"""One name for each material, however its rows spell it. Thickness is part of the name."""

import re
from collections.abc import Collection
from fractions import Fraction

from cutplan.formats.cut_lists.account import BadListError
from cutplan.formats.cut_lists.cells import Cells
from cutplan.formats.cut_lists.table import Row

_THICKNESS = re.compile(r"(?:^| )(\d[\d.]*(?:[ /]\d+){0,2} (?:mm|cm|m|in|ft))$")


class Materials:
    def __init__(self, cells: Cells) -> None:
        self._cells = cells
        self._spellings: dict[str, str] = {}
        self._known: dict[tuple[object, ...], str | None] = {}

    def of(self, row: Row) -> str | None:
        text = self._cells.text
        thickness = text(row, "thickness")
        key = text(row, "material"), thickness, type(thickness), text(row, "unit")
        if key not in self._known:
            self._known[key] = self._name(row)
        return self._known[key]

    def _name(self, row: Row) -> str | None:
        name = " ".join(f"{self._cells.text(row, 'material')} {self._thickness(row)}".split())
        spelling = self._spellings.setdefault(name.casefold(), name)
        if spelling != name:
            self._cells.note("material", row, f"'{name}' is taken to be '{spelling}'.")
        return spelling or None

    def _thickness(self, row: Row) -> str:
        try:
            size = self._cells.size(row, "thickness")
        except BadListError as error:
            if error.faults[0].option:
                raise
            # A gauge, such as "16 ga", tells materials apart just as well.
            return self._cells.text(row, "thickness")
        if not size:
            return ""
        whole, rest = divmod(Fraction(size), 1)
        if self._cells.units == "in" and rest and 64 % rest.denominator == 0:
            return f"{whole or ''} {rest} in"
        return f"{size:f} {self._cells.units}"


def match_materials(stock: Collection[str], parts: Collection[str]) -> dict[str, str]:
    """The parts' name for each stock material that can mean only one: `oak` for `Oak 18 mm`."""
    same = {part.casefold(): part for part in parts}
    matches = {name: same[name.casefold()] for name in stock if name.casefold() in same}
    described = {part: _described(part) for part in parts}
    fitting = {
        name: [part for part, facts in described.items() if _agree(own, facts)]
        for name in stock
        if name not in matches and (own := _described(name))
    }
    for name, found in fitting.items():
        is_vaguer = not all(_described(name)) and len(found) == 1 and all(described[found[0]])
        is_alone = list(fitting.values()).count(found) == 1 and not {*found} & {*matches.values()}
        if len(found) == 1 and (is_vaguer or is_alone):
            matches[name] = found[0]
    return matches


def _described(material: str) -> tuple[str, str]:
    """The name and the thickness; either may be empty."""
    thickness = _THICKNESS.search(material)
    if thickness is None:
        return material.casefold(), ""
    return material[: thickness.start()].casefold(), thickness[1]


def _agree(one: tuple[str, str], other: tuple[str, str]) -> bool:
    stated = [(a, b) for a, b in zip(one, other, strict=True) if a and b]
    return bool(stated) and all(a == b for a, b in stated)
