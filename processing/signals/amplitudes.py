"""The spectrum of one stretch of one channel, as an analyser on the bench would show it."""

from dataclasses import dataclass

import numpy as np

from config.errors import NoResultError
from processing.arrays import Floats
from processing.signals.correlation import summit

_FEWEST_SAMPLES = 16
_MOST_MISSING = 0.1
_PADDING = 4  # so that a sine between two bins loses 1 % of its height, instead of 15 %
_LOBE = 2.5  # bins; a sine's peak is the highest within so many, and a side lobe is not
_CLEAR = 5.0  # times the median; the highest of a million bins of white noise is 4.5


@dataclass(frozen=True)
class Tone:
    hz: float
    amplitude: float


@dataclass(frozen=True)
class AmplitudeSpectrum:
    """For each frequency, the amplitude of the sine that would give this height."""

    step_hz: float
    amplitudes: Floats
    length_s: float
    missing: int  # samples that were bridged

    @property
    def hz(self) -> Floats:
        return self.step_hz * np.arange(len(self.amplitudes), dtype=float)

    @property
    def density(self) -> Floats:
        """The one-sided variance density: a²/2 over the Hann window's bandwidth of 1.5 bins."""
        return self.amplitudes**2 * self.length_s / 3

    def peak(self, low_hz: float, high_hz: float) -> Tone | None:
        """Return the highest peak in a band, if it has 2.5 cycles and stands out of the noise."""
        heights, lobe = self.amplitudes, round(_LOBE / self.length_s / self.step_hz)
        first = max(lobe, round(low_hz / self.step_hz))
        band = heights[first : max(0, round(high_hz / self.step_hz) + 1)]
        if len(band) < 2 * lobe:
            return None
        least = max(_CLEAR * float(np.median(band)), 1e-9 * float(heights.max()))
        tops = 1 + np.flatnonzero((band[1:-1] > band[:-2]) & (band[1:-1] >= band[2:]))
        tops = first + tops[band[tops] > least]
        for top in tops[np.argsort(-heights[tops])].tolist():
            if heights[top] >= heights[top - lobe : top + lobe + 1].max():
                place, height = summit(heights, top)
                return Tone(place * self.step_hz, height)
        return None


def amplitude_spectrum(series: Floats, rate_hz: float) -> AmplitudeSpectrum:
    """Return the spectrum of a series less its mean, under a Hann window. Gaps are bridged."""
    from scipy.fft import next_fast_len, rfft

    known = np.flatnonzero(np.isfinite(series))
    if len(known) < _FEWEST_SAMPLES:
        raise NoResultError("There are too few samples for a spectrum.")
    count = int(known[-1] - known[0]) + 1
    values = series[known]
    if (missing := count - len(known)) > _MOST_MISSING * count:
        raise NoResultError("More than a tenth of these samples are missing: there is no spectrum.")
    if missing:
        values = np.interp(np.arange(known[0], known[-1] + 1), known, values)
    window = np.hanning(count + 1)[:-1]
    values = values - values[0]  # so that a dead channel gives exactly nothing
    size = next_fast_len(_PADDING * count, real=True)
    sums = rfft((values - np.average(values, weights=window)) * window, size)
    return AmplitudeSpectrum(rate_hz / size, np.abs(sums) * 4 / count, count / rate_hz, missing)
