"""Orders from files."""

from pathlib import Path

from cutplan import Order
from cutplan_service.errors import BadInputError
from cutplan_service.reading import MAX_ORDER_BYTES, BadOrderError, read_order


def load_order(path: Path) -> Order:
    try:
        with path.open("rb") as file:
            return read_order(file.read(MAX_ORDER_BYTES + 1))
    except OSError as error:
        raise BadInputError(f"{path}: {error.strerror}") from None
    except BadOrderError as error:
        raise BadInputError(*(f"{path}: {fault}" for fault in error.faults)) from None
