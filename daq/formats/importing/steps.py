"""Measuring a column of times: its step, its gaps, and how far it strays from even steps."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from daq.formats.importing.part import Places
from daq.formats.importing.spool import RowFile
from processing.arrays import Floats

_HEAD = 1 << 17
_BLOCK = 1 << 14
_NEAR = 32  # so many rows on each side show whether time jumped or one stamp was late
_MOST_GAPS = 100_000


@dataclass(frozen=True)
class Pace:
    """The time steps of a file's first rows, in seconds."""

    step: float  # the mean step from row to row
    tick: float  # the usual step of the clock: longer, if it is too coarse to tell rows apart
    coarse: bool
    ragged_at: int | None  # where the step first changes, if there is no usual one
    long_step: float  # a longer step than this is a gap, however uneven the steps are


@dataclass(frozen=True)
class Flaw:
    kind: Literal["back", "repeat", "uneven"]
    row: int


@dataclass(frozen=True)
class StepFit:
    """Straight lines of one slope through the stretches between gaps."""

    step: float
    missing: Places  # the number of samples that each gap lacks
    stray: float  # the farthest that any row lies from its line
    stray_row: int


def _times(clock: RowFile, start: int, stop: int) -> Floats:
    return clock.read(start, stop)[:, 0]


def find_pace(clock: RowFile) -> Pace | None:
    """Measure the time steps of the first rows. Return None if time does not change."""
    times = _times(clock, 0, _HEAD)
    steps = np.diff(times)
    if not (steps != 0).any():
        return None
    tick = float(np.median(steps[steps > 0] if (steps > 0).any() else -steps[steps < 0]))
    coarse = bool((steps == 0).sum() >= max(3, 0.05 * len(steps)))
    near = steps[(steps >= 0) & (steps < 1.5 * tick) & ((steps > 0) | coarse)]
    step = float(near.mean()) if near.any() else tick
    odd = np.abs(steps / tick - 1) > 0.35
    ragged = not coarse and odd.mean() > 0.4 and odd.sum() > 2
    if not coarse and odd.sum() >= max(5, 0.02 * len(steps)):
        # Rounding or jitter: single steps mislead, but all rows lie along one line.
        rows = np.arange(len(times))
        slope, start = np.polyfit(rows, times - times[0], 1)
        if np.abs(times - times[0] - start - slope * rows).max() < 0.6 * slope:
            step, ragged = float(slope), False
    jumps = steps[steps > 10 * tick]
    bursts = len(jumps) >= max(5, 1e-3 * len(steps))
    long_step = 3 * float(np.median(jumps)) if bursts else 10 * tick
    change = int((np.abs(steps - steps[0]) > 0.35 * steps[0]).argmax()) + 1
    return Pace(step, tick, coarse, change if ragged else None, long_step)


def _steps(clock: RowFile) -> Iterator[tuple[int, Floats, Places]]:
    """Yield overlapping blocks: the first row's number, the times, and the block's own rows."""
    for start in range(1, clock.count, _BLOCK):
        first = max(0, start - _NEAR)
        own = np.arange(start, min(start + _BLOCK, clock.count)) - first
        yield first, _times(clock, first, start + _BLOCK + _NEAR), own


def _shift(times: Floats, rows: Places, step: float) -> Floats:
    """Return the shift in time, in steps, of the rows from each of `rows` against those before."""
    late = times - times[0] - step * np.arange(len(times))
    around = late[np.clip(rows[:, None] + np.arange(-_NEAR, _NEAR), 0, len(times) - 1)]
    return np.asarray((np.median(around[:, _NEAR:], 1) - np.median(around[:, :_NEAR], 1)) / step)


def find_gaps(clock: RowFile, pace: Pace) -> tuple[Places, Flaw | None]:
    """Return the rows that follow a gap, and the first flaw that gaps cannot explain."""
    found = [np.empty(0, np.int64)]
    total = 0
    flaw = None if pace.ragged_at is None else Flaw("uneven", pace.ragged_at)
    for first, times, own in _steps(clock):
        steps = times[own] - times[own - 1]
        if (steps < 0).any():
            return found[0], Flaw("back", first + int(own[steps < 0][0]))
        if flaw:
            continue
        if not pace.coarse:
            still = own[steps == 0]
            repeats = still[_shift(times, still, pace.step) < -0.5]
            if len(repeats):
                flaw = Flaw("repeat", first + int(repeats[0]))
        long = own[steps > 1.5 * (pace.tick if pace.coarse else pace.step)]
        found.append(first + long[_shift(times, long, pace.step) > 0.5])
        total += len(found[-1])
        if total > min(max(3, clock.count // 10), _MOST_GAPS):
            flaw = Flaw("uneven", int(np.concatenate(found)[0]))
    return np.concatenate(found), flaw


def find_jumps(clock: RowFile, least: float) -> tuple[Places, Floats]:
    """Return the rows that come over `least` seconds after the one before, and those steps."""
    rows, sizes = [np.empty(0, np.int64)], [np.empty(0)]
    for first, times, own in _steps(clock):
        steps = times[own] - times[own - 1]
        rows.append(first + own[steps > least])
        sizes.append(steps[steps > least])
    return np.concatenate(rows), np.concatenate(sizes)


def fit_steps(clock: RowFile, pace: Pace, gaps: Places) -> StepFit | None:
    """Fit the time step by least squares. Return None if a coarse clock ticks too seldom."""
    starts = np.concatenate([[0], gaps])
    origins = np.array([_times(clock, row, row + 1)[0] for row in starts])

    def points() -> Iterator[tuple[Places, Places, Floats, Floats]]:
        """Yield rows, their stretch, their number in it, and their delay from even steps."""
        for first, times, own in _steps(clock):
            if pace.coarse:  # a coarse clock is right only in the row where it ticks
                own = own[(times[own] > times[own - 1]) & ~np.isin(first + own, gaps)]
            elif first + own[0] == 1:
                own = np.concatenate([[0], own])
            stretch = np.searchsorted(starts, first + own, "right") - 1
            x = (first + own - starts[stretch]).astype(float)
            yield first + own, stretch, x, times[own] - origins[stretch] - pace.step * x

    sums = np.zeros((5, len(starts)))
    for _, stretch, x, y in points():
        sums += [np.bincount(stretch, w, len(starts)) for w in (None, x, y, x * x, x * y)]
    count, sx, sy, sxx, sxy = np.maximum(sums[0], 1), *sums[1:]
    spread = (sxx - sx * sx / count).sum()
    if spread <= 0:
        return None
    slope = float((sxy - sx * sy / count).sum() / spread)
    offsets = (sy - slope * sx) / count
    stray, stray_row = 0.0, 0
    for rows, stretch, x, y in points():
        errors = np.abs(y - offsets[stretch] - slope * x)
        if errors.max(initial=0) > stray:
            stray, stray_row = float(errors.max()), int(rows[errors.argmax()])
    step = pace.step + slope
    slots = np.clip(np.diff(origins + offsets) / step - np.diff(starts), 1, 1e15)
    return StepFit(step, np.rint(slots).astype(np.int64), stray, stray_row)
