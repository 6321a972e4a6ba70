"""The rate and the length of segment that suit a sea."""

import math
from dataclasses import dataclass

import numpy as np

from processing.analysis.reflection import reflection_obstacle
from processing.arrays import Floats
from processing.physics.dispersion import group_velocity
from processing.physics.spectrum import Spectrum
from processing.signals.setup import Setup

_ROWS_A_PERIOD = 28  # of the shortest peak period, within a factor √2
_HOP_PERIODS = 12  # of the longest; a segment is two hops
_HOP_CROSSINGS = 24  # of a row of reflection probes, by a group of waves
_REACH = 8.0  # spectra are kept to this many times the highest peak's frequency
_LEAST_REPEAT_PERIODS = 8


@dataclass(frozen=True)
class Tuning:
    """The decimation and segment length for a sea. They move in steps, so a live run settles."""

    factor: int  # the decimation: rows of the signals in each row of the analysis
    rate_hz: float  # the rate after decimation
    short_s: float  # about the shortest and the longest peak period
    long_s: float
    hop: int  # rows from the start of one segment to the next: half a segment
    top_hz: float
    repeat: int  # rows in which the sea repeats; 0 if that is not known


def rough_peaks_hz(series: Floats, rate_hz: float) -> list[float]:
    """Return the peak frequencies of a stretch of one channel, lowest first."""
    known = np.isfinite(series)
    rows = np.arange(len(series))
    trend = np.polynomial.Polynomial.fit(rows[known], series[known], 1)(rows)
    tapered = np.where(known, series - trend, 0.0) * np.sin(np.pi * (rows + 0.5) / len(rows))
    power = np.abs(np.fft.rfft(tapered)[1:]) ** 2
    # Bins widen with frequency, which keeps them few.
    edges = np.unique(np.geomspace(1, len(power) + 1, 240).round().astype(int)) - 1
    counts, fft_step_hz = np.diff(edges), rate_hz / len(series)
    hz = (edges[:-1] + (counts + 1) / 2) * fft_step_hz
    return Spectrum(
        hz, np.add.reduceat(power, edges[:-1]) / counts, counts * fft_step_hz
    ).peaks_hz()


def tune(peaks_hz: list[float], rate_hz: float, setup: Setup) -> Tuning:
    """Choose the tuning for a sea with these peaks. `rate_hz` is the rate of the signals."""
    long_s, short_s = (2 ** (round(-2 * math.log2(peaks_hz[end])) / 2) for end in (0, -1))
    stated_hz = band[1] if (band := setup.rig.analysis.band_hz) else 0.0
    factor = max(1, int(rate_hz / max(_ROWS_A_PERIOD / short_s, 4 * stated_hz)))
    repeat = round(_repeat_s(setup) * rate_hz)
    if repeat < _LEAST_REPEAT_PERIODS * long_s * rate_hz:
        repeat = 0
    factor = next((n for n in range(factor, factor // 3, -1) if repeat % n == 0), factor)
    rate_hz /= factor
    wanted_s = _HOP_PERIODS * long_s
    wanted = rate_hz * min(
        max(wanted_s, _HOP_CROSSINGS * _crossing_s(short_s, setup)), 4 * wanted_s
    )
    # The FFT is quick for these lengths.
    hop = min((m << n for m in (4, 5, 6) for n in range(20)), key=lambda n: abs(n - wanted))
    top_hz = min(rate_hz / 2, max(_REACH / short_s, 1.05 * stated_hz))
    return Tuning(factor, rate_hz, short_s, long_s, hop, top_hz, round(repeat / factor))


def _crossing_s(period_s: float, setup: Setup) -> float:
    """Return the time that a wave group takes to pass the reflection probes; 0 without them."""
    rig = setup.rig
    if reflection_obstacle(setup) or not rig.tank.depth_m:
        return 0.0
    span_m = np.ptp(np.array([rig.channel(name).x_m for name in rig.analysis.reflection]))
    return float(span_m / group_velocity(2 * np.pi / period_s, rig.tank.depth_m))


def _repeat_s(setup: Setup) -> float:
    """Return the time after which all the target's systems repeat together; 0 if they never do."""
    systems = setup.target.systems if setup.target else ()
    times_s = [s.period_s if s.shape == "regular" else s.repeat_s for s in systems]
    stated_s = [time_s for time_s in times_s if time_s]
    if not stated_s or len(stated_s) < len(times_s):
        return 0.0
    longest_s = max(stated_s)
    together = all(abs(math.remainder(longest_s / time_s, 1)) < 1e-6 for time_s in stated_s)
    return longest_s if together else 0.0
