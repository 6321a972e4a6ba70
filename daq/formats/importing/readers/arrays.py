"""Parts whose columns are stored as arrays of numbers, as in binary formats."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from daq.formats.importing.options import check_width
from daq.formats.importing.part import Part, Remarks, Rows
from daq.formats.importing.spool import BLOCK_VALUES
from daq.formats.tables.layout import HEAD_ROWS, Column
from processing.arrays import Floats


@dataclass(frozen=True)
class Array:
    """One column, or several that are stored together."""

    columns: tuple[Column, ...]
    length: int
    read: Callable[[int, int], Floats]  # takes a start and a stop row; gives rows by columns


class ArrayPart(Part):
    """A part made of arrays side by side. Shorter arrays are padded with NaN at the end."""

    place = "sample"

    def __init__(self, source: str, name: str, arrays: Sequence[Array]) -> None:
        self.source = source
        self.name = name
        self.columns = tuple(column for array in arrays for column in array.columns)
        check_width(len(self.columns), source)
        self.notes: list[str] = []
        self._arrays = arrays
        self._length = max(array.length for array in arrays)
        self.size = self._length * len(self.columns)
        self.head = self._rows(0, min(HEAD_ROWS, self._length), range(len(self.columns)))
        self.head_places = np.arange(len(self.head)) + 1

    def note_skew(self, skew_s: float) -> None:
        """Warn if the channels start over half a sample apart."""
        if self.rate_hz and skew_s * self.rate_hz > 0.5:
            self.notes.append(
                f"its channels start up to {skew_s:.3g} s apart, but were put side by side; "
                "a channel's delay_s in the rig corrects that"
            )

    def read(self, picks: Sequence[int], remarks: Remarks) -> Iterator[Rows]:
        for note in self.notes:
            remarks.add(note)
        most = max(1024, BLOCK_VALUES // len(self.columns))
        for start in range(0, self._length, most):
            stop = min(start + most, self._length)
            yield Rows(
                np.arange(start, stop) + 1, self._rows(start, stop, picks), stop / self._length
            )

    def _rows(self, start: int, stop: int, picks: Sequence[int]) -> Floats:
        rows = np.full((stop - start, len(self.columns)), np.nan)
        wanted, first = set(picks), 0
        for array in self._arrays:
            after, end = first + len(array.columns), min(stop, array.length)
            if end > start and not wanted.isdisjoint(range(first, after)):
                rows[: end - start, first:after] = array.read(start, end)
            first = after
        return rows[:, list(picks)]
