"""CSV that a spreadsheet opens safely: no text in it can become a formula."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

from daq.formats.tables.headings import guard_formula
from daq.storage import replace_file

Cell = str | float | None


def _written(cell: Cell) -> str:
    if isinstance(cell, str):
        return guard_formula(cell.replace("\0", ""))
    return "" if cell is None or not math.isfinite(cell) else str(cell)


def csv_text(rows: Iterable[Sequence[Cell]]) -> str:
    """Return the rows as CSV text, with None and NaN as empty cells.

    Pass numbers as numbers: the text "-1" gets a guarding apostrophe, as "=A1" does.
    `daq.formats.tables.SmallTable.text` removes it again.
    """
    text = io.StringIO()
    csv.writer(text).writerows([_written(cell) for cell in row] for row in rows)
    return text.getvalue()


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """Write or replace a small table atomically, with the UTF-8 byte order mark for Excel."""
    replace_file(path, csv_text(rows).encode("utf-8-sig"))
