"""The steady window: whole cycles after the ramp, before the decay or the reflections."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from config.rig import Rig
from processing.analysis.regular.cycles import Cycles
from processing.arrays import Flags, Floats
from processing.physics.dispersion import group_velocity

LEAST_CYCLES = 3
_LEVEL_CYCLES = 5  # the number of cycles that set the level against which their neighbour is judged
_SETTLED, _STEP = 0.01, 0.04  # relative changes of amplitude: negligible, and clear
_MAD_TO_SIGMA = 1.4826

Ending = Literal["reflections", "change"]


@dataclass(frozen=True)
class Steady:
    waves: slice  # the cycles that hold waves, steady or not
    settled: slice  # the steady ones among them; it may be empty
    ended_by: Ending | None  # None while the waves are steady to the end


def find_steady(cycles: Cycles, watched: list[int], rig: Rig, final: bool) -> Steady:
    """Find the steady cycles. `watched` lists the columns that must settle, the reference first."""
    amplitudes = np.abs(cycles.harmonics[:, watched, 0])
    smooth = _median_of_three(amplitudes[:, 0])
    strong = smooth >= smooth.max() / 2
    level, period_s = np.median(smooth[strong]), float(np.median(cycles.periods_s[strong]))
    on_time = np.abs(_median_of_three(cycles.periods_s) / period_s - 1) < 0.15
    waves = _longest((smooth > 0.6 * level) & on_time)
    first, stop = waves.start, waves.stop
    ended_by: Ending | None = "change" if stop < len(cycles) else None

    # Only a record that holds the waves' arrival can tell when their reflection is due.
    arrived = first > 0 and amplitudes[0, 0] < 0.6 * level
    travel_s = _reflection_travel(rig, watched, period_s)
    if arrived and travel_s is not None:
        # The reflection has a ramp of its own, which starts before it reaches half height.
        due_s = cycles.starts_s[first] + travel_s - period_s
        clean = int(np.searchsorted(cycles.ends_s, due_s))
        if first + 2 * LEAST_CYCLES <= clean < stop:
            stop, ended_by = clean, "reflections"

    # Elsewhere in the tank the waves come and go at other times, and still water is not steady.
    first += max(_before_arrival(a[first:stop]) for a in amplitudes.T)
    stop -= max(_before_arrival(a[first:stop][::-1]) for a in amplitudes.T)
    judges = [a for a in amplitudes.T if _follows_waves(a[first:stop])]
    first += max((_unsettled(a[first:stop]) for a in judges), default=0)
    if arrived:
        step = min((first + _until_step(a[first:stop]) for a in judges), default=stop)
        if step < stop:
            stop, ended_by = step, "change"
    # While the run goes on, only a clear change of amplitude excludes the latest cycles.
    least = _SETTLED if final or ended_by else _STEP
    stop -= max((_unsettled(a[first:stop][::-1], least) for a in judges), default=0)
    return Steady(waves, slice(first, stop if judges else first), ended_by)


def _reflection_travel(rig: Rig, watched: list[int], period_s: float) -> float | None:
    """Return the time in s from the waves' passing the reference until their reflection is back.

    The reflection is back when it reaches any watched channel, or the model.
    """
    places = [rig.channels[column].x_m for column in watched]
    known = [x for x in (*places, rig.model.x_m) if x is not None]
    tank = rig.tank
    if not (known and tank.length_m and tank.depth_m):
        return None
    speed = float(group_velocity(2 * np.pi / period_s, tank.depth_m, tank.gravity_m_s2))
    return (2 * tank.length_m - max(known) - known[0]) / speed


def _median_of_three(series: Floats) -> Floats:
    padded = np.pad(series, 1, mode="edge")
    return np.asarray(np.median([padded[:-2], series, padded[2:]], axis=0))


def _longest(flags: Flags) -> slice:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
    start, stop = max(edges.tolist(), key=lambda pair: pair[1] - pair[0], default=(0, 0))
    return slice(start, stop)


def _scatter(series: Floats) -> float:
    """Return a robust standard deviation from successive differences, which ignores trends."""
    steps = np.diff(series)
    return float(_MAD_TO_SIGMA * np.median(np.abs(steps - np.median(steps))) / np.sqrt(2))


def _follows_waves(series: Floats) -> bool:
    """Return whether a channel's amplitude is regular enough to judge steadiness by."""
    if len(series) < LEAST_CYCLES or not np.isfinite(series).all():
        return False
    return bool(_scatter(series) < 0.1 * np.median(series))


def _before_arrival(series: Floats) -> int:
    """Return how many cycles pass before a channel reaches a fifth of its later amplitude."""
    known = np.sort(series[np.isfinite(series)])
    if len(known) < LEAST_CYCLES:
        return 0
    return int((~(series < known[-LEAST_CYCLES] / 5)).argmax())


def _unsettled(series: Floats, least: float = _SETTLED) -> int:
    """Return how many cycles pass before two in a row lie at the level of those after them."""
    if len(series) < LEAST_CYCLES:
        return len(series)
    tolerance = max(least * np.median(series), 3 * _scatter(series))
    for index in range(len(series) - 2):
        level = np.median(series[index + 2 : index + 2 + _LEVEL_CYCLES])
        if np.abs(series[index : index + 2] - level).max() <= tolerance:
            return index
    return len(series)


def _until_step(series: Floats) -> int:
    """Return how many cycles pass before three in a row leave the first level on one side."""
    opening = 2 * _LEVEL_CYCLES
    if len(series) < _LEVEL_CYCLES + 3:
        return len(series)
    level = np.median(series[:_LEVEL_CYCLES])
    tolerance = max(_STEP * level, 5 * _scatter(series[: 3 * opening]))
    side = np.sign(series - level) * (np.abs(series - level) > tolerance)
    away = np.flatnonzero(np.abs(np.convolve(side, np.ones(3), "valid")) == 3)
    return max(int(away[0]), _LEVEL_CYCLES) if len(away) else len(series)
