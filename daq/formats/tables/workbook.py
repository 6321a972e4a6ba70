"""Excel workbooks, as rows of text cells."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any

from config.errors import InputError
from config.text import unreadable
from daq.formats.tables.numbers import Exact


def first_bytes(path: Path, count: int) -> bytes:
    """Return the first `count` bytes of a file, which show its format whatever its name."""
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise unreadable(path, error) from error


def is_workbook(path: Path) -> bool:
    """Return whether the file is .xlsx. Raise InputError for an old or protected workbook."""
    start = first_bytes(path, 4)
    if start == b"\xd0\xcf\x11\xe0":
        raise InputError(
            f"{path} is an old or password-protected Excel file. Save it as plain .xlsx or .csv."
        )
    return start == b"PK\x03\x04"


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except Exception as error:  # zip, XML and openpyxl each raise their own
        raise InputError(
            f"{path} is damaged or is no .xlsx workbook. Open it in a spreadsheet program and "
            "save it as .xlsx or .csv."
        ) from error


@contextmanager
def open_sheets(path: Path) -> Iterator[list["Worksheet"]]:
    """Yield a workbook's visible sheets, in order."""
    from openpyxl import load_workbook

    with path.open("rb") as file:
        with _reading(path):
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheets = [Worksheet(path, s) for s in book.worksheets if s.sheet_state == "visible"]
        try:
            yield sheets
        finally:
            book.close()


class Worksheet:
    def __init__(self, path: Path, sheet: Any) -> None:
        self.name: str = sheet.title
        self.stated_rows: int = sheet.max_row or 0
        sheet.reset_dimensions()  # some programs state them wrongly
        self._path = path
        self._sheet = sheet

    def rows(self) -> Iterator[list[str]]:
        """Yield every row from the first, empty ones too. A formula gives its saved value."""
        rows = self._sheet.iter_rows(values_only=True)
        while True:
            with _reading(self._path):
                batch = [[_text(value) for value in row] for row in islice(rows, 256)]
            if not batch:
                return
            yield from batch


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(value)
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()


def padded(rows: list[list[str]]) -> list[list[str]]:
    """Pad rows to one length, because a workbook leaves out the empty cells at a row's end."""
    width = max((i + 1 for row in rows for i, cell in enumerate(row) if cell), default=0)
    return [row[:width] + [""] * (width - len(row)) for row in rows]
