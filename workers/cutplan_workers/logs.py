"""Log lines, as text or as JSON. Those about a job carry its id."""

import logging
from collections.abc import MutableMapping
from typing import Any, Literal

from pythonjsonlogger.json import JsonFormatter


class JobLog(logging.LoggerAdapter[logging.Logger]):
    def __init__(self, log: logging.Logger, job_id: str, **fields: str) -> None:
        super().__init__(log)
        self._fields = {"job_id": job_id, **fields}

    def process(self, msg: str, kwargs: MutableMapping[str, Any]) -> tuple[str, dict[str, Any]]:
        return f"Job {self._fields['job_id']}: {msg}", {**kwargs, "extra": self._fields}


def start_logging(log_format: Literal["text", "json"]) -> None:
    """To standard error."""
    handler = logging.StreamHandler()
    if log_format == "json":
        names = {"levelname": "level", "name": "logger"}
        fields = [*names, "message", "process"]
        handler.setFormatter(JsonFormatter(fields, rename_fields=names, timestamp="time"))
    logging.basicConfig(
        handlers=[handler], format="%(asctime)s %(levelname)s %(message)s", datefmt="%F %T"
    )
    logging.captureWarnings(True)
    for package in ("cutplan_service", "cutplan_workers"):
        logging.getLogger(package).setLevel(logging.INFO)
