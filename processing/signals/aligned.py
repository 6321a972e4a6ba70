"""A run's channels as the analysis sees them: decimated, aligned in time, in SI units."""

from collections.abc import Mapping

import numpy as np

from processing.arrays import Decimated, Floats, Samples
from processing.calibration.scaling import without_broken
from processing.signals.setup import Setup

_BLOCK_VALUES = 1 << 17
_WIDE = 64  # channels
_OVERLOAD = 1e30  # no reading is so large; instruments write 9.9e37 when they have none


class Readings:
    """A view of samples in which an overload code, or a reading outside a live span, is NaN."""

    def __init__(
        self,
        samples: Samples,
        decimation: int,
        live_spans: Mapping[int, tuple[float, float]] | None = None,
    ) -> None:
        self._samples, self._factor = samples, decimation
        self._live = live_spans or {}
        self._decimated = samples if isinstance(samples, Decimated) else None

    @property
    def count(self) -> int:
        return self._samples.count

    def read(self, start: int, stop: int) -> Floats:
        rows = _without_overloads(self._samples.read(start, stop))
        # The mean of a row in which a loop broke can look like a measurement.
        if self._live and self._decimated and self._factor > 1:
            return without_broken(rows, self._live, self._decimated.extremes(start, stop))
        return without_broken(rows, self._live)

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        """Return the lowest and highest raw sample of each row; NaN where the row is."""
        means = self.read(start, stop)
        if not self._decimated:
            return means, means
        lows, highs = self._decimated.extremes(start, stop)
        if (missing := np.isnan(means)).any():
            return np.where(missing, np.nan, lows), np.where(missing, np.nan, highs)
        return lows, highs

    def full_rate(self, start: int, stop: int) -> Floats:
        """Return the raw samples of each row; failing those, the row itself in their place."""
        if self._factor == 1 or not self._decimated:
            return self.read(start, stop).repeat(self._factor, axis=0)
        return without_broken(
            _without_overloads(self._decimated.full_rate(start, stop)), self._live
        )

    @property
    def has_full_rate(self) -> bool:
        return self._factor == 1 or self._decimated is not None


def _without_overloads(rows: Floats) -> Floats:
    flat = rows.ravel()
    if np.vdot(flat, flat) < _OVERLOAD:  # one quick pass clears nearly every block
        return rows
    wild = np.abs(rows) > _OVERLOAD
    return np.where(wild, np.nan, rows) if wild.any() else rows


def decimate(raw: Floats, factor: int) -> Floats:
    """Return the mean of each `factor` rows. Rows left over at the end are dropped."""
    rows = len(raw) // factor
    return np.asarray(raw[: rows * factor].reshape(rows, factor, raw.shape[1]).mean(axis=1))


def group_extremes(raw: Floats, factor: int) -> tuple[Floats, Floats]:
    """Return the lowest and the highest known value of each `factor` rows, as `decimate` groups."""
    rows = len(raw) // factor
    groups = raw[: rows * factor].reshape(rows, factor, raw.shape[1]).swapaxes(0, 1)
    if raw.shape[1] < _WIDE:  # in a copy, each comparison runs over a whole array: far quicker
        groups = groups.copy()
    return np.fmin.reduce(groups), np.fmax.reduce(groups)


class Averaged:
    """A record in rows that are each the mean of `factor` samples, worked out when read."""

    def __init__(self, samples: Samples, factor: int) -> None:
        self._samples, self._factor = samples, factor

    @property
    def count(self) -> int:
        return self._samples.count // self._factor

    def read(self, start: int, stop: int) -> Floats:
        return decimate(self.full_rate(start, stop), self._factor)

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        return group_extremes(self.full_rate(start, stop), self._factor)

    def full_rate(self, start: int, stop: int) -> Floats:
        return self._samples.read(start * self._factor, stop * self._factor)


def _cubic_weights(t: Floats) -> tuple[Floats, ...]:
    """Return the Lagrange weights of the samples at −1, 0, 1 and 2, for a point at 0 ≤ t < 1."""
    return (
        -t * (t - 1) * (t - 2) / 6,
        (t + 1) * (t - 1) * (t - 2) / 2,
        -(t + 1) * t * (t - 2) / 2,
        (t + 1) * t * (t - 1) / 6,
    )


def interpolate(rows: Floats, positions: Floats) -> Floats:
    """Return rows at fractional positions, by cubic interpolation. The end values are held."""
    whole = np.floor(positions).astype(int)
    result = np.zeros((*positions.shape, rows.shape[1]))
    for step, weight in enumerate(_cubic_weights(positions - whole), start=-1):
        result += weight[..., None] * rows.take(whole + step, axis=0, mode="clip")
    return result


class Signals:
    """A run's aligned signals. Row n holds every channel's value at n / `rate_hz` seconds.

    `decimated` holds the rows of `with_derived`. Reading keeps no state, so no result can depend
    on the blocks in which the samples arrived.
    """

    def __init__(self, decimated: Samples, setup: Setup) -> None:
        self.setup = setup
        self.rate_hz = setup.rate_hz / setup.decimation
        self._decimated = decimated
        delays_s = setup.channel_delays_s
        # A mean of several raw samples stands for the time of the middle one.
        self._shifts = delays_s * self.rate_hz - (setup.decimation - 1) / (2 * setup.decimation)
        self.reach = int(np.abs(self._shifts).max()) + 3 if self._shifts.any() else 0

    def usable(self, until_s: float | None, final: bool) -> int:
        """Return how many rows are available at `until_s` that later samples cannot change."""
        count = self._decimated.count
        if until_s is not None:
            count = min(count, int(until_s * self.rate_hz + 1e-6))
        return count if final else max(0, count - self.reach)

    def series(self, name: str, start: int, stop: int) -> Floats:
        """Return one channel's values in any number of rows."""
        rig = self.setup.rig
        column, rows = rig.index(name), 1 + _BLOCK_VALUES // len(rig.channels)
        blocks = (self.read(first, min(stop, first + rows)) for first in range(start, stop, rows))
        return np.concatenate([np.empty(0), *(block[:, column].copy() for block in blocks)])

    def read(self, start: int, stop: int) -> Floats:
        """Return rows `start` to `stop` as samples by channels, zeroed and in SI units."""
        if not self.reach or stop <= start:
            return self.setup.scaling(self._decimated.read(start, max(start, stop)))
        first = max(0, start - self.reach)
        raw = self._decimated.read(first, min(self._decimated.count, stop + self.reach))
        whole = np.floor(self._shifts).astype(int)
        rows = np.arange(start - first - 1, stop - first + 2)[:, None] + whole
        around = np.take_along_axis(raw, rows.clip(0, len(raw) - 1), 0)
        aligned = np.zeros((stop - start, len(whole)))
        for step, weight in enumerate(_cubic_weights(self._shifts - whole)):
            aligned += weight * around[step : step + len(aligned)]
        return self.setup.scaling(aligned)
