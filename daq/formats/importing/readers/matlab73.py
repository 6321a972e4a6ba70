"""MAT-files of version 7.3, which are HDF5 inside."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py

from daq.formats.importing.readers.hdf5.checking import open_checked
from daq.formats.importing.readers.hdf5.settings import members_of, text_of

_NUMERIC = ("double", "single", "logical", "int", "uint")


def _contents(item: Any, name: str) -> Iterator[tuple[str, Any]]:
    kind = text_of(item.attrs.get("MATLAB_class", b""))
    if isinstance(item, h5py.Group):
        for key, member in members_of(item) if kind == "struct" or not name else ():
            yield from _contents(member, f"{name}.{key}".lstrip("."))
    elif item.attrs.get("MATLAB_empty") or item.ndim != 2:
        if kind == "char":
            yield name, [""]
    elif kind == "char":
        yield name, ["".join(map(chr, row)).strip() for row in item[()].T.tolist()]
    elif h5py.check_ref_dtype(item.dtype):  # a cell array, or one field of an array of structures
        cells = [
            pair
            for i, reference in enumerate(item[()].flat)
            for pair in _contents(item.file[reference], f"{name}{{{i + 1}}}")
        ]
        if all(isinstance(value, list) for _, value in cells):
            yield name, [value[0] for _, value in cells]
        else:
            yield from cells
    elif kind.startswith(_NUMERIC) and item.dtype.kind in "biuf" and item.size:
        yield name, item


@contextmanager
def open_matlab_hdf5(path: Path) -> Iterator[dict[str, Any]]:
    """Yield the variables by full name: texts as lists of lines, real matrices transposed."""
    with open_checked(path) as file:
        yield dict(_contents(file, ""))
