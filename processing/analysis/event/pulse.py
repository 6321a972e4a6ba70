"""The shape of an event's largest crest or trough, at the full sample rate."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.signals.full_rate import FullRate

_FIRST_ROWS = 64
_MOST_ROWS = 2048  # that are read at once
_MOST_SAMPLES = 1 << 20  # on each side of the peak
_BRIEF_S = 0.12
_RISE = (0.1, 0.9)


@dataclass(frozen=True)
class Pulse:
    """One excursion from a level and back, as a positive series with one sample beyond each end."""

    values: Floats
    peak: int
    rate_hz: float

    @property
    def rise_s(self) -> float:
        """The time from 10 % to 90 % of the peak; NaN if the record lacks part of it."""
        rising = self.values[: self.peak + 1]
        low, high = (share * rising[-1] for share in _RISE)
        if not len(below := np.flatnonzero(rising <= low)):
            return np.nan
        start = int(below[-1])
        end = start + int(np.argmax(rising[start:] >= high)) - 1
        first, last = (
            row + (value - rising[row]) / (rising[row + 1] - rising[row])
            for row, value in ((start, low), (end, high))
        )
        return float(last - first) / self.rate_hz if np.isfinite(rising[start:]).all() else np.nan

    @property
    def area(self) -> float:
        """The integral over time; NaN if the record lacks part of it."""
        whole = self.values[0] <= 0 and self.values[-1] <= 0
        return float(self.values[1:-1].sum()) / self.rate_hz if whole else np.nan

    @property
    def could_be_water(self) -> bool:
        """Whether the pulse lasts, swells and turns as a crest does, and a dropout does not."""
        shares = self.values / self.values[self.peak]
        low, half, high = (np.sum(shares[: self.peak + 1] > share) for share in (0.1, 0.5, 0.9))
        # A sinusoid has 1.4 and 0.43 in place of these limits, and a solitary wave less.
        abrupt = half - high > 1.7 * (low - half) + 1
        flat = np.sum(shares > 0.9) > 0.6 * np.sum(shares > 0.5)
        return bool(np.sum(shares > 0.7) >= _BRIEF_S * self.rate_hz and not (abrupt or flat))

    def top_s(self, noise: float) -> float:
        """Return how long the pulse stays so near its peak that noise could move the peak."""
        near = np.flatnonzero(self.values >= self.values[self.peak] - 3 * noise)
        return float(np.ptp(near) + 1) / self.rate_hz


def read_pulse(
    full_rate: FullRate, column: int, sample: int, level: float, sign: int, rows: tuple[int, int]
) -> Pulse:
    """Read a channel both ways from its peak at `sample`, until it is back at `level`.

    `sign` is 1 for a crest and −1 for a trough. Nothing outside these decimated `rows` is read.
    """
    factor = full_rate.setup.decimation

    def flank(direction: int) -> Floats:
        """Return the samples from the peak outwards."""
        row, size = sample // factor + (direction < 0), _FIRST_ROWS
        skipped = sample % factor if direction > 0 else factor - 1 - sample % factor
        parts: list[Floats] = []
        while (end := min(max(row + direction * size, rows[0]), rows[1])) != row:
            read = full_rate.read(min(row, end), max(row, end))[::direction, column]
            parts.append(sign * (read[0 if parts else skipped :] - level))
            if (back := parts[-1] <= 0).any():
                parts[-1] = parts[-1][: back.argmax() + 1]
                break
            if sum(map(len, parts)) > _MOST_SAMPLES:
                break
            row, size = end, min(2 * size, _MOST_ROWS)
        return np.concatenate(parts)

    before, after = flank(-1), flank(1)
    return Pulse(np.append(before[::-1], after[1:]), len(before) - 1, full_rate.setup.rate_hz)
