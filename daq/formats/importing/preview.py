"""A quick look at a file's first rows, as an import would read them."""

import io
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from config.errors import InputError
from config.rig import Channel, Rig
from daq.formats.importing.clock import LARGEST_TIME, find_clock, given_rate
from daq.formats.importing.mapping import (
    choose_part,
    column_key,
    exported_rig_text,
    suggest_channels,
)
from daq.formats.importing.options import ImportOptions
from daq.formats.importing.part import Part, Remarks
from daq.formats.importing.readers import open_parts
from daq.formats.importing.spool import RowFile
from daq.formats.importing.timeline import Timing
from daq.formats.tables.layout import Column
from processing.arrays import Floats


@dataclass(frozen=True)
class ImportPreview:
    parts: tuple[str, ...]  # the names of the file's sheets or groups
    part: int  # the index of the one shown
    columns: tuple[Column, ...]
    keys: tuple[str | int, ...]  # what a rig should call each column
    head: Floats  # rows by columns
    channels: dict[int, Channel]  # by column: those that an import without a rig would make
    rig_text: str | None  # the one that an export of ours carries
    rate_hz: float | None  # None if the time cannot be settled
    timing: str  # where the rate comes from, or why there is none


def preview_file(path: Path, options: ImportOptions, rig: Rig | None = None) -> ImportPreview:
    with open_parts(path, options) as parts:
        part = choose_part(path, parts, options, rig)[0]
        try:
            rate_hz, timing = _timing(part, options, rig)
        except InputError as error:
            rate_hz, timing = None, str(error)
        return ImportPreview(
            tuple(each.name for each in parts),
            parts.index(part),
            part.columns,
            tuple(column_key(part, index) for index in range(len(part.columns))),
            part.head,
            suggest_channels(part, options),
            exported_rig_text(part),
            rate_hz,
            timing,
        )


def _timing(part: Part, options: ImportOptions, rig: Rig | None) -> tuple[float | None, str]:
    remarks = Remarks("", "")
    clock = find_clock(part, options, [], options.rate_hz or part.rate_hz, remarks)
    if clock is None:
        return given_rate(part, rig, options, remarks), "the stated rate"
    times = part.head[:, clock.column]
    rows = np.flatnonzero(np.abs(times) < LARGEST_TIME)
    spool = RowFile(io.BytesIO(), 2)
    spool.append(np.column_stack([times[rows] * clock.unit_s, part.head_places[rows]]))
    return Timing(part, spool, options, remarks).timeline().rate_hz, clock.description
