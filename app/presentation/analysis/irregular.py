"""The charts of a sea: its spectrum, its wave heights, its responses and how it settles."""

from dataclasses import replace

import numpy as np

from app.presentation.channel_units import channel_unit, signal_unit
from app.presentation.chart import Chart, axis_label
from app.presentation.layers import (
    BLUE,
    DASHED,
    GREY,
    ORANGE,
    ChartLayer,
    ChartLine,
    ChartMarks,
    band,
)
from app.presentation.repeats import short_name
from app.workflows.runs.excerpts import Excerpts, SeaSpectrum, sea_spectrum
from config.rig import Rig
from processing.analysis.irregular.result import SeaResult
from processing.analysis.irregular.sufficiency import (
    SETTLED,
    WAVES_FOR_EXTREMES,
    WAVES_FOR_POWER,
    sufficiency,
)
from processing.physics.froude import Froude
from processing.physics.spectrum import confidence_factors
from processing.results.catalogue import HM0
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.repeats import Repeats

FREQUENCY = "Frequency (Hz)"
_MOST_POINTS = 200  # in the chart of wave heights
_COVERAGE = 1.96
_COHERENT = 0.5  # below it, the waves explain less than half of the channel


def density_label(unit: str, name: str = "S") -> str:
    squared = f"{unit}²" if unit.isalpha() else f"({unit})²"
    return axis_label(name, f"{squared}/Hz" if unit else "1/Hz")


def spectrum_chart(spectrum: SeaSpectrum | None, rig: Rig, froude: Froude | None = None) -> Chart:
    """Return a spectrum with its 95 % band from χ², and with its target."""
    if spectrum is None:
        return Chart(note="This channel has no data in the window.")
    significant = 4 * abs(float(np.diff(spectrum.hz) @ spectrum.density[1:])) ** 0.5
    unit = signal_unit(rig.channel(spectrum.channel), spectrum.calibrated, significant, froude)
    to_hz = (froude and froude.factor("Hz")) or 1.0
    size = unit.size**2 * to_hz
    hz, density = np.array(spectrum.hz) * to_hz, np.array(spectrum.density) / size
    low, high = confidence_factors(spectrum.dof)
    layers = [
        ChartLine(hz, density, "Incident" if spectrum.separated else spectrum.channel),
        band(hz, low * density, high * density, f"95 % band ({spectrum.dof:.0f} dof)"),
    ]
    # The axis is limited, because with few segments the band is far higher than the spectrum.
    top = min(high, 1.8) * density.max()
    if spectrum.target:
        target = np.array(spectrum.target) / size
        fine_hz = np.linspace(*spectrum.band_hz, len(target)) * to_hz
        layers.append(ChartLine(fine_hz, target, "Target", ORANGE, DASHED, behind=True))
        top = max(top, 1.05 * target.max())
    return Chart(
        x_label=FREQUENCY,
        y_label=density_label(unit.name),
        layers=layers,
        x_limits=(spectrum.band_hz[0] * to_hz, spectrum.top_hz * to_hz),
        y_limits=(0, top or 1),
    )


def live_spectrum(assessment: Assessment) -> Chart:
    result = assessment.runs[-1]
    assert isinstance(result, SeaResult)
    return spectrum_chart(sea_spectrum(result), result.setup.rig)


def reported_spectrum(excerpts: Excerpts, rig: Rig, froude: Froude | None) -> list[Chart]:
    if (spectrum := excerpts.spectrum) is None:
        return []
    probes = (rig.analysis.incident, *rig.analysis.reflection)
    incident = spectrum.separated or spectrum.channel in probes
    where = (
        "The reflected waves are taken out."
        if spectrum.separated
        else f"It is as measured at {spectrum.channel}, with any reflected waves."
    )
    note = f"The band is the 95 % interval of the density at each frequency, from χ². {where}"
    title = "Incident spectrum" if incident else f"Spectrum at {spectrum.channel}"
    return [replace(spectrum_chart(spectrum, rig, froude), title=title, note=note)]


def overlaid_spectra(repeats: Repeats, key: Key) -> list[Chart]:
    """Return each run's spectrum, of the result's own channel or else of the reference."""
    latest = repeats.runs[-1]
    assert isinstance(latest, SeaResult)
    channel = key.owner if key.owner in latest.setup.rig.names else latest.reference
    unit, size = channel_unit(latest.setup, channel)
    lines = []
    for colour, (run, name) in enumerate(zip(repeats.runs, repeats.names, strict=True)):
        if isinstance(run, SeaResult) and channel in run.setup.rig.names:
            own = run.spectra[run.setup.rig.index(channel)].within(run.band_hz)
            lines.append(ChartLine(own.hz, own.density / size**2, short_name(name), colour))
    label = density_label(unit, f"S of {channel}")
    return [Chart("Each run's spectrum", FREQUENCY, label, layers=lines)]


def exceedance_chart(result: SeaResult, name: str) -> Chart:
    """Return the share of a channel's waves that are higher than each height."""
    unit, size = channel_unit(result.setup, name)
    heights = result.heights[name] / size
    if not (count := len(heights)):
        return Chart(note="This channel shows no waves.")
    ranks = np.unique(np.geomspace(1, count, _MOST_POINTS).round().astype(int))
    layers: list[ChartLayer] = [
        ChartMarks(heights[ranks - 1], ranks / (count + 1), f"{count} waves", size=5)
    ]
    if hm0 := result.measures.get(HM0.of(name)):
        shares = np.exp(-(np.linspace(0, np.sqrt(np.log(2 * count)), 60) ** 2))
        rayleigh = hm0.value / size * np.sqrt(np.abs(np.log(shares)) / 2)
        layers.append(ChartLine(rayleigh, shares, "Rayleigh, from Hm0", ORANGE, DASHED))
    return Chart(
        x_label=axis_label("Height, crest to trough", unit),
        y_label="Share of waves higher",
        layers=layers,
        y_ticks=tuple((10.0**-n, f"{100 / 10**n:g} %") for n in range(6)),
        y_log=True,
    )


def response_charts(result: SeaResult, name: str) -> list[Chart]:
    """Return charts of a channel's gain, phase lead and coherence against the incident wave."""
    response, row = result.response, result.setup.rig.index(name)
    if response is None or not (known := np.isfinite(response.error[row])).any():
        return [Chart(note="A response needs a calibrated wave probe and some forty waves.")]
    hz, transfer = response.hz[known], response.transfer[row, known]
    error = np.minimum(_COVERAGE * response.error[row, known], 1)
    unit, wave_unit = (channel_unit(result.setup, n) for n in (name, result.reference))
    gain = np.abs(transfer) * wave_unit.size / unit.size
    wave = "the incident wave at " if result.reflection else ""
    lead_deg, coherence = np.degrees(np.angle(transfer)), response.coherence[row, known]
    coherent, limits = coherence >= _COHERENT, (hz[0], hz[-1])
    over, under = (f"Coherence {word} {_COHERENT}" for word in ("over", "under"))
    return [
        Chart(
            y_label=axis_label("Gain", f"{unit.name or 1}/{wave_unit.name}"),
            layers=[
                ChartLine(hz, gain, f"{name} against {wave}{result.reference}"),
                band(hz, gain * (1 - error), gain * (1 + error), "95 % band"),
            ],
            x_limits=limits,
            y_limits=(0, 1.15 * gain.max()),
        ),
        Chart(
            y_label="Lead (°)",
            layers=[
                ChartMarks(hz[coherent], lead_deg[coherent], over, BLUE, size=5),
                ChartMarks(hz[~coherent], lead_deg[~coherent], under, GREY, "cross", size=5),
            ],
            x_limits=limits,
            y_limits=(-190, 190),
            y_ticks=tuple((n, str(n)) for n in (-180, 0, 180)),
        ),
        Chart(
            x_label=FREQUENCY,
            y_label="Coherence",
            layers=[ChartLine(hz, coherence)],
            x_limits=limits,
            y_limits=(-0.05, 1.05),
            y_ticks=tuple((n, str(n)) for n in (0, 0.5, 1)),
        ),
    ]


def moments_chart(result: SeaResult) -> Chart:
    """Return how the spectral moments approach their latest values."""
    times_s, moments = result.convergence.times_s, result.convergence.moments
    if len(times_s) < 2:
        wait = "two whole repeats of the sea" if result.repeats else "some forty waves"
        return Chart(note=f"How the moments settle shows after {wait}.")
    limit = 100 * SETTLED
    lines = [
        ChartLine(times_s, 100 * (moments[order] - 1), name, order, dash=order)
        for order, name in enumerate(("m₀", "m₁", "m₂"))
    ]
    settled = band(times_s[[0, -1]], -limit, limit, f"±{limit:g} %", GREY)
    return Chart(
        "Spectral moments", "Time (s)", "Off the latest value (%)", layers=[settled, *lines]
    )


def sea_progress(result: SeaResult) -> str:
    """Describe how the run does in each test of its length, and what each test asks for."""
    state = sufficiency(result)
    moments = "too soon to say" if state.change is None else f"within {100 * state.change:.1f} %"
    full_scale = "enter the model scale in the rig"
    if state.full_scale_s is not None:
        full_scale = f"{state.full_scale_s / 60:.1f} min (30 are wanted)"
    return (
        f"Waves: {state.waves} ({WAVES_FOR_POWER} for means, {WAVES_FOR_EXTREMES} for extremes)\n"
        f"Moments over the last quarter: {moments} ({100 * SETTLED:g} % is wanted)\n"
        f"At full scale: {full_scale}"
    )
