"""What the wavemaker makes: sinusoids that repeat after a fixed time."""

import math
from dataclasses import dataclass

import numpy as np

from config.wave import WaveSystem
from daq.sources.simulated.physics.basin import Basin
from processing.arrays import Complexes, Floats

# Stokes's second harmonic grows without bound in shallow water, where a real one does not.
_MOST_HARMONIC = 0.12


@dataclass(frozen=True)
class Components:
    """η = Σ Re(amplitude · exp(i·(ω·t − k·(x·cos θ + y·sin θ)))), with θ the direction."""

    repeat_s: float
    omega_rad_s: Floats  # whole multiples of 2π / repeat_s
    wave_number: Floats
    direction_rad: Floats
    amplitude_m: Complexes


def regular_components(system: WaveSystem, basin: Basin) -> Components:
    """Return the fundamental and its bound second harmonic, which leaves the height unchanged."""
    omega, amplitude_m = 2 * math.pi / system.period_s, system.height_m / 2
    k = float(basin.wave_number(omega))
    tanh = math.tanh(k * basin.depth_m)
    stokes = k * amplitude_m * (3 - tanh**2) / (4 * tanh**3)
    harmonic = _MOST_HARMONIC * math.tanh(stokes / _MOST_HARMONIC)
    order = np.array([1.0, 2.0])
    return Components(
        system.period_s,
        omega * order,
        k * order,
        np.full(2, math.radians(system.direction_deg)),
        amplitude_m * np.array([1.0, harmonic], dtype=complex),
    )
