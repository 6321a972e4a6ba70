"""Irregular seas by single summation: each frequency has one amplitude, phase and direction."""

import math

import numpy as np

from config.wave import Wave, WaveSystem
from daq.sources.simulated.physics.basin import Basin, draws
from daq.sources.simulated.physics.waves import Components
from processing.arrays import Floats

# As multiples of the peak frequency.
_BAND = (0.5, 5.0)
_LEAST_USUAL_WAVES = 256
_GOLDEN = (math.sqrt(5) - 1) / 2


def sea_components(wave: Wave, number: int, basin: Basin, seed: int) -> Components:
    """Return one system's components. They follow the spectrum, so a repeat has the exact Hs."""
    system, settings = wave.systems[number], basin.rig.simulator
    random = draws(settings.seed if settings.same_sea else seed, "sea", number)
    repeat_s = repeat_time_s(wave, system)
    low_hz, high_hz = (share / system.period_s for share in _BAND)
    high_hz = min(high_hz, basin.rig.acquisition.rate_hz / 2)
    cycles = np.arange(math.ceil(low_hz * repeat_s), math.ceil(high_hz * repeat_s))
    # Systems take turns along the frequencies; two waves of one frequency would be phase-locked.
    frequency_hz = cycles[cycles % len(wave.systems) == number] / repeat_s
    energy = spectral_shape(frequency_hz * system.period_s, system)
    amplitude_m = system.height_m * np.sqrt(energy / energy.sum() / 8)
    phase = random.uniform(0, 2 * np.pi, len(energy))
    direction = np.full(len(energy), math.radians(system.direction_deg))
    if system.spreading_s is not None:
        # Steps of the golden ratio spread any band of neighbouring frequencies evenly.
        shares = (random.uniform() + _GOLDEN * np.arange(len(energy))) % 1
        direction += _cos_2s_quantiles(shares, system.spreading_s)
    omega = 2 * np.pi * frequency_hz
    return Components(
        repeat_s, omega, basin.wave_number(omega), direction, amplitude_m * np.exp(1j * phase)
    )


def repeat_time_s(wave: Wave, system: WaveSystem) -> float:
    """Return the repeat time in s: the system's, another's, or a power of two with enough waves."""
    stated = next((s.repeat_s for s in (system, *wave.systems) if s.repeat_s), None)
    longest_s = max(s.period_s for s in wave.systems)
    return stated or 2.0 ** math.ceil(math.log2(_LEAST_USUAL_WAVES * longest_s))


def spectral_shape(relative_frequency: Floats, system: WaveSystem) -> Floats:
    """Return the spectrum against f/fp, up to a factor."""
    f = relative_frequency
    gamma = system.gamma if system.shape == "jonswap" else 1.0
    width = np.where(f <= 1, 0.07, 0.09)
    return np.asarray(
        f**-5 * np.exp(-1.25 * f**-4) * gamma ** np.exp(-(((f - 1) / width) ** 2) / 2)
    )


def _cos_2s_quantiles(shares: Floats, spreading_s: float) -> Floats:
    """Return the angles below which these shares of the spreading function cos^2s(θ/2) lie."""
    reach = min(math.pi, 10 / math.sqrt(spreading_s))
    edges = np.linspace(-reach, reach, 2001)
    density = np.cos((edges[1:] + edges[:-1]) / 4) ** (2 * spreading_s)
    return np.asarray(np.interp(shares, np.append(0.0, density.cumsum() / density.sum()), edges))
