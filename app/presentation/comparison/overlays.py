"""The sides' curves in one chart: mean cycles, spectra, decays or traces, by their kind of run."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from app.presentation.analysis.irregular import FREQUENCY, density_label
from app.presentation.analysis.regular import against_phase, closed_cycle
from app.presentation.channel_units import SignalUnit, signal_unit
from app.presentation.chart import Chart, axis_label
from app.presentation.comparison.table import side_names
from app.presentation.figures import shown_unit
from app.presentation.layers import ChartLayer, ChartLine, band
from app.workflows.runs.comparing import SideBySide
from app.workflows.runs.excerpts import channel_trace, sea_spectrum
from processing.analysis.decay.analysis import DecayResult
from processing.analysis.event.analysis import EventResult
from processing.analysis.irregular.result import SeaResult
from processing.analysis.kinds import KINDS
from processing.analysis.regular.analysis import RegularResult
from processing.analysis.statistics import ProfiledResult
from processing.arrays import Floats
from processing.physics.froude import Froude
from processing.results.catalogue import title
from processing.results.run import Key, RunResult
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.type_b.models import in_phase

_Form = Literal["Cycle", "Spectrum", "Decay", "Event", "Trace"]
_MOST_BANDS = 4  # more would hide the lines


class Overlaid(NamedTuple):
    """One chart that a comparison offers."""

    form: _Form
    key: Key  # a power, or else "signal" with a channel's name
    name: str


@dataclass(frozen=True)
class _SideCurve:
    x: Floats
    y: Floats  # in SI, or as read
    edges: tuple[Floats, Floats] | None = None  # of its 95 % band
    x_limits: tuple[float, float] | None = None


def overlays(compared: SideBySide) -> list[Overlaid]:
    """Return the charts on offer. Those of the most sides are first, and of them the powers."""
    offered = [each for side in compared.sides for each in _offered(side.assessment.runs[-1])]
    return sorted(dict.fromkeys(offered), key=lambda each: -offered.count(each))


def overlay_chart(compared: SideBySide, overlay: Overlaid) -> Chart:
    """Return the curve of each side that has it. The note says what they are, and who is absent."""
    runs, names = [side.assessment.runs[-1] for side in compared.sides], side_names(compared)
    having = [place for place, run in enumerate(runs) if overlay in _offered(run)]
    first = runs[having[0]]
    having = [n for n in having if _measured(runs[n], overlay) == _measured(first, overlay)]
    if overlay.form == "Event":
        for n, run in zip(having, KINDS["event"].aligned([runs[n] for n in having]), strict=True):
            runs[n] = run
    found = {n: _curve(compared.sides[n].assessment, runs[n], overlay) for n in having}
    curves = {n: curve for n, curve in found.items() if curve and np.isfinite(curve.y).any()}
    if not curves:
        return Chart(note=f"{overlay.key.owner} has no data in these runs.")
    froude, largest = compared.froude, max(float(np.nanmax(abs(c.y))) for c in curves.values())
    label, unit = _unit(first, overlay, largest, froude)
    x_unit = {"Cycle": "deg", "Spectrum": "Hz"}.get(overlay.form, "s")
    stretch = (froude and froude.factor(x_unit)) or 1.0
    curves = {n: replace(curve, x=stretch * curve.x) for n, curve in curves.items()}
    layers: list[ChartLayer] = []
    for n, curve in curves.items():
        weight: Literal["thin", "normal"] = "thin" if len(curve.x) > 400 else "normal"
        layers.append(ChartLine(curve.x, unit.of(curve.y), names[n], n, n, weight=weight))
        if curve.edges and len(curves) <= _MOST_BANDS:
            low, high = map(unit.of, curve.edges)
            layers.append(band(curve.x, low, high, "", n))
    notes = _notes(compared, overlay, {names[n][0]: runs[n] for n in curves})
    notes += ["Bands are at 95 %."] if len(layers) > len(curves) else []
    if absent := [name[0] for n, name in enumerate(names) if n not in curves]:
        notes.insert(0, f"There is no such curve of {', '.join(absent)}.")
    chart = Chart("", "Time (s)", label, layers=layers)
    if overlay.form == "Cycle":
        chart = against_phase("", label, layers)
    elif limits := [curve.x_limits for curve in curves.values() if curve.x_limits]:
        span = stretch * float(np.min(limits)), stretch * float(np.max(limits))
        chart = replace(chart, x_label=FREQUENCY, x_limits=span, from_zero=True)
    return replace(chart, note=" ".join(notes))


def _offered(run: RunResult) -> list[Overlaid]:
    def of(form: _Form, *channels: str) -> list[Overlaid]:
        named = dict.fromkeys(filter(None, channels))
        return [Overlaid(form, Key("signal", name), f"{form} of {name}") for name in named]

    channels = run.setup.rig.names
    if isinstance(run, RegularResult):
        powers = [Overlaid("Cycle", k, f"Cycle of {_power_name(k, run)}") for k in run.powers]
        cycles = [*powers, *of("Cycle", run.reference, *channels)]
        return [each for each in cycles if each.key in run.columns]
    if isinstance(run, SeaResult):
        return of("Spectrum", run.reference, *channels)
    if isinstance(run, DecayResult):
        return of("Decay", run.channel)
    if isinstance(run, ProfiledResult):
        return of("Event" if isinstance(run, EventResult) else "Trace", run.reference, *channels)
    return []


def _power_name(key: Key, run: RunResult) -> str:
    return title(key, run).replace("Power", "power", 1)


def _measured(run: RunResult, overlay: Overlaid) -> str:
    """Return the unit of a run's values: one run's volts cannot be laid over another's metres."""
    if overlay.key.quantity != "signal":
        return "W"
    channel = run.setup.rig.channel(overlay.key.owner)
    return channel.si_unit if run.setup.scaled(channel.name) else channel.raw_unit


def _curve(assessment: Assessment, run: RunResult, overlay: Overlaid) -> _SideCurve | None:
    key = overlay.key
    if isinstance(run, RegularResult):
        if known := assessment.bands.get(key):
            phases, (mean, low, high) = closed_cycle(np.array([known.mean, known.low, known.high]))
            return _SideCurve(phases, mean, (low, high))
        cycles = [
            each.average[:, each.columns.index(key)]
            for each in assessment.runs
            if isinstance(each, RegularResult) and in_phase(each, run) and key in each.columns
        ]
        return _SideCurve(*closed_cycle(np.mean(cycles, axis=0)))
    if isinstance(run, SeaResult):
        if (spectrum := sea_spectrum(run, key.owner)) is None:
            return None
        limits = spectrum.band_hz[0], spectrum.top_hz
        return _SideCurve(np.array(spectrum.hz), np.array(spectrum.density), x_limits=limits)
    if isinstance(run, DecayResult):
        return _SideCurve(run.times_s - run.turns_s[0], run.trace - run.rest[-1])
    assert isinstance(run, ProfiledResult)
    trace = channel_trace(run, key.owner)
    return _SideCurve(np.array(trace.times_s), np.array(trace.values))


def _unit(
    run: RunResult, overlay: Overlaid, largest: float, froude: Froude | None
) -> tuple[str, SignalUnit]:
    """Return the axis's label and its unit."""
    name = overlay.key.owner
    if overlay.key.quantity != "signal":
        unit = SignalUnit(*shown_unit("W", largest, froude=froude))
        return axis_label("Power", unit.name), unit
    size = largest**0.5 if overlay.form == "Spectrum" else largest
    unit = signal_unit(run.setup.rig.channel(name), run.setup.scaled(name), size, froude)
    if overlay.form == "Spectrum":
        per_hz = (froude and froude.factor("Hz")) or 1.0
        return density_label(unit.name), SignalUnit("", unit.size**2 * per_hz)
    from_rest = overlay.form in ("Decay", "Event")
    return axis_label(name, unit.name), unit._replace(offset=0.0) if from_rest else unit


def _notes(compared: SideBySide, overlay: Overlaid, runs: dict[str, RunResult]) -> list[str]:
    if overlay.form == "Cycle":
        if len(references := {run.reference for run in runs.values()}) == 1:
            return [f"Phase 0 is the up-crossing of {references.pop()}."]
        each = ", ".join(f"{run.reference} in {letter}" for letter, run in runs.items())
        return [f"The phases cannot be compared: 0 is the up-crossing of {each}."]
    notes = {
        "Decay": ["Each is from its first turn, and about its rest."],
        "Event": ["They are aligned on the event, and from the level before it."],
    }.get(overlay.form, [])
    repeated = any(len(side.assessment.runs) > 1 for side in compared.sides)
    return [*notes, "Each curve is of its condition's latest run."] if repeated else notes
