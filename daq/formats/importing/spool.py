"""Rows kept on disk between reading a file and writing its run.

A run's header holds the rate and the warnings, which are known only after the last row.
"""

from collections.abc import Iterator
from typing import IO

import numpy as np

from processing.arrays import Floats

BLOCK_VALUES = 1 << 17


class RowFile:
    """A file of rows of `width` doubles, which can be appended to and read in any order."""

    def __init__(self, file: IO[bytes], width: int) -> None:
        self.count = 0
        self.width = width
        self._file = file

    def append(self, rows: Floats) -> None:
        self._file.seek(8 * self.width * self.count)
        self._file.write(rows.tobytes())
        self.count += len(rows)

    def read(self, start: int, stop: int) -> Floats:
        self._file.seek(8 * self.width * start)
        return np.frombuffer(self._file.read(8 * self.width * (stop - start))).reshape(
            -1, self.width
        )

    def blocks(self, start: int, stop: int) -> Iterator[Floats]:
        rows = max(1, BLOCK_VALUES // self.width)
        for first in range(start, stop, rows):
            yield self.read(first, min(first + rows, stop))
