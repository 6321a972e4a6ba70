"""NI's TDMS files, through npTDMS: the channels that share a rate make a part."""

import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from config.errors import InputError
from config.units import seconds_in
from daq.importing.formats.arrays import Array, ArrayPart
from daq.importing.part import Part
from daq.importing.timeline import plainest_rate
from daq.tables.headings import split_unit
from daq.tables.layout import Column, Content
from processing.arrays import Floats

_WINDOW = 1 << 14  # the fewest samples that are worth a search through the file
_NO_DATE = np.datetime64("1905")  # LabVIEW's time begins in 1904, and means "not set" there


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # npTDMS raises bare exceptions too
        raise InputError(
            f"{path} is damaged, or is a kind of TDMS that cannot be read ({str(error)[:80]}). "
            "Copy it again, or save it from LabVIEW or DIAdem as .lvm or text."
        ) from error


class _Samples:
    """npTDMS reads whole chunks, as the writer stored them, so the last one read is kept."""

    def __init__(self, path: Path, channel: Any) -> None:
        self._path = path
        self._channel = channel
        self._start = 0
        self._held: Any = np.empty(0)
        self._chunk = 0
        self._origin = _first_stamp(channel)

    def __call__(self, start: int, stop: int) -> Floats:
        if start < self._start or stop > self._start + len(self._held):
            with _reading(self._path):
                if start and not self._chunk:
                    self._chunk = len(next(self._channel.data_chunks()))
                length = max(stop - start, _WINDOW * bool(start), self._chunk)
                self._start, self._held = start, self._channel.read_data(start, length)
        values = self._held[start - self._start : stop - self._start]
        if self._origin is not None:
            values = (values - self._origin) / np.timedelta64(1, "s")
        rows = np.full((stop - start, 1), np.nan)
        rows[: len(values), 0] = values
        return rows


def _first_stamp(channel: Any) -> Any:
    return channel.read_data(0, 1)[0] if channel.dtype.kind == "M" else None


def _step_s(channel: Any) -> float | None:
    step = channel.properties.get("wf_increment")
    unit_s = seconds_in(str(channel.properties.get("wf_xunit_string") or "s"))
    if not isinstance(step, int | float) or not 0 < step < np.inf or unit_s is None:
        return None
    # LabVIEW gives a step of 1 to plain arrays, which have none.
    return None if step == 1 and _start(channel) is None else float(f"{step * unit_s:.12g}")


def _start(channel: Any) -> datetime | None:
    stamp = channel.properties.get("wf_start_time", _first_stamp(channel))
    if not isinstance(stamp, np.datetime64) or not _NO_DATE < stamp < np.datetime64("9999"):
        return None
    moment: datetime = stamp.astype("datetime64[us]").item()
    return moment.replace(tzinfo=UTC)


def _part(path: Path, channels: Sequence[Any], cut: bool) -> Part:
    arrays = []
    for channel in channels:
        stated = channel.properties.get("unit_string") or split_unit(channel.name)[1]
        content: Content = "stamp" if channel.dtype.kind == "M" else "number"
        column = Column(" ".join(channel.name.split()), str(stated).strip(), content)
        arrays.append(Array((column,), len(channel), _Samples(path, channel)))
    groups = " + ".join(dict.fromkeys(channel.group_name for channel in channels))
    step_s = _step_s(channels[0])
    pace = f"{1 / step_s:.6g} Hz" if step_s else f"{len(channels[0]):,} samples"
    part = ArrayPart(str(path), f"{groups}, {pace}", arrays)
    part.rate_hz = plainest_rate(step_s, 1e-11) if step_s else None
    starts = [start for start in map(_start, channels) if start]
    part.started = min(starts, default=None)
    offsets = [channel.properties.get("wf_start_offset", 0.0) for channel in channels]
    skew_s = (max(starts) - min(starts)).total_seconds() if starts else 0.0
    skew_s = max(skew_s, max(offsets) - min(offsets))
    if step_s and skew_s > step_s / 2:
        part.notes.append(
            f"its channels start up to {skew_s:.3g} s apart, but were put side by side; "
            "a channel's delay_s in the rig corrects that"
        )
    if cut:
        part.notes.append("the file is cut short, and was read as far as it goes")
    return part


def _parts(path: Path, file: Any) -> list[Part]:
    channels = [
        channel
        for group in file.groups()
        for channel in group.channels()
        if len(channel) and channel.dtype.kind in "biufM"
    ]
    cut = file.file_status.incomplete_final_segment
    # Groups that repeat a name are separate records; others only sort one record's channels.
    separate = len({channel.name for channel in channels}) < len(channels)
    together = defaultdict(list)
    for channel in channels:
        step_s = _step_s(channel)
        length = None if step_s or cut else len(channel)
        together[separate and channel.group_name, step_s, length].append(channel)
    for key in [key for key in together if key[1] is None]:
        # A channel of times or stamps that was written beside waveforms belongs with them.
        twins = [k for k, c in together.items() if k[0] == key[0] and k[1] and len(c[0]) == key[2]]
        if len(twins) == 1:
            together[twins[0]] += together.pop(key)
    return [_part(path, members, cut) for members in together.values()]


@contextmanager
def open_tdms(path: Path) -> Iterator[Sequence[Part]]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.ERROR)  # what matters in its warnings is in ours
    # Given an open file, npTDMS does not trust an index beside it, which a crash leaves stale.
    with path.open("rb") as stream:
        with _reading(path):
            parts = _parts(path, TdmsFile.open(stream))
        yield parts
