"""Single waves, from one zero up-crossing to the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags, Floats


class Waves(NamedTuple):
    heights: Floats  # crest to trough
    owners: NDArray[np.intp]  # the channel of each height
    tallest: Floats  # each channel's largest height at the full rate; NaN if it has no wave


def above_mean(series: Floats) -> Flags:
    """Return where each channel (the first axis) is above its own mean."""
    means = series.mean(axis=1)
    if not np.isfinite(means).all():
        known = np.isfinite(series)
        means = series.sum(axis=1, where=known) / known.sum(axis=1).clip(1)
    return np.asarray(series > means[:, None])


def find_waves(series: Floats, bounds: Floats, above: Flags, starts: int) -> Waves:
    """Return the whole waves that begin in the first `starts` rows, except those with a gap.

    `bounds` holds the lowest and the highest full-rate sample of each row of `series`.
    """
    length, tallest = series.shape[1], np.full(len(series), np.nan)
    rising = np.zeros(series.shape, bool)
    rising[:, 1:] = above[:, 1:] > above[:, :-1]
    # Only the rows up to the first crossing after `starts` are needed.
    ends = rising[:, starts + 1 :].argmax(axis=1)
    length = min(length, starts + 3 + int(ends.max()))
    series, rising = series[:, :length], rising[:, :length]
    flat, crossings = series.ravel(), np.flatnonzero(rising)
    crossings = crossings[np.isfinite(flat[crossings - 1])]
    owners, rows = np.divmod(crossings, length)
    whole = (owners[1:] == owners[:-1]) & (rows[:-1] <= starts)
    if not whole.any():
        return Waves(np.empty(0), owners[:0], tallest)
    refined = _refined_extremes(flat)
    heights = np.maximum.reduceat(refined, crossings) - np.minimum.reduceat(refined, crossings)
    whole &= np.isfinite(heights[:-1])
    lows, highs = bounds[..., :length].reshape(2, -1)
    ranges = np.fmax.reduceat(highs, crossings) - np.fmin.reduceat(lows, crossings)
    # At a low rate the samples miss the crest, and the interpolated height is the truer.
    np.fmax.at(tallest, owners[:-1][whole], np.fmax(ranges, heights)[:-1][whole])
    return Waves(heights[:-1][whole], owners[:-1][whole], tallest)


def significant_height(heights: Floats) -> float:
    """Return H1/3, the mean of the highest third of the heights; NaN for fewer than three."""
    third = len(heights) // 3
    return float(np.partition(heights, -third)[-third:].mean()) if third else np.nan


def _refined_extremes(series: Floats) -> Floats:
    """Return the series with each crest and trough refined by parabolic interpolation."""
    steps = np.diff(series)
    turns = np.flatnonzero(steps[1:] * steps[:-1] < 0)
    into, out = steps[turns], steps[turns + 1]
    refined = series.copy()
    refined[turns + 1] += (into + out) ** 2 / (8 * (into - out))
    return refined
