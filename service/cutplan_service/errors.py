"""Failures that end a command with a message instead of a traceback."""

from enum import IntEnum


class ExitStatus(IntEnum):
    COMPLETE = 0
    FAILURE = 1
    BAD_INPUT = 2
    PARTIAL = 3


class CommandError(Exception):
    """Each argument is one line of the message."""

    status = ExitStatus.FAILURE


class BadInputError(CommandError):
    status = ExitStatus.BAD_INPUT
