"""Sorting an HDF5 file's datasets into parts: those that share a time base make one."""

import posixpath
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

import h5py

from config.errors import InputError
from daq.formats.exporting.table import ExportMetadata
from daq.formats.importing.part import Part
from daq.formats.importing.readers.arrays import ArrayPart
from daq.formats.importing.readers.hdf5.checking import open_checked
from daq.formats.importing.readers.hdf5.series import (
    StoredSeries,
    has_samples,
    read_series,
    reading_hdf5,
)
from daq.formats.importing.readers.hdf5.settings import (
    DatasetSettings,
    attributes_of,
    is_setting,
    members_of,
    settings_of,
    text_of,
)
from daq.runs.layout import FORMAT

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_RAGGED = 0.98  # channels of one rate whose lengths agree this well were recorded together
_FEWEST_VALUES = 100  # a smaller dataset that cannot be read is a setting, and is not mentioned


def is_hdf5(path: Path) -> bool:
    """Return whether the file has HDF5's signature, at its start or after a user block."""
    with path.open("rb") as file:
        for place in (0, *(512 << power for power in range(8))):
            file.seek(place)
            if file.read(len(_SIGNATURE)) == _SIGNATURE:
                return True
    return False


@dataclass
class _Contents:
    """The series that a walk through a file has found, and the datasets that it left out."""

    path: Path
    series: dict[str, StoredSeries] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    _seen: set[Any] = field(default_factory=set)  # hard links can lead in a circle

    def walk(self, group: Any, above: Sequence[dict[str, list[str]]] = ()) -> None:
        self._seen.add(group.id)
        levels = [settings_of(group), *above]
        if levels[0].get("type") == ["Frequency"]:  # H5M's spectra and response operators
            return
        for name, item in members_of(group):
            if name.startswith("_i_"):  # PyTables' search index
                continue
            if isinstance(item, h5py.Group) and item.id not in self._seen:
                self.walk(item, levels)
            elif isinstance(item, h5py.Dataset) and not is_setting(item):
                settings = DatasetSettings([attributes_of(item), *levels])
                # Samples that are kept in other files would read as zeros if those are absent.
                if has_samples(item, settings) and not (item.is_virtual or item.external):
                    found = read_series(self.path, item, settings)
                    self.series[found.name] = found
                elif (item.size or 0) >= _FEWEST_VALUES and "class" not in settings.levels[0]:
                    self.left_out.append(ascii(text_of(item.name)))


class _TimeBase(NamedTuple):
    length: int
    times: tuple[float, float] | None  # the first and the last
    rate_hz: float | None  # only where there are no times
    started: datetime | None


def _clock_of(
    one: StoredSeries, everything: dict[str, StoredSeries], clocks: Sequence[StoredSeries]
) -> StoredSeries | None:
    """Return the dataset that holds a series' times: its master, else the nearest that fits."""
    if one.master in everything:
        return everything[one.master]
    if one.times:
        return one
    fitting = [clock for clock in clocks if clock.array.length == one.array.length]
    above = [c for c in fitting if f"{one.group}/".startswith(f"{c.group.rstrip('/')}/")]
    if not above and len(fitting) == 1 and one.settings.rate_hz is None:
        return fitting[0]

    def nearness(clock: StoredSeries) -> tuple[int, int]:
        ends = [clock.name[::-1], one.name[::-1]]  # as `time_fast` and `wp_fast`
        shared = map(posixpath.commonprefix, ([clock.name, one.name], ends))
        return len(clock.group), sum(map(len, shared))

    return max(above, key=nearness, default=None)


def _parts(contents: _Contents) -> list[Part]:
    everything = contents.series
    clocks = [one for one in everything.values() if one.times]
    masters = {one.master for one in everything.values()}
    masters |= {clock.name for clock in clocks if len(clock.array.columns) == 1}
    together: dict[_TimeBase, list[tuple[StoredSeries, StoredSeries | None]]] = defaultdict(list)
    for one in sorted(everything.values(), key=lambda one: -one.array.length):
        if one.name in masters:
            continue
        clock, length = _clock_of(one, everything, clocks), one.array.length
        times = clock.times if clock else None
        base = _TimeBase(
            length, times, None if times else one.settings.rate_hz, one.settings.started
        )
        if base.rate_hz:
            alike = (b for b in together if b[1:] == base[1:] and length >= _RAGGED * b.length)
            base = next(alike, base)
        together[base].append((one, clock))
    parts: list[Part] = []
    for members in together.values():
        headings = [column.heading for one, _ in members for column in one.array.columns]
        # Groups that repeat a name are separate records; others only sort one record's channels.
        separate = len(set(headings)) < len(headings)
        records = defaultdict(list)
        for one, clock in members:
            records[separate and (one.name if one.times else one.group)].append((one, clock))
        for record in records.values():
            parts.append(_part(contents, [one for one, _ in record], record[0][1]))
    for part in parts if len(parts) > 1 else ():
        part.source = f"{contents.path}, part '{part.name}'"
    return parts


def _part(contents: _Contents, members: Sequence[StoredSeries], clock: StoredSeries | None) -> Part:
    settings = members[0].settings
    rate_hz = settings.rate_hz or (clock.settings.rate_hz if clock else None)
    places = list(dict.fromkeys(m.group.strip("/") or m.name.strip("/") for m in members))
    places = [members[0].name.strip("/")] if len(members) == 1 else places
    name = ", ".join(places[:4]) + (", …" if len(places) > 4 else "")
    pace = f"{rate_hz:.6g} Hz" if rate_hz else f"{members[0].array.length:,} long"
    series = members if clock is None or any(one.times for one in members) else [clock, *members]
    part = ArrayPart(str(contents.path), f"{name} ({pace})", [one.array for one in series])
    part.rate_hz, part.started = rate_hz, settings.started
    part.notes += [note for one in series for note in one.notes]
    offsets = [one.settings.number("timeoffset", "wfstartoffset") or 0.0 for one in members]
    part.note_skew(max(offsets) - min(offsets))
    if settings.number("datascale", inherited=True) == 1:
        part.notes.append(
            "its values are at full scale (dataScale is 1), and were kept so; a rig for it needs "
            "the full-scale depth and sizes"
        )
    if contents.left_out:
        part.notes.append(
            f"{', '.join(contents.left_out[:3])} cannot be read: only real numbers along one or "
            "two axes, stored in this file, are imported"
        )
    facts = ExportMetadata.from_rows(
        [x.split(": ", 1) for x in settings.levels[-1].get("facts", ())]
    )
    if facts and facts.rate_hz and part.headings[0] == "time":
        part.take_facts(facts)
    return part


@contextmanager
def open_hdf5(path: Path) -> Iterator[Sequence[Part]]:
    with ExitStack() as stack:
        with reading_hdf5(path):
            file = stack.enter_context(open_checked(path))
            if attributes_of(file).get("format") == [FORMAT]:
                raise InputError(f"{path} is a tankdaq run already. Open or analyse it as it is.")
            contents = _Contents(path)
            contents.walk(file)
            parts = _parts(contents)
        if not parts:
            raise InputError(
                f"{path} holds no time series: no dataset of real numbers along one or two axes. "
                "Check that it is the right file."
            )
        yield parts
