"""Runs that played one wave file: they show how the tank repeats, not how another sea differs."""

from collections.abc import Sequence

import numpy as np

from processing.analysis.irregular.result import SeaResult
from processing.arrays import Floats
from processing.results.catalogue import PERIOD
from processing.results.run import RunResult

_POINTS_A_WAVE = 8
# Over this many waves, two seas of one spectrum correlate by under 0.7 at their best alignment.
_LEAST_WAVES = 40
_ALIKE = 0.8


def group_replays(runs: Sequence[RunResult]) -> list[list[int]]:
    """Return the places of the runs, grouped by sea. Runs that are no seas are each alone."""
    groups: list[list[int]] = []
    for place, run in enumerate(runs):
        same = next((group for group in groups if _same_sea(run, runs[group[0]])), None)
        if same is None:
            groups.append(same := [])
        same.append(place)
    return groups


def times_played(run: RunResult) -> float:
    """Return how many times the run's window holds one stretch of sea; 1 if it never repeats."""
    if not isinstance(run, SeaResult) or PERIOD not in run.measures:
        return 1.0
    step_s = run.measures[PERIOD].value / _POINTS_A_WAVE
    trace = _trace(run, step_s)
    least = _LEAST_WAVES * _POINTS_A_WAVE
    later = _correlations(trace, trace, least)[len(trace) - 1 + least // 2 :]
    lags = least // 2 + np.flatnonzero(later > _ALIKE)
    return (run.window_s[1] - run.window_s[0]) / (lags[0] * step_s) if len(lags) else 1.0


def _same_sea(one: RunResult, other: RunResult) -> bool:
    if not (isinstance(one, SeaResult) and isinstance(other, SeaResult)):
        return False
    step_s = (one.value(PERIOD) or 1.0) / _POINTS_A_WAVE
    first, second = _trace(one, step_s), _trace(other, step_s)
    shorter = min(len(first), len(second))
    if shorter >= _LEAST_WAVES * _POINTS_A_WAVE:
        return bool(_correlations(first, second, _LEAST_WAVES * _POINTS_A_WAVE).max() > _ALIKE)
    # A few waves agree by chance more easily, so nearly all of them must agree closely.
    enough = shorter >= _LEAST_WAVES * _POINTS_A_WAVE / 4
    return bool(enough and _correlations(first, second, 0.8 * shorter).max() > 0.95)


def _trace(run: SeaResult, step_s: float) -> Floats:
    """Return the slope of the sea's opening, in which drift and long waves count for little."""
    times_s = np.arange(len(run.opening)) / run.opening_rate_hz
    grid_s = np.arange(0, times_s[-1], step_s)
    slopes: Floats = np.diff(np.interp(grid_s, times_s, run.opening), prepend=np.nan)
    return np.nan_to_num(slopes)


def _correlations(first: Floats, second: Floats, least_overlap: float) -> Floats:
    """Return the correlation at each shift; 0 where the two overlap too little."""
    count = len(first) + len(second) - 1
    size = 1 << count.bit_length()

    def slid(a: Floats, b: Floats) -> Floats:
        return np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b[::-1], size))[:count]

    ones, others = np.ones(len(first)), np.ones(len(second))
    energies = slid(first**2, others) * slid(ones, second**2)
    used = (slid(ones, others) >= least_overlap) & (energies > 1e-6 * energies.max())
    return np.where(used, slid(first, second) / np.sqrt(np.where(used, energies, 1.0)), 0.0)
