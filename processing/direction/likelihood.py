"""The maximum likelihood method (MLM), and its form for a reflecting wall (MMLM).

Capon's estimate 1/(aᴴ·C⁻¹·a) is too broad, and does not give back the cross-spectra C that it
came from. So it is only the start of a climb up the likelihood of C itself, in which the model
R = Σ p·a·aᴴ + noise·I is improved by p ← p·(aᴴ·R⁻¹·C·R⁻¹·a)/(aᴴ·R⁻¹·a).
"""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Complexes, Flags, Floats
from processing.direction.layout import Layout
from processing.direction.spectrum import ANGLES_RAD, MIRRORED

# More steps than this begin to break a smooth spread into spikes.
STEPS = 20
# Of the auto-spectrum, added as noise: few segments still invert, and small errors stay small.
_LOADING = 0.01


@dataclass(frozen=True)
class Bins:
    """A bin holds a range of wave numbers, which blurs the phase across a long lag."""

    k: Floats  # rad/m
    deviations: Floats  # of k within each bin


def toward_wall(layout: Layout, wall_x_m: float) -> Flags:
    return np.asarray(np.cos(ANGLES_RAD) * (wall_x_m - layout.centre_x_m) > 0)


def maximum_likelihood(
    cross: Complexes, bins: Bins, layout: Layout, wall_x_m: float | None = None, steps: int = STEPS
) -> tuple[Floats, Floats]:
    """The density in each direction, and the share of each bin that no wave explains.

    `cross` is a stack by bins by probes by probes. The densities are the stack by bins by
    directions, in its unit. With a wall this is MMLM, whose result holds the reflection too.
    """
    count = len(layout.probes)
    autos = np.einsum("sfii->fs", cross).real.clip(1e-300) / count
    data = np.moveaxis(cross, 0, 1) / autos[..., None, None] + _LOADING * np.eye(count)
    inverse = _packed(np.linalg.inv(data))
    along_m = layout.along_m(ANGLES_RAD)
    kernels = _kernels(bins, along_m, along_m)
    reflection = np.zeros(kernels.shape[:2])
    if wall_x_m is not None:
        kernels, reflection = _with_wall(kernels, inverse[:, :1], bins, layout, wall_x_m)
    # Unscaled, a direction with a node on the array would turn noise into a spurious peak.
    gains = kernels[..., :: count + 1].mean(axis=-1).clip(1e-3)
    noise = np.broadcast_to(np.eye(count).ravel(), (len(kernels), 1, count**2))
    kernels = np.concatenate([kernels / gains[..., None], noise], axis=1)

    shares = 1 / (inverse @ kernels.mT)
    shares /= shares.sum(axis=-1, keepdims=True)
    shares[..., -1] = 10 * _LOADING
    for _ in range(steps):
        model = np.linalg.inv(_unpacked(shares @ kernels, count) + 1e-9 * np.eye(count))
        shares *= (_packed(model @ data @ model) @ kernels.mT) / (_packed(model) @ kernels.mT)
    waves = shares[..., :-1]
    unexplained = (shares[:, 0, -1] / shares[:, 0].sum(axis=-1) - _LOADING).clip(0)
    incident = waves * (autos / waves.sum(axis=-1))[..., None] / gains[:, None]
    density = incident + (incident * reflection[:, None] ** 2)[..., MIRRORED]
    return np.moveaxis(density, 0, 1), unexplained


def _with_wall(
    direct: Floats, inverse: Floats, bins: Bins, layout: Layout, wall_x_m: float
) -> tuple[Floats, Floats]:
    """The kernels of a wave with its reflection, and the coefficients: bins by directions.

    Isobe and Kondo's coefficient makes 1/(aᴴ·C⁻¹·a) greatest in each direction. Here a bin has
    one, their mean by variance, because that of a direction without waves is only noise.
    """
    along_m = layout.along_m(ANGLES_RAD)
    further_m = 2 * (wall_x_m - layout.centre_x_m) * np.cos(ANGLES_RAD)
    images_m = along_m[MIRRORED] + further_m[:, None]
    locked = _kernels(bins, along_m, images_m) + _kernels(bins, images_m, along_m)
    mirrored = direct[:, MIRRORED]
    own, both, image = ((inverse @ each.mT)[:, 0] for each in (direct, locked, mirrored))
    best = (-both / (2 * image)).clip(0, 1)
    toward = toward_wall(layout, wall_x_m)
    sizes = [each[..., :: along_m.shape[1] + 1].mean(axis=-1) for each in (direct, locked)]
    received = sizes[0] * (1 + best**2) + sizes[1] * best
    weights = toward * received / (own + best * both + best**2 * image).clip(1e-12)
    r = toward * (np.vecdot(weights**2, best) / np.vecdot(weights, weights))[:, None]
    return direct + r[..., None] * locked + r[..., None] ** 2 * mirrored, r


def _kernels(bins: Bins, first_m: Floats, second_m: Floats) -> Floats:
    """The cross-spectra of a unit wave, packed: bins by directions by pairs of probes."""
    lags_m = (first_m[:, :, None] - second_m[:, None]).reshape(len(first_m), -1)
    # Single precision makes the sines several times quicker, and is far finer than the loading.
    phases, blurs = (np.multiply.outer(k, lags_m).astype("f4") for k in (bins.k, bins.deviations))
    return np.asarray((np.cos(phases) - np.sin(phases)) * np.exp(-(blurs**2) / 2), float)


def _packed(matrices: Complexes) -> Floats:
    """A Hermitian matrix as real numbers, of which the dot product is the trace of a product."""
    return np.asarray((matrices.real + matrices.imag).reshape(*matrices.shape[:-2], -1))


def _unpacked(rows: Floats, count: int) -> Complexes:
    square = rows.reshape(*rows.shape[:-1], count, count)
    return np.asarray((0.5 + 0.5j) * square + (0.5 - 0.5j) * square.mT)
