"""The second-order waves that are bound to a long-crested sea, in Dalzell's form."""

import numpy as np

from processing.arrays import Floats
from processing.physics.dispersion import wave_number
from processing.physics.spectrum import Spectrum, ratio

_FAINTEST = 0.01  # of the peak's density; fainter components bind next to nothing


def bound_coefficients(omega_1: Floats, omega_2: Floats, depth_m: float, g: float) -> Floats:
    """Return B in 1/m: waves of amplitudes a₁ and a₂ bind one of a₁·a₂·B at ω₁ + ω₂.

    A negative ω₂ gives the difference frequency. A single wave binds a²·B/2.
    """
    k_1, k_2 = (np.sign(omega) * wave_number(omega, depth_m, g) for omega in (omega_1, omega_2))
    tanh_1, tanh_2 = np.tanh(k_1 * depth_m), np.tanh(k_2 * depth_m)
    omega, free = omega_1 + omega_2, g * (k_1 + k_2) * np.tanh((k_1 + k_2) * depth_m)
    detuning = np.where(omega == 0, np.inf, omega**2 - free)  # a component binds nothing to itself
    driven = omega * (omega_1**3 * (tanh_1**-2 - 1) + omega_2**3 * (tanh_2**-2 - 1))
    driven -= omega_1 * omega_2 * (1 - 1 / (tanh_1 * tanh_2)) * (omega**2 + free)
    return np.asarray((omega_1**2 + omega_2**2 + driven / detuning) / (2 * g))


def bound_waves(sea: Spectrum, depth_m: float, g: float) -> tuple[Floats, Floats]:
    """Return the density of the bound waves in each of the sea's bins, and their wave number."""
    strong = sea.density > _FAINTEST * sea.density.max()
    omegas, variances = 2 * np.pi * sea.hz[strong], (sea.density * sea.widths_hz)[strong]
    first, second = omegas[:, None], np.append(omegas, -omegas)
    pairs = np.outer(variances, np.tile(variances, 2))
    pairs *= bound_coefficients(first, second, depth_m, g) ** 2
    k = np.abs(wave_number(first, depth_m, g) + np.sign(second) * wave_number(second, depth_m, g))
    half_hz = (sea.hz[1] - sea.hz[0]) / 2
    edges = 2 * np.pi * np.append(sea.hz - half_hz, sea.hz[-1] + half_hz)
    variance, moment = (
        np.histogram(np.abs(first + second), edges, weights=weights)[0]
        for weights in (pairs, pairs * k)
    )
    return variance / (2 * half_hz), np.nan_to_num(ratio(moment, variance))
