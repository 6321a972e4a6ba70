"""The phase-difference fit, for seas in which each frequency has one direction."""

from dataclasses import dataclass

import numpy as np

from processing.analysis.direction.layout import Layout
from processing.analysis.direction.spectrum import ANGLES_RAD, MIRRORED, STEP_RAD
from processing.arrays import Complexes, Flags, Floats

_LEAST_PROBES_FOR_REFLECTION = 4
# This ridge term, (noise/reflection)², holds an unresolvable reflection near zero.
_RIDGE = 0.02
_BATCH = 256


@dataclass(frozen=True)
class PhaseFit:
    """The wave that was fitted to each FFT bin. Each array is a stack by FFT bins."""

    places: Floats  # the direction, as a fractional index into ANGLES_RAD
    incident: Floats  # variances, in m²
    reflected: Floats
    unexplained: Floats

    def banded(self, per_band: int) -> Floats:
        """Return the variances summed into bands of FFT bins: stack by bands by directions."""
        stack, fft_bins = np.arange(len(self.places))[:, None], np.arange(self.places.shape[1])
        count = len(ANGLES_RAD)
        variances = np.zeros((len(stack), len(fft_bins) // per_band, count))
        below = np.floor(self.places).astype(int)
        for side, share in enumerate((1 - self.places + below, self.places - below)):
            place = (below + side) % count
            for columns, sizes in ((place, self.incident), (MIRRORED[place], self.reflected)):
                np.add.at(variances, (stack, fft_bins // per_band, columns), share * sizes)
        return variances


def fit_phases(
    fft_bins: Complexes, k: Floats, layout: Layout, allowed: Flags | None = None
) -> PhaseFit:
    """Fit one plane wave, with its reflection from the end of the tank, to each FFT bin.

    `fft_bins` holds A of Re(A·e^(iωt)), as a stack by FFT bins by probes. The least squares are
    on the complex amplitudes and every direction is tried, so no phase has to be unwrapped.
    """
    pieces = [
        _fit(fft_bins[:, n : n + _BATCH], k[n : n + _BATCH], layout, allowed)
        for n in range(0, len(k), _BATCH)
    ]
    return PhaseFit(*np.concatenate(pieces, axis=-1))


def _fit(fft_bins: Complexes, k: Floats, layout: Layout, allowed: Flags | None) -> Floats:
    count = len(layout.probes)
    steering = np.exp(1j * np.multiply.outer(k, layout.along_m(ANGLES_RAD)))
    beams = np.moveaxis(steering @ np.moveaxis(fft_bins, 0, -1), -1, 0) / count
    overlap = np.vecdot(steering[:, MIRRORED], steering) / count
    scores, _ = _separated(beams, beams[..., MIRRORED], overlap, count)
    best = (scores if allowed is None else scores * allowed).argmax(axis=-1)
    near = np.take_along_axis(scores, (best[..., None] + np.arange(-1, 2)) % len(ANGLES_RAD), -1)
    before, at, after = np.moveaxis(near, -1, 0)
    offset = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-300)
    places = best + offset.clip(-0.5, 0.5)

    # Amplitudes are fitted at the refined direction: off it, the misfit would look like reflection.
    angles = (ANGLES_RAD[0] + STEP_RAD * places).ravel()
    wave, mirror = (
        np.exp(-1j * k[:, None] * layout.along_m(each).reshape(fft_bins.shape)) / count
        for each in (angles, np.pi - angles)
    )
    beam, overlap = np.vecdot(wave, fft_bins), np.vecdot(wave, mirror) * count
    explained, back = _separated(beam, np.vecdot(mirror, fft_bins), overlap, count)
    unexplained = ((np.abs(fft_bins) ** 2).mean(axis=-1) - explained).clip(0)
    incident, reflected = np.abs(beam - overlap * back) ** 2, np.abs(back) ** 2
    return np.array([places, incident / 2, reflected / 2, unexplained / 2])


def _separated(
    beam: Complexes, mirrored: Complexes, overlap: Complexes, probes: int
) -> tuple[Floats, Complexes]:
    """Return the mean square that wave and reflection explain, and the reflected amplitude."""
    rest = mirrored - overlap.conj() * beam
    back = rest / (1 + _RIDGE - np.abs(overlap) ** 2) * (probes >= _LEAST_PROBES_FOR_REFLECTION)
    return np.abs(beam) ** 2 + (back * rest.conj()).real, back
