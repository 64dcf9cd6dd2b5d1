"""Strips, strip yield and edge waste, as Hogge (1991, appendix F) reports them."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from cutplan.formats.out.measures import MILLION, exact
from cutplan.formats.out.report import Report, Sheet


@dataclass
class StripFigures:
    """Of all the strips of one width, or of all the bars of one stock."""

    count: int = 0
    length: float = 0
    waste: float = 0
    sheets: float = 0
    edge_waste: float = 0
    """The mean over those sheets."""
    edge_share: float = 0
    part_used_sheets: int = 0
    part_used_strips: int = 0
    part_used_room: int = 0
    """The strips that the part-used sheets would give if they were cut up."""

    @property
    def utilization(self) -> float:
        return 1 - self.waste / self.length


def strip_figures(report: Report) -> dict[tuple[str, str, int], StripFigures]:
    """By stock, material and strip width."""
    found: dict[tuple[str, str, int], StripFigures] = defaultdict(StripFigures)
    for sheet in report.sheets:
        strips = sheet.sawn.strips
        if not strips:
            continue
        key = sheet.stock.id, sheet.material or ""
        side = sheet.box.span(sheet.sawn.first_axis)[1]
        used = sum(strip.width for strip in strips)
        # What is left of a part-used sheet gives more strips for the next order: it is not waste.
        if report.has_one_strip_width and (room := _room(report, sheet)) > len(strips):
            used, group = room * strips[0].width, found[*key, strips[0].width]
            group.part_used_sheets += sheet.count
            group.part_used_strips += sheet.count * len(strips)
            group.part_used_room += sheet.count * room
        for strip, copies in Counter(strips).items():
            group, count = found[*key, strip.width], copies * sheet.count
            group.count += count
            group.length += count * strip.length / MILLION
            group.waste += count * strip.length / MILLION * max(0, round(1 - strip.filled, 12))
            if used:
                sheets = count * strip.width / used
                group.sheets += sheets
                weight = sheets / group.sheets
                group.edge_waste += weight * ((side - used) / MILLION - group.edge_waste)
                group.edge_share += weight * ((side - used) / side - group.edge_share)
    return dict(sorted(found.items()))


def _room(report: Report, sheet: Sheet) -> int:
    """How many strips of its width the sheet can give."""
    axis, kerf = sheet.sawn.first_axis, report.kerf
    side = sheet.box.span(axis)[1]
    usable = side - sum(map(exact, sheet.stock.edge_trims[axis]))
    fitting = (usable + kerf) // (sheet.sawn.strips[0].width + kerf)
    return min(fitting, report.order.machine.max_pieces or fitting)
