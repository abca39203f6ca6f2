"""A program that turns a workbook on standard input into lines of JSON on standard output.

calamine lays each sheet out as a dense grid and aborts its process when memory runs out, so it
gets a process of its own. Arguments: the most bytes of memory, and the most cells in a sheet.
"""

import contextlib
import io
import json
import sys
from itertools import islice

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum


def main() -> None:
    memory, cells = map(int, sys.argv[1:])
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):  # macOS does not take this limit.
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if sheet.start is None or sheet.end is None:
            continue
        cells -= (sheet.end[0] + 1) * sheet.width
        if cells < 0:
            raise MemoryError
        print(json.dumps({"name": about.name, "visible": about.visible == SheetVisibleEnum.Visible}))
        rows = sheet.iter_rows()
        while batch := list(islice(rows, 2000)):
            print(json.dumps(batch, default=str))


if __name__ == "__main__":
    main()
