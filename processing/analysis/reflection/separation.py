"""Incident and reflected waves from probes in line, by least squares (Mansard and Funke)."""

import numpy as np
from numpy.typing import ArrayLike

from config.rig import Rig
from processing.arrays import Complexes, Flags, Floats
from processing.signals.setup import Setup

# For two probes this is a spacing within 0.05 wavelengths of a multiple of half a wavelength.
LEAST_SEPARATION = np.sin(2 * np.pi * 0.05) ** 2


def separation(wave_numbers: ArrayLike, positions_m: Floats) -> Floats:
    """Return how well the probes tell the two directions apart: s = 1 − |mean(e^(2ikx))|².

    s runs from 0 to 1, and the noise in the separated waves grows as 1/√s.
    """
    overlap = np.exp(2j * np.multiply.outer(wave_numbers, positions_m)).mean(axis=-1)
    return np.asarray(1 - np.abs(overlap) ** 2)


def singular(wave_numbers: ArrayLike, positions_m: Floats) -> Flags:
    """Return, for each wave number, whether the probes cannot tell the two directions apart."""
    return np.asarray(separation(wave_numbers, positions_m) < LEAST_SEPARATION)


def separate(
    amplitudes: Complexes, wave_numbers: ArrayLike, positions_m: Floats, back: float = 1.0
) -> tuple[Complexes, Complexes]:
    """Return the complex incident (towards +x) and reflected amplitudes at x = 0.

    `amplitudes` are those of e^(iωt), with the probes on the last axis. `back` is the reflected
    wave's number over the incident one's, which is above 1 if only the incident wave is steep.
    """
    advance = np.exp(1j * np.multiply.outer(wave_numbers, positions_m))
    retreat = (
        advance if back == 1 else np.exp(1j * back * np.multiply.outer(wave_numbers, positions_m))
    )
    overlap = (advance * retreat).mean(axis=-1)
    forward = (amplitudes * advance).mean(axis=-1)
    backward = (amplitudes / retreat).mean(axis=-1)
    determinant = 1 - np.abs(overlap) ** 2
    incident = (forward - overlap * backward) / determinant
    return incident, (backward - overlap.conj() * forward) / determinant


def reflection_obstacle(setup: Setup) -> str | None:
    """Return why the rig's reflection probes cannot be used, or None if they can."""
    rig = setup.rig
    probes = rig.analysis.reflection
    if len(probes) < 2:
        return "[analysis] reflection needs two or more probes"
    if unplaced := [name for name in probes if rig.channel(name).x_m is None]:
        return f"the rig gives no x_m for {', '.join(unplaced)}"
    if len({rig.channel(name).x_m for name in probes}) < 2:
        return "its probes all have the same x_m"
    if rig.tank.depth_m is None:
        return "the rig needs [tank] depth_m"
    return None if setup.scaled(*probes) else "not all of its probes are calibrated"


def row_of(rig: Rig) -> tuple[list[int], Floats]:
    """Return the columns of the reflection probes, and their positions along the tank."""
    columns = [rig.index(name) for name in rig.analysis.reflection]
    return columns, np.array([rig.channels[column].x_m for column in columns])


def harmonic_weights(
    k: float, free_k: float, positions_m: Floats, reflection: complex
) -> Complexes:
    """Return two rows of weights that sum the probes' second harmonics, after Lin and Huang.

    The sums are the incident harmonic that is bound to a fundamental of wave number `k`, and the
    free one, at x = 0. `reflection` is the fundamental's reflected over its incident amplitude.
    """
    bound, free = np.exp(-2j * k * positions_m), np.exp(-1j * free_k * positions_m)
    waves = np.column_stack([bound + reflection**2 / bound, free, 1 / free])
    return np.asarray(np.linalg.pinv(waves)[:2])
