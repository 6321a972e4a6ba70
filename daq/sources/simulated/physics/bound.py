"""The second-order waves that are bound to a sea, by the theory of Sharma and Dean."""

import math
from collections.abc import Sequence

import numpy as np

from daq.sources.simulated.physics.basin import Basin
from daq.sources.simulated.physics.pickups import Pickup, elevation
from daq.sources.simulated.physics.waves import Components
from processing.arrays import Complexes, Floats

# Components above this multiple of the peak frequency hold too little energy to bind any waves.
_HIGHEST = 2.5
# The theory grows without bound in shallow water. This is the most, as a share of the sea's Hs.
_MOST_BOUND = 0.3


def bound_spectra(
    sea: Components, peak_period_s: float, basin: Basin, pickups: Sequence[Pickup]
) -> Complexes:
    """Return the bound waves' amplitudes at the probes, as cycles in a repeat by pickups."""
    waves = sea.only(sea.omega_rad_s <= _HIGHEST * 2 * math.pi / peak_period_s)
    cycles, energy = waves.cycles, np.abs(waves.amplitude_m) ** 2
    sums, differences = (_interaction(waves, basin, sign) for sign in (1, -1))
    # The variance of the bound waves, over that of the sea.
    share = math.sqrt(2 * float(energy @ (sums**2 + differences**2) @ energy) / energy.sum())
    limit = _MOST_BOUND * math.tanh(share / _MOST_BOUND) / share
    higher = cycles[:, None] > cycles
    at = np.append(cycles[:, None] + cycles, (cycles[:, None] - cycles)[higher])
    spectra = np.zeros((at.max() + 1, len(pickups)), dtype=complex)
    for column, pickup in enumerate(pickups):
        if pickup.transfer is elevation:
            here = pickup.amplitudes(waves)
            pairs = np.append(
                sums * np.outer(here, here), 2 * (differences * np.outer(here, here.conj()))[higher]
            )
            spectra[:, column] = np.bincount(at, pairs.real) + 1j * np.bincount(at, pairs.imag)
    return np.asarray(spectra * limit)


def _interaction(waves: Components, basin: Basin, sign: int) -> Floats:
    """Return K in 1/m for each pair, where η₂ = ΣΣ K·aᵢ·aⱼ·cos(ψᵢ + sign·ψⱼ)."""
    # A difference is a sum with a wave whose frequency and wave number are negative.
    root_i = waves.omega_rad_s[:, None] / math.sqrt(basin.gravity_m_s2)
    k_i = waves.wave_number[:, None]
    root_j, k_j = sign * root_i.T, sign * k_i.T
    dot = k_i * k_j * np.cos(waves.direction_rad[:, None] - waves.direction_rad)
    k = np.sqrt(np.maximum(k_i**2 + k_j**2 + 2 * dot, 0.0))
    root, shared = root_i + root_j, dot - (root_i * root_j) ** 2
    forcing = root * (root_i * (k_j**2 - root_j**4) + root_j * (k_i**2 - root_i**4))
    forcing += 2 * root**2 * shared
    mismatch = root**2 - k * np.tanh(k * basin.depth_m)
    potential = np.divide(forcing, mismatch, out=np.zeros_like(k), where=root != 0)
    return np.asarray(((potential - shared) / (root_i * root_j) + root_i**2 + root_j**2) / 4)
