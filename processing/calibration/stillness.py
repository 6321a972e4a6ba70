"""Whether a reading is steady, and whether the tank has settled."""

import math
from dataclasses import dataclass

import numpy as np

from config.rig.site import Tank
from processing.arrays import Flags, Floats

_PARTS = 8
# Eight means of white noise spread over more standard errors than this once in 1,700 times.
_NOISE_SPREAD = 6.0
_MEAN_S = 0.1
_USUAL_SEICHE_S = 20.0
_SEICHE_LIMITS_S = (12.0, 120.0)


def is_steady(readings: Floats, bands: Floats) -> Flags:
    """Return, for each column, whether its eight part means agree within its band or its noise."""
    parts = np.array_split(readings, min(_PARTS, len(readings)))
    spread = np.ptp([part.mean(axis=0) for part in parts], axis=0)
    if len(parts[-1]) < 8:  # too few samples to tell noise from motion
        return np.asarray(spread <= bands)
    # Second differences hold the noise, and next to nothing of a ramp or a wave.
    noise = np.diff(readings, 2, axis=0).std(axis=0) / math.sqrt(6)
    return np.asarray(spread <= np.maximum(bands, _NOISE_SPREAD * noise / len(parts[-1]) ** 0.5))


@dataclass(frozen=True)
class Stillness:
    """What motion is left in the tank."""

    motion_m: float  # the amplitude, at the probe where it is largest
    probe: str
    limit_m: float
    slow: bool  # it is a seiche or a change of level, rather than waves
    wait_s: float  # how much longer the probes must be watched to rule out a seiche

    @property
    def moving(self) -> bool:
        return self.motion_m > self.limit_m

    @property
    def settled(self) -> bool:
        return not self.moving and self.wait_s == 0


def seiche_period_s(tank: Tank) -> float:
    """Return the period of the tank's slowest mode, 2·L/√(g·h), limited to 12 to 120 s."""
    length_m = max(tank.length_m or 0.0, tank.width_m or 0.0)
    if not (length_m and tank.depth_m):
        return _USUAL_SEICHE_S
    period_s = 2 * length_m / math.sqrt(tank.gravity_m_s2 * tank.depth_m)
    return float(np.clip(period_s, *_SEICHE_LIMITS_S))


def judge_stillness(
    elevations_m: dict[str, Floats], rate_hz: float, period_s: float, limit_m: float
) -> Stillness | None:
    """Judge the water's motion from each probe's last `period_s`. Return None without data.

    Waves are judged over the last quarter of the period, so that those which have died away do not
    count. Seiches are judged over the whole of it, with the waves smoothed out.
    """
    size = max(1, round(_MEAN_S * rate_hz))
    count = period_s * rate_hz / size
    taper = np.hanning(round(count / 6) + 2)[1:-1]
    found = []
    for probe, samples in elevations_m.items():
        wait_s = max(0, math.floor(period_s * rate_hz) - len(samples)) / rate_hz
        means = samples[len(samples) % size :].reshape(-1, size).mean(axis=1)
        means = means[np.isfinite(means)]
        if len(means) < 2:
            continue
        waves_m = float(np.ptp(means[-max(2, round(count / 4)) :])) / 2
        slow_m = 0.0
        if len(means) > len(taper):
            slow_m = float(np.ptp(np.convolve(means, taper / taper.sum(), "valid"))) / 2
        found.append(Stillness(max(waves_m, slow_m), probe, limit_m, slow_m > waves_m, wait_s))
    return max(found, key=lambda stillness: stillness.motion_m, default=None)
