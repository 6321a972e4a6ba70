"""One HDF5 dataset as columns of samples: a vector, a matrix or a compound table."""

import math
import posixpath
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from config.errors import InputError
from daq.formats.importing.clock import may_name_time
from daq.formats.importing.options import MOST_BYTES, check_width
from daq.formats.importing.part import refusing
from daq.formats.importing.readers.arrays import Array
from daq.formats.importing.readers.hdf5.settings import DatasetSettings, text_of
from daq.formats.importing.readers.variables import NAMES, UNITS, numbered, setting_key
from daq.formats.tables.headings import stated_units
from daq.formats.tables.layout import Column
from processing.arrays import Floats

_NUMERIC = "biuf"
_NAMELESS = ("data", "value", "values", "samples", "signal")  # then the group names the channel
_UNAPPLIED = ("gain", "scale", "slope", "sensitivity")


def reading_hdf5(path: Path) -> AbstractContextManager[None]:
    return refusing(
        f"{path} is a damaged HDF5 file, or needs a plug-in",
        "Copy it again, or export it anew with gzip or no compression.",
    )


@dataclass(frozen=True)
class StoredSeries:
    """A dataset's samples, with what is known of their time."""

    name: str  # its path in the file
    array: Array
    settings: DatasetSettings
    master: str | None  # the path of the dataset that it names as its time base
    notes: tuple[str, ...]

    @property
    def group(self) -> str:
        return posixpath.dirname(self.name)

    @cached_property
    def times(self) -> tuple[float, float] | None:
        """The first and last time, if one of its columns is time."""
        length = self.array.length
        for index, column in enumerate(self.array.columns):
            if may_name_time(column.heading, column.unit):
                first = self.array.read(0, min(length, 100))[:, index]
                if length == 1 or (first[-1] > first[0] and np.mean(first[1:] < first[:-1]) < 0.1):
                    last = np.nan_to_num(self.array.read(length - 1, length)[0, index])
                    return float(first[0]), float(last)
        return None


def has_samples(dataset: Any, settings: DatasetSettings) -> bool:
    """Return whether a dataset holds real numbers along one or two axes."""
    if "".join(settings.own("name")).startswith("This is a netCDF dimension but not"):
        return False
    axes = sum(size > 1 for size in dataset.shape or ())
    numeric = dataset.dtype.kind in _NUMERIC and axes <= 2
    return bool(dataset.size and (numeric or (_fields(dataset) and axes <= 1)))


def _fields(dataset: Any) -> list[str]:
    names = dataset.dtype.names or ()
    return [name for name in names if dataset.dtype[name].base.kind in _NUMERIC]


def _masters(dataset: Any, settings: DatasetSettings) -> list[Any]:
    """Return the datasets that H5M's `bases`, or else dimension scales, give as the axes."""
    found = [dataset.parent.get(name) for name in settings.own("basenames") if name]
    with suppress(KeyError, ValueError):  # copying a group to another file spoils its references
        if "bases" in dataset.attrs:
            references = np.asarray(dataset.attrs["bases"]).flat
            found += [dataset.file[r] for r in references if isinstance(r, h5py.Reference) and r]
        elif "DIMENSION_LIST" in dataset.attrs:
            found += [dataset.file[r] for own in dataset.attrs["DIMENSION_LIST"] for r in own[:1]]
    return [each for each in found if isinstance(each, h5py.Dataset) and each != dataset]


def read_series(path: Path, dataset: Any, settings: DatasetSettings) -> StoredSeries:
    """Describe a dataset for which `has_samples` holds. No sample is read yet."""
    name, shape = text_of(dataset.name), dataset.shape or (1,)
    if dataset.size * dataset.dtype.itemsize > MOST_BYTES:
        raise InputError(f"{path}: '{name}' is over {MOST_BYTES / 1e9:g} GB. Split it first.")
    own = posixpath.basename(name)
    if setting_key(own) in _NAMELESS:
        own = posixpath.basename(posixpath.dirname(name)) or own
    if own == "axis1":  # pandas keeps a table's index there, and its headings in *_items
        own = "".join(settings.own("name")).replace("N.", "") or "index"
    axes = sorted(range(len(shape)), key=lambda axis: -shape[axis])[:2]
    sizes = [shape[axis] for axis in axes]
    masters = _masters(dataset, settings)
    masters.sort(key=lambda m: not may_name_time(posixpath.basename(text_of(m.name)), ""))
    axis, width = axes[0], dataset.size // sizes[0]
    inherited = width > 1 or name.endswith("/data")
    if fields := _fields(dataset):
        widths = [math.prod(dataset.dtype[field].shape) for field in fields]
        names = [n for f, w in zip(fields, widths, strict=True) for n in numbered(f, w)]
    else:
        items = settings.levels[1].get(setting_key(own).replace("values", "items"))
        items = items if items and len(items) in sizes and own.endswith("_values") else None
        named = items or settings.for_columns(NAMES, [width], inherited)
        named = named or settings.for_columns(NAMES, sizes[:1], name == "/data" and width > 1)
        if named and len(named) != width:  # there are more channels than samples
            axis, width = axes[-1], len(named)
        check_width(width, f"{path}, dataset '{name}'")
        names = named or numbered(own, width)
    units = settings.for_columns(UNITS, [len(names)], inherited or len(names) > 1)
    if units is None:
        shared = settings.for_columns(UNITS, [1], False) if not fields else None
        units = (shared or [""]) * len(names)
    # Tables of HDF5's own high-level library, and of PyTables, number their fields' attributes.
    for index, field in enumerate(dataset.dtype.names or ()):
        if field in names and (unit := settings.own(f"field{index}unit")):
            units[names.index(field)] = unit[0]
    headed = zip(names, units, stated_units(names), strict=True)
    columns = tuple(Column(" ".join(n.split()), unit or in_name) for n, unit, in_name in headed)
    master = next((text_of(m.name) for m in masters if m.size == shape[axis]), None)
    array = Array(columns, shape[axis], _DatasetRows(path, dataset, axis, settings))
    return StoredSeries(name, array, settings, master, tuple(_notes(dataset, own, settings)))


def _notes(dataset: Any, name: str, settings: DatasetSettings) -> list[str]:
    notes = []
    if dataset.id.get_space_status() != h5py.h5d.SPACE_STATUS_ALLOCATED:
        counts = zip(dataset.shape, dataset.chunks or dataset.shape, strict=True)
        chunks = math.prod(math.ceil(size / chunk) for size, chunk in counts)
        if not dataset.chunks or dataset.id.get_num_chunks() < chunks:
            notes.append(f"some of '{name}' was never written, and reads as {dataset.fillvalue}")
    if dataset.dtype.kind in "iu" and (gain := settings.number(*_UNAPPLIED)) not in (None, 1):
        notes.append(
            f"'{name}' holds whole numbers with a factor of {gain:g}, which was not applied; "
            "give it as the channel's sensitivity in a rig"
        )
    return notes


class _DatasetRows:
    """A reader of a dataset's rows, which applies netCDF's fill value, scale and offset."""

    def __init__(self, path: Path, dataset: Any, axis: int, settings: DatasetSettings) -> None:
        self._path, self._axis = path, axis
        self._file, self._reference = dataset.file, dataset.name
        self._fields = _fields(dataset)
        self._fill = settings.number("fillvalue", "missingvalue")
        self._scale = settings.number("scalefactor") or 1.0
        self._offset = settings.number("addoffset") or 0.0
        sizes = list(dataset.shape or (1,))
        chunks = dataset.chunks or [1] * len(sizes)
        sizes = [math.ceil(size / chunk) * chunk for size, chunk in zip(sizes, chunks, strict=True)]
        sizes[axis] = chunks[axis]
        # A compressed chunk is unpacked whole, so one row of chunks is kept, and no more.
        self._cache_bytes = math.prod(sizes) * dataset.dtype.itemsize

    @cached_property
    def _dataset(self) -> Any:
        access = h5py.h5p.create(h5py.h5p.DATASET_ACCESS)
        access.set_chunk_cache(4001, self._cache_bytes, 1.0)
        name = self._reference
        name = name if isinstance(name, bytes) else name.encode("utf-8", "surrogateescape")
        return h5py.Dataset(h5py.h5d.open(self._file.id, name, access))

    def __call__(self, start: int, stop: int) -> Floats:
        with reading_hdf5(self._path), np.errstate(all="ignore"):
            rows = (*[slice(None)] * self._axis, slice(start, stop))
            source = self._dataset.fields(self._fields) if self._fields else self._dataset
            block = np.moveaxis(source[rows], self._axis, 0)
            pieces = [block[field] for field in self._fields] or [block]
            stored = np.hstack([piece.reshape(stop - start, -1) for piece in pieces])
            values: Floats = stored.astype(float)
            if self._fill is not None:
                fill = stored.dtype.type(self._fill) if stored.dtype.kind == "f" else self._fill
                values[stored == fill] = np.nan
            if (self._scale, self._offset) != (1, 0):
                values = values * self._scale + self._offset
        return values
