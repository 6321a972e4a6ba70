"""The maximum likelihood method (MLM), and its form for a reflecting wall (MMLM).

Capon's estimate 1/(aᴴ·C⁻¹·a) is too broad, and does not give back the cross-spectra C that it
came from. So it only starts an iteration that raises the likelihood of C itself, in which the model
R = Σ p·a·aᴴ + noise·I is improved by p ← p·(aᴴ·R⁻¹·C·R⁻¹·a)/(aᴴ·R⁻¹·a).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.analysis.direction.layout import Layout
from processing.analysis.direction.spectrum import ANGLES_RAD, MIRRORED
from processing.arrays import Complexes, Flags, Floats

# More steps than this begin to break a smooth spread into spikes.
STEPS = 20
_WALL_ROUNDS = 2
# Diagonal loading, as a share of the auto-spectrum. It keeps the inverse stable with few segments.
_LOADING = 0.01


@dataclass(frozen=True)
class Bins:
    """The wave numbers of frequency bins. Their range in a bin blurs the phase over a long lag."""

    k: Floats  # rad/m
    deviations: Floats  # the standard deviation of k within each bin


def toward_wall(layout: Layout, wall_x_m: float) -> Flags:
    return np.asarray(np.cos(ANGLES_RAD) * (wall_x_m - layout.centre_x_m) > 0)


def maximum_likelihood(
    cross: Complexes, bins: Bins, layout: Layout, wall_x_m: float | None = None, steps: int = STEPS
) -> tuple[Floats, Floats]:
    """Return the density in each direction, and the share of each bin that no wave explains.

    `cross` is a stack by bins by probes by probes. The densities are the stack by bins by
    directions, in its unit. With a wall this is MMLM, whose result holds the reflection too.
    """
    count = len(layout.probes)
    autos = np.einsum("sfii->fs", cross).real.clip(1e-300) / count
    data = np.moveaxis(cross, 0, 1) / autos[..., None, None] + _LOADING * np.eye(count)
    along_m = layout.along_m(ANGLES_RAD)
    kernels = _kernels(bins, along_m, along_m)
    reflection = np.zeros(kernels.shape[:2])
    if wall_x_m is not None:
        wall = _Wall(kernels, bins, layout, wall_x_m)
        reflection = wall.first_coefficients(data[:, 0])
        for _ in range(_WALL_ROUNDS if steps else 0):
            incident, _ = _iterate(data[:, :1], wall.kernels(reflection), steps // 2)
            reflection = wall.coefficients(_with_reflection(incident, reflection)[:, 0])
        kernels = wall.kernels(reflection)
    incident, unexplained = _iterate(data, kernels, steps)
    return np.moveaxis(_with_reflection(incident, reflection) * autos[..., None], 0, 1), unexplained


def _iterate(data: Complexes, kernels: Floats, steps: int) -> tuple[Floats, Floats]:
    """Return each kernel's fitted size (bins by stack by directions), and each bin's noise."""
    count = data.shape[-1]
    # Unscaled, a direction with a node on the array would turn noise into a spurious peak.
    gains = _mean_diagonal(kernels).clip(1e-3)
    noise = np.broadcast_to(np.eye(count).ravel(), (len(kernels), 1, count**2))
    kernels = np.concatenate([kernels / gains[..., None], noise], axis=1)
    shares = 1 / (_packed(np.linalg.inv(data)) @ kernels.mT)
    shares /= shares.sum(axis=-1, keepdims=True)
    shares[..., -1] = 10 * _LOADING
    for _ in range(steps):
        model = np.linalg.inv(_unpacked(shares @ kernels, count) + 1e-9 * np.eye(count))
        shares *= (_packed(model @ data @ model) @ kernels.mT) / (_packed(model) @ kernels.mT)
    waves = shares[..., :-1]
    unexplained = (shares[:, 0, -1] / shares[:, 0].sum(axis=-1) - _LOADING).clip(0)
    return waves / waves.sum(axis=-1, keepdims=True) / gains[:, None], unexplained


def _with_reflection(incident: Floats, reflection: Floats) -> Floats:
    return np.asarray(incident + (incident * reflection[:, None] ** 2)[..., MIRRORED])


class _Wall:
    """A reflecting wall. Its reflection coefficients are arrays of bins by directions.

    Within a bin, all directions that head toward the wall have the same coefficient.
    """

    def __init__(self, direct: Floats, bins: Bins, layout: Layout, wall_x_m: float) -> None:
        along_m = layout.along_m(ANGLES_RAD)
        further_m = 2 * (wall_x_m - layout.centre_x_m) * np.cos(ANGLES_RAD)
        images_m = along_m[MIRRORED] + further_m[:, None]
        locked = _kernels(bins, along_m, images_m) + _kernels(bins, images_m, along_m)
        self._terms = direct, locked, direct[:, MIRRORED]
        self._toward = toward_wall(layout, wall_x_m)

    def kernels(self, coefficients: Floats) -> Floats:
        """Return the packed cross-spectra of a unit wave together with its reflection."""
        r, (direct, locked, mirrored) = coefficients[..., None], self._terms
        return direct + r * locked + r**2 * mirrored

    def first_coefficients(self, data: Complexes) -> Floats:
        """Return the coefficients that maximise Capon's estimate in the strongest directions."""
        inverse = _packed(np.linalg.inv(data))[:, None]
        own, both, image = (np.vecdot(term, inverse) for term in self._terms)
        best = (-both / (2 * image)).clip(0, 1)
        sizes = _mean_diagonal(self.kernels(best)) / (own + best * both + best**2 * image)
        weights = self._toward * sizes**2 + 1e-300
        return np.asarray(np.outer(np.average(best, axis=1, weights=weights), self._toward), float)

    def coefficients(self, density: Floats) -> Floats:
        """Return √(reflected / incident variance), which corrects the low first coefficients."""
        squares = (density @ ~self._toward) / (density @ self._toward)
        return np.outer(np.sqrt(squares.clip(0, 1)), self._toward)


def _mean_diagonal(kernels: Floats) -> Floats:
    return np.asarray(kernels[..., :: math.isqrt(kernels.shape[-1]) + 1].mean(axis=-1))


def _kernels(bins: Bins, first_m: Floats, second_m: Floats) -> Floats:
    """Return the packed cross-spectra of a unit wave: bins by directions by pairs of probes."""
    lags_m = (first_m[:, :, None] - second_m[:, None]).reshape(len(first_m), -1)
    # Single precision makes the sines several times quicker, and is far finer than the loading.
    phases, blurs = (np.multiply.outer(k, lags_m).astype("f4") for k in (bins.k, bins.deviations))
    return np.asarray((np.cos(phases) - np.sin(phases)) * np.exp(-(blurs**2) / 2), float)


def _packed(matrices: NDArray[np.complexfloating]) -> Floats:
    """Pack Hermitian matrices as real vectors, so that a dot product gives trace(A·B)."""
    return np.asarray((matrices.real + matrices.imag).reshape(*matrices.shape[:-2], -1))


def _unpacked(rows: Floats, count: int) -> Complexes:
    square = rows.reshape(*rows.shape[:-1], count, count)
    return np.asarray((0.5 + 0.5j) * square + (0.5 - 0.5j) * square.mT)
