"""The report as one web page that loads nothing and runs nothing."""

from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from cutplan.formats.out import listings, svg, wording
from cutplan.formats.out.measures import one_line
from cutplan.formats.out.report import Report

_TEMPLATE = Environment(
    autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
).from_string(files("cutplan.formats.out").joinpath("report.html").read_text("utf-8"))


def page(report: Report) -> bytes:
    return _TEMPLATE.render(
        report=report, title=one_line(report.title), listings=listings, svg=svg, wording=wording
    ).encode()
