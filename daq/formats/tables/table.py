"""Small tables, read whole: calibration points and makers' matrices."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

import numpy as np

from config.errors import InputError
from config.text import read_text, warn_of_encoding
from daq.formats.tables.delimiters import SPACES, find_delimiter
from daq.formats.tables.headings import find_column, matching_columns, unguard_formula
from daq.formats.tables.layout import HEAD_ROWS, find_layout, is_blank
from daq.formats.tables.numbers import (
    AmbiguousNumberError,
    Mark,
    decimal_marks,
    is_debit,
    is_number,
    read_number,
)
from daq.formats.tables.rows import TableRow, is_remark, is_summary, require_few_rows, split_rows
from daq.formats.tables.workbook import is_workbook, open_sheets, padded
from processing.arrays import Floats

_MOST_ROWS = 100_000


@dataclass(frozen=True)
class SmallTable:
    """A table in memory.

    A column is named by its heading, whatever its case and spaces, or by its number from 1.
    """

    source: str  # names the file in errors
    names: tuple[str, ...]  # empty for a column with no heading
    units: tuple[str, ...]  # as a heading or a row of units states them; else empty
    rows: tuple[TableRow, ...]  # each has one cell for each column
    warnings: tuple[str, ...] = ()

    def has(self, column: str | int) -> bool:
        return bool(matching_columns(self.names, column))

    def index(self, column: str | int) -> int:
        """Return the column's index in `names`, `units` and each row's `cells`."""
        return find_column(self.names, column, self.source)

    def where(self, row: TableRow, column: str | int) -> str:
        """Return a cell's file, line and column, to begin an error with."""
        index = self.index(column)
        name = f"'{self.names[index]}'" if self.names[index] else index + 1
        return f"{self.source}, line {row.line}, column {name}"

    def text(self, row: TableRow, column: str | int) -> str:
        return unguard_formula(row.cells[self.index(column)])

    def number(self, row: TableRow, column: str | int) -> float:
        """Return a cell's finite value. Raise InputError for anything else, or an empty cell."""
        return self._number(row, self.index(column))

    def numbers(self, column: str | int) -> Floats:
        """Return a column's values, each read as by `number`."""
        index = self.index(column)
        return np.array([self._number(row, index) for row in self.rows], dtype=float)

    @cached_property
    def _marks(self) -> list[Mark | None]:
        columns = range(len(self.names))
        return decimal_marks([[self._digits(row, i) for row in self.rows] for i in columns])

    def _digits(self, row: TableRow, index: int) -> str:
        """Return a cell without its column's own unit, which some people repeat in each cell."""
        cell = row.cells[index]
        return cell if is_number(cell) else cell.removesuffix(self.units[index]).rstrip()

    def _number(self, row: TableRow, index: int) -> float:
        cell = row.cells[index]
        try:
            number = read_number(self._digits(row, index), self._marks[index])
        except AmbiguousNumberError as error:
            raise InputError(
                f"{self.where(row, index + 1)}: {error}. Write it with four decimals, or with no "
                "mark between the thousands."
            ) from error
        if number is None or not math.isfinite(number):
            found = f"'{cell[:40]}' is not a number" if cell else "the cell is empty"
            raise InputError(
                f"{self.where(row, index + 1)}: {found}. Write a plain number such as 1.5, or "
                "remove the line."
            )
        return number


def read_table(path: Path) -> SmallTable:
    """Read delimited text, or the first sheet of a workbook that has rows of data."""
    source = str(path)
    if not is_workbook(path):
        table = _from_text(read_text(path), source)
    else:
        table = SmallTable(source, (), (), ())
        for rows in small_sheets(path):
            found = _table(source, [TableRow(n, tuple(row)) for n, row in enumerate(rows, 1)])
            # A cover sheet of notes has one column.
            if found.rows and (not table.rows or len(table.names) < 2 <= len(found.names)):
                table = found
            if len(table.names) > 1:
                break
    if not table.rows:
        raise InputError(f"{source} has no rows of data. Put them under a line of column names.")
    return table


def small_sheets(path: Path) -> Iterator[list[list[str]]]:
    """Yield the rows of each of a workbook's sheets, but not far beyond any small table's end."""
    with open_sheets(path) as sheets:
        for sheet in sheets:
            if sheet.cut:
                raise InputError(f"{path} is cut short. Copy it or save it again.")
            rows = padded(list(islice(sheet.rows(), _MOST_ROWS + 1)))
            warn_of_encoding(path, sheet.encoding, " ".join(chain(*rows[:HEAD_ROWS])))
            yield rows


def _from_text(text: str, source: str) -> SmallTable:
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{source} is not a table. Save it as .csv or .xlsx.")
    lines = text.split("\n")
    delimiter = find_delimiter(lines[:HEAD_ROWS], source)
    spaced = lines[:HEAD_ROWS] if delimiter == SPACES else None
    return _table(source, split_rows(lines, delimiter), spaced)


def _table(
    source: str, rows: Sequence[TableRow], spaced: Sequence[str] | None = None
) -> SmallTable:
    layout = find_layout([row.cells for row in rows[:HEAD_ROWS]], spaced)
    width = len(layout.columns)
    names = tuple(column.heading for column in layout.columns)
    headers = [rows[index].cells for index in layout.header]
    body = [
        (row.line, row.cells)
        for row in rows[layout.first :]
        if not is_blank(row.cells) and row.cells not in headers and not is_remark(row.cells)
    ]
    require_few_rows(len(body), _MOST_ROWS, source)
    named = max((i + 1 for i, name in enumerate(names) if name), default=width)
    for line, cells in body:
        # An unquoted comma moves every later cell into the wrong column.
        beyond = [cell for cell in cells[named:] if cell]
        if beyond and (any(cells[width:]) or beyond[0].isdecimal() or "=" in beyond[0]):
            raise InputError(
                f"{source}, line {line} has more cells than there are column names. Put quotes "
                "round a cell that holds a comma, or name every column."
            )
    warnings = []
    while len(body) > 1 and is_summary(body[-1][1], averages=True):
        warnings.append(f"{source}, line {body.pop()[0]}: a summary row was left out.")
    counted = [i for i, column in enumerate(layout.columns) if column.content == "number"]
    debits = (
        (n, c) for n, cells in body for i, c in enumerate(cells) if i in counted and is_debit(c)
    )
    if debit := next(debits, None):
        warnings.append(
            f"{source}, line {debit[0]}: '{debit[1]}' and any like it were taken as negative."
        )
    if layout.passed_over is not None:
        line = rows[layout.passed_over].line
        warnings.append(f"{source}, line {line}: numbers above the header were left out.")
    return SmallTable(
        source,
        names,
        tuple(column.unit for column in layout.columns),
        tuple(TableRow(line, (*cells, *[""] * width)[:width]) for line, cells in body),
        tuple(warnings),
    )
