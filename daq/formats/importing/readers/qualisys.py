"""The samples of Qualisys's TSV exports, in which a lost marker or body is missing."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from config.errors import InputError
from daq.formats.importing.options import ImportOptions, check_width
from daq.formats.importing.part import Part, Places, Remarks, Rows
from daq.formats.importing.readers.cells import CellFormat, CellReader
from daq.formats.importing.readers.lines import read_lines
from daq.formats.importing.readers.qualisys_layout import (
    QualisysExport,
    find_places,
    find_signature,
    read_export,
)
from daq.formats.importing.readers.text import whole_lines
from daq.formats.tables.headings import split_unit
from daq.formats.tables.layout import Column, Content
from daq.formats.tables.stamps import Stamps
from processing.arrays import Floats


def _lead_columns(export: QualisysExport, lead: int) -> list[Column]:
    headed = export.headings[:lead] if export.starts[:1] != [0] else []
    headed = [] if export.headings[: len(export.names)] == export.names else headed
    usual = ["Frame", "Time"]
    columns = []
    for heading in (headed or [*usual, *[""] * lead])[:lead]:
        known = split_unit(heading)[0].lower() in ("frame", "sample", "time")
        unit = "s" if heading.lower() == "time" else split_unit(heading)[1]
        columns.append(Column(heading, unit, "number" if known else "text", auxiliary=True))
    return columns


def _tracked_column(name: str, field: str, place: int, subject: str) -> Column:
    heading = f"{name} {field}"
    if place < 3:
        return Column(heading, "mm", kind="displacement")
    if subject == "BODY" and place < 6:
        return Column(heading, "deg")
    content: Content = "text" if field.lower().endswith("type") else "number"
    return Column(heading, "mm" if field == "Residual" else "", content, auxiliary=True)


class _QualisysPart(Part):
    """Some columns of an export, which share a rate."""

    def __init__(self, export: QualisysExport, grid: CellFormat, shown: Sequence[int]) -> None:
        self.source = grid.source
        self.columns = tuple(grid.columns[index] for index in shown)
        self.count: float | None = None  # of frames, as the header states it
        self.tracked: list[range] = []  # the columns of each marker or body
        self._export, self._grid, self._shown = export, grid, list(shown)
        places = range(export.first + 1, export.first + 1 + len(export.sample))
        self.head_places, self._first_rows, _ = grid.head(places)
        self.head = self._first_rows[:, self._shown]
        stamps = Stamps()
        stamps(" ".join(export.keys.get("TIME_STAMP", [])[: 1 + (export.delimiter == ",")]))
        self.started = stamps.started

    def track(self, groups: list[range]) -> None:
        """Treat these groups of columns as markers or bodies, which may be lost."""
        self.tracked = groups
        self.head = self._without_lost(self._first_rows)[:, self._shown]

    def read(self, picks: Sequence[int], remarks: Remarks) -> Iterator[Rows]:
        grid, export = self._grid, self._export
        numeric = [i for i, column in enumerate(grid.columns) if column.content == "number"]
        reader = CellReader(grid, numeric, remarks)
        wanted = [self._shown[pick] for pick in picks]
        angles = {i: math.nan for i in wanted if self.tracked and grid.columns[i].unit == "deg"}
        count = 0
        for block in read_lines(export.path, grid.options.encoding):
            skip = max(0, export.first + 1 - block.first)
            data = replace(block, first=block.first + skip, lines=block.lines[skip:])
            places, numbers = reader.from_lines(*whole_lines(data, export.delimiter, remarks))
            values = np.full((len(places), len(grid.columns)), np.nan)
            values[:, numeric] = numbers
            values = self._without_lost(values)
            for index, last in angles.items():
                angles[index] = _unwrap(values[:, index], last, grid.columns[index], remarks)
            values = values[:, wanted]
            if self.name and self.count:  # the columns of slower channels end early
                places, values = self._up_to_count(places, values, int(self.count) - count)
            count += len(places)
            yield Rows(places, values, block.done)
        if self.count and count != self.count:
            remarks.add(f"its header states {self.count:,.0f} samples, but it holds {count:,}")

    def _up_to_count(self, places: Places, values: Floats, left: int) -> tuple[Places, Floats]:
        if np.nan_to_num(values[left:]).any():
            raise InputError(
                f"{self.source}: the channels at {self.name} have more samples than its header "
                "states. Export the channels of one rate at a time."
            )
        return places[:left], values[:left]

    def _without_lost(self, values: Floats) -> Floats:
        """Blank a lost marker or body. QTM writes zeros for it, and for a body a residual of -1.

        A body that rests at the origin is not lost: its rotation matrix is never all zeros.
        """
        fields = [field.lower() for field in self._export.fields]
        for group in self.tracked:
            own = values[:, group.start : group.stop]
            lost = ~np.nan_to_num(own if self._export.subject == "BODY" else own[:, :3]).any(axis=1)
            if "residual" in fields:
                lost |= own[:, fields.index("residual")] < 0
            if "rot[0]" in fields:
                lost |= (own[:, fields.index("rot[0]") :] == 0).all(axis=1)
            own[lost] = np.nan
        return values


def _unwrap(angles: Floats, last: float, column: Column, remarks: Remarks) -> float:
    """Continue angles in place where they pass ±180°, and return the last one."""
    known = np.isfinite(angles)
    if not known.any():
        return last
    given = angles[known]
    turns = np.cumsum(np.rint(np.diff(given, prepend=given[0] if math.isnan(last) else last) / 360))
    if turns.any():
        remarks.add(f"'{column.heading}' passes ±180°, and was continued without the jump", count=0)
        angles[known] = given - 360 * turns
    return float(angles[known][-1])


def qualisys_parts(path: Path, head: Sequence[str], options: ImportOptions) -> list[Part]:
    """Return an export's one part or, for analogue channels, a part for each rate."""
    signature = find_signature(head)
    assert signature
    export = read_export(path, head, *signature)
    names, fields = export.names, export.fields
    check_width(len(names) * len(fields), str(path))
    lead, stride = find_places(export)
    columns = _lead_columns(export, lead)
    units = export.keys.get("CHANNEL_UNITS", [])
    for number, name in enumerate(names):
        if export.subject == "CHANNEL":
            columns.append(
                Column(name, units[number] if len(units) == len(names) else split_unit(name)[1])
            )
            continue
        columns += [Column("", content="empty")] * (stride - len(fields)) * bool(number)
        columns += [_tracked_column(name, f, i, export.subject) for i, f in enumerate(fields)]
    grid = CellFormat(str(path), tuple(columns), export.sample, options, export.delimiter)
    rates = export.numbers("CHANNEL_FREQUENCIES", "FREQUENCY")
    counts = export.numbers("CHANNEL_SAMPLE_COUNTS", "NO_OF_SAMPLES", "NO_OF_FRAMES")
    if len(set(rates)) > 1:
        return _parts_by_rate(export, grid, lead, rates, counts)
    part = _QualisysPart(export, grid, [i for i, c in enumerate(columns) if c.heading])
    part.rate_hz, part.count = rates[0], max(filter(None, counts), default=None)
    if export.subject != "CHANNEL":
        part.track([range(i, i + len(fields)) for i in range(lead, len(columns), stride)])
    return [part]


def _parts_by_rate(
    export: QualisysExport,
    grid: CellFormat,
    lead: int,
    rates: Sequence[float | None],
    counts: Sequence[float | None],
) -> list[Part]:
    if not (len(rates) == len(counts) == len(export.names) and all([*rates, *counts])):
        raise InputError(
            f"{export.path} has channels at several rates, but not a rate and a count for each. "
            "Export the channels of one rate at a time."
        )
    together = defaultdict(list)
    for index, pace in enumerate(zip(rates, counts, strict=True), lead):
        together[pace].append(index)
    parts: list[Part] = []
    for (rate_hz, count), shown in together.items():
        part = _QualisysPart(export, grid, shown)
        part.name, part.rate_hz, part.count = f"{rate_hz:g} Hz", rate_hz, count
        part.size = int(count or 0) * len(shown)
        parts.append(part)
    return parts
