"""Appending to `/raw` a whole chunk at a time, past HDF5's cache and its slow checksum loop."""

import struct

import h5py
import numpy as np
from numpy.typing import NDArray

from processing.arrays import Floats

_CHECKSUM = struct.Struct("<I")
_LINE_WORDS = 1024
_MODULUS = 65535


class ChunkWriter:
    """A writer of whole chunks, with the same bytes as HDF5's own Fletcher-32 filter stores."""

    def __init__(self, raw: h5py.Dataset) -> None:
        self._id = raw.id
        rows, width = raw.chunks
        size = 8 * rows * width
        # Zeros in front make whole lines for the checksum, and do not change it.
        start = -size % (2 * _LINE_WORDS)
        buffer = np.zeros(start + size + _CHECKSUM.size, np.uint8)
        self._lines = buffer[: start + size].view("<u2").reshape(-1, _LINE_WORDS)
        self._stored = buffer[start:]
        self._rows = self._stored[:size].view("<f8").reshape(rows, width)
        self._first = 0  # the row of the dataset at which the chunk in hand starts
        self._filled = 0

    def append(self, samples: Floats) -> None:
        rows, width = self._rows.shape
        self._id.set_extent((self._first + self._filled + len(samples), width))
        while len(samples):
            taken = min(len(samples), rows - self._filled)
            self._rows[self._filled : self._filled + taken] = samples[:taken]
            samples, self._filled = samples[taken:], self._filled + taken
            if self._filled == rows:
                self._write()
                self._first, self._filled = self._first + rows, 0

    def flush(self) -> None:
        """Write the partly filled chunk. It is written again when it has grown."""
        if self._filled:
            self._rows[self._filled :] = np.nan
            self._write()

    def _write(self) -> None:
        _CHECKSUM.pack_into(self._stored.data, self._rows.nbytes, _fletcher32(self._lines))
        self._id.write_direct_chunk((self._first, 0), self._stored)


def _fletcher32(lines: NDArray[np.uint16]) -> int:
    """Return the Fletcher-32 checksum, from the sums of the lines and the columns.

    Its halves are Σw and Σ(n − i)·w of n big-endian words, modulo 65535. To that modulus, swapping
    a word's bytes multiplies it by 256. Only zeros give a sum of zero.
    """
    across, down = lines.sum(axis=1, dtype=np.uint32), lines.sum(axis=0, dtype=np.uint32)
    plain = int(across.sum(dtype=np.int64))
    weighted = int(across @ np.arange(lines.size, 0, -_LINE_WORDS) - down @ np.arange(_LINE_WORDS))
    low, high = ((256 * total - 1) % _MODULUS + 1 for total in (plain, weighted))
    return high << 16 | low if plain else 0
