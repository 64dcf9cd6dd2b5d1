"""What the environment configures."""

import os
import re
from pathlib import Path
from urllib.parse import urlsplit

from cutplan_service.errors import BadInputError

REDIS_URL_VARIABLE = "CUTPLAN_REDIS_URL"
LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8000

_REDIS_URL_FORM = "redis://[[USER]:PASSWORD@]HOST[:PORT][/DATABASE]"


def configured_redis_url() -> str | None:
    url = os.environ.get(REDIS_URL_VARIABLE, "").strip()
    if url and not _is_redis_url(url):
        # The value may hold a password, so it is not repeated.
        raise BadInputError(f"{REDIS_URL_VARIABLE} should look like {_REDIS_URL_FORM}")
    return url or None


def required_redis_url() -> str:
    if url := configured_redis_url():
        return url
    raise BadInputError(
        f"Set {REDIS_URL_VARIABLE} to {_REDIS_URL_FORM}, or use `cutplan serve`, which needs none"
    )


def default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "cutplan"


def _is_redis_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_address = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    has_plain_tail = re.fullmatch(r"(/\d*)?", parts.path) and not (parts.query or parts.fragment)
    return url.startswith("redis://") and has_address and bool(has_plain_tail)
