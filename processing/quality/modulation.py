"""How the waves' amplitude changes slowly: by a step, a drift or a beat.

Neighbouring waves are correlated, so a clean run wanders too. Each shape is therefore fitted
together with first-order autoregressive scatter, and must be far likelier than that scatter alone.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Complexes, Floats

LEAST_STEP = 0.04  # of the amplitude
_LEAST_SWING = 0.015  # of the amplitude, from lowest to highest
_THERE_AND_BACK = 1.25  # the least way that a beat travels, in its range
_LEAST_CYCLES = 6
_MOST_POINTS = 96  # a longer run is averaged down to this
_CORRELATIONS = np.array([0.0, 0.4, 0.65, 0.8, 0.9])[:, None, None]
_LEAST_SCATTER = 1e-3  # so that a record with no noise does not make every ripple significant
_STEP_WIDTHS = (1, 3, 6)  # cycles
_FEWEST_BEATS, _SHORTEST_BEAT = 0.25, 3.0  # in the stretch; cycles
# Twice the log of the likelihood ratio that a trend needs. A beat or a step is the best of many
# tries, and needs `_SOUGHT` times the log of the number of points. About 1 % of clean runs reach
# each; benchmarks/windows.py counts them.
_TREND, _SOUGHT = 7.5, 6.0


@dataclass(frozen=True)
class Swing:
    """A slow swing of one channel's amplitude, as the sinusoids that may explain it.

    Each is the real part of `sizes`·exp(2πi·cycle/`lengths`), relative to the mean amplitude. The
    one that fits best is first.
    """

    lengths: Floats  # in cycles
    sizes: Complexes
    weights: Floats
    column: int
    seen_in: range  # the cycles that it was fitted to

    @property
    def length(self) -> float:
        return float(self.lengths[0])

    @property
    def depth(self) -> float:
        return float(abs(self.sizes[0]))

    @property
    def is_beat(self) -> bool:
        """Whether the amplitude was seen to turn back, which a drift does not."""
        curve = self.curve(self.seen_in)
        return bool(np.abs(np.diff(curve)).sum() > _THERE_AND_BACK * np.ptp(curve))

    def curve(self, cycles: range) -> Floats:
        """Return the best fit at these cycles."""
        return np.asarray(
            (self.sizes[0] * np.exp(2j * np.pi * np.array(cycles) / self.length)).real
        )

    def offset(self, cycles: range) -> float:
        """Return the RMS distance of these cycles' mean from that of whole beats."""
        middle = np.exp(1j * np.pi * (cycles.start + cycles.stop - 1) / self.lengths)
        means = (self.sizes * middle).real * np.sinc(len(cycles) / self.lengths)
        return float(np.sqrt(self.weights @ means**2))


def find_levels(amplitudes: Floats, cycles: range) -> list[range]:
    """Split these cycles at each step in any channel. `amplitudes` are cycles by channels."""
    step = _find_step(amplitudes[cycles.start : cycles.stop])
    if step is None:
        return [cycles]
    before, after = cycles[: step.start], cycles[step.stop :]
    return find_levels(amplitudes, before) + find_levels(amplitudes, after)


def _find_step(amplitudes: Floats) -> slice | None:
    """Return the cycles of the clearest step, which belong to neither level."""
    fits = _fit(amplitudes, LEAST_STEP)
    if fits is None:
        return None
    shapes = _shapes(len(fits.series))
    # A drift or a beat is no staircase.
    margins = fits.steps - np.maximum(0, fits.smooth_margins())
    for column in np.argsort(-margins.max(axis=0)):
        best = int(margins[:, column].argmax())
        if margins[best, column] <= 0:
            break
        start, stop = shapes.step_places[best]
        series = fits.series[:, column]
        if abs(np.median(series[:start]) - np.median(series[stop:])) >= LEAST_STEP:
            # Averaged points may hold some of the step, so one more is left out on each side.
            spare = int(len(series) < len(amplitudes))
            edges = _edges(len(amplitudes))
            return slice(int(edges[start - spare]), int(edges[stop + spare]))
    return None


def find_swing(amplitudes: Floats, cycles: range) -> Swing | None:
    """Return the beat or drift of the first channel that has one in these cycles."""
    fits = _fit(amplitudes[cycles.start : cycles.stop], _LEAST_SWING)
    if fits is None:
        return None
    margins = fits.smooth_margins()
    points, count = len(fits.series), len(cycles)
    for column in np.flatnonzero(margins > 0):
        gains = fits.beats[:, column]
        likely = np.argsort(-gains)[: int((gains > gains.max() - 10).sum())]
        shapes = _shapes(points)
        series = fits.series[:, column]
        designs = np.dstack([shapes.sinusoids[likely], np.ones((len(likely), points))])
        cosine, sine, _ = (np.linalg.pinv(designs) @ series).T
        lengths = count / shapes.beat_counts[likely]
        # The first point stands for the middle of the cycles that were averaged into it.
        origin = cycles.start + (count / points - 1) / 2
        sizes = (cosine - 1j * sine) * np.exp(-2j * np.pi * origin / lengths)
        # A very long, very deep beat fits any gentle curve, so each counts less the deeper it is.
        weights = np.exp((gains[likely] - gains.max()) / 2) / np.abs(sizes).clip(1e-9) ** 2
        swing = Swing(lengths, sizes, weights / weights.sum(), int(fits.columns[column]), cycles)
        if np.ptp(swing.curve(cycles)) >= _LEAST_SWING:
            return swing
    return None


def has_trend(samples: Floats) -> bool:
    """Return whether positive samples rise or fall by more than their correlated scatter does."""
    series = _averaged(samples[:, None] / samples.mean())
    return bool(_gains(series, _shapes(len(series)).trend_basis)[0, 0] > _TREND)


class _Fits(NamedTuple):
    columns: NDArray[np.intp]  # the channels that were fitted
    series: Floats  # point, channel: relative to the channel's mean
    trend: Floats  # each is by how much a gain exceeds what it needs: shape, channel
    beats: Floats
    steps: Floats

    def smooth_margins(self) -> Floats:
        return np.asarray(np.vstack([self.trend, self.beats]).max(axis=0))


def _fit(amplitudes: Floats, least_range: float) -> _Fits | None:
    """Fit every shape, unless the cycles are too few or no channel has `least_range`."""
    if len(amplitudes) < _LEAST_CYCLES or not amplitudes.size:
        return None
    series = _averaged(amplitudes / amplitudes.mean(axis=0))
    columns = np.flatnonzero(np.ptp(series, axis=0) >= least_range)
    series = series[:, columns]
    if not series.size:
        return None
    shapes = _shapes(len(series))
    bases = shapes.trend_basis, shapes.beat_bases, shapes.step_bases
    trend, beats, steps = (_gains(series, basis) for basis in bases)
    needed = _SOUGHT * np.log(len(series))
    return _Fits(columns, series, trend - _TREND, beats - needed, steps - needed)


def _edges(count: int) -> NDArray[np.intp]:
    return np.linspace(0, count, min(count, _MOST_POINTS) + 1).round().astype(np.intp)


def _averaged(series: Floats) -> Floats:
    edges = _edges(len(series))
    return np.asarray(np.add.reduceat(series, edges[:-1]) / np.diff(edges)[:, None])


def _gains(series: Floats, bases: Floats) -> Floats:
    """Return twice the log likelihood ratio of each shape to a constant: shapes by channels."""
    terms, count = len(bases), len(series)
    white = _whitened(series.T).transpose(0, 2, 1)
    total = np.square(white).sum(axis=1, keepdims=True) + count * _LEAST_SCATTER**2
    left = total - np.square(bases @ white).sum(axis=0)
    price = -np.log(1 - _CORRELATIONS**2) / count
    without, with_shape = ((np.log(squares) + price).min(axis=0) for squares in (total, left))
    # Few points flatter any fit, so only those count that the fit leaves free.
    return np.asarray((count - terms - 3) * (without - with_shape))


def _whitened(rows: Floats) -> Floats:
    """Return the rows' innovations for each correlation, less what a constant explains."""

    def innovations(of: Floats) -> Floats:
        first = np.sqrt(1 - _CORRELATIONS**2) * of[:, :1]
        return np.concatenate([first, of[:, 1:] - _CORRELATIONS * of[:, :-1]], axis=2)

    return _across(innovations(rows), _unit(innovations(np.ones((1, rows.shape[1])))))


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.sqrt(np.einsum("...i,...i", rows, rows))[..., None])


def _across(rows: Floats, unit: Floats) -> Floats:
    return np.asarray(rows - unit * np.einsum("...i,...i", rows, unit)[..., None])


class _Shapes(NamedTuple):
    """Every shape that is tried. A basis is orthonormal: term, correlation, shape, point."""

    trend_basis: Floats
    beat_counts: Floats
    sinusoids: Floats  # shape, point, cosine and sine
    beat_bases: Floats
    step_places: list[tuple[int, int]]
    step_bases: Floats


@lru_cache(maxsize=8)
def _shapes(count: int) -> _Shapes:
    points = np.arange(count, dtype=float)
    most = count / _SHORTEST_BEAT
    # The length of a beat matters most where there are few.
    beat_counts = np.concatenate(
        [np.geomspace(_FEWEST_BEATS, 2, 70), np.arange(2.05, 5, 0.05), np.arange(5, most, 0.15)]
    )
    beat_counts = beat_counts[beat_counts <= most]
    angles = 2 * np.pi * np.outer(beat_counts, points) / count
    cosines, sines = np.cos(angles), np.sin(angles)
    first = _unit(_whitened(cosines))
    places = [(n, n + width - 1) for width in _STEP_WIDTHS for n in range(1, count - width + 1)]
    starts, stops = np.array(places).T[:, :, None]
    steps = ((points - starts + 1) / (stops - starts + 1)).clip(0, 1)
    return _Shapes(
        _unit(_whitened(points[None]))[None],
        beat_counts,
        np.dstack([cosines, sines]),
        np.stack([first, _unit(_across(_whitened(sines), first))]),
        places,
        _unit(_whitened(steps))[None],
    )
