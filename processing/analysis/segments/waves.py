"""Single waves, from one zero up-crossing to the next."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags, Floats


class Waves(NamedTuple):
    heights: Floats  # crest to trough
    owners: NDArray[np.intp]  # the channel of each


def above_mean(series: Floats) -> Flags:
    """Where each channel (the first axis) stands above its own mean."""
    means = series.mean(axis=1)
    if not np.isfinite(means).all():
        known = np.isfinite(series)
        means = series.sum(axis=1, where=known) / known.sum(axis=1).clip(1)
    return np.asarray(series > means[:, None])


def find_waves(series: Floats, above: Flags, starts: int) -> Waves:
    """The whole waves that begin in the first `starts` rows. One that has a gap is left out."""
    length = series.shape[1]
    rising = np.zeros(series.shape, bool)
    rising[:, 1:] = above[:, 1:] > above[:, :-1]
    # The waves that begin in time are over soon after.
    ends = rising[:, starts + 1 :].argmax(axis=1)
    length = min(length, starts + 3 + int(ends.max()))
    series, rising = series[:, :length], rising[:, :length]
    flat, crossings = series.ravel(), np.flatnonzero(rising)
    crossings = crossings[np.isfinite(flat[crossings - 1])]
    owners, rows = np.divmod(crossings, length)
    whole = (owners[1:] == owners[:-1]) & (rows[:-1] <= starts)
    if not whole.any():
        return Waves(np.empty(0), owners[:0])
    sharp = _sharpened(flat)
    heights = np.maximum.reduceat(sharp, crossings) - np.minimum.reduceat(sharp, crossings)
    whole &= np.isfinite(heights[:-1])
    return Waves(heights[:-1][whole], owners[:-1][whole])


def significant_height(heights: Floats) -> float:
    """H1/3, the mean of the highest third; NaN of fewer than three waves."""
    third = len(heights) // 3
    return float(np.partition(heights, -third)[-third:].mean()) if third else np.nan


def _sharpened(series: Floats) -> Floats:
    """With each crest and trough moved to the tip of a parabola, since it lies between samples."""
    steps = np.diff(series)
    turns = np.flatnonzero(steps[1:] * steps[:-1] < 0)
    into, out = steps[turns], steps[turns + 1]
    sharp = series.copy()
    sharp[turns + 1] += (into + out) ** 2 / (8 * (into - out))
    return sharp
