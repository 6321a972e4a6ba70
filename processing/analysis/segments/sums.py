"""The sums that one segment of a sea adds to its spectra, powers and wave statistics."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from processing.analysis.reflection import reflection_obstacle, separate, singular
from processing.analysis.segments.tiles import Tile
from processing.analysis.segments.tuning import Tuning
from processing.analysis.segments.waves import Waves
from processing.arrays import Complexes, Flags, Floats
from processing.physics.dispersion import group_velocity, wave_number
from processing.physics.spectrum import Spectrum
from processing.signals.setup import Setup

_MOST_DELAY = 0.05  # of a segment
_FftBins = TypeVar("_FftBins", Floats, Complexes)
_JOINS: dict[str, Callable[[Any, Any], Any]] = {
    "lowest": np.fmin,
    "highest": np.fmax,
    "tallest": np.fmax,
    "heights": np.append,
    "owners": np.append,
}


class Tapers(NamedTuple):
    """A segment's taper, with three ways of meeting an end of the window."""

    sheer: Floats  # cut off sharply; for powers, so that their mean is that of the window
    faded: Floats  # faded quickly; for spectra, to which a sharp end would add high frequencies
    gentle: Floats  # faded slowly; for the reflection, whose probes see an end at different times


@dataclass(frozen=True)
class Sums:
    """Additive sums over a stretch of a sea. A spectrum divided by its `rows` is a density.

    Each row is weighted by the square of the taper; over overlapping segments these add up to one.
    A "bin" is an averaged bin: the mean of `Transformer.group` FFT bins.
    """

    rows: float
    auto: Floats  # channel, bin
    auto_rows: Floats
    # The next three count only segments in which a channel has the same gaps as the wave.
    cross: Complexes  # channel, bin: against the incident wave
    paired: Floats  # the wave's and the channel's own spectrum, channel, bin
    paired_rows: Floats
    split: Floats  # 3, bin: incident, reflected, and the probes' mean where they are singular
    split_rows: float
    array: Complexes  # bin, probe, probe
    array_rows: Floats  # of each probe
    fft_bins: Complexes  # FFT bin, probe: the transform of a whole repeat
    work: Floats  # each power trace, summed
    work_rows: Floats
    moments: Floats  # as in a Tile
    # Each channel's extremes and largest wave height, at the full rate.
    lowest: Floats
    highest: Floats
    tallest: Floats
    heights: Floats  # of the zero-crossing waves of all channels
    owners: NDArray[np.intp]  # the channel of each height

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            *(_JOINS.get(n, np.add)(getattr(self, n), getattr(other, n)) for n in _FIELD_NAMES)
        )


_FIELD_NAMES = [field.name for field in fields(Sums)]


class Transformer:
    """A converter of segments or whole repeats to sums. `wave` is the incident probe's column."""

    def __init__(self, setup: Setup, tuning: Tuning, wave: int, repeats: bool) -> None:
        rig = setup.rig
        self._wave = wave
        self._repeats = repeats
        length = tuning.repeat if repeats else 2 * tuning.hop
        self._scale = 2 / tuning.rate_hz
        # A long repeat has far more FFT bins than a segment, so each `group` of them is averaged.
        self.group = max(1, round(length / (2 * tuning.hop)))
        fft_step_hz = tuning.rate_hz / length
        bins = max(1, min(int(tuning.top_hz / fft_step_hz), (length - 1) // 2) // self.group)
        self.fft_hz: Floats = fft_step_hz * np.arange(1, bins * self.group + 1, dtype=np.float64)
        hz = self._averaged(self.fft_hz)
        self.grid = Spectrum(hz, np.zeros(bins), np.full(bins, self.group * fft_step_hz))
        trends = np.array([np.ones(length), np.linspace(-1, 1, length)])
        self._trends = trends / np.linalg.norm(trends, axis=1, keepdims=True)
        self.array = [rig.index(name) for name in rig.analysis.array if setup.scaled(name)]

        self.probes: list[int] = []
        self.singular = np.zeros(len(self.fft_hz), bool)
        if not reflection_obstacle(setup):
            assert rig.tank.depth_m
            self.probes = [rig.index(name) for name in rig.analysis.reflection]
            places_m = np.array([rig.channels[column].x_m for column in self.probes])
            water = (2 * np.pi * self.fft_hz, rig.tank.depth_m, rig.tank.gravity_m_s2)
            k = wave_number(*water)
            self.singular = singular(k, places_m)
            # The separation is linear, so it is done once, for each probe alone.
            alone = np.eye(len(places_m), dtype=complex)[:, None]
            self._separation = np.zeros((2, len(places_m), len(k)), complex)
            self._separation[..., ~self.singular] = separate(alone, k[~self.singular], places_m)
            # How many rows after the middle probe a group passes each one: reflected, incident.
            delays = np.outer(places_m - places_m.mean(), tuning.rate_hz / group_velocity(*water))
            self._delays = np.array([-delays, delays]).clip(
                -_MOST_DELAY * length, _MOST_DELAY * length
            )
            wave_m = rig.channels[wave].x_m
            self._to_wave = None if wave_m is None else np.exp(-1j * k * wave_m)

    @property
    def singular_shares(self) -> Floats:
        """The share of the FFT bins in each averaged bin at which the probes are singular."""
        return self._averaged(self.singular.astype(float))

    def sums(self, segment: Tile, tapers: Tapers, waves: Waves) -> Sums:
        series, powers = segment.series, segment.powers
        weights, taper = tapers.sheer**2, tapers.faded
        known = np.isfinite(series)
        complete = bool(known.all())
        rows = np.full(len(known), taper @ taper) if complete else known @ taper**2
        detrended = (
            self._detrended(series) if complete else self._detrended_with_gaps(series, known)
        )
        fft_bins = self._fft(detrended * taper)
        auto = self._density(fft_bins)

        wave, split, split_rows = fft_bins[self._wave], np.zeros((3, len(self.grid.hz))), 0.0
        if self.probes and _same_gaps(rows[self.probes]):
            # A group meets each probe at another point of the taper, which would pass for a
            # reflection of a few per cent. So the taper is moved along with the other wave.
            probes = self._fft(detrended[self.probes] * tapers.gentle)
            slopes = self._fft(detrended[self.probes] * np.gradient(tapers.gentle))
            separated = (self._separation * (probes - self._delays * slopes)).sum(axis=1)
            unseparated = self._density(probes * self.singular).mean(axis=0)
            split = np.vstack([self._density(separated), unseparated])
            split_rows = known[self.probes[0]] @ tapers.gentle**2
            if self._to_wave is not None:
                incident = (self._separation[0] * fft_bins[self.probes]).sum(axis=0) * self._to_wave
                wave = np.where(self.singular, wave, incident)
        paired = np.abs(rows - rows[self._wave]) <= 1e-9 * rows
        cross = self._scale * self._averaged(fft_bins * wave.conj()) * paired[:, None]

        # A probe that is wholly missing does not spoil the phases of the others.
        array_rows = rows[self.array]
        together = _same_gaps(array_rows[array_rows > 0])
        array = fft_bins[self.array].T * together
        grouped = array.reshape(len(self.grid.hz), self.group, len(self.array))
        working = np.isfinite(powers)
        return Sums(
            rows=float(weights.sum()),
            auto=auto,
            auto_rows=rows,
            cross=cross,
            paired=np.array([self._density(wave) * paired[:, None], auto * paired[:, None]]),
            paired_rows=rows * paired,
            split=split,
            split_rows=float(split_rows),
            array=grouped.mT @ grouped.conj() * (self._scale / self.group),
            array_rows=array_rows * together,
            fft_bins=array if self._repeats else array[:0],
            work=np.where(working, powers, 0.0) @ weights,
            work_rows=working @ weights,
            moments=segment.moments,
            lowest=np.fmin.reduce(segment.bounds[0], axis=1),
            highest=np.fmax.reduce(segment.bounds[1], axis=1),
            tallest=waves.tallest,
            heights=waves.heights,
            owners=waves.owners,
        )

    def _fft(self, tapered: Floats) -> Complexes:
        return np.fft.rfft(tapered)[:, 1 : len(self.fft_hz) + 1]

    def _detrended(self, series: Floats) -> Floats:
        """Return the series without its mean and its linear trend."""
        detrended = series - series[:, :1]
        detrended -= (detrended @ self._trends.T) @ self._trends
        return detrended

    def _detrended_with_gaps(self, series: Floats, known: Flags) -> Floats:
        """Return the series without its mean and its linear trend, and zero where it is missing."""
        ramp = self._trends[1]
        counts = known.sum(axis=1, keepdims=True).clip(1)
        detrended = np.where(known, series, 0.0)
        detrended = (detrended - detrended.sum(axis=1, keepdims=True) / counts) * known
        ramps = (ramp - (known @ ramp)[:, None] / counts) * known
        slopes = np.vecdot(detrended, ramps) / np.vecdot(ramps, ramps).clip(1e-30)
        return np.asarray(detrended - slopes[:, None] * ramps)

    def _density(self, fft_bins: Complexes) -> Floats:
        return self._scale * self._averaged(fft_bins.real**2 + fft_bins.imag**2)

    def _averaged(self, fft_bins: _FftBins) -> _FftBins:
        if self.group == 1:
            return fft_bins
        averaged: _FftBins = fft_bins.reshape(*fft_bins.shape[:-1], -1, self.group).mean(axis=-1)
        return averaged


def _same_gaps(rows: Floats) -> bool:
    """Return whether channels have the same gaps, so that their phases can be compared."""
    return bool(len(rows) and np.ptp(rows) <= 1e-9 * rows.max())
