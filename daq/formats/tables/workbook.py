"""Telling and opening workbooks: .xlsx, .xls, and the HTML and XML that pass for .xls."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from pathlib import Path

from config.text import unreadable
from daq.formats.tables.markup import is_markup, open_markup
from daq.formats.tables.worksheet import Worksheet, reading_workbook

_START_BYTES = 256
_ZIP = b"PK\x03\x04"
# A compound document, or the bare records of Excel 2 to 97 that small loggers write.
_XLS = (b"\xd0\xcf\x11\xe0", b"\t\0\4\0", b"\t\2\6\0", b"\t\4\6\0", b"\t\x08")


def first_bytes(path: Path, count: int) -> bytes:
    """Return the first `count` bytes of a file, which show its format whatever its name."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise unreadable(path, error) from error


def is_workbook(path: Path) -> bool:
    """Return whether the file is any kind of workbook. Plain text named .xls is none."""
    start = first_bytes(path, _START_BYTES)
    return start.startswith((_ZIP, *_XLS)) or is_markup(start)


def open_sheets(path: Path, encoding: str | None = None) -> AbstractContextManager[list[Worksheet]]:
    """Open a workbook's visible sheets, in order. Only some old formats need an `encoding`."""
    start = first_bytes(path, _START_BYTES)
    if start.startswith(_XLS):
        from daq.formats.tables.xls import open_xls

        return open_xls(path, encoding)
    return _open_xlsx(path) if start.startswith(_ZIP) else open_markup(path, encoding)


@contextmanager
def _open_xlsx(path: Path) -> Iterator[list[Worksheet]]:
    from openpyxl import load_workbook

    with path.open("rb") as file:
        with reading_workbook(path):
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = []
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    values = partial(sheet.iter_rows, values_only=True)
                    sheets.append(Worksheet(path, sheet.title, sheet.max_row or 0, values))
                    sheet.reset_dimensions()  # some programs state them wrongly
        try:
            yield sheets
        finally:
            book.close()


def padded(rows: list[list[str]]) -> list[list[str]]:
    """Pad rows to one length, because a workbook leaves out the empty cells at a row's end."""
    width = max((i + 1 for row in rows for i, cell in enumerate(row) if cell), default=0)
    return [row[:width] + [""] * (width - len(row)) for row in rows]
