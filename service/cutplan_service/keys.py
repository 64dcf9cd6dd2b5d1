"""API keys, of which the service keeps only hashes, and each plant's webhook secret."""

import base64
import hashlib
import hmac
import secrets
from collections.abc import Iterable


def new_key() -> str:
    return f"cutplan_{secrets.token_urlsafe(32)}"


def key_entry(plant: str, key: str) -> str:
    """What CUTPLAN_API_KEYS lists for the key."""
    return f"{plant}:{_digest(key)}"


def plant_of(key: str, entries: Iterable[str]) -> str | None:
    """Every entry is compared in full, so the time taken says nothing about any of them."""
    digest, found = _digest(key), None
    for entry in entries:
        plant, _, known = entry.partition(":")
        if hmac.compare_digest(digest, known):
            found = plant
    return found


def webhook_secret(service_secret: str, plant: str) -> str:
    """Derived, so that no plant can sign for another. The form is that of Standard Webhooks."""
    secret = hmac.digest(service_secret.encode(), plant.encode(), "sha256")
    return f"whsec_{base64.b64encode(secret).decode()}"


def _digest(key: str) -> str:
    # A key has 256 random bits, so a slow hash would add nothing.
    return hashlib.sha256(key.encode()).hexdigest()
