"""MAT-files of versions 5 to 7, whose numbers are left on disk until they are asked for.

SciPy reads these too, but only a whole variable at a time, which may be most of the file.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any

import numpy as np

from daq.formats.importing.readers.labels import label_text

_NUMBERS = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_MATRIX, _COMPRESSED, _UTF8 = 14, 15, 16
_CELL, _STRUCT, _CHAR = 1, 2, 4
_NUMERIC_CLASSES = range(6, 16)
_COMPLEX = 0x800
_BLOCK = 1 << 20


@dataclass(frozen=True)
class _Element:
    file: IO[bytes]
    order: str
    kind: int
    start: int
    size: int

    def data(self) -> bytes:
        self.file.seek(self.start)
        return self.file.read(min(self.size, _BLOCK))

    def integers(self) -> list[int]:
        return [int(value) for value in np.frombuffer(self.data(), f"{self.order}i4")]

    def children(self) -> Iterator["_Element"]:
        at = self.start
        while at + 8 <= self.start + self.size:
            self.file.seek(at)
            kind, size = struct.unpack(f"{self.order}II", self.file.read(8))
            if kind >> 16:  # a small element shares its eight bytes with its tag
                yield _Element(self.file, self.order, kind & 0xFFFF, at + 4, kind >> 16)
                at += 8
                continue
            if at + 8 + size > self.start + self.size:
                raise ValueError("it is cut short")
            yield _Element(self.file, self.order, kind, at + 8, size)
            at += 8 + size + (-size % 8 if kind != _COMPRESSED else 0)


@dataclass(frozen=True)
class _Stored:
    """A matrix as it lies in the file: MATLAB's columns are its rows."""

    shape: tuple[int, int]
    element: _Element

    def __getitem__(self, key: tuple[slice, slice]) -> Any:
        rows, columns = (range(length)[part] for length, part in zip(self.shape, key, strict=True))
        if len(columns) == self.shape[1]:
            return self._run(rows.start * len(columns), len(rows) * len(columns)).reshape(
                len(rows), -1
            )
        return np.array([self._run(r * self.shape[1] + columns.start, len(columns)) for r in rows])

    def _run(self, first: int, count: int) -> Any:
        dtype = np.dtype(self.element.order + _NUMBERS[self.element.kind])
        if (first + count) * dtype.itemsize > self.element.size:
            raise ValueError("a matrix is smaller than it says")
        self.element.file.seek(self.element.start + first * dtype.itemsize)
        return np.frombuffer(self.element.file.read(count * dtype.itemsize), dtype)


def _inflate(element: _Element, scratch: IO[bytes]) -> _Element:
    start = scratch.seek(0, 2)
    inflater = zlib.decompressobj()
    element.file.seek(element.start)
    for left in range(element.size, 0, -_BLOCK):
        data = element.file.read(min(left, _BLOCK))
        while data and not inflater.eof:
            scratch.write(inflater.decompress(data, _BLOCK))
            data = inflater.unconsumed_tail
    scratch.write(inflater.flush())
    return _Element(scratch, element.order, 0, start, scratch.tell() - start)


def _texts(element: _Element, rows: int) -> list[str]:
    if element.kind == _UTF8:
        text = label_text(element.data())
    else:
        dtype = element.order + {17: "u2", 18: "u4"}.get(
            element.kind, _NUMBERS.get(element.kind, "u1")
        )
        text = "".join(map(chr, np.frombuffer(element.data(), dtype).tolist()))
    return [text[row::rows].strip() for row in range(rows)] or [""]


def _contents(matrix: _Element, name: str | None) -> Iterator[tuple[str, Any]]:
    if matrix.kind != _MATRIX or not matrix.size:
        return
    parts = matrix.children()
    flags = next(parts).integers()[0]
    kind = flags & 0xFF
    if kind not in (_CELL, _STRUCT, _CHAR, *_NUMERIC_CLASSES) or flags & _COMPLEX:
        return
    shape, own_name = next(parts).integers(), next(parts).data().decode("latin-1")
    name = name or own_name
    if not name:  # MATLAB's own store for tables and other objects
        return
    if kind == _CHAR:
        characters = next(parts, None)
        yield name, _texts(characters, shape[0]) if characters else [""]
    elif kind == _CELL:
        cells = [
            pair for i, cell in enumerate(parts) for pair in _contents(cell, f"{name}{{{i + 1}}}")
        ]
        if all(isinstance(value, list) for _, value in cells):
            yield name, [value[0] for _, value in cells]
        else:
            yield from cells
    elif kind == _STRUCT:
        length, names = next(parts).integers()[0], next(parts).data().decode("latin-1")
        fields = [names[i : i + length].split("\0")[0] for i in range(0, len(names), length or 1)]
        for i, field in enumerate(parts):
            item = f"({i // len(fields) + 1})" if math.prod(shape) > 1 else ""
            yield from _contents(field, f"{name}{item}.{fields[i % len(fields)]}")
    elif len(shape) == 2 and min(shape) > 0:
        yield name, _Stored((shape[1], shape[0]), next(parts))


def read_variables(file: IO[bytes], scratch: IO[bytes]) -> dict[str, Any]:
    """Return the variables by full name: texts as lists of lines, real matrices transposed.

    Compressed variables are unpacked into `scratch`.
    """
    file.seek(126)
    order = "<" if file.read(2) == b"IM" else ">"
    found = {}
    for element in _Element(file, order, 0, 128, file.seek(0, 2) - 128).children():
        matrices = (
            _inflate(element, scratch).children() if element.kind == _COMPRESSED else [element]
        )
        for matrix in matrices:
            found.update(dict(_contents(matrix, None)))
    return found
