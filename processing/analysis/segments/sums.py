"""What one segment of a sea adds to its figures."""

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
_Lines = TypeVar("_Lines", Floats, Complexes)
_JOINS: dict[str, Callable[[Any, Any], Any]] = {
    "lowest": np.minimum,
    "highest": np.maximum,
    "heights": np.append,
    "owners": np.append,
}


class Tapers(NamedTuple):
    """A segment's taper, with three ways of meeting an end of the window."""

    sheer: Floats  # for powers, so that their mean is that of the window
    faded: Floats  # for spectra, to which a sheer end would add high frequencies
    gentle: Floats  # for the reflection, whose probes see an end at different times


@dataclass(frozen=True)
class Sums:
    """Those of two stretches add up to those of both. A spectrum over its rows is a density.

    Rows are counted with the square of the taper, which overlapping segments bring to one.
    """

    rows: float
    auto: Floats  # channel, bin
    auto_rows: Floats
    # Of the segments in which a channel has no gap that the wave has not:
    cross: Complexes  # channel, bin: against the incident wave
    paired: Floats  # the wave's and the channel's own spectrum, channel, bin
    paired_rows: Floats
    split: Floats  # incident, reflected, and the probes' mean where they cannot be parted; bin
    split_rows: float
    array: Complexes  # bin, probe, probe
    array_rows: Floats  # of each probe
    lines: Complexes  # line, probe: the transform of a whole repeat
    work: Floats  # each power trace, summed
    work_rows: Floats
    moments: Floats  # as in a Tile
    lowest: Floats
    highest: Floats
    heights: Floats  # of the zero-crossing waves of all channels
    owners: NDArray[np.intp]  # the channel of each

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(
            *(_JOINS.get(n, np.add)(getattr(self, n), getattr(other, n)) for n in _FIELD_NAMES)
        )


_FIELD_NAMES = [field.name for field in fields(Sums)]


class Transformer:
    """Turns segments, or whole repeats, into sums. `wave` is the column of the incident probe."""

    def __init__(self, setup: Setup, tuning: Tuning, wave: int, repeats: bool) -> None:
        rig = setup.rig
        self._wave = wave
        self._repeats = repeats
        length = tuning.repeat if repeats else 2 * tuning.hop
        self._scale = 2 / tuning.rate_hz
        # A long repeat has far more lines than a segment, so they are gathered into bins.
        self.group = max(1, round(length / (2 * tuning.hop)))
        line_hz = tuning.rate_hz / length
        bins = max(1, min(int(tuning.top_hz / line_hz), (length - 1) // 2) // self.group)
        self.lines_hz: Floats = line_hz * np.arange(1, bins * self.group + 1, dtype=np.float64)
        hz = self._binned(self.lines_hz)
        self.grid = Spectrum(hz, np.zeros(bins), np.full(bins, self.group * line_hz))
        trends = np.array([np.ones(length), np.linspace(-1, 1, length)])
        self._trends = trends / np.linalg.norm(trends, axis=1, keepdims=True)
        self.array = [rig.index(name) for name in rig.analysis.array if setup.scaled(name)]

        self.probes: list[int] = []
        self.singular = np.zeros(len(self.lines_hz), bool)
        if not reflection_obstacle(setup):
            assert rig.tank.depth_m
            self.probes = [rig.index(name) for name in rig.analysis.reflection]
            places_m = np.array([rig.channels[column].x_m for column in self.probes])
            water = (2 * np.pi * self.lines_hz, rig.tank.depth_m, rig.tank.gravity_m_s2)
            k = wave_number(*water)
            self.singular = singular(k, places_m)
            # The separation is linear, so it is done once, for each probe alone.
            alone = np.eye(len(places_m), dtype=complex)[:, None]
            self._parting = np.zeros((2, len(places_m), len(k)), complex)
            self._parting[..., ~self.singular] = separate(alone, k[~self.singular], places_m)
            # How many rows after the middle probe a group passes each one: reflected, incident.
            delays = np.outer(places_m - places_m.mean(), tuning.rate_hz / group_velocity(*water))
            self._delays = np.array([-delays, delays]).clip(
                -_MOST_DELAY * length, _MOST_DELAY * length
            )
            wave_m = rig.channels[wave].x_m
            self._to_wave = None if wave_m is None else np.exp(-1j * k * wave_m)

    @property
    def singular_shares(self) -> Floats:
        """The share of each bin's lines at which the reflection probes are singular."""
        return self._binned(self.singular.astype(float))

    def sums(self, segment: Tile, tapers: Tapers, waves: Waves) -> Sums:
        series, powers = segment.series, segment.powers
        weights, taper = tapers.sheer**2, tapers.faded
        known = np.isfinite(series)
        complete = bool(known.all())
        rows = np.full(len(known), taper @ taper) if complete else known @ taper**2
        level = self._level(series) if complete else self._level_with_gaps(series, known)
        lines = self._lines(level * taper)
        auto = self._density(lines)

        wave, split, split_rows = lines[self._wave], np.zeros((3, len(self.grid.hz))), 0.0
        if self.probes and _alike(rows[self.probes]):
            # A group meets each probe at another point of the taper, which would pass for a
            # reflection of a few per cent. So the taper is moved along with the other wave.
            probes = self._lines(level[self.probes] * tapers.gentle)
            slopes = self._lines(level[self.probes] * np.gradient(tapers.gentle))
            parted = (self._parting * (probes - self._delays * slopes)).sum(axis=1)
            unparted = self._density(probes * self.singular).mean(axis=0)
            split = np.vstack([self._density(parted), unparted])
            split_rows = known[self.probes[0]] @ tapers.gentle**2
            if self._to_wave is not None:
                incident = (self._parting[0] * lines[self.probes]).sum(axis=0) * self._to_wave
                wave = np.where(self.singular, wave, incident)
        paired = np.abs(rows - rows[self._wave]) <= 1e-9 * rows
        cross = self._scale * self._binned(lines * wave.conj()) * paired[:, None]

        # A probe that is wholly missing does not spoil the phases of the others.
        array_rows = rows[self.array]
        together = _alike(array_rows[array_rows > 0])
        array = lines[self.array].T * together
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
            lines=array if self._repeats else array[:0],
            work=np.where(working, powers, 0.0) @ weights,
            work_rows=working @ weights,
            moments=segment.moments,
            lowest=segment.lowest,
            highest=segment.highest,
            heights=waves.heights,
            owners=waves.owners,
        )

    def _lines(self, tapered: Floats) -> Complexes:
        return np.fft.rfft(tapered)[:, 1 : len(self.lines_hz) + 1]

    def _level(self, series: Floats) -> Floats:
        """Without its mean and its straight-line trend."""
        level = series - series[:, :1]
        level -= (level @ self._trends.T) @ self._trends
        return level

    def _level_with_gaps(self, series: Floats, known: Flags) -> Floats:
        """The same, and zero where it is missing."""
        ramp = self._trends[1]
        counts = known.sum(axis=1, keepdims=True).clip(1)
        level = np.where(known, series, 0.0)
        level = (level - level.sum(axis=1, keepdims=True) / counts) * known
        ramps = (ramp - (known @ ramp)[:, None] / counts) * known
        slopes = np.vecdot(level, ramps) / np.vecdot(ramps, ramps).clip(1e-30)
        return np.asarray(level - slopes[:, None] * ramps)

    def _density(self, lines: Complexes) -> Floats:
        return self._scale * self._binned(lines.real**2 + lines.imag**2)

    def _binned(self, lines: _Lines) -> _Lines:
        if self.group == 1:
            return lines
        binned: _Lines = lines.reshape(*lines.shape[:-1], -1, self.group).mean(axis=-1)
        return binned


def _alike(rows: Floats) -> bool:
    """Whether channels have the same gaps, so that their phases can be compared."""
    return bool(len(rows) and np.ptp(rows) <= 1e-9 * rows.max())
