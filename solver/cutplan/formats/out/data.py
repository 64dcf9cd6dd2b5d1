"""The plan and its figures as JSON."""

from cutplan.formats.out.report import Report


def plan_json(report: Report) -> bytes:
    return f"{report.plan.model_dump_json(exclude_none=True)}\n".encode()
