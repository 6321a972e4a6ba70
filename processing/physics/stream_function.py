"""A steady wave of any steepness in a closed tank, by Rienecker and Fenton's Fourier method.

The tank is closed, so a return current cancels the wave's mass transport. The energy flux follows
from the integral properties of such a wave (Longuet-Higgins; Klopman).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from processing.arrays import Floats
from processing.physics.dispersion import group_velocity, wave_number

_TERMS = 20
# A wave is solved for its size rounded to this step, so that live updates reuse the solution.
_STEP = math.log(1.002)
_MOST_ITERATIONS = 12
_NUDGE = 1e-7

_ORDERS = np.arange(1, _TERMS + 1)
_ANGLES = np.outer(np.linspace(0, np.pi, _TERMS + 1), _ORDERS)  # from crest to trough, by order
_COS, _SIN = np.cos(_ANGLES), np.sin(_ANGLES)
_MEAN = np.array([0.5, *np.ones(_TERMS - 1), 0.5]) / _TERMS  # the trapezium rule


class SteepWave(NamedTuple):
    """How a wave differs from the linear wave with its first harmonic. The defaults are linear."""

    flux: float = 1.0  # its energy flux over the linear wave's
    height: float = 1.0  # its height from crest to trough, over the linear wave's
    wave_number: float = 1.0  # over the linear wave's
    harmonics: tuple[float, float] = (0.0, 0.0)  # the second and the third, over the first

    def partly(self, second: float, third: float) -> "SteepWave":
        """Return the wave whose second and third harmonics have these shares of their full size.

        The second adds to the flux and the length by its square. It adds nothing to the height.
        """
        return SteepWave(
            1 + second**2 * (self.flux - 1),
            1 + third * (self.height - 1),
            1 + second**2 * (self.wave_number - 1),
            (second * self.harmonics[0], third * self.harmonics[1]),
        )


def steep_wave(amplitude_m: float, period_s: float, depth_m: float, g: float) -> SteepWave | None:
    """Return the wave with this first harmonic, or None if it is too high to be steady."""
    k = float(wave_number(2 * np.pi / period_s, depth_m, g))
    if not k * amplitude_m > 1e-4:
        return SteepWave()
    return _solve(*(round(math.log(k * length) / _STEP) for length in (amplitude_m, depth_m)))


@lru_cache(maxsize=256)
def _solve(amplitude_steps: int, depth_steps: int) -> SteepWave | None:
    """Solve in units in which g and the linear wave number are 1, raising the wave by stages."""
    amplitude, depth = math.exp(amplitude_steps * _STEP), math.exp(depth_steps * _STEP)
    speed = math.sqrt(math.tanh(depth))  # and the angular frequency
    stages = min(40, math.ceil(amplitude * max(10, 3 / speed**6)))
    still = np.array([*np.zeros(2 * _TERMS + 1), 1.0, speed, 0.0, speed**2 / 2])
    change = np.zeros_like(still)
    change[: _TERMS + 1], change[_TERMS + 1] = _COS[:, 0], speed / -math.expm1(-2 * depth)
    before, now = still - change * amplitude / stages, still
    for stage in range(1, stages + 1):
        found = _newton(2 * now - before, amplitude * stage / stages, depth, speed)
        if found is None:
            return None
        before, now = now, found

    surface, (k, _, shortfall, head) = now[: _TERMS + 1], now[-4:]
    if (np.diff(surface) > 0.01 * amplitude).any() or np.ptp(surface) > depth:
        return None  # the equations have solutions that are no single wave
    celerity = speed / k
    current = -shortfall / depth
    kinetic, potential = -current * celerity * depth / 2, _MEAN @ surface**2 / 2
    at_bed = 2 * head - celerity**2 + 2 * celerity * current  # mean of u²
    flux = celerity * (3 * kinetic - 2 * potential + at_bed * depth / 2)
    second, third = (2 * (_MEAN * surface) @ _COS[:, 1:3] / amplitude).tolist()
    return SteepWave(
        float(flux / (amplitude**2 / 2 * group_velocity(speed, depth, 1.0))),
        float(np.ptp(surface) / (2 * amplitude)),
        float(k),
        (second, third),
    )


def _newton(guess: Floats, amplitude: float, depth: float, omega: float) -> Floats | None:
    nudges = _NUDGE * amplitude * np.eye(len(guess) + 1, len(guess), -1)
    for _ in range(_MOST_ITERATIONS):
        with np.errstate(all="ignore"):
            residuals = _residuals(guess + nudges, amplitude, depth, omega)
        if not np.isfinite(residuals).all():
            return None
        if np.abs(residuals[0]).max() < 1e-9 * amplitude:
            return guess
        slopes = (residuals[1:] - residuals[0]).T / (_NUDGE * amplitude)
        try:
            guess = guess - np.linalg.solve(slopes, residuals[0])
        except np.linalg.LinAlgError:
            return None
    return None


def _residuals(unknowns: Floats, amplitude: float, depth: float, omega: float) -> Floats:
    """Return the equations' residuals for each row of unknowns, in the frame of the wave.

    A row holds the surface, the stream function's coefficients, the wave number, the mean speed of
    the water, how far its flow falls short of that speed times the depth, and Bernoulli's constant.
    """
    surface, coefficients = unknowns[:, : _TERMS + 1], unknowns[:, None, _TERMS + 1 : -4]
    k, mean_speed, shortfall, head = unknowns[:, -4:].T[..., None]
    rates = k[..., None] * _ORDERS
    # These two make sinh and cosh of the height over the bed, without overflow in deep water.
    rising = np.exp(rates * surface[..., None])
    falling = np.exp(-2 * rates * depth) / rising
    sinh, cosh = coefficients * (rising - falling), coefficients * (rising + falling)
    along = (rates * cosh * _COS).sum(axis=2) - mean_speed
    up = (rates * sinh * _SIN).sum(axis=2)
    return np.hstack(
        [
            (sinh * _COS).sum(axis=2) - mean_speed * surface - shortfall,
            (along**2 + up**2) / 2 + surface - head,
            surface @ _MEAN[:, None],
            surface @ (2 * _MEAN * _COS[:, 0])[:, None] - amplitude,
            k * (mean_speed - shortfall / depth) - omega,
        ]
    )
