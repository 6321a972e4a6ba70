"""The directional analysis: it picks the usable probes, frequencies and methods, and runs them."""

from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
from numpy.typing import NDArray

from config.rig import Rig
from processing.analysis.direction.figures import estimate
from processing.analysis.direction.layout import Layout
from processing.analysis.direction.likelihood import STEPS, Bins, maximum_likelihood, toward_wall
from processing.analysis.direction.phases import fit_phases
from processing.analysis.direction.probes import obstacle, one_signal, working_layout
from processing.analysis.direction.result import Directions, Estimate, Method
from processing.analysis.direction.spectrum import ANGLES_RAD, STEP_RAD, wrapped
from processing.analysis.direction.systems import Criteria
from processing.analysis.segments.segment_sums import SegmentSums
from processing.analysis.segments.sums import Sums
from processing.arrays import Complexes, Flags, Floats
from processing.physics.dispersion import wave_number
from processing.physics.spectrum import Band, Spectrum
from processing.signals.setup import Setup

_LEAST_WAVES = 40
_RESOLVED = (0.002, 0.98)  # of the cumulative variance; outside, noise and harmonics dominate
_LEAST_UNALIASED = 0.5  # of the variance; with this much unaliased, aliased bands are dropped
_ONE_DIRECTION = 0.05  # the share of the variance that the phase fit may leave unexplained
_POOR_FIT = 0.08
_MOST_OUTSIDE = 0.6  # of the variance; a perfect reflection is half
# The likelihood methods put ripples on a broad spread, so their systems need a deeper valley.
_SADDLE_BY_PHASES = 0.9
_SADDLE_BY_LIKELIHOOD = 0.75


@dataclass(frozen=True)
class _Record:
    """The array's spectra, as jackknife stacks: the whole window, then the whole less each part."""

    layout: Layout
    autos: Spectrum  # the mean of the probes' auto-spectra, over the analysed band
    resolved: slice  # the averaged bins of `autos` in which directions are sought
    bins: Bins  # the wave numbers of the resolved bins
    cross: Complexes  # resolved bins by probes by probes, in m²/Hz
    fft_bins: Complexes | None  # FFT bins by probes, in m; None without whole repeats
    fft_k: Floats
    seconds: float  # the length of record that does not repeat


def find_directions(
    parts: list[Sums], segment_sums: SegmentSums, band_hz: Band, waves: int, setup: Setup
) -> Directions | None:
    """Estimate a sea's directions by each method that applies. Return None without an array."""
    rig = setup.rig
    if not rig.analysis.array:
        return None
    variances = sum(part.auto for part in parts) @ segment_sums.transformer.grid.shares(band_hz)
    rows = np.sum([part.array_rows for part in parts], axis=0)
    variances[segment_sums.transformer.array] *= rows >= rows.max(initial=0) / 2
    layout, notes = working_layout(variances, setup)
    used = [
        n
        for n, column in enumerate(segment_sums.transformer.array)
        if layout and rig.names[column] in layout.probes
    ]
    shared = [
        p for p in parts if used and np.ptp(p.array_rows[used]) < 1e-6 * p.array_rows[used[0]]
    ]
    share = sum(part.array_rows[used[0]] for part in shared) / sum(part.rows for part in parts)
    if reason := obstacle(layout, rig) or _too_little(waves, share):
        return _switched_off(layout, reason, notes)
    assert layout
    record = _record(layout, np.array(used), shared, segment_sums, band_hz, rig)
    peak_hz = 1 / record.autos[0].tp_s
    wavelength_m = float(2 * np.pi / _wave_number(peak_hz, rig))
    if reason := one_signal(record.cross[0].sum(axis=0), layout, wavelength_m):
        return _switched_off(layout, reason, notes)
    estimates, skipped = _estimates(record, rig.tank.wall_x_m)
    best = next(iter(estimates.values()))
    notes += _doubts(layout, wavelength_m, best.unexplained)
    if best.outside > _MOST_OUTSIDE and rig.tank.wall_x_m is not None:
        notes.append("More of the sea leaves the wall than meets it. Check [tank] wall_x_m.")
    if len(layout.probes) == 3 and "phase_fit" not in estimates:
        notes.append(
            "Three probes give a mean direction, but only a rough spread. Use five or more."
        )
    return Directions(layout, wavelength_m, estimates, skipped, tuple(notes))


def regular_direction(average: Floats, period_s: float, setup: Setup) -> Directions | None:
    """Fit a direction to the phase average's fundamental. None for a rig without an array."""
    rig = setup.rig
    if not rig.analysis.array:
        return None
    cycle = average[:, : len(rig.channels)]
    fundamentals = 2 * np.fft.rfft(cycle, axis=0)[1] / len(cycle)
    layout, notes = working_layout(np.abs(fundamentals) ** 2, setup)
    if reason := obstacle(layout, rig):
        return _switched_off(layout, reason, notes)
    assert layout
    amplitudes = fundamentals[[rig.index(name) for name in layout.probes]]
    k = _wave_number(np.array([1 / period_s]), rig)
    wavelength_m = 2 * np.pi / k.item()
    if reason := one_signal(np.outer(amplitudes, amplitudes.conj()), layout, wavelength_m):
        return _switched_off(layout, reason, notes)
    fit = fit_phases(amplitudes[None, None], k, layout, _allowed(layout, rig.tank.wall_x_m))
    notes += _doubts(
        layout, wavelength_m, 2 * fit.unexplained.item() / np.mean(np.abs(amplitudes) ** 2)
    )
    wave_deg = float(np.degrees(wrapped(ANGLES_RAD[0] + STEP_RAD * fit.places.item())))
    return Directions(layout, wavelength_m, warnings=tuple(notes), regular_deg=wave_deg)


def _switched_off(layout: Layout | None, reason: str, notes: list[str]) -> Directions:
    skipped = dict.fromkeys(get_args(Method), reason)
    return Directions(layout, skipped=skipped, warnings=(f"No directions: {reason}.", *notes))


def _doubts(layout: Layout, wavelength_m: float, unexplained: float) -> list[str]:
    found = [misfit] if (misfit := layout.misfit(wavelength_m)) else []
    if unexplained > _POOR_FIT:
        found.append(
            f"Do not rely on the directions: {100 * unexplained:.0f} % of what the array saw fits "
            "no wave. Check its probes' positions, signs and wiring, and the depth."
        )
    return found


def _allowed(layout: Layout, wall_x_m: float | None) -> Flags | None:
    """Return which directions head for the wall, and so can be incident; None without a wall."""
    if wall_x_m is None or wall_x_m == layout.centre_x_m:
        return None
    return toward_wall(layout, wall_x_m)


def _wave_number(hz: Floats, rig: Rig) -> Floats:
    assert rig.tank.depth_m
    return wave_number(2 * np.pi * hz, rig.tank.depth_m, rig.tank.gravity_m_s2)


def _too_little(waves: int, share: float) -> str | None:
    """Return why the record is too short, or None. All probes have data in `share` of it."""
    if waves < _LEAST_WAVES:
        return f"they need {_LEAST_WAVES} waves, and the window has {waves}. Record for longer"
    if share * waves < _LEAST_WAVES / 2:
        return (
            "the array's probes have too little data in common. Move the window clear of the "
            "gaps, or take the probe that has them out of [analysis] array"
        )
    return None


def _record(
    layout: Layout,
    columns: NDArray[np.intp],
    parts: list[Sums],
    segment_sums: SegmentSums,
    band_hz: Band,
    rig: Rig,
) -> _Record:
    transformer = segment_sums.transformer
    # Rows of ones and zeros that sum the whole, and the whole less each part.
    left_out = np.arange(-1, len(parts) if len(parts) > 1 else 0)
    sums = np.not_equal.outer(left_out, np.arange(len(parts))).astype(float)
    rows = sums @ [part.array_rows[columns[0]] for part in parts]
    means = sums / rows[:, None]

    grid, group = transformer.grid, transformer.group
    inside = np.flatnonzero(grid.shares(band_hz) > 0)
    cross = np.tensordot(means, [p.array[np.ix_(inside, columns, columns)] for p in parts], 1)
    autos = grid.within(band_hz).with_density(np.einsum("sfii->sf", cross).real / len(columns))
    k = _wave_number(autos.hz, rig)
    resolved = _resolved(autos[0], k, layout)
    hz, first, width_hz = autos.hz[resolved], inside[resolved][0], grid.widths_hz[0]
    kept = slice(first * group, (first + len(hz)) * group)
    fft_bins, seconds = None, rows[0] / segment_sums.tuning.rate_hz
    deviation_hz = width_hz / 2  # the RMS bandwidth of a sine taper
    if len(parts[0].fft_bins):
        fft_bins = 2 * np.tensordot(means, [part.fft_bins[kept, columns] for part in parts], 1)
        seconds, deviation_hz = group / width_hz, width_hz * np.sqrt(7 / 12)
        cross, hz = _with_neighbours(cross, autos, resolved)
    else:
        cross = cross[:, resolved]
    k = _wave_number(hz, rig)
    bins = Bins(k, _wave_number(hz + deviation_hz, rig) - k)
    fft_k = _wave_number(transformer.fft_hz[kept], rig)
    return _Record(layout, autos, resolved, bins, cross, fft_bins, fft_k, seconds)


def _with_neighbours(cross: Complexes, autos: Spectrum, kept: slice) -> tuple[Complexes, Floats]:
    """Return cross-spectra smoothed 1:2:1 over bins, and each smoothed bin's mean frequency.

    Each bin keeps its own variance. A generated sea spreads its directions over neighbouring FFT
    bins, which the sharp edges of an averaged bin would cut unevenly.
    """
    places = np.arange(len(autos.hz))
    mixing = (2.0 - np.abs(places[kept, None] - places)).clip(0)
    mixed = autos.density @ mixing.T
    scales = (autos.density[:, kept] / mixed)[..., None, None]
    hz = mixing @ (autos.hz * autos.density[0]) / mixed[0]
    return np.einsum("gf,sfij->sgij", mixing, cross, optimize=True) * scales, hz


def _resolved(spectrum: Spectrum, k: Floats, layout: Layout) -> slice:
    running = np.cumsum(spectrum.density * spectrum.widths_hz) / spectrum.moment(0)
    first, last = np.searchsorted(running, _RESOLVED).tolist()
    clear = int(np.searchsorted(k, 2 * np.pi / layout.unambiguous_m))
    if clear and running[clear - 1] >= _LEAST_UNALIASED:
        last = min(last, clear - 1)
    return slice(first, last + 1)


def _estimates(
    record: _Record, wall_x_m: float | None
) -> tuple[dict[Method, Estimate], dict[Method, str]]:
    """Return each usable method's estimate, and why each other method was skipped.

    Only the first usable method gets a jackknife.
    """
    allowed = _allowed(record.layout, wall_x_m)
    found: dict[Method, Estimate] = {}
    skipped: dict[Method, str] = {}
    if record.fft_bins is None:
        skipped["phase_fit"] = "it needs a target with a repeat time, and one whole repeat"
    elif (fitted := _by_phases(record, record.fft_bins, allowed)).unexplained > _ONE_DIRECTION:
        skipped["phase_fit"] = (
            f"one direction for each frequency leaves {100 * fitted.unexplained:.0f} % of the "
            "variance unexplained, so this is no single summation with the target's repeat time"
        )
    else:
        found["phase_fit"] = fitted
    if allowed is None:
        skipped["mmlm"] = "it needs [tank] wall_x_m, at a distance from the array"
    else:
        found["mmlm"] = _by_likelihood(
            _without_jackknife(record) if found else record, wall_x_m, allowed
        )
    found["mlm"] = _by_likelihood(_without_jackknife(record) if found else record, None, allowed)
    return found, skipped


def _without_jackknife(record: _Record) -> _Record:
    return replace(record, cross=record.cross[:1])


def _by_phases(record: _Record, fft_bins: Complexes, allowed: Flags | None) -> Estimate:
    fit = fit_phases(fft_bins, record.fft_k, record.layout, allowed)
    group = len(record.fft_k) // len(record.bins.k)
    densities = fit.banded(group) * record.seconds / group
    # What does not repeat is missing from the mean of the repeats, and so is unexplained too.
    seen = record.autos.density[0, record.resolved].sum() * group / record.seconds
    explained = (np.abs(fft_bins[0]) ** 2).mean(axis=1).sum() / 2 - fit.unexplained[0].sum()
    unexplained = max(0.0, float(1 - explained / seen))
    criteria = Criteria(record.seconds, _SADDLE_BY_PHASES, allowed)
    return estimate(densities, unexplained, record.autos, record.resolved, criteria)


def _by_likelihood(record: _Record, wall_x_m: float | None, allowed: Flags | None) -> Estimate:
    densities, noise = maximum_likelihood(record.cross, record.bins, record.layout, wall_x_m, STEPS)
    unexplained = float(np.average(noise, weights=record.autos.density[0, record.resolved]))
    criteria = Criteria(record.seconds, _SADDLE_BY_LIKELIHOOD, allowed)
    return estimate(densities, unexplained, record.autos, record.resolved, criteria)
