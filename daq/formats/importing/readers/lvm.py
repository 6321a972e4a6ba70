"""LabVIEW measurement files: the channels that share a rate make a part.

After the file's header come segments. The first, or each one, has a header of its own, whose
entries stand over their channels' columns. There is no X column, one, or one for each channel.
"""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import numpy as np

from config.errors import InputError
from config.units import seconds_in
from daq.formats.importing.options import ImportOptions, check_width
from daq.formats.importing.part import Part, Places, Remarks, Rows
from daq.formats.importing.readers.cells import CellFormat, CellReader
from daq.formats.importing.readers.lines import read_lines
from daq.formats.importing.readers.text import whole_lines
from daq.formats.importing.timeline import plainest_rate
from daq.formats.tables.delimiters import split_line, tidy
from daq.formats.tables.headings import split_unit
from daq.formats.tables.layout import Column
from daq.formats.tables.numbers import Mark, read_number
from daq.formats.tables.stamps import Stamps
from processing.arrays import Floats

_X = "X_Value"


def is_lvm(head: Sequence[str]) -> bool:
    return bool(head) and head[0].startswith("LabVIEW Measurement")


@dataclass
class _Header:
    """A segment's entries, by key and then by column. Its names are under `X_Value`."""

    entries: dict[str, list[str]] = field(default_factory=dict)

    def text(self, key: str, column: int) -> str:
        cells = self.entries.get(key, [])
        text = cells[column] if column < len(cells) else ""
        return re.sub(r"\\(2C|5C|0[9AD])", lambda code: chr(int(code[1], 16)), text).strip()

    def number(self, key: str, column: int) -> float | None:
        return read_number(self.text(key, column).replace(",", "."), ".")

    def moment(self, column: int) -> datetime | None:
        stamps = Stamps()
        stamps(f"{self.text('Date', column)} {self.text('Time', column)}")
        return stamps.started

    def rate_hz(self, column: int) -> tuple[float, float] | None:
        """Return the simplest rate in Hz that the rounded Delta_X allows, and its tolerance."""
        step = self.number("Delta_X", column)
        if not step or not 0 < step < math.inf:
            return None
        digits = Decimal(self.text("Delta_X", column).replace(",", ".")).as_tuple().exponent
        rounding = 0.5 * 10.0 ** int(digits) / step
        unit_s = seconds_in(self.text("X_Unit_Label", column)) or 1.0
        return plainest_rate(step * unit_s, min(rounding, 0.01)), rounding


_Run = tuple[_Header, list[int]]


class _Segments:
    """A parser that separates the lines of data from the segment headers among them."""

    def __init__(self, delimiter: str) -> None:
        self.header = _Header()
        self._delimiter = delimiter
        self._pending = _Header()
        self._special = False

    def split(self, lines: Sequence[str]) -> Iterator[_Run]:
        """Yield each stretch of data lines: the header that it is under, and its indices."""
        run: list[int] = []
        for index, line in enumerate(lines):
            if line[:1].isalpha() or line[:1] == "*":
                if run:
                    yield self.header, run
                    run = []
                self._note(tidy(line.split(self._delimiter)))
            elif not self._special and line.strip(f"{self._delimiter} "):
                if self._pending.entries:
                    self.header = _Header(self.header.entries | self._pending.entries)
                    self._pending = _Header()
                run.append(index)
        if run:
            yield self.header, run

    def _note(self, cells: list[str]) -> None:
        if cells[0].endswith("_Special***"):
            self._special = "Start" in cells[0]
        elif not self._special:
            self._pending.entries[cells[0]] = cells


class _Clock:
    """The time of each row, in seconds, through segments that may each begin at zero."""

    def __init__(self, first: _Header, column: int, rate_hz: float | None) -> None:
        self._first = self._header = first
        self._column = column
        self._step_s = 1 / rate_hz if rate_hz else math.nan
        self._unit_s = seconds_in(first.text("X_Unit_Label", column)) or 1.0
        self._origin_s = 0.0
        self._count = 0
        self._first_x: float | None = None

    def times(self, header: _Header, count: int, x: Floats | None) -> Floats:
        if x is not None and self._first_x is None:
            self._first_x = x[0]
        if header is not self._header:
            if x is None:
                self._origin_s = self._next_origin(header)
            else:
                self._origin_s = self._stamped(header) if x[0] == self._first_x else 0.0
            self._header, self._count = header, 0
        self._count += count
        if x is not None:
            return self._origin_s + x * self._unit_s
        return self._origin_s + np.arange(self._count - count, self._count) * self._step_s

    def _stamped(self, header: _Header) -> float:
        first, own = self._first.moment(self._column), header.moment(self._column)
        return (own - first).total_seconds() if first and own else 0.0

    def _next_origin(self, header: _Header) -> float:
        first_x0, x0 = (h.number("X0", self._column) or 0.0 for h in (self._first, header))
        stated_s = (x0 - first_x0) * self._unit_s or self._stamped(header)
        if self._count == 1 and stated_s > self._origin_s:  # single samples have no step
            return stated_s
        unbroken_s = self._origin_s + self._count * self._step_s
        return stated_s if stated_s > unbroken_s + self._step_s / 2 else unbroken_s


class _LvmPart(Part):
    """The channels of one rate. Columns keep their numbers; those of other parts are blank."""

    def __init__(
        self, path: Path, grid: CellFormat, runs: Sequence[_Run], channels: list[int], alone: bool
    ) -> None:
        self.source = str(path)
        header = runs[0][0]
        self._path, self._grid, self._header = path, grid, header
        self._channels, self._alone = channels, alone
        lead = channels[0]
        self.rate_hz, self._rounding = header.rate_hz(lead) or (None, 0.0)
        self.name = f"{self.rate_hz:.6g} Hz" if self.rate_hz else "no stated rate"
        self.started = header.moment(lead)
        self.time_column = 0
        self.columns = tuple(
            column if i in (0, *channels) else Column("", content="text")
            for i, column in enumerate(grid.columns)
        )
        places, head, _ = grid.head([index + 1 for _, run in runs for index in run])
        # A single X column holds the times of the first channel only.
        shared = np.isfinite(head[:, lead]).sum() >= np.isfinite(head[:, 0]).sum() or alone
        x = lead - 1 if grid.columns[lead - 1].heading == _X else 0 if shared else None
        self._x = x if x is not None and np.isfinite(head[:, x]).any() else None
        clock = _Clock(header, lead, self.rate_hz)
        timed = []
        for own, run in runs:
            inside = (run[0] < places) & (places <= run[-1] + 1)
            timed.append(self._timed(clock, own, places[inside], head[inside]))
        self.head_places, self.head = (np.concatenate(each) for each in zip(*timed, strict=True))

    def read(self, picks: Sequence[int], remarks: Remarks) -> Iterator[Rows]:
        self._remark(remarks)
        grid, lead = self._grid, self._channels[0]
        used = sorted({*self._channels, *([] if self._x is None else [self._x])})
        reader = CellReader(grid, used, remarks)
        segments, clock = _Segments(grid.delimiter), _Clock(self._header, lead, self.rate_hz)
        for block in read_lines(self._path, grid.options.encoding):
            numbers, lines = whole_lines(block, grid.delimiter, remarks)
            places, found = [numbers[:0]], [np.empty((0, len(picks)))]
            for header, run in segments.split(lines):
                self._refuse_change(header, int(numbers[run[0]]))
                kept, values = reader.from_lines(numbers[run], [lines[i] for i in run])
                rows = np.full((len(values), len(self.columns)), np.nan)
                rows[:, used] = values
                kept, rows = self._timed(clock, header, kept, rows)
                places.append(kept)
                found.append(rows[:, list(picks)])
            yield Rows(np.concatenate(places), np.concatenate(found), block.done)

    def _timed(
        self, clock: _Clock, header: _Header, places: Places, rows: Floats
    ) -> tuple[Places, Floats]:
        if not self._alone:  # the rest of a segment's rows belong to faster channels
            own = np.isfinite(rows[:, self._channels]).any(axis=1)
            places, rows = places[own], rows[own]
        timed = np.full_like(rows, np.nan)
        if len(rows):
            timed[:, self._channels] = rows[:, self._channels]
            timed[:, 0] = clock.times(
                header, len(rows), None if self._x is None else rows[:, self._x]
            )
        return places, timed

    def _refuse_change(self, header: _Header, line: int) -> None:
        first, lead = self._header, self._channels[0]
        for key, column in (("Channels", 1), ("Delta_X", lead), *((_X, i) for i in self._channels)):
            if header.text(key, column) != first.text(key, column):
                raise InputError(
                    f"{self.source}, line {line}: from here on the file has other channels or "
                    "another rate. Split it before this segment's header."
                )

    def _remark(self, remarks: Remarks) -> None:
        header, lead = self._header, self._channels[0]
        samples = header.number("Samples", lead)
        slow = [i for i in self._channels if header.number("Samples", i) == 1 != samples]
        if slow:
            remarks.add(
                f"{len(slow)} of its channels, from {self.label(slow[0])} on, have one sample to a "
                "segment, a lower rate than the rest; they are missing in between"
            )
        if self._x is not None or self.rate_hz is None or self._grid.options.rate_hz:
            return
        step = header.number("Delta_X", lead) or 0.0
        rounded = self._rounding > 1e-3 and not math.isclose(step * self.rate_hz, 1)
        if rounded or (step == 1 and header.text("Multi_Headings", 1) != "Yes"):
            cause = "is rounded" if rounded else "is what LabVIEW writes when it knows no rate"
            remarks.add(
                f"it has no times, and its Delta_X of {step:g} {cause}; {self.rate_hz:.6g} Hz was "
                "used, which --rate changes"
            )


def _columns(header: _Header, width: int) -> tuple[Column, ...]:
    names = [header.text(_X, i) for i in range(max(width, len(header.entries.get(_X, ()))))]
    while len(names) > width and not names[-1]:
        names.pop()
    columns = [Column(_X, "s")]
    for i, name in enumerate(names[1:], 1):
        counted = "Samples" in header.entries
        if name != _X and not header.text("Samples", i) and (counted or name == "Comment"):
            break
        unit = header.text("Y_Unit_Label", i) or split_unit(name)[1]
        columns.append(Column(" ".join(name.split()), unit))
    return (*columns, Column("Comment", content="text"))


def lvm_parts(path: Path, head: Sequence[str], options: ImportOptions) -> list[Part]:
    delimiter = "," if any(line.startswith("Separator,") for line in head[:20]) else "\t"
    runs = list(_Segments(delimiter).split(head))
    if not runs:
        return []
    header = runs[0][0]
    sample = [split_line(head[index], delimiter) for _, run in runs for index in run]
    check_width(len(sample[0]), str(path))
    filled = max(i + 1 for row in sample for i, cell in enumerate(row) if cell or not i)
    columns = _columns(header, 0 if _X in header.entries else filled)
    marks: dict[str, Mark] = {".": ".", ",": ","}
    decimal = options.decimal or marks.get(header.text("Decimal_Separator", 1))
    grid = CellFormat(str(path), columns, sample, replace(options, decimal=decimal), delimiter)
    channels = [i for i, column in enumerate(columns[:-1]) if column.heading != _X]
    if not channels:
        return []
    if (dimension := header.text("X_Dimension", channels[0])) not in ("", "Time"):
        raise InputError(f"{path} holds values against {dimension}. Import a record against time.")
    lead = max(channels, key=lambda i: header.number("Samples", i) or 0)
    groups = defaultdict(list, {header.text("Delta_X", lead): [lead]})
    for index in channels:
        # One sample to a segment stands in its proper row; more are packed at the segment's top.
        few = header.number("Samples", index) in (0, 1)
        if index != lead:
            groups[header.text("Delta_X", lead if few else index)].append(index)
    return [_LvmPart(path, grid, runs, group, len(groups) == 1) for group in groups.values()]
