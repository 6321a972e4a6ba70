"""The parser of small tables: it splits text into rows, and tells which rows hold no data.

Calibration tables and test plans are both read through it.
"""

import csv
from collections.abc import Sequence
from dataclasses import dataclass

from config.errors import InputError
from daq.formats.tables.delimiters import SPACES, WHOLE_LINE, split_line, tidy

_MOST_LINES_IN_A_ROW = 100
_TOTALS = ("total", "totals", "sum")
_AVERAGES = ("mean", "average")


@dataclass(frozen=True)
class TableRow:
    """One row of a table. Its cells have no padding or quotes."""

    line: int  # where it starts in the file or sheet, from 1
    cells: tuple[str, ...]
    stray_quote: bool = False  # it opens a quotation mark and never closes it


def split_rows(lines: Sequence[str], delimiter: str) -> list[TableRow]:
    """Split a text's lines into rows. A quoted cell may run over several lines."""
    rows = []
    at = 0
    while at < len(lines):
        cells, used, stray = split_line(lines[at], delimiter), 1, False
        if '"' in lines[at] and delimiter not in (SPACES, WHOLE_LINE):
            rest = (f"{line}\n" for line in lines[at : at + _MOST_LINES_IN_A_ROW])
            reader = csv.reader(rest, delimiter=delimiter, skipinitialspace=True, strict=True)
            try:
                cells, used = tidy(next(reader)), reader.line_num
            except csv.Error:  # the line stands alone; an open quote would swallow one more cell
                if stray := split_line(f"{lines[at]}{delimiter}end", delimiter)[-1] != "end":
                    cells = tidy(lines[at].split(delimiter))
        rows.append(TableRow(at + 1, tuple(cells), stray))
        at += used
    return rows


def require_few_rows(count: int, most: int, source: str) -> None:
    """Refuse a table of more than `most` rows, which is probably a record of samples."""
    if count > most:
        raise InputError(f"{source} has over {most:,} rows. Check that it is the right file.")


def is_remark(cells: Sequence[str]) -> bool:
    """Tell a remark such as `# ...` from a row whose name starts with that sign, such as `#3`."""
    return cells[0].startswith("#") and (cells[0][1:2] in ("", " ", "#") or not any(cells[1:]))


def is_summary(cells: Sequence[str], averages: bool) -> bool:
    """Tell whether a row is headed "Total" or "Sum" or, with `averages`, "Mean" or "Average"."""
    word = next(filter(None, cells), "").casefold().removesuffix(":")
    return word in _TOTALS or (averages and word in _AVERAGES)
