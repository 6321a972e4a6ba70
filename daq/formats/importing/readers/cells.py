"""From rows of text cells to numbers, for every format that is written as text."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from config.errors import InputError
from daq.formats.importing.options import ImportOptions
from daq.formats.importing.part import Places, Remarks
from daq.formats.importing.readers.plain_numbers import read_plain_numbers
from daq.formats.tables.delimiters import SPACES, WHOLE_LINE, is_comment, is_value, split_line
from daq.formats.tables.layout import Column, is_blank
from daq.formats.tables.numbers import (
    AmbiguousNumberError,
    Mark,
    decimal_marks,
    is_missing,
    read_number,
)
from daq.formats.tables.stamps import Stamps
from processing.arrays import Floats

_SUMMARY = re.compile(r"(?:total|sum|mean|average|avg|min|max|std|stdev|rms)\w{0,4}\W*", re.I)
_GROUPED_BY_POINT = re.compile(r"\d\.\d{3}(?!\d)")


@dataclass(frozen=True)
class CellFormat:
    """How a table's rows are written."""

    source: str
    columns: tuple[Column, ...]
    sample: Sequence[Sequence[str]]  # its first rows of data
    options: ImportOptions
    delimiter: str = "\t"
    header: Sequence[Sequence[str]] = ()  # rows that are skipped if they come again

    def marks(self, rows: Sequence[Sequence[str]]) -> list[Mark | None]:
        if self.options.decimal:
            return [self.options.decimal] * len(self.columns)
        return decimal_marks(
            [
                [row[i] for row in rows if i < len(row)] if column.content != "text" else []
                for i, column in enumerate(self.columns)
            ]
        )

    def head(self, places: Sequence[int]) -> tuple[Places, Floats, datetime | None]:
        """Return the sample's places, values and first stamp. Take a doubtful mark as a point."""
        reader = CellReader(self, range(len(self.columns)), Remarks("", ""))
        reader.marks = [mark or "." for mark in reader.marks]
        return *reader.from_cells(places, self.sample), reader.started


class CellReader:
    """A reader of chosen columns from a table's rows, which must be given in order."""

    def __init__(self, grid: CellFormat, picks: Sequence[int], remarks: Remarks) -> None:
        self.marks = grid.marks(grid.sample)
        self._grid = grid
        self._picks = list(picks)
        self._remarks = remarks
        contents = [column.content for column in grid.columns]
        self._stamps = {i: Stamps(grid.options.date_order) for i in picks if contents[i] == "stamp"}
        self._date = contents.index("date") if "date" in contents else None
        self._ends_in_text = contents[-1:] == ["text"]
        self._all_numbers = set(contents) == {"number"}
        self._last_place: int | None = None
        self._strides: Counter[int] = Counter()
        self._first_skip: int | None = None

    @property
    def started(self) -> datetime | None:
        return next((s.started for s in self._stamps.values() if s.started), None)

    def from_lines(self, places: Places, lines: Sequence[str]) -> tuple[Places, Floats]:
        """Return the places and values of the lines that hold data."""
        if not all(map(str.strip, lines)):
            filled = [bool(line.strip()) for line in lines]
            places, lines = places[filled], [x for x, f in zip(lines, filled, strict=True) if f]
        try:
            return self._finish(places, self._clean_lines(lines))
        except (ValueError, IndexError):
            delimiter = self._grid.delimiter
            return self.from_cells(places.tolist(), [split_line(x, delimiter) for x in lines])

    def from_cells(
        self, places: Sequence[int], rows: Sequence[Sequence[str]]
    ) -> tuple[Places, Floats]:
        """Return the places and values of the rows that hold data."""
        shaped = [(p, self._shape(p, row)) for p, row in zip(places, rows, strict=True)]
        places = [place for place, row in shaped if row is not None]
        rows = [row for _, row in shaped if row is not None]
        if any(self.marks[i] is None and i not in self._stamps for i in self._picks):
            shown = self._grid.marks(rows)
            self.marks = [old or new for old, new in zip(self.marks, shown, strict=True)]
        values = np.empty((len(rows), len(self._picks)))
        for at, index in enumerate(self._picks):
            if index in self._stamps:
                values[:, at] = self._read_stamps(index, rows)
            else:
                values[:, at] = self._read_numbers(index, places, [row[index] for row in rows])
        return self._finish(np.array(places, np.int64), values)

    def close(self, timed: bool) -> None:
        """Add the warnings that need the whole table. `timed` is whether its rows have times."""
        for stamps in self._stamps.values():
            if stamps.doubtful_date:
                self._remarks.add(
                    f"the date {stamps.doubtful_date} was taken as day first, which affects only "
                    "the run's start date; --date-order mdy takes it as month first"
                )
        # Where every row is followed by an empty one, that is only how the file was saved.
        if not timed and self._first_skip and self._strides[1]:
            self._remarks.add(
                "a row with no values was skipped; with no time column, nothing shows whether it "
                "stood for a missing sample",
                self._first_skip,
                count=self._strides[2],
            )

    def _clean_lines(self, lines: Sequence[str]) -> Floats:
        """Parse regular lines quickly. Raise ValueError or IndexError if any is irregular."""
        delimiter, width = self._grid.delimiter, len(self._grid.columns)
        numbers = [index for index in self._picks if index not in self._stamps]
        marks = {self.marks[index] for index in numbers}
        text = "\n".join(lines)
        quoted, commas = '"' in text, "," in marks
        if not lines or not numbers or "#" in text or "%" in text:
            raise ValueError
        if commas and (delimiter == "," or "." in marks):
            raise ValueError
        if marks != {"."} and _GROUPED_BY_POINT.search(text):
            raise ValueError
        if quoted or commas:
            lines = (text.replace(",", ".") if commas else text).replace('"', "").split("\n")
        split_at = None if delimiter in (SPACES, WHOLE_LINE) else delimiter
        whole = self._all_numbers and not lines[0].rstrip(" ").endswith(delimiter)
        if not whole and (quoted or not self._ends_in_text or split_at is None):
            if split_at is None:
                fits = {len(line.split()) for line in lines} == {width}
            else:
                fits = max(line.rstrip(f" {split_at}").count(split_at) for line in lines) < width
            if not fits:
                raise ValueError
        if not lines[0].strip():
            raise ValueError
        if whole and split_at:
            plain = read_plain_numbers(lines, split_at, width)
            if plain is not None:
                return plain.take(self._picks, axis=1)
        table = np.loadtxt(
            lines, delimiter=split_at, comments=None, usecols=None if whole else numbers, ndmin=2
        )
        if table.shape != (len(lines), width if whole else len(numbers)):
            raise ValueError
        values = np.empty((len(lines), len(self._picks)))
        values[:, [i not in self._stamps for i in self._picks]] = (
            table[:, numbers] if whole else table
        )
        for index in self._stamps:
            rows = [line.split(split_at, max(index, self._date or 0) + 1) for line in lines]
            values[:, self._picks.index(index)] = self._read_stamps(index, rows)
        return values

    def _shape(self, place: int, row: Sequence[str]) -> Sequence[str] | None:
        """Return the row with one cell for each column, or None if it holds no sample."""
        width = len(self._grid.columns)
        if not row or not row[0][-1:].isdigit() or not row[0][-2:-1].isdigit():
            if is_blank(row) or row in self._grid.header:
                return None
            words = [cell for cell in row if not is_missing(cell)]
            remark = is_comment(row[0]) and not is_missing(row[0])
            prose = words and width > 1 and not any(map(is_value, words))
            if remark or _SUMMARY.fullmatch(row[0]) or (prose and sum(map(bool, row)) != width):
                text = f"'{' '.join(words)[:40]}' is no row of samples and was skipped"
                self._remarks.add(text, place, "skipped")
                return None
        too_many = len(row) > width and any(row[width:]) and not self._ends_in_text
        too_few = self._grid.delimiter == SPACES and len(row) < width - self._ends_in_text
        if too_many or too_few:
            text = f"it has {len(row)} cells for {width} columns, so its values were not used"
            self._remarks.add(text, place, "width")
            return [""] * width
        return row if len(row) >= width else [*row, *[""] * (width - len(row))]

    def _read_stamps(self, index: int, rows: Sequence[Sequence[str]]) -> list[float]:
        stamps, date = self._stamps[index], self._date
        if date is None or not rows or re.search(r"[-/. ]\d+[ T_,]+\d+:", rows[0][index]):
            return [stamps(row[index]) for row in rows]
        return [stamps(f"{row[date]} {row[index]}") for row in rows]

    def _read_numbers(self, index: int, places: Sequence[int], cells: list[str]) -> list[float]:
        mark = self.marks[index]
        text = "".join(cells)
        if "_" not in text and ("." not in text if mark == "," else mark or "." not in text):
            plain = [cell.replace(",", ".") for cell in cells] if mark == "," else cells
            try:
                return [float(cell) if cell else math.nan for cell in plain]
            except ValueError:
                pass
        return [self._read_number(index, *pair) for pair in zip(places, cells, strict=True)]

    def _read_number(self, index: int, place: int, cell: str) -> float:
        try:
            number = read_number(cell, self.marks[index])
        except AmbiguousNumberError as error:
            raise InputError(
                f"{self._grid.source}, line {place}: {error}. Say which mark is the decimal one "
                "with --decimal comma or --decimal point."
            ) from error
        if number is None and not is_missing(cell):
            self._remarks.add(f"'{cell[:40]}' in column {index + 1} is not a number", place, "word")
        return math.nan if number is None else number

    def _finish(self, places: Places, values: Floats) -> tuple[Places, Floats]:
        for index, stamps in self._stamps.items():
            stamps.unwrap(values[:, self._picks.index(index)])
        if len(places):
            strides = np.diff(places, prepend=self._last_place or places[0])
            self._strides.update({1: int((strides == 1).sum()), 2: int((strides > 1).sum())})
            if self._first_skip is None and (strides > 1).any():
                self._first_skip = int(places[(strides > 1).argmax()]) - 1
            self._last_place = int(places[-1])
        return places, values


def is_cut(lines: Sequence[str], delimiter: str) -> bool:
    """Return whether a last line with no line end is truncated, judged by the lines before it."""
    *rows, last = [split_line(line, delimiter) for line in lines[-200:] if line.strip()]
    rows = [row for row in rows if any(map(is_value, row[:3]))][-100:]
    if not rows or not any(re.search(r"\d", cell) for cell in last):
        return False
    if len(last) < min(map(len, rows)):
        return True
    cells = [row[len(last) - 1] for row in rows if len(row) >= len(last)]
    if not cells or not all(map(is_value, cells)):
        return False
    # What follows the whole part of a number is as long in every row, or at least never so short.
    tail = re.compile(r"[-+−]?\d*")
    *lengths, length = [len(tail.sub("", cell, count=1)) for cell in [*cells, last[-1]]]
    regular = len(lengths) >= 50 or (len(lengths) >= 5 and len(set(lengths)) == 1)
    return not last[-1] or (regular and length < min(lengths))
