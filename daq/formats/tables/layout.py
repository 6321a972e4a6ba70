"""Finding the header, the units and the first row of data among a table's first rows."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median
from typing import Literal

from config.channel_kinds import ChannelKindName
from daq.formats.tables.delimiters import is_comment, is_value, split_heading, tidy, uncomment
from daq.formats.tables.headings import is_unit, stated_units, unguard_formula
from daq.formats.tables.numbers import is_missing, is_number, read_number
from daq.formats.tables.stamps import is_date, is_stamp

Content = Literal["number", "stamp", "date", "text", "empty"]
HEAD_ROWS = 1000  # the data must begin within so many rows


@dataclass(frozen=True)
class Column:
    heading: str  # as written; empty if there is none
    unit: str = ""  # as the heading or a row of units states it
    content: Content = "number"
    kind: ChannelKindName | None = None  # if the format says what it measures
    auxiliary: bool = False  # it becomes a channel only if a rig asks for it


@dataclass(frozen=True)
class TableLayout:
    """A table's columns, its first row of data and its header. Rows are counted from 0."""

    columns: tuple[Column, ...]
    first: int
    header: tuple[int, ...] = ()  # the rows of names and of units
    passed_over: int | None = None  # a row above the header that looks like data


@dataclass(frozen=True)
class _Row:
    index: int
    cells: Sequence[str]
    comment: bool
    values: frozenset[int]  # the columns in which it has a number, date or time
    words: frozenset[int]  # and those in which it has other text

    @property
    def filled(self) -> int:
        return len(self.values) + len(self.words)


def _row(index: int, cells: Sequence[str]) -> _Row:
    comment = is_comment(cells[0]) and cells[0] not in ("#", "%")
    if comment:
        cells = [uncomment(cells[0]), *cells[1:]]
    values = frozenset(i for i, cell in enumerate(cells) if cell and is_value(cell))
    words = frozenset(i for i, c in enumerate(cells) if i not in values and not is_missing(c))
    return _Row(index, cells, comment, values, words)


def _unit_in(cell: str) -> str:
    """Return the unit in a cell of several lines, whether a line break cuts it or adds a remark."""
    lines = tidy(cell.splitlines())
    if len(lines) < 2:
        return cell
    return next(filter(is_unit, ["".join(lines), *filter(None, lines)]), " ".join(lines))


def is_blank(cells: Sequence[str]) -> bool:
    """Return whether a row is empty, or only a ruled line."""
    return re.fullmatch(r"|[-=_*+:]{4,}|```\w*", "".join(cells)) is not None


def find_layout(table: Sequence[Sequence[str]], spaced: Sequence[str] | None = None) -> TableLayout:
    """Find the columns, the header and the first row of data in a table's first rows.

    `spaced` holds the rows' own lines, if only spaces separate their cells.
    """
    if spaced is not None:  # there, a comment sign is split off as a cell of its own
        table = [
            [line.strip()] if is_comment(line) else cells
            for line, cells in zip(spaced, table, strict=True)
        ]
    rows = [_row(i, cells) for i, cells in enumerate(table) if not is_blank(cells)]
    plain = [row for row in rows if not row.comment]
    if not plain:
        return TableLayout((), len(table))
    numeric = _rows_of_numbers(plain)
    body = _usual(numeric or plain, spaced is not None)
    width = max(len(row.cells) for row in body)
    contents = [_content([r.cells[i] for r in body if i < len(r.cells)]) for i in range(width)]
    valued = frozenset(i for i, content in enumerate(contents) if content not in ("text", "empty"))
    search = _Search(rows, body, valued, contents, spaced)
    return search.from_data() if numeric and valued else search.from_top()


def _rows_of_numbers(rows: Sequence[_Row]) -> list[_Row]:
    """Return the rows with more values than words; none, if they are strays among other rows."""
    valued = [row for row in rows if row.values]
    numeric = [row for row in valued if len(row.values) > len(row.words)]
    at_end = any(row in numeric[-5:] for row in valued[-5:])
    return numeric if at_end or 3 * len(numeric) > len(valued) else []


def _usual(body: Sequence[_Row], spaced: bool) -> list[_Row]:
    """Return the rows that are no wider than the table."""
    weights: Counter[int] = Counter()
    for row in body:
        weights[len(row.cells)] += row.filled
    width = max(weights, key=lambda length: (weights[length], length))
    return [r for r in body if len(r.cells) == width or (len(r.cells) < width and not spaced)]


def _content(cells: Sequence[str]) -> Content:
    given = [cell for cell in cells if not is_missing(cell)]
    if not given:
        return "number" if any(cells) else "empty"
    given = given[:: max(1, len(given) // 50)]
    if 2 * sum(map(is_number, given)) >= len(given):
        return "number"
    if 2 * sum(map(is_stamp, given)) >= len(given):
        return "stamp"
    return "date" if 2 * sum(map(is_date, given)) >= len(given) else "text"


def _is_numbered_header(row: _Row, below: Sequence[_Row]) -> bool:
    """Return whether a row that counts 0, 1, 2 or 1, 2, 3 is a header rather than a sample."""
    cells = list(row.cells[not row.cells[0] :])
    if all(cells != [str(start + i) for i in range(len(cells))] for start in (0, 1)):
        return False
    if not row.cells[0]:
        return cells[0] == "0"
    if (
        len(cells) < 2
        or len(below) < 3
        or any(c.lstrip("-").isdecimal() for r in below for c in r.cells)
    ):
        return False
    first, second, third = (read_number(r.cells[0], ".") or 0.0 for r in (row, *below[:2]))
    return not math.isclose(second - first, third - second, rel_tol=0.3)  # as time would be


@dataclass(frozen=True)
class _Search:
    rows: Sequence[_Row]
    body: Sequence[_Row]
    valued: frozenset[int]  # the columns that hold values
    contents: Sequence[Content]
    spaced: Sequence[str] | None

    def from_top(self) -> TableLayout:
        """Lay out a table of words: its header is the first row as full as those below."""
        rows = [row for row in self.rows if not row.comment]
        usual = max(median(row.filled for row in self.body), min(2, len(self.contents)))
        at = next((k for k, row in enumerate(rows) if row.filled >= usual and not row.values), None)
        if at is None or 2 * sum(row.filled >= usual for row in rows[:at]) > len(rows):
            return self._layout(None, None, self.body[0].index)
        names, below = rows[at], rows[at + 1 : at + 2]
        units = below[0] if below and self._is_units(below[0]) else None
        return self._layout(names, units, (units or names).index + 1)

    def from_data(self) -> TableLayout:
        """Lay out a table of numbers: its header stands above the first row of data."""
        at, passed_over = self._first_data()
        above = list(self.rows[:at])
        # Any sentence may happen to have a word for each column that spaces set apart.
        near = above if self.spaced is None else above[-3:]
        nearest = next((row for row in reversed(near) if self._is_header(row)), None)
        if nearest is None:
            return self._without_plain_header(above, at)
        names, units = self._names_and_units([r for r in above if r.index <= nearest.index])
        return self._layout(names, units, nearest.index + 1, passed_over)

    def _names_and_units(self, rows: Sequence[_Row]) -> tuple[_Row, _Row | None]:
        """Return the rows of names and of units. Loggers may put rows of settings below them."""
        for row, over in pairwise(reversed(rows)):
            if self._is_units(row) and self._is_header(over):
                return over, row
            starts = [cell[:2] for cell in row.cells if cell]
            if len(starts) < 2 or (len(set(starts)) > 1 and row is rows[-1]):
                break
            if len(over.cells) != len(row.cells) or over.comment != row.comment:
                break
        words = [cell for cell in rows[-1].cells if cell]
        alike = len(set(words)) == 1 < len(words) and len(rows) > 1 and self._is_header(rows[-2])
        return rows[-1 - alike], None

    def _first_data(self) -> tuple[int, int | None]:
        """Return where the data begins, and the first row of any settings skipped above it."""
        runs: list[list[int]] = [[]]
        headers: list[_Row | None] = [None]
        for at, row in enumerate(self.rows):
            if self._is_data(row):
                runs[-1].append(at)
            elif self._is_header(row) and row.filled == len({c for c in row.cells if c}):
                if runs[-1]:
                    runs.append([])
                    headers.append(row)
                headers[-1] = row
        longest = max(range(len(runs)), key=lambda k: len(runs[k]))
        if not runs[longest]:
            return self.rows.index(self.body[0]), None
        own, main = headers[0], headers[longest]
        # A repeated header, a remark or a word in place of a lone column's value begins no table.
        same = own and main and (own.cells == main.cells or main.comment or len(self.valued) < 2)
        if longest == 0 or same or sum(map(len, runs[:longest])) > 20:
            return runs[0][0], None
        skipped = (self.rows[at] for run in runs[:longest] for at in run)
        return runs[longest][0], next((r.index for r in skipped if self._may_be_sample(r)), None)

    def _may_be_sample(self, row: _Row) -> bool:
        """Tell a row of numbers from a date, a time or a lone count above the table."""
        return any(map(is_number, row.cells)) and len(row.values) >= min(2, len(self.valued))

    def _without_plain_header(self, above: Sequence[_Row], at: int) -> TableLayout:
        """Lay out a table with no header, or a numbered one such as `time,1,2` or `0,1,2`."""
        data = self.rows[at]
        if _is_numbered_header(data, self.rows[at + 1 : at + 20]):
            return self._layout(data, None, data.index + 1)
        first = data.index
        for row in reversed(above):
            if row.comment or len(row.cells) != len(data.cells) or row.words & self.valued == {0}:
                is_header = row.values and row.words and len(row.cells) == len(data.cells)
                plain = not row.words and not row.comment
                stray = row.index if plain and self._may_be_sample(row) else None
                return self._layout(row if is_header else None, None, first, stray)
            first = row.index  # damaged, but data
        return self._layout(None, None, first)

    def _is_data(self, row: _Row) -> bool:
        fits = self.spaced is None or len(row.cells) == len(self.contents)
        valued = bool(row.values & self.valued) and not row.words & self.valued
        dates_only = "number" in self.contents and not any(map(is_number, row.cells))
        return fits and valued and not row.comment and not (dates_only and row.filled > 2)

    def _is_header(self, row: _Row) -> bool:
        cells = self._headings(row)
        if cells is None:
            return False
        if self._is_units(row):
            return True
        words = sum(i in self.valued for i in _row(row.index, cells).words)
        is_title = sum(map(bool, cells)) < min(2, len(self.valued)) and bool(cells[0])
        return (
            2 * words >= len(self.valued)
            and words > len(row.values) * (self.spaced is None)
            and not is_title
        )

    def _is_units(self, row: _Row) -> bool:
        cells = [_unit_in(cell) for cell in self._headings(row) or () if cell]
        return bool(row.words) and not row.values and 2 * sum(map(is_unit, cells)) > len(cells)

    def _headings(self, row: _Row) -> list[str] | None:
        """Return a row's cells over the columns that they head; None if they do not line up."""
        cells: list[str] | None = list(row.cells)
        width = len(self.contents)
        if self.spaced is not None:
            line = uncomment(self.spaced[row.index])
            cells = split_heading(line, width)
            if cells is None and self._has_unheaded_first_column():
                cells = split_heading(line, width - 1)
        if cells and len(cells) == width - 1 and self._has_unheaded_first_column():
            return ["", *cells]
        return cells and self._realigned(cells)

    def _realigned(self, cells: list[str]) -> list[str]:
        """Move headings back over their columns, where doubled tabs have shifted them."""
        named = [i for i, cell in enumerate(cells) if cell]
        used = [i for i, content in enumerate(self.contents) if content != "empty"]
        if len(named) != len(used) or named[:1] != used[:1]:
            return cells
        moved = {to: cells[i] for i, to in zip(named, used, strict=True)}
        return [moved.get(i, "") for i in range(len(self.contents))]

    def _has_unheaded_first_column(self) -> bool:
        """Return whether the first column has no heading: R's row numbers, or a date.

        A date and a time that were split at a space share one heading.
        """
        if self.contents[-1] == "empty" or len(self.contents) < 2:
            return False
        numbers = [row.cells[0] for row in self.body[:5]]
        counted = len(numbers) > 2 and numbers == [str(i + 1) for i in range(len(numbers))]
        return counted or list(self.contents[:2]) == ["date", "stamp"]

    def _layout(
        self, names: _Row | None, units: _Row | None, first: int, passed_over: int | None = None
    ) -> TableLayout:
        headings = (self._headings(names) if names else None) or []
        stated = (self._headings(units) if units else None) or []
        headings = [" ".join(unguard_formula(heading).split()) for heading in headings]
        headings += [""] * (len(self.contents) - len(headings))
        columns = []
        for i, (heading, own) in enumerate(zip(headings, stated_units(headings), strict=True)):
            unit = _unit_in(stated[i]) if i < len(stated) else ""
            unit = unit.strip("[](){} \uff08\uff09\uff3b\uff3d【】")
            content = self.contents[i] if i < len(self.contents) else "empty"
            unit = "" if unit in ("-", "–") else unit
            columns.append(Column(heading, unit or own, content))
        while columns and not columns[-1].heading and columns[-1].content == "empty":
            columns.pop()
        below = next((row for row in self.rows if row.index == first), None)
        if names and not units and below and set(below.cells) <= {"", "-", "–"}:
            first += 1  # a row of units, for columns that have none
        header = tuple(row.index for row in (names, units) if row)
        return TableLayout(tuple(columns), first, header, passed_over)
