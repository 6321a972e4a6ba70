"""From another program's file to a run file."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from config.errors import InputError
from config.rig import parse_rig
from config.text import read_text
from daq.runs.file import RunWriter
from daq.runs.header import RunHeader
from daq.sources.source import SourceInfo
from processing.arrays import Floats
from processing.calibration.record import measure_zero


@dataclass(frozen=True)
class ImportOptions:
    rig: Path | None = None
    zero: Path | None = None
    rate_hz: float | None = None


def _read(path: Path) -> tuple[list[str], Floats]:
    lines = [line for line in read_text(path).splitlines() if line.strip()]
    rows = [re.split("[\t,]", line.rstrip()) for line in lines]
    names = rows.pop(0) if re.search("[A-DF-Za-df-z]", lines[0]) else ["column 1"]
    if ":" in rows[0][0]:
        for row in rows:
            stamp = datetime.strptime(row[0] + "Z", "%d/%m/%Y %H:%M:%S.%f%z")
            row[0] = str(stamp.timestamp())
    return names, np.array(rows, dtype=float)


def import_file(source: Path, target: Path, options: ImportOptions) -> RunHeader:
    """Write the run `target` from the file `source`, and return its header."""
    names, values = _read(source)
    time = next((i for i, name in enumerate(names) if name.lower().startswith("time")), None)
    rate_hz = options.rate_hz
    if rate_hz is None:
        if time is None:
            raise InputError(f"{source} has no time column. Give its rate with --rate.")
        rate_hz = round(float((len(values) - 1) / (values[-1, time] - values[0, time])), 3)
    if options.rig:
        text = read_text(options.rig)
    else:
        text = "".join(
            f"[[channel]]\nname = {json.dumps(name)}\ncolumn = {i + 1}\n"
            for i, name in enumerate(names)
            if name and i != time
        )
    rig = parse_rig(text)
    picks = [
        c.column - 1 if isinstance(c.column, int) else names.index(c.column or c.name)
        for c in rig.channels
    ]
    now = datetime.now(UTC)
    zero = None
    if options.zero:
        zero = measure_zero(rig.names, _read(options.zero)[1][:, picks], rate_hz, now)
    header = RunHeader(
        text, SourceInfo("Imported", rate_hz), now, zero=zero, imported_from=source.name
    )
    writer = RunWriter(target, header)
    writer.append(np.ascontiguousarray(values[:, picks]))
    writer.finish("complete")
    return header
