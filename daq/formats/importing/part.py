"""What every format's reader delivers: columns that share one clock, and warnings about them."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np
from numpy.typing import NDArray

from config.encodings import Encoding
from config.errors import InputError, library_fault
from daq.formats.exporting.table import ExportMetadata
from daq.formats.tables.layout import Column
from processing.arrays import Floats


@contextmanager
def refusing(cause: str, fix: str) -> Iterator[None]:
    """Turn a library's error into an InputError of `cause`, the error's text and `fix`."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:  # zlib, HDF5, SciPy and npTDMS each raise their own, some bare
        refusal = InputError(f"{cause} ({str(error)[:80]}). {fix}")
        raise library_fault(error) or refusal from error


Places = NDArray[np.int64]
_MOST_REMARKS = 12


@dataclass(frozen=True)
class Rows:
    places: Places  # each row's line, or its number where a file has no lines; from 1
    values: Floats  # rows by the columns that were asked for; a stamp is in seconds
    done: float  # the share of the file that has been read


class Remarks:
    """Warnings about one file. Each kind is given once, with the place where it first occurs."""

    def __init__(self, name: str, place: str) -> None:
        self._name = name
        self._place = place
        self._first: dict[object, str] = {}
        self._counts: dict[object, int] = {}

    def add(self, text: str, at: int | None = None, kind: object = None, count: int = 1) -> None:
        kind = kind or text
        if kind not in self._first:
            where = self._name if at is None else f"{self._name}, {self._place} {at}"
            self._first[kind] = f"{where}: {text}"
        self._counts[kind] = self._counts.get(kind, 0) + count

    def texts(self) -> tuple[str, ...]:
        """Return the warnings. A long list is cut in the middle, as the last are about time."""
        texts = [
            f"{text} (the first of {self._counts[kind]:,})."
            if self._counts[kind] > 1
            else f"{text}."
            for kind, text in self._first.items()
        ]
        if len(texts) > _MOST_REMARKS + 1:
            half = _MOST_REMARKS // 2
            texts[half:-half] = [f"{self._name}: {len(texts) - 2 * half} more warnings like these."]
        return tuple(texts)


class Part(ABC):
    """A text file's table, a workbook's sheet, or a group of channels at one rate."""

    source: str  # names the file in errors
    columns: tuple[Column, ...]
    head: Floats  # the first rows of every column; NaN for text
    head_places: Places
    name = ""  # tells it from the file's other parts
    size = 0  # about how many values it has, where that is known
    place = "line"  # what `Rows.places` counts
    rate_hz: float | None = None  # if the file states it
    started: datetime | None = None  # may be known only once the rows have been read
    time_column: int | None = None  # if the format says which it is; it is then in seconds
    facts: ExportMetadata | None = None  # if it is an export of ours
    encoding = Encoding()  # in which its headings were read

    def take_facts(self, facts: ExportMetadata) -> None:
        """Adopt the start time, rate and other metadata of a tankdaq export of samples."""
        self.facts, self.time_column, self.rate_hz = facts, 0, facts.rate_hz
        self.started = facts.started + timedelta(seconds=float(np.nan_to_num(self.head[0, 0])))

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    def label(self, index: int) -> str:
        """Return the name of a column, for use in a message."""
        heading = self.columns[index].heading
        return f"column '{heading}'" if heading else f"column {index + 1}"

    @abstractmethod
    def read(self, picks: Sequence[int], remarks: Remarks) -> Iterator[Rows]:
        """Yield all rows of these columns, about a megabyte at a time. A missing value is NaN."""
