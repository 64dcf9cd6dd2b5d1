"""Run as a script: a workbook on standard input, its visible worksheets as JSON on the output.

A few hundred bytes of workbook can ask for gigabytes, with one cell in the far corner or one long
text in every cell, and the parser aborts when it cannot have them. Hence a process of its own.
"""

import io
import json
import sys
from contextlib import suppress

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

DAMAGED, LOCKED, TOO_LARGE = 10, 11, 12

_MAX_MEMORY = 2**29


def _limit_resources() -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))


def _convert(max_rows: int, max_columns: int, max_cells: int, max_characters: int) -> int:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {}
    for about in workbook.sheets_metadata:
        if about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_name(about.name)
        rows, columns = (last + 1 for last in sheet.end or (0, 0))
        max_cells -= rows * columns
        if rows > max_rows or columns > max_columns or max_cells < 0:
            return TOO_LARGE
        sheets[about.name] = sheet.to_python(skip_empty_area=False)
    document = json.dumps(sheets, default=str)
    if len(document) > max_characters:
        return TOO_LARGE
    sys.stdout.write(document)
    return 0


if __name__ == "__main__":
    _limit_resources()
    try:
        sys.exit(_convert(*map(int, sys.argv[1:])))
    except PasswordError:
        sys.exit(LOCKED)
    except CalamineError as error:
        sys.exit(TOO_LARGE if "limit exceeded" in str(error) else DAMAGED)
    except MemoryError:
        sys.exit(TOO_LARGE)
