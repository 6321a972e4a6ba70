"""Each cycle's own values, for all channels and powers."""

import math
import weakref
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.analysis.power import derivative_reach, power_traces, smooth_derivative
from processing.analysis.regular.crossings import Crossings
from processing.analysis.regular.curves import Curves, Numbers, Shapes
from processing.arrays import Complexes, Flags, Floats
from processing.results.run import Key
from processing.signals.aligned import Signals, interpolate

PHASES = 64  # points in a stored cycle
HARMONICS = 3  # kept for each cycle
_GRID = 256  # points on which a cycle is measured
_SHAPE_HARMONICS = 15  # the most that count towards a height
_BATCH = 32  # few enough for their grids to stay in the processor's cache


@dataclass(frozen=True)
class Cycles:
    """A table with one row for each cycle. Its columns are the rig's channels, then any powers."""

    starts_s: Floats
    periods_s: Floats
    means: Floats  # cycle, column
    heights: Floats  # cycle, channel: crest to trough
    harmonics: Complexes  # cycle, channel, harmonic: a·e^(iφ) for a·cos(nωt + φ)
    numbers: Numbers  # each cycle's index among all cycles that were cut
    _curves: Curves

    def __len__(self) -> int:
        return len(self.starts_s)

    def __getitem__(self, rows: slice | Flags) -> "Cycles":
        return self._with([column[rows] for column in self._columns()])

    @property
    def ends_s(self) -> Floats:
        return self.starts_s + self.periods_s

    def phase_average(self) -> tuple[Floats, Floats]:
        """Return the mean and the standard deviation among the cycles, each by phase and column."""
        return self._curves.average(self.numbers)

    def overlay(self, most: int) -> Shapes:
        """Return the shapes of at most `most` cycles, evenly spaced through the table."""
        return self._curves.shapes(self.numbers[:: math.ceil(len(self) / most)])

    def _columns(self) -> list[NDArray[Any]]:
        return [getattr(self, field.name) for field in fields(self)[:-1]]

    def _with(self, columns: list[Any]) -> "Cycles":
        values: list[Any] = [*columns, self._curves]
        return Cycles(*values)


class CycleCutter:
    """A cutter of a record into cycles, each measured once, for one reference and rough period."""

    def __init__(self, signals: Signals, reference: int, period_s: float) -> None:
        self._signals = signals
        self._reference = reference
        self._period = period_s * signals.rate_hz
        self._crossings = Crossings(signals, reference, period_s)
        self._derivative = smooth_derivative(signals.rate_hz, period_s)
        self._margin = int(1.5 * self._period) + derivative_reach(signals.rate_hz, period_s) + 3
        self._channels = len(signals.setup.rig.channels)
        still = np.zeros((4, self._channels))
        self.powers: list[Key] = list(power_traces(still, signals.setup, self._derivative))
        width = self._channels + len(self.powers)
        cutter = weakref.proxy(self)  # a loop of references would keep a dropped table alive
        self._table = Cycles(
            np.empty(0),
            np.empty(0),
            np.empty((0, width)),
            np.empty((0, self._channels)),
            np.empty((0, self._channels, HARMONICS), complex),
            np.empty(0, np.intp),
            Curves(lambda first, stop: cutter._measure_again(first, stop)),
        )
        self._measured = 0
        self._furthest = 0  # the most rows that a cycle was measured with

    def until(self, count: int, final: bool) -> Cycles:
        """Return the cycles in the first `count` rows. `final` says that the record ends there."""
        crossings = self._crossings.until(count)
        starts, ends = self._whole(crossings)
        for first in range(self._measured, len(starts), _BATCH):
            batch = slice(first, first + _BATCH)
            self._store(first, starts[batch], ends[batch], count, len(starts))
        self._measured = max(self._measured, len(starts))
        total = len(starts)
        if final:
            starts, ends = self._whole(np.append(crossings[-1:], self._crossings.closing(count)))
            if len(starts):
                # These are not counted as measured: more samples would move their ends.
                self._store(total, starts, ends, count, total)
                self._measured, total = total, total + len(starts)
        cycles = self._table[:total]
        known = np.isfinite(cycles.means[:, self._reference])
        return cycles if known.all() else cycles[known]

    def _whole(self, crossings: Floats) -> tuple[Floats, Floats]:
        """Return the starts and ends of the crossing intervals that last about one period."""
        plausible = np.abs(np.diff(crossings) / self._period - 1) < 0.5
        return crossings[:-1][plausible], crossings[1:][plausible]

    def _store(self, first: int, starts: Floats, ends: Floats, count: int, expected: int) -> None:
        stop = first + len(starts)
        if stop > len(self._table):
            size = max(stop, expected + 2, len(self._table) * 3 // 2)
            old = self._table._columns()
            self._table = self._table._with([np.empty((size, *c.shape[1:]), c.dtype) for c in old])
            for grown, column in zip(self._table._columns(), old, strict=True):
                grown[:first] = column[:first]
        spectrum = self._spectrum(starts, ends, count)
        channels = spectrum[:, :, : self._channels]
        table, rows, rate_hz = self._table, slice(first, stop), self._signals.rate_hz
        table.starts_s[rows] = starts / rate_hz
        table.periods_s[rows] = (ends - starts) / rate_hz
        table.means[rows] = spectrum[:, 0].real
        table.heights[rows] = _heights(channels)
        table.harmonics[rows] = 2 * channels[:, 1 : HARMONICS + 1].transpose(0, 2, 1)
        table.numbers[rows] = np.arange(first, stop)
        self._furthest = max(self._furthest, count)
        table._curves.store(first, _shapes(spectrum))

    def _measure_again(self, first: int, stop: int) -> Shapes:
        cycles, rate_hz = self._table[first:stop], self._signals.rate_hz
        starts, ends = cycles.starts_s * rate_hz, cycles.ends_s * rate_hz
        return _shapes(self._spectrum(starts, ends, self._furthest))

    def _spectrum(self, starts: Floats, ends: Floats, count: int) -> Complexes:
        """Return each cycle's Fourier coefficients, without drift: cycle by harmonic by column."""
        first = max(0, int(starts[0]) - self._margin)
        values = self._signals.read(first, min(count, int(ends[-1]) + self._margin))
        powers = power_traces(values, self._signals.setup, self._derivative)
        starts, lengths = starts - first, ends - starts
        turn = np.arange(_GRID) / _GRID
        grid = interpolate(
            np.column_stack([values, *powers.values()]), starts[:, None] + lengths[:, None] * turn
        )
        # Drift within a cycle would leak into its first harmonic and its height.
        rise = _drift(values, starts, starts + lengths, self._period)
        grid[:, :, : self._channels] -= rise[:, None, :] * (turn - turn.mean())[:, None]
        return np.fft.rfft(grid, axis=1, norm="forward")


def _shapes(spectrum: Complexes) -> Shapes:
    return np.fft.irfft(spectrum[:, : PHASES // 2], PHASES, 1, "forward").astype(np.float32)


def _drift(values: Floats, starts: Floats, ends: Floats, period: float) -> Floats:
    """Return each channel's drift in a cycle: the smaller change of mean to its two neighbours.

    A wave that grows or dies has a mean of its own, so a ramp on one side would pass for drift.
    """
    missing = ~np.isfinite(values)
    filled = np.where(missing, 0.0, values)
    area = np.cumsum(filled, axis=0) - filled / 2
    holes = np.cumsum(missing, axis=0)
    lengths = ends - starts
    last = np.minimum(starts + period - 4, len(values) - 3 - lengths)
    # Where a cycle's length of samples starts: before the cycle, at it and after it.
    firsts = np.array([starts - lengths, starts, starts + lengths]).clip(1, last)
    sums = interpolate(area, firsts + lengths) - interpolate(area, firsts)
    whole = holes[(firsts[1:] + lengths).astype(int) + 1] == holes[firsts[:-1].astype(int) - 1]
    apart = np.diff(firsts, axis=0)
    usable = whole & (apart > lengths / 4)[..., None]
    rises = np.where(usable, np.diff(sums, axis=0) / np.maximum(apart, 1)[..., None], np.nan)
    return np.asarray(np.nan_to_num(np.clip(0, np.fmin(*rises), np.fmax(*rises))))


def _heights(spectrum: Complexes) -> Floats:
    """Return each cycle's crest-to-trough height, from the harmonics that exceed its noise."""
    noise = np.median(np.abs(spectrum[:, _SHAPE_HARMONICS + 1 : PHASES // 2]), axis=1)
    shape = spectrum[:, : _SHAPE_HARMONICS + 1].copy()
    shape[:, 2:][np.abs(shape[:, 2:]) < 3 * noise[:, None]] = 0
    return np.asarray(np.ptp(np.fft.irfft(shape, _GRID, 1, "forward"), axis=1))
