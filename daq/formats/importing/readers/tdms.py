"""NI's TDMS files, through npTDMS: the channels that share a rate make a part."""

import logging
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from config.errors import InputError
from config.units import seconds_in
from daq.formats.importing.part import Part, refusing
from daq.formats.importing.readers.arrays import Array, ArrayPart
from daq.formats.importing.readers.labels import label_text
from daq.formats.importing.timeline import plainest_rate
from daq.formats.tables.headings import split_unit
from daq.formats.tables.layout import Column, Content
from processing.arrays import Floats

_WINDOW = 1 << 14  # the fewest samples that are worth a search through the file
_NO_DATE = np.datetime64("1905")  # LabVIEW's time begins in 1904, and means "not set" there

_LEAST_PAUSE_S = 0.02  # a block's stamp comes from the computer's clock, which ticks coarsely
_MOST_JITTER_S = 1.0
_TIMING = ("wf_start_time", "wf_start_offset", "wf_increment")
_DECODER_LOCK = threading.Lock()


class _Mark(NamedTuple):
    """A waveform's timing properties, as they stand from sample `row` on."""

    row: int
    properties: dict[str, Any]


def _reading(path: Path) -> AbstractContextManager[None]:
    return refusing(
        f"{path} is damaged, or is a kind of TDMS that cannot be read",
        "Copy it again, or save it from LabVIEW or DIAdem as .lvm or text.",
    )


class _Samples:
    """A reader of one channel. npTDMS reads whole chunks, so the last one read is cached."""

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
    return _moment(channel.properties.get("wf_start_time", _first_stamp(channel)))


def _moment(stamp: Any) -> datetime | None:
    if not isinstance(stamp, np.datetime64) or not _NO_DATE < stamp < np.datetime64("9999"):
        return None
    moment: datetime = stamp.astype("datetime64[us]").item()
    return moment.replace(tzinfo=UTC)


def _marks(stream: BinaryIO) -> dict[str, list[_Mark]]:
    """Return the changes of timing of each channel, by the channel's path.

    npTDMS keeps only a property's last value, so its reader of segments is wrapped to see them all.
    """
    from nptdms.reader import TdmsReader

    marks: dict[str, list[_Mark]] = defaultdict(list)
    stream.seek(0)
    reader = TdmsReader(stream)
    read_segment = reader._read_segment_metadata

    def read_and_note(*arguments: Any) -> Any:
        segment, properties = read_segment(*arguments)
        for name, pairs in (properties or {}).items():
            timing = {
                key: value.as_datetime64() if hasattr(value, "as_datetime64") else value
                for key, value in pairs
                if key in _TIMING
            }
            before = marks[name][-1].properties if marks[name] else {}
            if before | timing != before:
                row = getattr(reader.object_metadata.get(name), "num_values", 0)
                if marks[name] and (marks[name][-1].row == row or not before.keys() & timing):
                    row = marks[name].pop().row  # it completes the last mark
                marks[name].append(_Mark(row, before | timing))
        return segment, properties

    reader._read_segment_metadata = read_and_note
    reader.read_metadata()
    return marks


def _times(path: Path, marks: Sequence[_Mark], step_s: float, length: int) -> Array | None:
    """Return a column of times for a waveform that pauses or steps back; else None."""
    steps = [mark.properties.get("wf_increment", step_s) for mark in marks]
    if changed := [
        m.row for m, s in zip(marks, steps, strict=True) if abs(s / steps[0] - 1) > 1e-6
    ]:
        raise InputError(
            f"{path}, sample {changed[0] + 1}: the sample rate changes. Save each rate as a file "
            "or a group of its own."
        )
    moments = [_moment(mark.properties.get("wf_start_time")) for mark in marks]
    starts_s = [
        (moment.timestamp() if moment else 0.0) + mark.properties.get("wf_start_offset", 0.0)
        for moment, mark in zip(moments, marks, strict=True)
    ]
    rows = np.array([mark.row for mark in marks])
    late_s = np.diff(starts_s) - np.diff(rows) * step_s
    # A block cannot come early, so blocks that seem early show the jitter of the stamps.
    jitter_s = -late_s[late_s > -_MOST_JITTER_S].min(initial=0)
    broken = np.abs(late_s) > max(_LEAST_PAUSE_S, 1.5 * step_s, 3 * jitter_s)
    if not broken.any():
        return None
    skipped = np.append(0, np.cumsum(np.rint(late_s / step_s) * broken))

    def read(start: int, stop: int) -> Floats:
        wanted = np.arange(start, stop)
        times_s: Floats = (wanted + skipped[np.searchsorted(rows[1:], wanted, "right")]) * step_s
        return times_s[:, None]

    return Array((Column("time", "s"),), length, read)


def _part(path: Path, channels: Sequence[Any], marks: dict[str, list[_Mark]], cut: bool) -> Part:
    arrays = []
    for channel in channels:
        stated = channel.properties.get("unit_string") or split_unit(channel.name)[1]
        content: Content = "stamp" if channel.dtype.kind == "M" else "number"
        column = Column(" ".join(channel.name.split()), str(stated).strip(), content)
        arrays.append(Array((column,), len(channel), _Samples(path, channel)))
    groups = " + ".join(dict.fromkeys(channel.group_name for channel in channels))
    step_s = _step_s(channels[0])
    pace = f"{1 / step_s:.6g} Hz" if step_s else f"{len(channels[0]):,} samples"
    timed = [mark for mark in marks[channels[0].path] if mark.row < len(channels[0])]
    length = max(map(len, channels))
    times = _times(path, timed, step_s, length) if step_s and len(timed) > 1 else None
    part = ArrayPart(str(path), f"{groups}, {pace}", [*arrays, times] if times else arrays)
    part.time_column = len(arrays) if times else None
    part.rate_hz = plainest_rate(step_s, 1e-11) if step_s else None
    starts = [start for start in map(_start, channels) if start]
    first = _moment(timed[0].properties.get("wf_start_time")) if timed else None
    part.started = min([*starts, first] if first else starts, default=None)
    offsets = [channel.properties.get("wf_start_offset", 0.0) for channel in channels]
    skew_s = (max(starts) - min(starts)).total_seconds() if starts else 0.0
    part.note_skew(max(skew_s, max(offsets) - min(offsets)))
    if cut:
        part.notes.append("the file is cut short, and was read as far as it goes")
    return part


def _parts(path: Path, file: Any, marks: dict[str, list[_Mark]]) -> list[Part]:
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
    return [_part(path, members, marks, cut) for members in together.values()]


@contextmanager
def _keeping_code_pages() -> Iterator[None]:
    """Keep the bytes of texts that are not UTF-8, which npTDMS would replace."""
    from nptdms.types import String

    with _DECODER_LOCK:
        theirs, String._decode = vars(String)["_decode"], staticmethod(label_text)
        try:
            yield
        finally:
            String._decode = theirs


@contextmanager
def open_tdms(path: Path) -> Iterator[Sequence[Part]]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.ERROR)  # what matters in its warnings is in ours
    # Given an open file, npTDMS does not trust an index beside it, which a crash leaves stale.
    with path.open("rb") as stream:
        with _reading(path), _keeping_code_pages():
            parts = _parts(path, TdmsFile.open(stream), _marks(stream))
        yield parts
