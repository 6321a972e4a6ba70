"""What the wavemaker makes: sinusoids that repeat after a fixed time."""

import cmath
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from config.wave import WaveSystem
from daq.sources.simulated.physics.basin import Basin, draws
from daq.sources.simulated.physics.steep import steep_wave
from processing.arrays import Complexes, Flags, Floats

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

    @property
    def cycles(self) -> NDArray[np.intp]:
        """The number of each component's cycles in one repeat."""
        return np.rint(self.omega_rad_s * self.repeat_s / (2 * np.pi)).astype(np.intp)

    def only(self, chosen: Flags) -> "Components":
        parts = self.omega_rad_s, self.wave_number, self.direction_rad
        omega, k, direction = (part[chosen] for part in parts)
        return Components(self.repeat_s, omega, k, direction, self.amplitude_m[chosen])


def regular_components(system: WaveSystem, basin: Basin) -> Components:
    """Return the fundamental and its bound harmonics, which together have the height asked for."""
    omega = 2 * math.pi / system.period_s
    if basin.rig.simulator.stream_function:
        wave = steep_wave(system.height_m, system.period_s, basin)
        k, harmonics_m = wave.wave_number, wave.harmonics_m
    else:
        k, amplitude_m = float(basin.wave_number(omega)), system.height_m / 2
        tanh = math.tanh(k * basin.depth_m)
        stokes = k * amplitude_m * (3 - tanh**2) / (4 * tanh**3)
        harmonic = _MOST_HARMONIC * math.tanh(stokes / _MOST_HARMONIC)
        harmonics_m = amplitude_m * np.array([1.0, harmonic])
    order = np.arange(1.0, len(harmonics_m) + 1)
    direction = np.full(len(order), math.radians(system.direction_deg))
    return Components(
        system.period_s, omega * order, k * order, direction, harmonics_m.astype(complex)
    )


def free_harmonic(regular: Components, basin: Basin) -> Components:
    """Return the second harmonic that the paddle makes, which travels at a speed of its own."""
    settings, bound = basin.rig.simulator, regular.only(regular.cycles == 2)
    phase = draws(settings.seed, "free harmonic").uniform(0, 2 * math.pi)
    return replace(
        bound,
        wave_number=basin.wave_number(bound.omega_rad_s),
        amplitude_m=bound.amplitude_m * cmath.rect(settings.free_harmonic, phase),
    )
