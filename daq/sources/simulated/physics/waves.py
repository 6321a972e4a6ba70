"""What the wavemaker makes: sinusoids that repeat after a fixed time."""

import math
from dataclasses import dataclass

import numpy as np

from config.errors import InputError
from config.wave import WaveSystem
from daq.sources.simulated.physics.basin import Basin
from daq.sources.source import Stimulus
from processing.arrays import Complexes, Floats

_PERIODS_S = (0.2, 60.0)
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


def check_stimulus(stimulus: Stimulus) -> None:
    """Raises InputError for a wave that cannot exist in this tank, or cannot be sampled."""
    basin, rate_hz = Basin(stimulus.rig), stimulus.rig.acquisition.rate_hz
    for system in stimulus.wave.systems if stimulus.wave else ():
        if not _PERIODS_S[0] <= system.period_s <= _PERIODS_S[1]:
            raise InputError(
                f"The simulated wavemaker cannot make {system}. Choose a period from "
                f"{_PERIODS_S[0]:g} to {_PERIODS_S[1]:g} seconds."
            )
        if system.period_s * rate_hz <= 2:
            raise InputError(
                f"Sampling at {rate_hz:g} Hz cannot follow {system}. Lengthen the period, or "
                f"raise rate_hz to {20 / system.period_s:.3g} for 20 samples a wave."
            )
        # Miche's limit, H = 0.142·L·tanh(k·h), and McCowan's in shallow water.
        k = float(basin.wave_number(2 * math.pi / system.period_s))
        most_m = min(0.142 * 2 * math.pi / k * math.tanh(k * basin.depth_m), 0.78 * basin.depth_m)
        if system.height_m > most_m:
            raise InputError(
                f"The wave {system} would break: in {basin.depth_m:.3g} m of water the limit at "
                f"this period is {most_m:.3g} m. Ask for a lower wave; heights are in metres."
            )
        if system.shape != "regular":
            raise InputError("The simulated wavemaker makes only regular waves.")


def regular_components(system: WaveSystem, basin: Basin) -> Components:
    """The fundamental and its bound second harmonic, which leaves crest-to-trough height as is."""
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
