"""Free decay: the natural period and damping of dv/dt + b₁·v + b₂·|v|·v + ω₀²·x = 0."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from config.errors import NoResultError
from config.rig import Rig
from processing.analysis.decay.swings import Swings, find_swings
from processing.analysis.kind import Recording, Stretch
from processing.arrays import Floats
from processing.results.catalogue import (
    DAMPING_RATIO,
    LINEAR_DAMPING,
    LOG_DECREMENT,
    NATURAL_PERIOD,
    PERIOD,
    QUADRATIC_DAMPING,
)
from processing.results.run import Key, Measure, RunResult

_NO_DECAY = (
    "There is no free decay to analyse: no channel swings to and fro twice and dies down. "
    "Displace the model and let it go, or choose a window that holds the release."
)

_LONGEST_S = 900.0
_LEAD_S = 30.0
_LEAST_TURNS = 4
_LEAST_TURNS_TO_SPLIT = 6
_LEAST_FALL_TO_SPLIT = 1.3
_EXCERPT_ROWS = 2048
_ROWS_A_PERIOD = 100
_CHUNK = 1 << 14


@dataclass(frozen=True, kw_only=True, repr=False)
class DecayResult(RunResult):
    """The results of a free decay. A measure's samples are pseudo-values, one for each extremum."""

    times_s: Floats  # the times of `trace`, which reaches a little beyond the window
    trace: Floats
    turns_s: Floats
    turns: Floats  # the crests and troughs
    rest: Floats  # the equilibrium level at each crest and trough
    fitted: Floats  # the amplitude that the fitted damping gives at each crest and trough

    @property
    def channel(self) -> str:
        """The channel whose decay this is."""
        return self.reference


class DecayAnalysis:
    def __init__(self, recording: Recording) -> None:
        self._signals = signals = recording.signals
        self._coarse = recording.coarse
        self._chosen = lru_cache(maxsize=1)(self._choose)
        self._fit = lru_cache(maxsize=1)(self._fit_rows)
        self._swings = lru_cache(maxsize=len(signals.setup.rig.channels))(self._coarse_swings)

    def result(self, stretch: Stretch) -> DecayResult:
        """Analyse the clearest decay in the stretch. Raises NoResultError if nothing decays."""
        start, stop = stretch.coarse_rows
        if chosen := self._chosen(start, self._coarse.settled(stop, stretch.final)):
            return self._fit(*chosen)
        raise NoResultError(_NO_DECAY)

    def _choose(self, start: int, stop: int) -> tuple[int, int, int, float] | None:
        """Return the column with the clearest decay, its first and last rows, and its period."""
        for columns in _candidates(self._signals.setup.rig):
            if found := [(trial, c) for c in columns if (trial := self._trial(c, start, stop))]:
                (_, first, last, period_s), column = max(found)
                return column, first, last, period_s
        return None

    def _trial(self, column: int, start: int, stop: int) -> tuple[float, int, int, float] | None:
        """Return a score for a channel's decay, its first and last rows, and its rough period."""
        coarse = self._coarse
        activity = np.nan_to_num(coarse.activity(stop, column)[start // coarse.step :])
        if not activity.any():
            return None
        release = start + int(np.argmax(activity > 0.5 * activity.max())) * coarse.step
        first = max(start, release - round(_LEAD_S * coarse.rate_hz))
        last = min(stop, release + round(_LONGEST_S * coarse.rate_hz))
        swings = self._swings(column, first, last)
        if swings is None or not _dies_down(swings):
            return None
        sizes = np.abs(np.diff(swings.values))
        period_s = 2 * float(np.median(np.diff(swings.times_s)))
        # The displaced channel oscillates cleanly; the channels that it drives also wander.
        wander = np.std(swings.values[2:] + 2 * swings.values[1:-1] + swings.values[:-2]) / 4
        clarity = len(sizes) * sizes[0] / (swings.noise + wander + 1e-6 * sizes[0])
        low, high = first + (swings.times_s[[0, -1]] + (-1.5 * period_s, period_s)) * coarse.rate_hz
        return float(clarity), max(first, int(low)), min(last, int(high)), period_s

    def _coarse_swings(self, column: int, first: int, last: int) -> Swings | None:
        return find_swings(self._coarse.read(first, last, last)[:, column], self._coarse.rate_hz)

    def _fit_rows(self, column: int, first: int, last: int, period_s: float) -> DecayResult:
        signals, factor = self._signals, self._coarse.factor
        setup = signals.setup
        channel = setup.rig.channels[column]
        if period_s * self._coarse.rate_hz < _ROWS_A_PERIOD:
            rate_hz, start_s = signals.rate_hz, first * factor / signals.rate_hz
            edges = range(first * factor, last * factor, _CHUNK)
            reads = (signals.read(n, min(n + _CHUNK, last * factor)) for n in edges)
            trace = np.concatenate([values[:, column].copy() for values in reads])
        else:
            rate_hz = self._coarse.rate_hz
            start_s = (first * factor + (factor - 1) / 2) / signals.rate_hz
            trace = self._coarse.read(first, last, last)[:, column].copy()
        swings = find_swings(trace, rate_hz)
        if swings is None or not _dies_down(swings):
            raise NoResultError(_NO_DECAY)
        swings = replace(swings, times_s=start_s + swings.times_s)
        rest = _equilibrium(swings)
        amplitudes = np.abs(swings.values - rest)
        measures, fitted, warnings = _damping(swings.times_s, amplitudes)
        if not setup.scaled(channel.name) and QUADRATIC_DAMPING in measures:
            del measures[QUADRATIC_DAMPING]
            warnings.append(f"No quadratic damping: {channel.name} is not calibrated.")
        row = round(swings.times_s[0] * self._coarse.rate_hz)
        return DecayResult(
            kind="decay",
            setup=setup,
            window_s=(float(swings.times_s[0]), float(swings.times_s[-1])),
            waves=(len(rest) - 1) // 2,
            steady=True,
            measures=measures,
            starts_s=swings.times_s,
            warnings=tuple(warnings),
            excerpt=self._coarse.read(row, min(last, row + _EXCERPT_ROWS), last),
            excerpt_rate_hz=self._coarse.rate_hz,
            reference=channel.name,
            times_s=start_s + np.arange(len(trace)) / rate_hz,
            trace=trace,
            turns_s=swings.times_s,
            turns=swings.values,
            rest=rest,
            fitted=fitted,
        )


def _candidates(rig: Rig) -> list[list[int]]:
    """Return groups of columns to search. The first group is the likeliest to hold the decay."""
    if rig.analysis.decay:
        return [[rig.index(rig.analysis.decay)]]
    motions = [i for i, c in enumerate(rig.channels) if c.traits.motion]
    levels = [rig.index(name) for chamber in rig.chambers for name in chamber.level]
    moved = motions + levels
    return [moved, [i for i in range(len(rig.channels)) if i not in moved]]


def _dies_down(swings: Swings) -> bool:
    sizes = np.abs(np.diff(swings.values))
    clear = sizes[0] > 20 * swings.noise
    return bool(len(swings.values) >= _LEAST_TURNS and clear and sizes[-2:].sum() < 1.9 * sizes[0])


def _equilibrium(swings: Swings) -> Floats:
    """Return the equilibrium level at each extremum, by Aitken's Δ² on each three in a row."""
    before, at, after = swings.values[:-2], swings.values[1:-1], swings.values[2:]
    levels = at - (before - at) * (after - at) / -(before - 2 * at + after)
    # Large swings are the least geometric, so they weigh less. The polynomial follows drift.
    weights = 1 / np.abs(before - 2 * at + after)
    weights = np.minimum(weights, 5 * weights.min())
    degree = min(3, len(levels) // 8)
    curve = np.polynomial.Polynomial.fit(swings.times_s[1:-1], levels, degree, w=weights)
    return np.asarray(curve(swings.times_s))


def _damping(times_s: Floats, amplitudes: Floats) -> tuple[dict[Key, Measure], Floats, list[str]]:
    """Fit the periods and the damping. Return the measures, the fitted amplitudes and warnings.

    By the energy lost, half a cycle at amplitude A reduces ln A by b₁·T/4 + (4/3)·b₂·A.
    """
    count = len(amplitudes)
    ones, halves, logs = np.ones(count), np.arange(count, dtype=float), np.log(amplitudes)
    # Each of these holds a value, and then its pseudo-values.
    period = 2 * _fit([ones, halves], times_s, amplitudes)[1]
    opening, slope = _fit([ones, halves], logs, amplitudes)
    found = {
        PERIOD: period,
        NATURAL_PERIOD: period / np.hypot(1, slope[0] / np.pi),
    }
    warnings = []
    fitted = np.exp(opening[0] + slope[0] * halves)
    if count >= _LEAST_TURNS_TO_SPLIT and amplitudes[0] > _LEAST_FALL_TO_SPLIT * amplitudes[-1]:
        travel = np.append(0.0, np.cumsum(np.sqrt(amplitudes[1:] * amplitudes[:-1])))
        opening, linear, quadratic = _fit([ones, -halves, -travel], logs, amplitudes)
        fitted = np.exp(opening[0] - linear[0] * halves - quadratic[0] * travel)
        found[LINEAR_DAMPING] = 4 * linear / period[0]
        found[QUADRATIC_DAMPING] = 0.75 * quadratic
    else:
        warnings.append(
            "No linear and quadratic damping: they are told apart only over three cycles or more, "
            "in which the swing loses a quarter. Record for longer, or from a larger release."
        )
    # The decrement's trend with amplitude is not scatter, so the fitted decay is subtracted.
    misfit = logs - np.log(fitted)
    scatter = misfit[:-2] - misfit[2:]
    decrement = np.mean(logs[:-2] - logs[2:]) + np.array(
        [0, np.nan, *scatter - scatter.mean(), np.nan]
    )
    found[LOG_DECREMENT] = decrement
    found[DAMPING_RATIO] = decrement / np.hypot(2 * np.pi, decrement)
    measures = {key: Measure(float(row[0]), row[1:]) for key, row in found.items()}
    return measures, fitted, warnings


def _fit(columns: list[Floats], observed: Floats, weights: Floats) -> Floats:
    """Fit by weighted least squares. Return a row for each coefficient: value, pseudo-values."""
    design = np.column_stack(columns) * weights[:, None]
    inverse = np.linalg.pinv(design)
    values = inverse @ (observed * weights)
    residuals = observed * weights - design @ values
    leverage = np.einsum("ij,ji->i", design, inverse)
    influences = inverse * residuals / np.maximum(1 - leverage, 1e-3)
    influences -= influences.mean(axis=1, keepdims=True)
    return np.column_stack([values, values[:, None] + (len(observed) - 1) * influences])
