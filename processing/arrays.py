"""The array types that travel between modules, and the one way to read samples."""

from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]


class Samples(Protocol):
    """Rows of samples, one column for each channel. Rows may be added but never change."""

    @property
    def count(self) -> int: ...

    def read(self, start: int, stop: int) -> Floats:
        """Return rows `start` up to `stop`, both within 0 to `count`. A missing value is NaN."""
        ...


class ArraySamples:
    """Samples that are in memory already."""

    def __init__(self, rows: Floats) -> None:
        self._rows = rows

    @property
    def count(self) -> int:
        return len(self._rows)

    def read(self, start: int, stop: int) -> Floats:
        return self._rows[start:stop]
