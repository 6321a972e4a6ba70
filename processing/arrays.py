"""The array types that travel between modules, and the one way to read samples."""

from typing import Protocol, runtime_checkable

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


@runtime_checkable
class Decimated(Samples, Protocol):
    """Rows that are each the mean of a group of raw samples, which can still be had."""

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        """Return the lowest and highest raw sample of each group, so that no spike is lost.

        Where a group is one sample, both are the same array.
        """
        ...

    def full_rate(self, start: int, stop: int) -> Floats:
        """Return the raw samples of these groups. This may be slow, so ask for few."""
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


MAD_TO_SIGMA = 1.4826  # a normal distribution's standard deviation over its median deviation


def spans_of(flags: Flags) -> NDArray[np.intp]:
    """Return the start and the stop of each unbroken span of flags, as spans by 2."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
