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
    """Pass numbers as numbers: the text "-1" is guarded, as "=A1" is. None and NaN are empty.

    `daq.formats.tables.Table.text` takes the guard off again.
    """
    text = io.StringIO()
    csv.writer(text).writerows([_written(cell) for cell in row] for row in rows)
    return text.getvalue()


def write_csv(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """Write or replace a small table, whole, with the mark by which Excel knows UTF-8."""
    replace_file(path, csv_text(rows).encode("utf-8-sig"))
