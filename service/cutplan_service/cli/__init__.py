"""The `cutplan` command."""

from cutplan_service.cli.commands import main

__all__ = ["main"]
