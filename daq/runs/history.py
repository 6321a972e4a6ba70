"""The samples seen so far, decimated for analysis and drawing, in memory that does not grow."""

import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from config.errors import FaultError
from processing.arrays import Decimated, Floats, Samples
from processing.signals.aligned import decimate, group_extremes

_RECENT_VALUES = 1 << 22


class History(Decimated, Protocol):
    """Decimated samples, each the mean of a group of raw ones. One thread appends; any reads."""

    def append(self, raw: Floats) -> None: ...

    def close(self) -> None: ...


class Spool:
    """A history in a temporary file. With `keep`, only that many of the latest rows are held.

    It does not copy the raw samples: `read_raw` fetches them from the run. A preview has no run,
    so its latest few are held in memory.
    """

    def __init__(
        self,
        channels: int,
        decimation: int,
        keep: int | None = None,
        read_raw: Callable[[int, int], Floats] | None = None,
    ) -> None:
        self._read_raw = read_raw
        self._decimation = decimation
        self._keep = keep or 1 << 62
        # Each row holds the mean, and where that is of several samples, their extremes.
        self._shape = (1 if decimation == 1 else 3, channels)
        self._row_bytes = 8 * self._shape[0] * channels
        self._left_over = np.empty((0, channels))
        self._file = tempfile.TemporaryFile(prefix="tankdaq-")  # noqa: SIM115 - see close
        self._lock = threading.Lock()
        self._recent: deque[tuple[int, Floats]] = deque()  # raw samples, after their first row
        self.count = 0

    @property
    def oldest(self) -> int:
        """The first row that is held, and will not be written over in the next moments."""
        return max(0, self.count - self._keep + self._keep // 100)

    @property
    def oldest_raw(self) -> int:
        """The first row whose raw samples can be had."""
        with self._lock:
            return self._recent[0][0] if self._recent else 0

    def append(self, raw: Floats) -> None:
        if len(self._left_over) and len(raw) > (lacking := self._decimation - len(self._left_over)):
            self.append(raw[:lacking])  # so that the rest need not be copied
            raw = raw[lacking:]
        rows = raw[:, None]
        if self._decimation > 1:
            raw = np.concatenate([self._left_over, raw]) if len(self._left_over) else raw
            means = decimate(raw, self._decimation)
            rows = np.stack([means, *group_extremes(raw, self._decimation)], axis=1)
            self._left_over = raw[len(means) * self._decimation :].copy()
        rows = np.ascontiguousarray(rows, dtype=float)
        with self._lock:
            try:
                for part in self._parts(self.count, len(rows)):
                    self._file.write(rows[part].data)
            except OSError as error:
                raise FaultError(
                    f"No live figures: the folder for temporary files is full ({error.strerror}). "
                    "Recording is not affected. Free some space there."
                ) from error
            if self._decimation > 1 and not self._read_raw and len(rows):
                self._hold(raw[: len(rows) * self._decimation])
            self.count += len(rows)

    def read(self, start: int, stop: int) -> Floats:
        return self._rows(start, stop)[:, 0]

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        rows = self._rows(start, stop)
        if self._decimation == 1:
            samples = rows[:, 0]
            return samples, samples
        return rows[:, 1], rows[:, 2]

    def full_rate(self, start: int, stop: int) -> Floats:
        factor = self._decimation
        if self._read_raw:
            return self._read_raw(start * factor, stop * factor)
        samples = np.full(((stop - start) * factor, self._shape[1]), np.nan)
        with self._lock:
            recent = list(self._recent)
        for row, block in recent:
            if row < stop and len(
                part := block[max(0, start - row) * factor : (stop - row) * factor]
            ):
                samples[max(0, row - start) * factor :][: len(part)] = part
        return samples

    def close(self) -> None:
        with self._lock:
            self._file.close()

    def _hold(self, raw: Floats) -> None:
        self._recent.append((self.count, raw))
        rows = min(self._keep, _RECENT_VALUES // (self._decimation * self._shape[1]))
        while self._recent[0][0] < self.count - rows:
            self._recent.popleft()

    def _rows(self, start: int, stop: int) -> Floats:
        rows = np.full((max(0, stop - start), *self._shape), np.nan)
        with self._lock:
            if not self._file.closed:
                for part in self._parts(start, len(rows)):
                    self._file.readinto(rows[part].data)
        return rows

    def _parts(self, start: int, rows: int) -> Iterator[slice]:
        """Seek to each stretch of the file that these rows fall in, and yield its rows."""
        done = 0
        while done < rows:
            place = (start + done) % self._keep
            size = min(rows - done, self._keep - place)
            self._file.seek(place * self._row_bytes)
            yield slice(done, done + size)
            done += size


class Undecimated:
    """The history of a saved run that needs no decimation. It reads straight from the run."""

    def __init__(self, run: Samples) -> None:
        self._run = run

    @property
    def count(self) -> int:
        return self._run.count

    def append(self, raw: Floats) -> None:
        """Do nothing: the run file already holds these samples."""

    def read(self, start: int, stop: int) -> Floats:
        return self._run.read(start, stop)

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        rows = self._run.read(start, stop)
        return rows, rows

    full_rate = read

    def close(self) -> None:
        """Do nothing: whoever opened the run closes it."""
