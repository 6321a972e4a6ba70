"""The lowest and highest value in each bin of time: all that a screen can show, spikes included."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Decimated, Floats
from processing.calibration.scaling import Scaling
from processing.signals.aligned import group_extremes

# Lows and highs, each bins by channels. For single samples they are the very same array.
Extremes = tuple[Floats, Floats]

BLOCK_VALUES = 1 << 17  # worked on at once, so that they stay in the processor's cache


@dataclass(frozen=True)
class Traces:
    """Lines to draw. Each point is a sample, or one of a bin's two extremes."""

    times_s: Floats
    values: Floats  # point, channel
    single: bool = False  # each point is one sample
    shifts_s: Floats | None = None  # to add to each channel's times


def scaled(extremes: Extremes, scaling: Scaling | None) -> Extremes:
    """Return raw extremes in SI units, or unchanged if there is no scaling."""
    lows, highs = extremes
    if scaling is None:
        return extremes
    one = scaling(lows)
    if highs is lows:
        return one, one
    other = scaling(highs)
    low, high = np.minimum(one, other), np.maximum(one, other)
    # A balance's bridges need not peak together, so its loads take their widest possible range.
    coupling = np.abs(scaling.matrix)
    for column in np.flatnonzero((coupling - np.diag(coupling.diagonal())).any(axis=0)):
        inputs = np.flatnonzero(coupling[:, column])
        reach = (highs[:, inputs] - lows[:, inputs]) @ coupling[inputs, column] / 2
        middle = (one[:, column] + other[:, column]) / 2
        low[:, column], high[:, column] = middle - reach, middle + reach
    return low, high


def merged(extremes: Extremes, size: int) -> Extremes:
    """Merge every `size` bins into one; the last may hold fewer. Ignore missing values."""
    if size == 1:
        return extremes
    if extremes[0] is extremes[1] and not len(extremes[0]) % size:
        return group_extremes(extremes[0], size)
    return _reduced(np.fmin, extremes[0], size), _reduced(np.fmax, extremes[1], size)


def _reduced(pick: np.ufunc, rows: Floats, size: int) -> Floats:
    whole = len(rows) // size * size
    bins: Floats = pick.reduce(rows[:whole].reshape(-1, size, rows.shape[1]), axis=1)
    return bins if whole == len(rows) else np.vstack([bins, pick.reduce(rows[whole:], axis=0)])


def joined(parts: list[Extremes]) -> Extremes:
    lows = np.concatenate([low for low, _ in parts])
    if all(low is high for low, high in parts):
        return lows, lows
    return lows, np.concatenate([high for _, high in parts])


def binned(
    history: Decimated, scaling: Scaling | None, start: int, stop: int, size: int
) -> Extremes:
    """Return the extremes of rows `start` to `stop` in bins of `size`, reading block by block."""
    parts = [history.extremes(start, start)]
    rows = max(1, BLOCK_VALUES // parts[0][0].shape[1] // size) * size
    for first in range(start, stop, rows):
        block = history.extremes(first, min(stop, first + rows))
        parts.append(merged(scaled(block, scaling), size))
    return joined(parts)


def traces_of(extremes: Extremes, start_s: float, bin_s: float) -> Traces:
    """Return a line through each bin's two extremes, for consecutive bins from `start_s`."""
    lows, highs = extremes
    times_s = start_s + bin_s * np.arange(len(lows), dtype=float)
    if highs is lows:
        return Traces(times_s, lows, single=True)
    # A falling line meets its highest first; the other order would draw a saw.
    middles = lows + highs
    falling = np.zeros(lows.shape, bool)
    falling[1:] = middles[1:] < middles[:-1]
    pairs = np.stack([np.where(falling, highs, lows), np.where(falling, lows, highs)], axis=1)
    times_s = np.add.outer(times_s, [0.25 * bin_s, 0.75 * bin_s]).ravel()
    return Traces(times_s, pairs.reshape(-1, lows.shape[1]))
