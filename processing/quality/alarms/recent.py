"""The last few seconds of every channel, reduced to what the checks look at."""

import math
from collections import deque
from copy import copy
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Floats
from processing.quality.alarms.apparatus import WatchedChannels
from processing.signals.aligned import decimate

_FRAME_S = 0.5
_LEAST_FRAME_ROWS = 24
_ROW_RATE_HZ = 200.0
_SPIKE_S = 0.015
_CACHED_VALUES = 1 << 14  # so many at a time stay in the processor's cache
WINDOW_S = 6.0
MEMORY_S = 20.0
# The median of |fourth difference| of white noise of unit standard deviation.
_MEDIAN_FOURTH = 0.6745 * math.sqrt(70)


@dataclass(frozen=True)
class Frame:
    """The statistics of about 0.5 s. Each array has a value for each channel; extremes have two."""

    raw_extremes: Floats
    extremes: Floats
    mean: Floats
    variance: Floats
    noise: Floats  # raw: the standard deviation of what is too fast to be a wave
    sample_noise: Floats  # the same before averaging
    spike: Floats  # raw: the most that a sample stands beyond its neighbours on both sides


class Recent:
    """The latest frames. Extremes and spikes use every sample; the rest use 200 means a second."""

    def __init__(self, apparatus: WatchedChannels) -> None:
        rate_hz = apparatus.rate_hz
        self._scaling = apparatus.scaling
        self._stride = max(1, int(rate_hz / _ROW_RATE_HZ + 1e-6))
        self._lag = max(1, round(_SPIKE_S * rate_hz))
        # At a low rate the neighbours are further off, and a steep crest stands higher over them.
        self.coarseness = max(1.0, self._lag / rate_hz / _SPIKE_S)
        self.row_rate_hz = rate_hz / self._stride
        self.frame_rows = self._stride * max(_LEAST_FRAME_ROWS, round(_FRAME_S * self.row_rate_hz))
        self.frame_s = self.frame_rows / rate_hz
        self.frames: deque[Frame] = deque(maxlen=self.frames_in(MEMORY_S))
        self._tail: Floats = np.zeros((0, len(apparatus.scaled)))
        self.values: Floats = self._tail  # the last six seconds, scaled
        self.spread = np.zeros(len(apparatus.scaled))  # their standard deviation

    def frames_in(self, seconds: float) -> int:
        return math.ceil(seconds / self.frame_s - 1e-6)

    def last(self, seconds: float) -> list[Frame]:
        """Return the frames of the last `seconds`, or an empty list until there are that many."""
        count = self.frames_in(seconds)
        return list(self.frames)[-count:] if len(self.frames) >= count else []

    def add(self, raw: Floats) -> None:
        """Add a frame of raw samples, which must have exactly `frame_rows` rows."""
        rows = decimate(raw, self._stride)
        values = self._scaling(rows)
        columns = np.arange(raw.shape[1])
        # Whole rows, since a balance's load depends on all six of its readings.
        peaks = raw[_places_of_extremes(raw, self._stride)]
        reached = values if self._stride == 1 else np.vstack([values, self._scaling(peaks)])
        noise = _noise(rows)
        self.frames.append(
            Frame(
                peaks.reshape(2, len(columns), -1)[:, columns, columns],
                np.array([reached.min(axis=0), reached.max(axis=0)]),
                values.mean(axis=0),
                values.var(axis=0),
                noise,
                noise if self._stride == 1 else _noise(raw[:: self._stride]),
                self._spike(raw),
            )
        )
        self.values = np.vstack([self.values, values])[-round(WINDOW_S * self.row_rate_hz) :]
        self.spread = self.values.std(axis=0)

    def redone(self, raw: Floats) -> "Recent":
        """Return a copy with one more frame, which may overlap the last."""
        other = copy(self)
        other.frames, other._tail = self.frames.copy(), self._tail[:0]
        other.add(raw)
        return other

    def _spike(self, raw: Floats) -> Floats:
        """Return how far a sample stands out from both neighbours. A step or a slope does not."""
        lag = self._lag
        joined = np.concatenate([self._tail, raw])
        self._tail = joined[-2 * lag :].copy()
        most, rows = [], max(1, _CACHED_VALUES // raw.shape[1])
        for first in range(0, len(joined) - 2 * lag, rows):
            part = joined[first : first + rows + 2 * lag]
            before, middle, after = part[: -2 * lag], part[lag:-lag], part[2 * lag :]
            above, below = middle - np.maximum(before, after), np.minimum(before, after) - middle
            most.append(np.maximum(above, below, out=above).max(axis=0))
        return np.asarray(np.max(most, axis=0))


def _places_of_extremes(raw: Floats, stride: int) -> NDArray[np.intp]:
    """Return the first row with each column's lowest value, and then with each one's highest.

    Searching down a column is slow, so only the group of `stride` rows that holds it is searched.
    """
    groups, columns = raw.reshape(-1, stride, raw.shape[1]), np.arange(raw.shape[1])
    low, high = groups.min(axis=1).argmin(axis=0), groups.max(axis=1).argmax(axis=0)
    within = groups[low, :, columns].argmin(axis=1), groups[high, :, columns].argmax(axis=1)
    return np.asarray(np.concatenate([low, high]) * stride + np.concatenate(within))


def _noise(rows: Floats) -> Floats:
    """Estimate the noise from the median fourth difference, which ignores spikes and steps."""
    fourth = np.sort(np.abs(np.diff(rows, 4, axis=0)), axis=0)
    return np.asarray(fourth[len(fourth) // 2] / _MEDIAN_FOURTH)
