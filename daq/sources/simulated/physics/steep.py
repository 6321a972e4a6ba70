"""Steep and shallow regular waves in a closed tank, by raschii's stream-function solver.

The analysis has a solver of its own, and must share nothing with this one.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from config.errors import InputError
from daq.sources.simulated.physics.basin import Basin
from processing.arrays import Floats

_ORDER = 16
_MOST_TRIES = 12
_PERIOD_TOLERANCE = 1e-6
# The bed is not felt below this kh, and the solver's hyperbolic functions would overflow.
_DEEPEST_KH = 6.0


@dataclass(frozen=True)
class ExactWave:
    wave_number: float
    harmonics_m: Floats  # the amplitudes of the first, the second and so on, with a crest at 0
    flux_m4_s3: float  # the mean energy flux for each metre of crest, over the water's density


def steep_wave(height_m: float, period_s: float, basin: Basin) -> ExactWave:
    """Return the wave of this height and period whose return current cancels its mass transport."""
    linear_k = float(basin.wave_number(2 * math.pi / period_s))
    wave = _solve(height_m, period_s, basin.depth_m, basin.gravity_m_s2, linear_k)
    if wave is None:
        raise InputError(
            f"No steady wave of {height_m:g} m and {period_s:g} s was found in {basin.depth_m:.3g} "
            "m of water: it is too near breaking, or too long. Ask for a lower or shorter wave."
        )
    return wave


@lru_cache(maxsize=256)
def _solve(
    height_m: float, period_s: float, depth_m: float, gravity_m_s2: float, linear_k: float
) -> ExactWave | None:
    """Find the length that gives the period, by the secant method. Return None if there is none."""
    from raschii import FentonWave, RaschiiError

    felt_m = min(depth_m, _DEEPEST_KH / linear_k)
    length_m, slope_s_m, last = 2 * math.pi / linear_k, period_s * linear_k / (2 * math.pi), None
    for _ in range(_MOST_TRIES):
        try:
            with np.errstate(all="ignore"):
                wave = FentonWave(
                    height_m, felt_m, length_m, N=_ORDER, g=gravity_m_s2, relax=1.0, maxiter=30
                )
        except (RaschiiError, np.linalg.LinAlgError):
            return None
        current_m_s = (wave.Q - wave.c * felt_m) / depth_m
        excess_s = length_m / (wave.c + current_m_s) - period_s
        if abs(excess_s) < _PERIOD_TOLERANCE * period_s:
            if np.diff(wave.eta).max() > 0.01 * height_m:  # a false solution, with two crests
                return None
            harmonics_m = 2 * wave.E[1:-1] / _ORDER
            return ExactWave(float(wave.k), harmonics_m, _flux(wave, current_m_s))
        if last:
            slope_s_m = (excess_s - last[1]) / (length_m - last[0])
        last = length_m, excess_s
        length_m -= excess_s / slope_s_m
    return None


def _flux(wave: Any, current_m_s: float) -> float:
    """Integrate (p/ρ + |u|²/2 + g·z)·u from the bed to the surface, and average over a length."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    x_m = (np.arange(64) + 0.5) * wave.length / 128
    surface_m = wave.surface_elevation(x_m)
    above_bed_m = np.outer(surface_m, (nodes + 1) / 2).ravel()
    u, w = wave.velocity(np.repeat(x_m, len(nodes)), above_bed_m, all_points_wet=True).T
    # Bernoulli's equation holds in the frame of the crests, where the flow is steady.
    pressure = wave.data["R"] - wave.g * above_bed_m - ((u - wave.c) ** 2 + w**2) / 2
    u = u + current_m_s
    carried = (pressure + (u**2 + w**2) / 2 + wave.g * (above_bed_m - wave.depth)) * u
    return float(np.mean(carried.reshape(len(x_m), -1) @ weights * surface_m / 2))
