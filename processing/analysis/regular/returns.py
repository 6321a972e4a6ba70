"""When a regular wave arrived, and how much of it the beach sent back.

Both come from the wave's complex amplitude in the coarse copy, so they do not depend on the window.
"""

from typing import NamedTuple

import numpy as np

from processing.analysis.reflection import reflection_obstacle, row_of, separate, singular
from processing.analysis.reflection.timing import return_time_s, round_trip_to_paddle_s
from processing.arrays import Complexes, Floats
from processing.physics.dispersion import wave_number
from processing.results.catalogue import PERIOD, REFLECTION
from processing.results.run import Key, Measure
from processing.signals.coarse import CoarseCopy
from processing.signals.setup import Setup

_SEARCHED_S = 300.0  # before the window, for the waves' arrival
_RAMP_PERIODS = 1.0  # a reflection starts to count this long before it reaches half height
_GROWN_PERIODS = 2.0  # and is whole this long after
_LATE_WAVES = 12
_LEAST_WAVES = 3
_RESOLVED = 0.01  # the change of amplitude that one run must be able to show, to vouch for none


class Returns(NamedTuple):
    """What a run shows of the beach. None is for what it cannot show."""

    arrival_s: float | None = None  # when the waves reached half height at `arrival_m`
    arrival_m: float | None = None
    by_row: float | None = None  # the reflection coefficient, once the beach's reflection is back
    by_change: float | None = None  # the same, from the change that it made at one probe
    by_paddle: float | None = None  # the change when the paddle returned the model's reflection


def find_returns(
    coarse: CoarseCopy, reference: int, period_s: float, window_s: tuple[float, float], count: int
) -> Returns:
    """Look at the waves before and after the window. The coarse copy has `count` rows so far."""
    setup, rig = coarse.setup, coarse.setup.rig
    column = rig.index(setup.incident) if setup.incident else reference
    x_m = rig.channels[column].x_m
    waves = _Waves(coarse, period_s, count)
    arrival_s = waves.arrival_s(column, window_s)
    travel_s = return_time_s(rig, period_s, x_m, x_m)
    by_paddle, round_trip_s = None, round_trip_to_paddle_s(rig, period_s)
    if setup.with_model and arrival_s is not None and round_trip_s:
        by_paddle = waves.change(column, arrival_s, arrival_s + round_trip_s)
    if arrival_s is None or travel_s is None:
        return Returns(arrival_s, x_m, waves.coefficient(window_s[0]), None, by_paddle)
    if by_paddle and round_trip_s and travel_s < round_trip_s + _LATE_WAVES * period_s:
        by_paddle = None  # the change may be the beach's
    due_s, row_s = arrival_s + travel_s, None
    if not reflection_obstacle(setup):
        row_s = return_time_s(rig, period_s, x_m, float(row_of(rig)[1].min()))
    grown_s = _GROWN_PERIODS * period_s
    by_row = None if row_s is None else waves.coefficient(arrival_s + row_s + grown_s)
    return Returns(arrival_s, x_m, by_row, waves.change(column, arrival_s, due_s), by_paddle)


def too_early(
    returns: Returns, measures: dict[Key, Measure], end_s: float, setup: Setup
) -> list[str]:
    """Return a warning if an empty tank's reflection is of a window that holds none yet."""
    x_m, period_s = returns.arrival_m, measures[PERIOD].value
    travel_s = return_time_s(setup.rig, period_s, x_m, x_m)
    if setup.with_model or REFLECTION not in measures or not (returns.arrival_s and travel_s):
        return []
    if end_s > (due_s := returns.arrival_s + travel_s):
        return []
    later = f"Record until {due_s + (_GROWN_PERIODS + 2 * _LEAST_WAVES) * period_s:.0f} s for that."
    return [
        f"The window ends before the beach's reflection is back at {due_s:.0f} s, so its "
        "reflection coefficient is not the beach's. "
        + (later if returns.by_row is None else f"The later waves give {returns.by_row:.3f}.")
    ]


class _Waves:
    def __init__(self, coarse: CoarseCopy, period_s: float, count: int) -> None:
        self._coarse, self._period_s, self._count = coarse, period_s, count
        self._length = max(6, round(period_s * coarse.rate_hz))
        phases = 2 * np.pi / period_s * np.arange(self._length) / coarse.rate_hz
        terms = np.exp(1j * np.outer(phases, [1, -1, 0, 2, -2]))
        self._fit = 2 * np.linalg.pinv(terms)[0]

    def amplitudes(self, columns: list[int], starts_s: Floats) -> Complexes:
        """Return the fundamental of one wave from each time on, in the phase of the run's start."""
        coarse = self._coarse
        firsts = np.rint(starts_s * coarse.rate_hz).astype(int)
        firsts = firsts[(firsts >= 0) & (firsts + self._length <= self._count)]
        if not len(firsts):
            return np.empty((0, len(columns)), complex)
        rows = coarse.read(firsts[0], firsts[-1] + self._length, self._count)[:, columns]
        found = self._fit @ rows[(firsts - firsts[0])[:, None] + np.arange(self._length)]
        delays_s = np.array([coarse.setup.rig.channels[column].delay_s for column in columns])
        times_s = firsts[:, None] / coarse.rate_hz - delays_s
        return np.asarray(found * np.exp(-2j * np.pi * times_s / self._period_s))

    def arrival_s(self, column: int, window_s: tuple[float, float]) -> float | None:
        """Return when the waves reached half their height; None if the record starts in them."""
        period_s, start_s = self._period_s, window_s[0]
        starts_s = np.arange(max(0.0, start_s - _SEARCHED_S), start_s + period_s, period_s / 4)
        sizes = np.abs(self.amplitudes([column], starts_s)[:, 0])
        if not (len(sizes) and sizes[0] < sizes[-1] / 4):
            return None
        after = int((sizes >= sizes[-1] / 2).argmax())
        pair = slice(after - 1, after + 1)
        half_s = float(np.interp(sizes[-1] / 2, sizes[pair], starts_s[pair])) + period_s / 2
        return half_s if np.isfinite(half_s) else None

    def coefficient(self, from_s: float) -> float | None:
        """Return the row's reflection coefficient in the waves from this time on."""
        setup, tank = self._coarse.setup, self._coarse.setup.rig.tank
        if reflection_obstacle(setup) or not tank.depth_m:
            return None
        columns, positions_m = row_of(setup.rig)
        k = wave_number(2 * np.pi / self._period_s, tank.depth_m, tank.gravity_m_s2)
        late = self._late(columns, from_s)
        if len(late) < _LEAST_WAVES or singular(k, positions_m):
            return None
        incident, reflected = separate(late, k, positions_m)
        return float(abs(np.mean(reflected / incident)))

    def change(self, column: int, arrival_s: float, due_s: float) -> float | None:
        """Return how far the reflection moved the complex amplitude, as a share of it.

        None says that no whole wave lies between the two ramps, or that the waves scatter too much.
        """
        period_s = self._period_s
        last_s = due_s - (_RAMP_PERIODS + 1) * period_s
        first_s = due_s + _GROWN_PERIODS * period_s
        early = self.amplitudes([column], np.array([last_s - period_s / 3, last_s]))[:, 0]
        late = self._late([column], first_s)[:, 0]
        if (
            last_s < arrival_s + period_s
            or np.isfinite(early).sum() < 2
            or len(late) < 2 * _LEAST_WAVES
        ):
            return None
        # The phase is carried back along a line, since the period is not known exactly.
        times_s = first_s + period_s * np.arange(len(late))
        line = np.polynomial.Polynomial.fit(times_s, np.unwrap(np.angle(late)), 1)
        late = late * np.exp(-1j * line(times_s))
        change = float(abs(late.mean() * np.exp(1j * line(last_s)) / early[1] - 1))
        noise = max(3 * late.std(ddof=1) / abs(late.mean()), 2 * abs(early[0] / early[1] - 1))
        if change > max(noise, _RESOLVED):
            return change
        return 0.0 if noise < 2 * _RESOLVED else None

    def _late(self, columns: list[int], from_s: float) -> Complexes:
        """Return the amplitudes of successive waves, until they die away or have no data."""
        found = self.amplitudes(columns, from_s + self._period_s * np.arange(_LATE_WAVES))
        sizes = np.abs(found).sum(axis=1)
        alike = np.abs(sizes - sizes[:1]) < 0.1 * sizes[:1]
        return found[: len(found) if alike.all() else max(0, int(alike.argmin()) - 1)]
