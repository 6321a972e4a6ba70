"""Variance spectra, and the figures of a sea state that follow from them."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from config.wave import Wave, WaveSystem
from processing.arrays import Floats
from processing.physics.dispersion import GRAVITY_M_S2, group_velocity

Band = tuple[float, float]

_SMOOTHING = 0.08  # of frequency, as a standard deviation, before peaks are sought
_LEAST_SHARE = 0.04  # of the variance, for a hump to count as a system of waves
_FARTHEST = 5.0  # a peak this many times above or below the main one is long waves, or noise
_SWELL = 0.65
_SLOWEST_HZ = 0.04
_FIRST_BIN = 2  # lower ones hold too few cycles to be told from drift


@dataclass(frozen=True)
class Spectrum:
    """A one-sided spectrum in unit²/Hz. `density` may stack several; frequency is its last axis.

    A figure that is undefined for a spectrum with no variance is NaN.
    """

    hz: Floats  # above zero
    density: Floats
    widths_hz: Floats

    def __getitem__(self, index: int) -> "Spectrum":
        return self.with_density(self.density[index])

    def with_density(self, density: Floats) -> "Spectrum":
        return Spectrum(self.hz, density, self.widths_hz)

    def shares(self, band_hz: Band) -> Floats:
        """Return the share of each bin that lies in the band, from 0 to 1."""
        low, high = ((self.hz + side * self.widths_hz).clip(*band_hz) for side in (-0.5, 0.5))
        return np.asarray((high - low) / self.widths_hz)

    def within(self, band_hz: Band) -> "Spectrum":
        shares = self.shares(band_hz)
        inside = shares > 0
        return Spectrum(
            self.hz[inside], self.density[..., inside], (shares * self.widths_hz)[inside]
        )

    def moment(self, order: int) -> Floats:
        """Return the spectral moment mₙ = ∫ fⁿ·S df, with f in Hz."""
        return np.asarray(self.density @ (self.hz**order * self.widths_hz))

    @property
    def hm0(self) -> Floats:
        return np.asarray(4 * np.sqrt(self.moment(0)))

    @property
    def te_s(self) -> Floats:
        return ratio(self.moment(-1), self.moment(0))

    @property
    def tz_s(self) -> Floats:
        return np.sqrt(ratio(self.moment(0), self.moment(2)))

    @property
    def tp_s(self) -> Floats:
        """The period of the highest bin."""
        return np.where(self.moment(0) > 0, 1 / self.hz[self.density.argmax(axis=-1)], np.nan)

    @property
    def refined_tp_s(self) -> Floats:
        """The peak period by a parabola through the highest three bins, which must be even."""
        top = self.density.argmax(axis=-1)
        near = (top[..., None] + np.arange(-1, 2)).clip(0, len(self.hz) - 1)
        before, at, after = np.moveaxis(np.take_along_axis(self.density, near, -1), -1, 0)
        offset = (after - before) / np.maximum(2 * (2 * at - before - after), 1e-300)
        hz = np.interp(top + offset, np.arange(len(self.hz)), self.hz)
        return np.where(self.moment(0) > 0, 1 / hz, np.nan)

    @property
    def spreading_hz(self) -> Floats:
        """The RMS distance of the variance from the energy frequency 1/Te (Pascal 2012)."""
        m0, centre_hz = self.moment(0), 1 / self.te_s
        squares = self.moment(2) - 2 * centre_hz * self.moment(1) + centre_hz**2 * m0
        return np.asarray(np.sqrt(ratio(squares, m0).clip(0)))

    def wave_power(
        self, depth_m: ArrayLike, density_kg_m3: ArrayLike, g: float = GRAVITY_M_S2
    ) -> Floats:
        """Return ρ·g·∫c_g·S df in W/m. Depth and density broadcast against the stack of spectra."""
        speeds = group_velocity(2 * np.pi * self.hz, np.asarray(depth_m)[..., None], g)
        return np.asarray(
            np.multiply(density_kg_m3, g * ((speeds * self.density) @ self.widths_hz))
        )

    def peaks_hz(self) -> list[float]:
        """Return the peak frequency of each wave system in a single spectrum, lowest first."""
        energies = self.density * self.widths_hz
        kernel = np.exp(-0.5 * (np.log(np.divide.outer(self.hz, self.hz)) / _SMOOTHING) ** 2)
        level = kernel @ self.density / kernel.sum(axis=1)
        # Variance for each octave, in which drift and long waves weigh little.
        smooth = self.hz * level
        tops = np.union1d(_local_maxima(smooth), _local_maxima(level))
        tops = tops[(tops >= _FIRST_BIN) & (self.hz[tops] >= _SLOWEST_HZ)]
        if not len(tops):
            return [float(self.hz[smooth.argmax()])]
        kept: list[int] = []
        for top in tops[np.argsort(-smooth[tops], kind="stable")]:
            # A spectrum rises steeply, so a hump well below a peak is a swell even with no valley.
            if all(
                self.hz[top] < _SWELL * self.hz[other]
                or smooth[min(top, other) : max(top, other)].min() < smooth[top] / 2
                for other in kept
            ):
                kept.append(int(top))
        main = kept[0]
        kept.sort()
        cuts = [a + 1 + int(level[a:b].argmin()) for a, b in pairwise(kept)]
        humps = dict(zip(kept, pairwise([0, *cuts, len(smooth)]), strict=True))
        least = _LEAST_SHARE * energies[self.hz >= self.hz[main] / 2].sum()
        found = []
        for top, (first, stop) in humps.items():
            first = max(first, int(np.searchsorted(self.hz, self.hz[top] / 1.5)))
            near = 1 / _FARTHEST < self.hz[top] / self.hz[main] < _FARTHEST
            if top == main or (near and energies[first:stop].sum() >= least):
                found.append(float(self.hz[first + self.density[first:stop].argmax()]))
        return found


def _local_maxima(curve: Floats) -> NDArray[np.intp]:
    return 1 + np.flatnonzero((curve[1:-1] > curve[:-2]) & (curve[1:-1] >= curve[2:]))


def ratio(above: ArrayLike, below: ArrayLike) -> Floats:
    """Return above / below, or NaN where `below` is not positive."""
    return np.asarray(above / np.where(np.greater(below, 0), below, np.nan))


def confidence_factors(dof: float) -> tuple[float, float]:
    """Return the factors from a spectral estimate to the ends of its 95 % interval, by χ²."""
    from scipy.special import chdtri

    return float(dof / chdtri(dof, 0.025)), float(dof / chdtri(dof, 0.975))


def with_target(peaks_hz: list[float], target: Wave | None) -> list[float]:
    """Add the peaks of a multi-system target that lie outside the range of the peaks found."""
    systems = target.systems if target and len(target.systems) > 1 else ()
    wanted_hz = [1 / system.period_s for system in systems]
    unseen = [hz for hz in wanted_hz if not peaks_hz[0] / 1.25 < hz < peaks_hz[-1] * 1.25]
    return sorted(peaks_hz + unseen)


def target_density(target: Wave, hz: Floats) -> Floats:
    """Return the sum of a target's sea spectra in m²/Hz. Each is scaled so that Hm0 equals Hs."""
    total = np.zeros(len(hz))
    fine = np.linspace(0.3, 30, 6000)
    for system in target.systems:
        if system.shape != "regular":
            scale = (system.height_m / 4) ** 2 / np.trapezoid(_shape(system, fine), fine)
            total += scale * system.period_s * _shape(system, hz * system.period_s)
    return total


def _shape(system: WaveSystem, relative: Floats) -> Floats:
    """Return the unscaled JONSWAP shape at f/fp. With γ = 1 it is the Bretschneider shape."""
    relative = np.maximum(relative, 0.1)
    gamma = system.gamma if system.shape == "jonswap" else 1.0
    bump = np.exp(-0.5 * ((relative - 1) / np.where(relative < 1, 0.07, 0.09)) ** 2)
    return np.asarray(relative**-5 * np.exp(-1.25 * relative**-4) * gamma**bump)
