"""Jumps, clipping and stuck stretches that remain once the bad samples are left out."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Floats, Samples
from processing.signals.setup import Setup, probe_columns

_MOST_VALUES = 1 << 22  # at most this many values are searched
_TRANSPOSED_ROWS = 1024
_TYPICAL_ROWS = 4096
_LEAST_LEVELS = 9  # with fewer, a channel is a switch, or moves by only a few steps of the card
_SUDDEN = 10.0  # a jump is this many times the 90 % quantile of the steps between samples
_STUCK_PERIODS = 2.0
# A crest that is merely rounded to the card's steps has up to 2.4 times the samples of the next.
_PLATEAU = 6.0
_LEAST_CLIPPED = 0.002
_AT_REST = 0.15  # of the range: a plateau so near zero is a valved chamber's idle stroke


def find_flaws(
    decimated: Samples, setup: Setup, start: int, stop: int, period_s: float | None
) -> Iterator[str]:
    """Yield a warning for each flawed channel in rows `start` to `stop`.

    Without `period_s`, only jumps are sought.
    """
    rig, rate_hz = setup.rig, setup.rate_hz / setup.decimation
    stop = min(stop, start + _MOST_VALUES // len(rig.inputs))
    # The samples are transposed a few rows at a time, so that the work stays in the cache.
    values = np.empty((len(rig.inputs), max(0, stop - start)))
    for first in range(start, stop, _TRANSPOSED_ROWS):
        block = np.asfortranarray(decimated.read(first, min(stop, first + _TRANSPOSED_ROWS)))
        values[:, first - start : first - start + len(block)] = setup.scaling(block).T
    every = np.arange(values.shape[1])
    # Loads are not judged: slams and slack lines are what they are there to measure.
    others = [i for i, c in enumerate(rig.channels) if c.traits.smooth]
    for column in sorted({*probe_columns(rig), *others} & set(range(len(rig.inputs)))):
        rows, series, name = every, values[column], rig.names[column]
        if gaps := not np.isfinite(series).all():
            rows = np.flatnonzero(np.isfinite(series))
            series = series[rows]
        own_hz = min(rate_hz, setup.slow_inputs.get(name, rate_hz))
        if own_hz < rate_hz:  # a slow input's repeats are no plateau, so each counts once
            count = len(series) * own_hz / rate_hz
            once = np.linspace(0, len(series), int(count), endpoint=False).astype(int)
            rows, series, gaps = rows[once], series[once], False
        typical = np.sort(series[:: len(series) // _TYPICAL_ROWS | 1])
        if 1 + np.count_nonzero(np.diff(typical)) < _LEAST_LEVELS:
            continue
        steps = np.diff(series)
        np.abs(steps, out=steps)
        if gaps:
            steps *= np.diff(rows) == 1
        level = np.flatnonzero(steps == 0)
        swing = np.ptp(np.quantile(typical, (0.01, 0.99)))
        largest, some = steps.max(), steps[:: len(steps) // _TYPICAL_ROWS | 1]
        if largest > swing and 0 < _SUDDEN * np.quantile(some, 0.9) < largest:
            yield (
                f"{name} jumps by more than its whole swing at "
                f"{(start + rows[steps.argmax()]) / rate_hz:.1f} s. If that is a spike or a "
                "logger's code for no value, choose a window without it, or empty that cell."
            )
        elif period_s is None or not len(level):
            continue
        elif (stuck := _longest_still(level))[1] > _STUCK_PERIODS * period_s * own_hz:
            yield (
                f"{name} stays at one value for {stuck[1] / own_hz:.1f} s from "
                f"{(start + rows[stuck[0]]) / rate_hz:.1f} s, which counts in its figures. If it "
                "had stopped working, choose a window without that."
            )
        elif (share := _clipped(series, level)) > _LEAST_CLIPPED:
            yield (
                f"{name} is clipped in {100 * share:.1f} % of its samples, so the figures that "
                "need it are too low. Give the sensor a wider range."
            )


def _longest_still(level: NDArray[np.intp]) -> tuple[int, int]:
    """Return the start and length of the longest constant run. `level` indexes the zero steps."""
    edges = np.flatnonzero(np.concatenate([[True], np.diff(level) > 1, [True]]))
    longest = int(np.diff(edges).argmax())
    return int(level[edges[longest]]), int(edges[longest + 1] - edges[longest]) + 1


def _clipped(series: Floats, level: NDArray[np.intp]) -> float:
    """Return the share of the samples that lie on a plateau at the top or the bottom."""
    top, bottom, share = series.max(), series.min(), 0.0
    for end, nearest in ((top, np.max), (bottom, np.min)):
        if (series[level] == end).sum() >= _PLATEAU and abs(end) >= _AT_REST * (top - bottom):
            on_end = series == end
            others = series[~on_end]
            if on_end.sum() > _PLATEAU * (others == nearest(others)).sum():
                share += float(on_end.mean())
    return share
