"""Where cycles begin: up-crossings of one channel, band-limited round the fundamental."""

from bisect import bisect_left

import numpy as np

from processing.arrays import Floats
from processing.signals.aligned import Signals

_CHUNK = 1 << 16
_START_TOLERANCE = (
    0.007  # of a period; a crossing this little before the first sample is moved onto it
)


class Crossings:
    """A finder of up-crossings. It finds each once, as soon as the period after it has arrived."""

    def __init__(self, signals: Signals, column: int, period_s: float) -> None:
        self._signals = signals
        self._column = column
        self._period = period_s * signals.rate_hz
        self.reach = int(np.ceil(self._period))
        # A Hann window of two periods has nulls at zero frequency and at every other harmonic.
        # Being symmetric, the filter shifts no phase and removes linear drift, even off tune.
        turns = np.arange(-self.reach, self.reach + 1) / self._period
        window = np.cos(np.pi / 2 * turns.clip(-1, 1)) ** 2
        kernel = window * np.cos(2 * np.pi * turns)
        self._kernel = kernel - window * kernel.sum() / window.sum()
        self._found: list[float] = []
        self._done = -int(np.ceil(_START_TOLERANCE * self._period))

    def until(self, count: int) -> Floats:
        """Return the crossings, as fractional rows, that rows after `count` can no longer move."""
        last = count - self.reach - 1
        while self._done < last:
            stop = min(last, self._done + _CHUNK)
            self._found += self._between(self._done, stop, count)
            self._done = stop
        return np.array(self._found[: bisect_left(self._found, last)])

    def closing(self, count: int) -> Floats:
        """Return the crossings in the last period of a record that ends at row `count`."""
        return np.array(self._between(max(0, count - self.reach - 1), count - 1, count))

    def _between(self, start: int, stop: int, count: int) -> list[float]:
        if count <= 2 * self.reach:
            return []
        first, last = start - self.reach, stop + self.reach + 1
        rows = np.arange(first, last, dtype=float)
        # Past either end of the record, the wave is taken to repeat.
        rows += self._period * ((rows < 0).astype(int) - (rows > count - 1))
        low, high = max(0, int(rows.min())), min(count, int(rows.max()) + 2)
        series = self._signals.read(low, high)[:, self._column]
        if first < 0 or last > count:
            series = np.interp(rows, np.arange(low, high), series)
        smooth = np.convolve(series[: len(rows)], self._kernel, mode="valid")
        rising = np.flatnonzero((smooth[:-1] <= 0) & (smooth[1:] > 0))
        found = start + rising + smooth[rising] / (smooth[rising] - smooth[rising + 1])
        return [max(0.0, float(row)) for row in found if row > -_START_TOLERANCE * self._period]
