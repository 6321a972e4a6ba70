"""The single pass over a sea's samples: decimation, and statistics of the unfiltered samples."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.analysis.power import power_reach, power_traces, smooth_derivative
from processing.analysis.segments.tuning import Tuning
from processing.arrays import Floats
from processing.results.run import Key
from processing.signals.aligned import Signals
from processing.signals.full_rate import FullRate

_TAPS = 8  # the filter's length, in decimated rows


@dataclass(frozen=True)
class Tile:
    """A stretch of all channels. Missing data is NaN."""

    series: Floats  # channel, decimated row
    powers: Floats  # power trace, decimated row
    moments: Floats  # the number, sum and sum of squares of the unfiltered samples, by channel
    bounds: Floats  # the lowest and the highest at the full rate, channel, decimated row


class Tiler:
    """A reader that cuts the signals into tiles, low-pass filtered and decimated."""

    def __init__(self, signals: Signals, full_rate: FullRate, tuning: Tuning) -> None:
        self._signals = signals
        self._full_rate = full_rate
        self._factor = factor = tuning.factor
        self._derivative = smooth_derivative(signals.rate_hz, tuning.short_s)
        reach = power_reach(signals.setup.rig, self._derivative)
        self.margin = max(_TAPS // 2, math.ceil(reach / factor))
        still = np.zeros((4, len(signals.setup.rig.channels)))
        self.powers: list[Key] = list(power_traces(still, signals.setup, self._derivative))
        # Flat within 0.1 % to a quarter of the new rate; what would fold onto that is 60 dB down.
        taps = np.arange(_TAPS * factor) / factor - _TAPS // 2
        kernel = np.sinc(taps) * np.kaiser(_TAPS * factor + 1, 6.2)[:-1]
        self._kernel = (kernel / kernel.sum()).reshape(_TAPS, factor).astype(np.float32)

    def cut(self, start: int, stop: int, low: int, high: int) -> Tile:
        """Return decimated rows `start` to `stop`, reading nothing outside `low` to `high`."""
        factor, margin = self._factor, self.margin
        first, last = max(low, start - margin), min(high, stop + margin)
        values = self._signals.read(first * factor, last * factor)
        lacking = (first - start + margin) * factor, (stop + margin - last) * factor
        if any(lacking):
            values = np.pad(values, (lacking, (0, 0)), "reflect", reflect_type="odd")
        inner = slice(margin * factor, -margin * factor)

        # Single precision is twice as quick, and ample once the offset is off.
        offsets = np.where(np.isfinite(values[inner.start]), values[inner.start], 0.0)
        channels = np.empty(values.shape[::-1], np.float32)
        np.subtract(values.T, offsets[:, None], out=channels, casting="same_kind")
        core = channels[:, inner]
        counts = np.full(len(core), float(core.shape[1]))
        if not np.isfinite(channels.sum()):
            known = np.isfinite(core)
            counts = known.sum(axis=1, dtype=float)
            core = np.where(known, core, np.float32(0))
        total = core.sum(axis=1).astype(float)
        squares = np.vecdot(core, core) + offsets * (2 * total + counts * offsets)

        traces = power_traces(values, self._signals.setup, self._derivative)
        powers = np.array(list(traces.values()), np.float32).reshape(len(traces), len(values))
        return Tile(
            self._filtered(channels) + offsets[:, None],
            self._filtered(powers),
            np.array([counts, total + counts * offsets, squares]),
            np.array(self._full_rate.extremes(start * factor, stop * factor, factor)).mT,
        )

    def blank(self) -> Tile:
        """Return a tile with no rows."""
        channels = len(self._signals.setup.rig.channels)
        series, powers = np.empty((channels, 0)), np.empty((len(self.powers), 0))
        return Tile(series, powers, np.zeros((3, channels)), np.empty((2, channels, 0)))

    def _filtered(self, traces: NDArray[np.float32]) -> Floats:
        margin, blocks = self.margin, traces.shape[1] // self._factor
        if self._factor == 1:
            return traces[:, margin:-margin].astype(float)
        shares = self._kernel @ traces.reshape(-1, self._factor).T
        shares = shares.reshape(_TAPS, len(traces), blocks)
        first, rows = margin - _TAPS // 2, blocks - 2 * margin
        total = shares[0, :, first : first + rows].copy()
        for tap in range(1, _TAPS):
            total += shares[tap, :, first + tap : first + tap + rows]
        return np.asarray(total, float)
