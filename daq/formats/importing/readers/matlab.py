"""MATLAB files: the vectors and matrices of one length make a part."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from config.errors import InputError
from daq.formats.exporting.table import ExportMetadata
from daq.formats.importing.options import check_width
from daq.formats.importing.part import Part, refusing
from daq.formats.importing.readers.arrays import Array, ArrayPart
from daq.formats.importing.readers.matlab5 import read_variables
from daq.formats.importing.readers.matlab73 import open_matlab_hdf5
from daq.formats.importing.readers.variables import NAMES, UNITS, listed, numbered, stated_rate
from daq.formats.tables.headings import split_unit
from daq.formats.tables.layout import Column
from processing.arrays import Floats

_MOST_VERSION_4_BYTES = 500 * 10**6  # SciPy reads those whole


def is_matlab(path: Path, start: bytes) -> bool:
    """Return whether this is a MAT-file. Version 4 has no signature, only a small number."""
    version_4 = path.suffix.lower() == ".mat" and b"\0\0" in start[:4]
    return version_4 or start[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM")


def _reading(path: Path) -> AbstractContextManager[None]:
    return refusing(
        f"{path} cannot be read as a MATLAB file",
        "Copy it again, or load it in MATLAB and save it anew.",
    )


def _version_4(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    if path.stat().st_size > _MOST_VERSION_4_BYTES:
        raise InputError(f"{path} is over 500 MB, the limit for version 4. Save it with -v7.3.")
    return {
        name: value.tolist() if value.dtype.kind == "U" else value.T
        for name, value in loadmat(path).items()
        if isinstance(value, np.ndarray) and value.size and value.dtype.kind in "Ubiuf"
    }


def _leaf(name: str) -> str:
    return name.rpartition(".")[2]


class _Workspace:
    def __init__(self, path: Path, variables: Mapping[str, Any]) -> None:
        self._path = path
        self._texts = {name: v for name, v in variables.items() if isinstance(v, list)}
        self._matrices = {name: v for name, v in variables.items() if name not in self._texts}
        self._leaves = Counter(map(_leaf, variables))

    def parts(self) -> list[Part]:
        facts = ExportMetadata.from_rows(
            [line.split(": ", 1) for line in self._texts.get("facts", ())]
        )
        by_length = defaultdict(list)
        for name, matrix in self._matrices.items():
            if max(matrix.shape) > 1 or (facts and name in ("time", "data")):
                array = self._array(name, matrix)
                by_length[array.length].append((name, array))
        parts: list[Part] = []
        rate_hz = self._rate_hz()
        for length, members in by_length.items():
            names = ", ".join(name for name, _ in members[:4]) + (", …" if len(members) > 4 else "")
            part = ArrayPart(str(self._path), f"{names} ({length:,} long)", [a for _, a in members])
            part.rate_hz = rate_hz
            if facts and facts.rate_hz and part.headings[0] == "time":
                part.take_facts(facts)
            parts.append(part)
        return parts

    def _rate_hz(self) -> float | None:
        return stated_rate(
            (_leaf(name), repr(float(matrix[:, :][0, 0])))
            for name, matrix in self._matrices.items()
            if tuple(matrix.shape) == (1, 1)
        )

    def _array(self, name: str, matrix: Any) -> Array:
        """Wrap a matrix. Samples run along its longer side, unless names match its columns."""
        columns, rows = matrix.shape
        alone = name == "data" or min(columns, rows) > 1
        lists = [(_leaf(key), texts) for key, texts in self._texts.items() if alone]
        names = listed(lists, NAMES, [columns, min(columns, rows)])
        down = len(names) == columns if names else rows >= columns
        width, length = (columns, rows) if down else (rows, columns)
        check_width(width, f"{self._path}, variable '{name}'")
        short = _leaf(name) if self._leaves[_leaf(name)] == 1 else name
        units = listed(lists, UNITS, [width]) or [""] * width
        names = names or numbered(short, width)

        def read(start: int, stop: int) -> Floats:
            with _reading(self._path):
                return np.asarray(matrix[:, start:stop].T if down else matrix[start:stop, :])

        headed = zip(names, units, strict=True)
        return Array(tuple(Column(n, u or split_unit(n)[1]) for n, u in headed), length, read)


@contextmanager
def open_matlab(path: Path, start: bytes) -> Iterator[Sequence[Part]]:
    with ExitStack() as stack:
        with _reading(path):
            if start[124:128] == b"\0\2IM":
                variables = stack.enter_context(open_matlab_hdf5(path))
            elif start[126:128] in (b"IM", b"MI"):
                scratch = stack.enter_context(tempfile.TemporaryFile())
                variables = read_variables(stack.enter_context(path.open("rb")), scratch)
            else:
                variables = _version_4(path)
            parts = _Workspace(path, variables).parts()
        if not parts:
            raise InputError(
                f"{path} holds no vectors or matrices of real numbers. Tables and time series "
                "cannot be read: save their columns as plain arrays, or use writetable."
            )
        yield parts
