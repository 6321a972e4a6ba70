"""The phase-difference fit, for seas in which each frequency has one direction."""

from dataclasses import dataclass

import numpy as np

from processing.analysis.direction.layout import Layout
from processing.analysis.direction.spectrum import ANGLES_RAD, MIRRORED, STEP_RAD
from processing.arrays import Complexes, Flags, Floats

_LEAST_PROBES_FOR_REFLECTION = 4
# Holds the reflection near zero where the array cannot tell it from the wave: (noise/it)².
_RIDGE = 0.02
_LINES_AT_ONCE = 256


@dataclass(frozen=True)
class PhaseFit:
    """Each is a stack by lines."""

    places: Floats  # in ANGLES_RAD, between its steps
    incident: Floats  # variances, in m²
    reflected: Floats
    unexplained: Floats

    def banded(self, lines_a_bin: int) -> Floats:
        """Variances: the stack by bins by directions."""
        stack, lines = np.arange(len(self.places))[:, None], np.arange(self.places.shape[1])
        count = len(ANGLES_RAD)
        variances = np.zeros((len(stack), len(lines) // lines_a_bin, count))
        below = np.floor(self.places).astype(int)
        for side, share in enumerate((1 - self.places + below, self.places - below)):
            place = (below + side) % count
            for columns, sizes in ((place, self.incident), (MIRRORED[place], self.reflected)):
                np.add.at(variances, (stack, lines // lines_a_bin, columns), share * sizes)
        return variances


def fit_phases(
    lines: Complexes, k: Floats, layout: Layout, allowed: Flags | None = None
) -> PhaseFit:
    """The plane wave, with its reflection from across the tank, that best fits each line.

    `lines` is a stack by lines by probes of A in Re(A·e^(iωt)). The least squares are on the
    complex amplitudes and every direction is tried, so no phase has to be unwrapped.
    """
    pieces = [
        _fit(lines[:, n : n + _LINES_AT_ONCE], k[n : n + _LINES_AT_ONCE], layout, allowed)
        for n in range(0, len(k), _LINES_AT_ONCE)
    ]
    return PhaseFit(*np.concatenate(pieces, axis=-1))


def _fit(lines: Complexes, k: Floats, layout: Layout, allowed: Flags | None) -> Floats:
    count = len(layout.probes)
    undoing = np.exp(1j * np.multiply.outer(k, layout.along_m(ANGLES_RAD)))
    beams = np.moveaxis(undoing @ np.moveaxis(lines, 0, -1), -1, 0) / count
    overlap = np.vecdot(undoing[:, MIRRORED], undoing) / count
    scores, _ = _parted(beams, beams[..., MIRRORED], overlap, count)
    best = (scores if allowed is None else scores * allowed).argmax(axis=-1)
    near = np.take_along_axis(scores, (best[..., None] + np.arange(-1, 2)) % len(ANGLES_RAD), -1)
    before, at, after = np.moveaxis(near, -1, 0)
    offset = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-300)
    places = best + offset.clip(-0.5, 0.5)

    # Sizes are taken at the direction itself: beside it, the reflection would make up the gap.
    angles = (ANGLES_RAD[0] + STEP_RAD * places).ravel()
    wave, mirror = (
        np.exp(-1j * k[:, None] * layout.along_m(each).reshape(lines.shape)) / count
        for each in (angles, np.pi - angles)
    )
    beam, overlap = np.vecdot(wave, lines), np.vecdot(wave, mirror) * count
    explained, back = _parted(beam, np.vecdot(mirror, lines), overlap, count)
    unexplained = ((np.abs(lines) ** 2).mean(axis=-1) - explained).clip(0)
    incident, reflected = np.abs(beam - overlap * back) ** 2, np.abs(back) ** 2
    return np.array([places, incident / 2, reflected / 2, unexplained / 2])


def _parted(
    beam: Complexes, mirrored: Complexes, overlap: Complexes, probes: int
) -> tuple[Floats, Complexes]:
    """The mean square that a wave and its reflection explain, and the reflection's amplitude."""
    rest = mirrored - overlap.conj() * beam
    back = rest / (1 + _RIDGE - np.abs(overlap) ** 2) * (probes >= _LEAST_PROBES_FOR_REFLECTION)
    return np.abs(beam) ** 2 + (back * rest.conj()).real, back
