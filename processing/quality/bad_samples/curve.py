"""A smooth curve through a channel's good samples, to judge the others by and to bridge gaps."""

from math import comb

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags, Floats

_HARMONICS = 6  # of the main period, that the curve follows
_SHORTEST, _LONGEST = 3.0, 150.0  # rows in the shortest period that it follows
_LEAST_WAVE_ROWS = 6.0


def flags_of(spans: NDArray[np.intp], count: int) -> Flags:
    """Return `count` flags, set within these starts and stops."""
    starts, stops = (np.bincount(edge, minlength=count + 1) for edge in spans.T)
    return np.asarray(np.cumsum(starts - stops)[:count] > 0)


def largest_in(values: Floats, spans: NDArray[np.intp]) -> Floats:
    """Return the largest value within each start and stop."""
    return np.asarray(np.maximum.reduceat(np.append(values, 0), spans.ravel())[::2])


def swing(series: Floats) -> tuple[float, float]:
    """Return the middle and the crest-to-trough size of a series, of which a third may be bad.

    They come from the narrowest band that holds half of the samples.
    """
    ordered = np.sort(series)
    half = len(ordered) // 2
    widths = ordered[half:] - ordered[: len(ordered) - half]
    low = int(widths.argmin())
    return float(ordered[low] + widths[low] / 2), 2 * float(widths[low])


def straight(series: Floats, good: Flags) -> Floats:
    """Return the series with straight lines in place of all but its good samples."""
    return np.asarray(np.interp(np.arange(len(series)), np.flatnonzero(good), series[good]))


def main_period(series: Floats) -> float | None:
    """Return the period in rows that halves the variance; None if the series is only noise."""
    power = np.cumsum(np.abs(np.fft.rfft(series - series.mean(), 4 * len(series))) ** 2)
    period = 4 * len(series) / max(1, int(np.searchsorted(power, power[-1] / 2)))
    # Noise has as much variance in its steps as in itself, or half as much if it was averaged.
    smooth = np.var(np.diff(series)) < 0.7 * np.var(series)
    return period if smooth and period >= _LEAST_WAVE_ROWS else None


def smooth_curve(series: Floats, good: Flags, period: float | None, order: int = 3) -> Floats:
    """Return Whittaker's smoother of the good samples, which penalises differences of `order`."""
    from scipy.linalg import solveh_banded

    shortest = np.clip((period or np.inf) / _HARMONICS, _SHORTEST, _LONGEST)
    stiffness = (2 * np.sin(np.pi / shortest)) ** (-2 * order)
    count = len(series)
    kernel = np.array([(-1) ** n * comb(order, n) for n in range(order + 1)], float)
    bands = np.zeros((order + 1, count))
    for lag in range(order + 1):
        products = kernel[: order + 1 - lag] * kernel[lag:]
        bands[lag, : count - lag] = stiffness * np.convolve(np.ones(count - order), products)
    # A faint pull towards the straight lines keeps the curve near them in long gaps. It must
    # outweigh the rounding of the stiffness.
    lines, weights = straight(series, good), np.where(good, 1.0, max(1e-7, 3e-13 * stiffness))
    bands[0] += weights
    level = lines.mean()
    curve = solveh_banded(bands, weights * (lines - level), lower=True, check_finite=False)
    return np.asarray(level + curve)
