"""Linear wave theory. Each function takes numbers or arrays."""

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Floats

GRAVITY_M_S2 = 9.80665
# Beyond this kh the water is deep, to double precision.
_DEEP = 40.0


def wave_number(omega_rad_s: ArrayLike, depth_m: ArrayLike, g: float = GRAVITY_M_S2) -> Floats:
    """Return the wave number k in rad/m, from ω² = g·k·tanh(k·h)."""
    depth = np.asarray(depth_m, dtype=float)
    deep_kh = np.square(np.asarray(omega_rad_s, dtype=float)) * depth / g
    target = np.maximum(deep_kh, 1e-200)
    # Eckart's estimate is within 5 %, so four Newton steps reach full precision.
    kh = target / np.sqrt(np.tanh(target))
    for _ in range(4):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - target) / (tanh + kh * (1 - tanh**2))
    return np.asarray(np.where(deep_kh == 0, 0.0, kh) / depth)


def group_velocity(omega_rad_s: ArrayLike, depth_m: ArrayLike, g: float = GRAVITY_M_S2) -> Floats:
    """Return the group velocity c·(1 + 2kh/sinh 2kh)/2 in m/s. It is √(g·h) at ω = 0."""
    depth = np.asarray(depth_m, dtype=float)
    kh = np.maximum(wave_number(omega_rad_s, depth, g) * depth, 1e-12)
    felt = 2 * np.minimum(kh, _DEEP)
    return np.asarray(np.sqrt(g * depth * np.tanh(kh) / kh) * (1 + felt / np.sinh(felt)) / 2)


def wave_power(
    height_m: ArrayLike,
    period_s: ArrayLike,
    depth_m: ArrayLike,
    density_kg_m3: ArrayLike,
    g: float = GRAVITY_M_S2,
) -> Floats:
    """Return the power of a regular wave in W per metre of crest: ρ·g·H²·c_g/8."""
    speed = group_velocity(2 * np.pi / np.asarray(period_s, dtype=float), depth_m, g)
    return np.asarray(np.asarray(density_kg_m3) * g * np.square(height_m) * speed / 8)
