"""A plan as a grid of text, kept whole so that it can be edited and written back.

Titles, remarks, blank rows, wrong cells and the file's own delimiter all stay as they were.
"""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

from config.errors import InputError
from config.plan import Cell, Plan, PlanColumn, check_rows, read_columns, role_of
from config.rig import Rig, parse_rig
from daq.formats.tables.delimiters import DELIMITERS, stated_delimiter
from daq.formats.tables.headings import guard_formula, is_unit, split_unit, unguard_formula
from daq.formats.tables.layout import is_blank
from daq.formats.tables.numbers import (
    AmbiguousNumberError,
    Mark,
    decimal_marks,
    is_missing,
    is_number,
    read_number,
)
from daq.formats.tables.rows import is_remark, is_summary, require_few_rows, split_rows

Cells = tuple[str, ...]

_HEAD_ROWS = 50
_MOST_ROWS = 50_000
_WITH_UNIT = re.compile(r"(.*[\d.,])\s*([^\W\d]+|°)")


@dataclass(frozen=True)
class Sheet:
    headings: Cells = ()
    rows: tuple[Cells, ...] = ()  # all that are below the headings, each as wide as those
    above: tuple[Cells, ...] = ()
    delimiter: str = ","

    def number(self, index: int) -> int:
        """Return the row number that a spreadsheet shows for an index into `rows`."""
        return len(self.above) + 2 + index

    def index(self, number: int) -> int:
        return number - self.number(0)

    def columns(self, rig: Rig) -> list[PlanColumn]:
        units = self.rows[0] if self.rows and _is_units(self.rows[0]) else [""] * len(self.headings)
        headings = []
        for heading, stated in zip(self.headings, units, strict=True):
            name, unit = _split(heading)
            headings.append((heading, name, unit or stated.strip("[]() ")))
        return read_columns(headings, rig)

    def check(self, rig_text: str) -> Plan:
        rows = {
            self.number(index): cells
            for index, cells in enumerate(self.rows)
            if self._is_condition(cells) and (index or not _is_units(cells))
        }
        marks = decimal_marks(list(zip(*rows.values(), strict=True)))
        if self._has_commas():
            marks = [","] * len(marks)
        read = ((number, list(map(_cell, cells, marks))) for number, cells in rows.items())
        return check_rows(self.columns(parse_rig(rig_text)), read, rig_text)

    def _is_condition(self, cells: Cells) -> bool:
        if is_blank(cells) or cells == self.headings:
            return False
        # `#regular` is a row that was switched off, but `#3` is a name, and `#REF!` a bad formula.
        off = cells[0][:1] == "#" and not (cells[0][1:2].isdigit() or is_missing(cells[0]))
        return not (off or is_remark(cells) or is_summary(cells, averages=False))

    def with_cells(self, texts: Mapping[tuple[int, int], str]) -> Self:
        """Return a copy with these texts, keyed by row and column index. Add rows as needed."""
        rows, commas = [list(cells) for cells in self.rows], self._has_commas()
        for (index, column), text in texts.items():
            rows += [[""] * len(self.headings) for _ in range(index + 1 - len(rows))]
            rows[index][column] = _with_comma(text.strip()) if commas else text.strip()
        return replace(self, rows=tuple(map(tuple, rows)))

    def with_rows(self, index: int, rows: Iterable[Cells], instead_of: int = 0) -> Self:
        return replace(self, rows=(*self.rows[:index], *rows, *self.rows[index + instead_of :]))

    def with_column(self, heading: str) -> Self:
        """Return a copy with one more column, before any notes and format at the sheet's end."""
        at = len(self.headings)
        while at and role_of(self.headings[at - 1]) in ("notes", "plan format"):
            at -= 1
        rows = tuple((*cells[:at], "", *cells[at:]) for cells in self.rows)
        headings = (*self.headings[:at], heading, *self.headings[at:])
        return replace(self, headings=headings, rows=rows)

    def without_column(self, at: int) -> Self:
        headings, *rows = ((*cells[:at], *cells[at + 1 :]) for cells in (self.headings, *self.rows))
        return replace(self, headings=headings, rows=tuple(rows))

    def with_sheet(self, index: int, other: "Sheet", rig: Rig) -> Self:
        """Return a copy with another sheet's rows at `index`, matching columns by meaning."""
        sheet, theirs = self, other.columns(rig)
        for column in theirs:
            if _place(sheet.columns(rig), column) is None:
                sheet = sheet.with_column(column.heading)
        ours, texts = sheet.columns(rig), {}
        for at, column in enumerate(theirs):
            place = _place(ours, column) or 0
            # A number keeps its unit under a heading that has another.
            unit = column.unit if ours[place].unit not in ("", column.unit) else ""
            for offset, cells in enumerate(other.rows):
                texts[index + offset, place] = cells[at] and f"{cells[at]} {unit}"
        return sheet.with_rows(index, [("",) * len(ours)] * len(other.rows)).with_cells(texts)

    def _has_commas(self) -> bool:
        """Return whether the sheet has decimal commas. Its spreadsheet would read 1.8 as a date."""
        pointed = ("." in cell and is_number(cell) for cells in self.rows for cell in cells)
        return self.delimiter == ";" and not any(pointed)

    def data(self) -> bytes:
        """Return the CSV in UTF-8 with Excel's byte order mark. No text can become a formula."""
        text = io.StringIO()
        csv.writer(text, delimiter=self.delimiter).writerows(
            [cell if is_number(cell) else guard_formula(cell) for cell in cells]
            for cells in (*self.above, self.headings, *self.rows)
        )
        return text.getvalue().encode("utf-8-sig")


@lru_cache(maxsize=4)
def parse_sheet(text: str, source: str) -> Sheet:
    """Parse a plan's CSV. Its headings are the row that names a wave, or height and period."""
    lines = text.rstrip("\0\x1a").split("\n")
    lines = lines[1:] if stated_delimiter(lines[0]) else lines
    if not any(map(str.strip, lines)):
        return Sheet()
    if any("\0" in line for line in lines):
        raise InputError(f"{source} is not a plan: it is not plain text. Save it as CSV.")
    # Where two delimiters do equally well, as in a plan of one column, the comma is taken.
    found = [
        (known, -at, delimiter == ",", delimiter)
        for delimiter in DELIMITERS
        for at, row in enumerate(split_rows(lines[:_HEAD_ROWS], delimiter))
        if (known := _known_headings(row.cells))
    ]
    if not found:
        raise InputError(
            f"{source} is not a plan: no row has the headings wave, height and period. Add them "
            "above the conditions, and save it as CSV."
        )
    _, back, _, delimiter = max(found)
    table = split_rows(lines, delimiter)
    while is_blank(table[-1].cells):
        table.pop()
    require_few_rows(len(table), _MOST_ROWS, source)
    records = [tuple(map(unguard_formula, row.cells)) for row in table]
    width = max(at + 1 for cells in records[-back:] for at, cell in enumerate(cells) if cell)
    headings, *rows = ((*cells, *[""] * width)[:width] for cells in records[-back:])
    headings = tuple(" ".join(heading.split()) for heading in headings)
    sheet = Sheet(headings, tuple(rows), tuple(records[:-back]), delimiter)
    for index, row in enumerate(table[1 - back :]):
        later_lines = (line for cell in row.cells for line in cell.split("\n")[1:])
        swallows = any(line.count(delimiter) >= max(2, width - 2) for line in later_lines)
        if swallows or (row.stray_quote and row is not table[-1]):
            raise InputError(
                f"{source}, row {sheet.number(index)}: a quotation mark is never closed, and "
                "hides the rows below. Close it or remove it."
            )
    return sheet


def _split(heading: str) -> tuple[str, str]:
    """Split a heading into name and unit. After a plan's own heading, any bracket is a unit."""
    match = re.fullmatch(r"(.+?)\s*[\[(](.*)[\])]", heading)
    if match and role_of(match[1]) != "factor":
        return match[1], match[2].strip()
    return (heading, "") if role_of(heading) != "factor" else split_unit(heading)


def _known_headings(cells: Cells) -> int:
    roles = {role_of(_split(cell)[0]) for cell in cells if len(cell) < 80}
    if "wave" in roles or {"height", "period"} <= roles:
        return len(roles - {"factor", "notes"})
    return 0


def _with_comma(text: str) -> str:
    number = re.fullmatch(r"-?\d*\.\d+(?:[eE][+-]?\d+)?(?: [ms])?", text)
    return text.replace(".", ",") if number else text


def _is_units(cells: Cells) -> bool:
    return any(cells) and all(is_unit(cell) and cell != "1" for cell in cells if cell)


@lru_cache(maxsize=4096)
def _cell(text: str, mark: Mark | None) -> Cell:
    match = None if is_number(text) else _WITH_UNIT.fullmatch(text)
    digits, unit = match.groups() if match else (text, "")
    try:
        number = read_number(digits, mark)
    except AmbiguousNumberError as error:
        return Cell(text, doubt=f"{error}. Write it with no mark between the thousands.")
    return Cell(text, number, unit) if number is not None and math.isfinite(number) else Cell(text)


def _place(columns: Sequence[PlanColumn], wanted: PlanColumn) -> int | None:
    by_name = wanted.role in ("factor", "setting")
    fitting = (
        at
        for at, column in enumerate(columns)
        if column.role == wanted.role
        and (column.name == wanted.name or not by_name)
        and (wanted.role != "notes" or column.name.casefold().startswith("note"))
    )
    return next(fitting, None)
