"""Tables in HTML, and Excel 2003's XML workbooks. Loggers save both under the name .xls."""

import codecs
import json
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from html.parser import HTMLParser
from pathlib import Path
from typing import IO

from config.encodings import Encoding, detect_encoding
from config.errors import InputError
from daq.formats.tables.worksheet import Worksheet, reading_workbook

_BLOCK = 1 << 16
_WIDEST = 20_000  # columns; no spreadsheet has more
_LONGEST_GAP = 1 << 20  # rows
_ROWS, _CELLS = ("tr", "row"), ("td", "th", "cell")
_UNSHOWN = ("style", "script", "comment")
_START = re.compile(
    r"\s*<(?:\?xml|!doctype|!--|html|head|meta|body|style|table|div|workbook)", re.I
)


def is_markup(start: bytes) -> bool:
    """Return whether a file that starts with these bytes is HTML or XML."""
    return _START.match(start.decode(detect_encoding(start).name, "replace")) is not None


@dataclass
class _Table:
    name: str
    start: int  # where its rows begin in the spool
    rows: int = 0


def _count(attributes: dict[str, str], name: str, most: int) -> int:
    text = attributes.get(name, "").strip()
    return min(int(text), most) if text.isdecimal() else 0


class _TableParser(HTMLParser):
    """A parser that writes each row to `spool` as a line of JSON. End tags may be left out."""

    def __init__(self, spool: IO[bytes]) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.row: list[str | float] | None = None
        self._spool = spool
        self._sheet_name = ""
        self._texts: list[str] | None = None  # of the open cell
        self._cell: dict[str, str] = {}  # its attributes
        self._spanned: dict[int, int] = {}  # by column: the last row that a cell above covers
        self._unshown = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        tag = tag.rpartition(":")[2]
        attributes = {key.rpartition(":")[2]: value or "" for key, value in attrs}
        if tag in _CELLS and self.tables:
            self._begin_cell(attributes)
        elif tag in _ROWS and self.tables:
            self._end_row()
            for _ in range(_count(attributes, "index", _LONGEST_GAP) - 1 - self.tables[-1].rows):
                self._write([])
            self.row = []
        elif tag == "table":
            self._end_row()
            name = self._sheet_name or f"table {len(self.tables) + 1}"
            self.tables.append(_Table(name, self._spool.tell()))
            self._spanned = {}
        elif tag == "worksheet":
            self._sheet_name = attributes.get("name", "")
        elif tag == "data":
            self._cell |= attributes
        elif tag == "br":
            self.handle_data(" ")
        elif tag in _UNSHOWN:
            self._unshown = True

    def handle_endtag(self, tag: str) -> None:
        tag = tag.rpartition(":")[2]
        if tag in _CELLS:
            self._end_cell()
        elif tag in (*_ROWS, "table"):
            self._end_row()
        elif tag in _UNSHOWN:
            self._unshown = False

    def handle_data(self, data: str) -> None:
        if self._texts is not None and not self._unshown:
            self._texts.append(data)

    def unknown_decl(self, data: str) -> None:
        if data.startswith("CDATA["):
            self.handle_data(data.removeprefix("CDATA["))

    def _begin_cell(self, attributes: dict[str, str]) -> None:
        self._end_cell()
        self.row = row = self.row or []
        row += [""] * (_count(attributes, "index", _WIDEST) - 1 - len(row))
        while self._spanned.get(len(row), -1) >= self.tables[-1].rows:
            row.append("")
        self._texts, self._cell = [], attributes

    def _end_cell(self) -> None:
        if self._texts is None or self.row is None:
            return
        cell, text = self._cell, " ".join("".join(self._texts).split())
        value: str | float = text
        # Excel's HTML shows a rounded number, and keeps the whole one in `x:num`.
        if cell.get("num") or cell.get("type") == "Number":
            with suppress(ValueError):
                value = float(cell.get("num") or text)
        value = text if ":" in text else value  # a time, whose number is in days
        across = max(_count(cell, "colspan", _WIDEST) - 1, _count(cell, "mergeacross", _WIDEST))
        if (down := _count(cell, "rowspan", _LONGEST_GAP) - 1) > 0:
            covered = range(len(self.row), len(self.row) + across + 1)
            self._spanned |= dict.fromkeys(covered, self.tables[-1].rows + down)
        self.row += [value, *[""] * across]
        self._texts = None

    def _end_row(self) -> None:
        self._end_cell()
        if self.row is not None:
            self._write(self.row)
        self.row = None

    def _write(self, row: list[str | float]) -> None:
        self._spool.write(json.dumps(row).encode() + b"\n")
        self.tables[-1].rows += 1


def _encoding(head: bytes) -> Encoding:
    """Return the encoding that the bytes show or, if they leave a doubt, that the file states."""
    found = detect_encoding(head)
    stated = re.search(rb"""(?:charset|encoding)=["']?([\w-]+)""", head[:4096], re.IGNORECASE)
    if stated and not found.sure:
        with suppress(LookupError, UnicodeError):
            name = codecs.lookup(stated[1].decode()).name
            name = {"gb2312": "gbk", "shift_jis": "cp932", "iso8859-1": "cp1252"}.get(name, name)
            head[: head.rfind(b"<")].decode(name)
            return Encoding(name)
    return found


def _values(spool: IO[bytes], table: _Table) -> Iterator[list[object]]:
    place = table.start
    for _ in range(table.rows):
        spool.seek(place)  # another table may have been read meanwhile
        line = spool.readline()
        place += len(line)
        yield json.loads(line)


@contextmanager
def open_markup(path: Path, stated_encoding: str | None) -> Iterator[list[Worksheet]]:
    """Yield each table as a sheet. Their rows wait in a temporary file."""
    with path.open("rb") as file:
        encoding = Encoding(stated_encoding) if stated_encoding else _encoding(file.read(_BLOCK))
    with tempfile.TemporaryFile() as spool:
        parser = _TableParser(spool)
        with reading_workbook(path), path.open(encoding=encoding.name, errors="replace") as text:
            while block := text.read(_BLOCK):
                parser.feed(block)
        if not any(table.rows for table in parser.tables):
            raise InputError(
                f"{path} is HTML or XML with no table in it. Open it in a spreadsheet program and "
                "save it as .xlsx or .csv."
            )
        last = parser.tables[-1]
        cut = parser.row is not None  # its last number may be cut too, so that row is not written
        yield [
            Worksheet(path, t.name, t.rows, partial(_values, spool, t), encoding, cut and t is last)
            for t in parser.tables
        ]
