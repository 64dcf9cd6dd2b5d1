"""The printable plan: a summary, then each pattern to scale with its parts and cuts."""

from cutplan.formats.out import listings, shapes, wording
from cutplan.formats.out.drawing import MARGIN, Drawing
from cutplan.formats.out.flow import SHADE, Flow
from cutplan.formats.out.listings import Figure
from cutplan.formats.out.paper import Paper
from cutplan.formats.out.report import Report, Sheet

_TILES_ACROSS, _TILE_HEIGHT, _TILE_GAP = 4, 52, 6
_DRAWING_HEIGHT = 520
_BAR_PATTERN_HEIGHT = 330
"""Room in which most patterns of bars fit whole, so that several can share a page."""


def booklet(report: Report) -> bytes:
    paper = Paper(report)
    flow = Flow(paper, report.title)
    flow.new_page()
    paper.pdf.start_section("Summary")
    flow.paragraph(report.title, 20, bold=True)
    flow.paragraph(wording.settings(report), 10)
    _tiles(flow, listings.key_figures(report))
    flow.paragraph(f"{wording.legend(report)} {wording.how_to_measure(report)}", 8.5)
    for listing in listings.overview(report):
        flow.y += 6
        flow.table(listing)
    for sheet in report.sheets:
        _pattern(flow, report, sheet)
    return paper.content()


def _tiles(flow: Flow, figures: list[Figure]) -> None:
    paper, pitch = flow.paper, (flow.width + _TILE_GAP) / _TILES_ACROSS
    flow.y += 10
    for start in range(0, len(figures), _TILES_ACROSS):
        for place, figure in enumerate(figures[start : start + _TILES_ACROSS]):
            left = flow.left + place * pitch
            paper.shade(left, flow.y, pitch - _TILE_GAP, _TILE_HEIGHT, SHADE)
            lines = (figure.name, 14, 8.5), (figure.value, 31, 15), (figure.note, 44, 8.5)
            for text, drop, points in lines:
                bold = points > 10
                colour = shapes.INK if bold else shapes.MUTED
                fitting = min(points, (pitch - 22) / paper.length(text or " ", 1, bold=bold))
                paper.write(left + 8, flow.y + drop, text, fitting, bold=bold, colour=colour)
        flow.y += _TILE_HEIGHT + _TILE_GAP
    flow.y += 2


def _pattern(flow: Flow, report: Report, sheet: Sheet) -> None:
    if report.notation.sheets:
        flow.subject = f"pattern {sheet.number}"
    if report.notation.sheets or sheet.number == 1:
        flow.new_page()
    else:
        flow.y += 22
        flow.need(_BAR_PATTERN_HEIGHT)
    heading = wording.heading(report, sheet)
    flow.paper.pdf.set_y(flow.y)
    flow.paper.pdf.start_section(heading)
    flow.paragraph(heading, 15, bold=True)
    flow.paragraph(wording.description(report, sheet), 10)
    drawing = Drawing(report, sheet, (flow.width + 2 * MARGIN, _DRAWING_HEIGHT))
    flow.paper.draw(drawing, flow.left - MARGIN, flow.y)
    flow.y += drawing.height_in_points
    flow.paragraph(wording.crowding(drawing.unnumbered), 8.5)
    flow.table(listings.parts_of(report, sheet))
    flow.table(listings.cuts_of(report, sheet))
