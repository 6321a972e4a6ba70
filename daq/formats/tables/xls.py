"""Workbooks of Excel 2 to 2003, through xlrd. Their format holds at most 65,536 rows."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from pathlib import Path
from typing import Any

import xlrd

from config.encodings import Encoding, detect_encoding
from daq.formats.tables.layout import HEAD_ROWS
from daq.formats.tables.worksheet import Worksheet, reading_workbook

_FIRST_WITH_UNICODE = 80  # xlrd's number for the format of Excel 97


def _open(path: Path, encoding: str | None) -> Any:
    # Without a log file of its own, xlrd prints to standard output.
    return xlrd.open_workbook(
        path, io.StringIO(), encoding_override=encoding, on_demand=True, ragged_rows=True
    )


def _guess_encoding(book: Any) -> Encoding:
    """Return the code page of a workbook that states none, which xlrd has read as Latin-1."""
    rows = (s.row_values(n) for s in book.sheets() for n in range(min(s.nrows, HEAD_ROWS)))
    texts = [cell for row in rows for cell in row if isinstance(cell, str)]
    return detect_encoding("\n".join([*texts, ""]).encode("latin-1", "replace"))


@contextmanager
def open_xls(path: Path, stated_encoding: str | None) -> Iterator[list[Worksheet]]:
    """Yield the visible sheets. A sheet is held in memory only while it is read."""
    encoding = Encoding()
    with reading_workbook(path):
        book = _open(path, stated_encoding)
    try:
        with reading_workbook(path):
            if book.biff_version < _FIRST_WITH_UNICODE and not (book.codepage or stated_encoding):
                encoding = _guess_encoding(book)
                book.release_resources()
                book = _open(path, encoding.name)
            sheets = []
            for index in range(book.nsheets):
                with _loaded(book, index) as sheet:
                    if not sheet.visibility:
                        values = partial(_values, book, index)
                        sheets.append(Worksheet(path, sheet.name, sheet.nrows, values, encoding))
        yield sheets
    finally:
        book.release_resources()


@contextmanager
def _loaded(book: Any, index: int) -> Iterator[Any]:
    try:
        yield book.sheet_by_index(index)
    finally:
        # The oldest formats cannot be loaded again, and a lone sheet would only be loaded again.
        if book.on_demand and book.nsheets > 1:
            book.unload_sheet(index)


def _values(book: Any, index: int) -> Iterator[list[object]]:
    with _loaded(book, index) as sheet:
        for row in range(sheet.nrows):
            cells = zip(sheet.row_types(row), sheet.row_values(row), strict=True)
            yield [_value(kind, value, book.datemode) for kind, value in cells]


def _value(kind: int, value: Any, date_mode: int) -> object:
    if kind == xlrd.XL_CELL_DATE and 0 <= value < 1e6:
        moment = xlrd.xldate_as_datetime(value, date_mode)
        return moment if value > 366 else timedelta(milliseconds=round(value * 86_400_000))
    if kind == xlrd.XL_CELL_ERROR:  # its value is the error's code, which is no measurement
        return xlrd.error_text_from_code.get(value, "#N/A")
    return bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value
