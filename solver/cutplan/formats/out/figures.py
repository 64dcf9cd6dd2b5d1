"""The numbers by which a plan is judged."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from cutplan.formats.out.measures import MILLION
from cutplan.formats.out.report import Report
from cutplan.planning.sequencing import most_open_stacks


@dataclass(frozen=True)
class Figures:
    """Amounts are areas for sheets and lengths for bars, in the order's units."""

    patterns: int
    stock_count: int
    part_count: int
    offcut_count: int
    stock_amount: float
    part_amount: float
    offcut_amount: float
    waste_amount: float
    part_share: float
    offcut_share: float
    waste_share: float
    cut_count: int
    cut_length: float | None
    saw_cycles: int
    open_stacks: int


@dataclass
class StripFigures:
    """Hogge's summary of all the strips of one width, or of all the bars of one stock."""

    count: int = 0
    length: float = 0
    waste: float = 0
    sheets: float = 0
    """A sheet with strips of several widths is shared out by width."""
    edge_waste: float = 0
    """The mean over those sheets."""
    edge_share: float = 0


def figures(report: Report) -> Figures:
    sheets = report.sheets
    stock = sum(sheet.count * sheet.box.extent for sheet in sheets)
    parts = sum(sheet.count * sheet.part_extent for sheet in sheets)
    offcuts = sum(sheet.count * box.extent for sheet in sheets for box in sheet.offcuts)
    waste = max(0, round(stock - parts - offcuts, 9))
    travel = sum(sheet.count * step.travel for sheet in sheets for step in sheet.sawn.steps)
    return Figures(
        patterns=len(sheets),
        stock_count=sum(sheet.count for sheet in sheets),
        part_count=report.made.total(),
        offcut_count=sum(lot.quantity for lot in report.offcuts),
        stock_amount=round(stock, 9),
        part_amount=round(parts, 9),
        offcut_amount=round(offcuts, 9),
        waste_amount=waste,
        part_share=min(1, parts / (stock or 1)),
        offcut_share=offcuts / (stock or 1),
        waste_share=waste / (stock or 1),
        cut_count=sum(sheet.count * len(sheet.sawn.steps) for sheet in sheets),
        cut_length=travel / MILLION if report.notation.sheets else None,
        saw_cycles=sum(sheet.cycles for sheet in sheets),
        open_stacks=most_open_stacks([sheet.part_counts for sheet in sheets]),
    )


def strip_figures(report: Report) -> dict[tuple[str, str, int], StripFigures]:
    """By stock, material and strip width."""
    found: dict[tuple[str, str, int], StripFigures] = defaultdict(StripFigures)
    for sheet in report.sheets:
        edge, used = sheet.sawn.edge_waste, sum(strip.width for strip in sheet.sawn.strips)
        for strip, copies in Counter(sheet.sawn.strips).items():
            group = found[sheet.stock.id, sheet.material or "", strip.width]
            count = copies * sheet.count
            group.count += count
            group.length += count * strip.length / MILLION
            group.waste += count * strip.length / MILLION * max(0, round(1 - strip.filled, 12))
            if used:
                sheets = count * strip.width / used
                group.sheets += sheets
                weight = sheets / group.sheets
                group.edge_waste += weight * (edge / MILLION - group.edge_waste)
                group.edge_share += weight * (edge / (used + edge) - group.edge_share)
    return dict(sorted(found.items()))
