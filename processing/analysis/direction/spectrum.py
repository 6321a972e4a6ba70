"""Variance by frequency and direction, and its circular statistics."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from processing.arrays import Floats
from processing.physics.spectrum import ratio

STEP_RAD = np.radians(2.0)
# Directions that waves travel toward, anticlockwise from +x.
ANGLES_RAD = np.arange(-90, 90) * STEP_RAD
# The index in ANGLES_RAD of each direction's reflection, π − θ, from a wall across the tank.
MIRRORED = (270 - np.arange(180)) % 180


@dataclass(frozen=True)
class DirectionalSpectrum:
    hz: Floats
    widths_hz: Floats
    density: Floats  # m²/Hz/rad: frequencies by ANGLES_RAD


def wrapped(angle_rad: ArrayLike) -> Floats:
    """Return the angle wrapped to the range from −π up to π."""
    return np.asarray((np.add(angle_rad, np.pi)) % (2 * np.pi) - np.pi)


def mean_and_spread(weights: Floats, angles_rad: Floats = ANGLES_RAD) -> tuple[Floats, Floats]:
    """Return the circular mean and the spread √(2·(1 − r)) over the last axis, in rad.

    r is the mean resultant length.
    """
    total = weights.sum(axis=-1)
    x, y = (ratio(np.vecdot(weights, part(angles_rad)), total) for part in (np.cos, np.sin))
    return np.arctan2(y, x), np.sqrt(2 * (1 - np.hypot(x, y)).clip(0))


def trend(variances: Floats, hz: Floats) -> tuple[Floats, Floats]:
    """Return the slope of mean direction on frequency in rad/Hz, and the spread about that line.

    The last axes of `variances` are frequencies by directions. Each frequency is weighted by the
    length of its resultant.
    """
    resultants = variances @ np.exp(1j * ANGLES_RAD)
    offsets = np.angle(resultants * resultants.sum(axis=-1, keepdims=True).conj())
    weights = np.abs(resultants)
    lever_hz = hz - ratio(weights @ hz, weights.sum(axis=-1))[..., None]
    slope = ratio(np.vecdot(weights * lever_hz, offsets), np.vecdot(weights, lever_hz**2))
    turned = resultants * np.exp(-1j * np.nan_to_num(slope)[..., None] * lever_hz)
    length = ratio(np.abs(turned.sum(axis=-1)), variances.sum(axis=(-2, -1)))
    return slope, np.sqrt(2 * (1 - length).clip(0))
