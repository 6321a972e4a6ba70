"""The charts of regular waves, against the phase of one cycle."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.presentation.channel_units import SignalUnit, signal_unit
from app.presentation.chart import Chart, axis_label
from app.presentation.figures import shown_unit
from app.presentation.layers import DASHED, ORANGE, ChartLayer, ChartLine, band
from app.presentation.repeats import short_name
from app.workflows.runs.excerpts import Excerpts, MeanCycle, mean_cycles
from config.rig import Rig
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Floats
from processing.physics.froude import Froude
from processing.results.catalogue import CATALOGUE, POWER_BY_LEVEL, POWER_BY_ORIFICE
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.repeats import Repeats

_MOST_WAVES = 120  # the limit on overlaid waves, for all runs together


def cycle_chart(cycles: Sequence[MeanCycle], rig: Rig, froude: Froude | None = None) -> Chart:
    """Return phase-averaged cycles with their 95 % bands. They are all powers, or one channel."""
    largest = max(float(np.abs(cycle.mean).max()) for cycle in cycles)
    label, unit = _label_and_unit(cycles[0].key, cycles[0].calibrated, rig, largest, froude)
    layers: list[ChartLayer] = []
    for colour, cycle in enumerate(cycles):
        phases, mean = closed_cycle(unit.of(cycle.mean))
        # A band of a few per cent would hide behind the usual line.
        line = ChartLine(phases, mean, cycle.key.owner, colour)
        layers.append(replace(line, weight="thin") if cycle.low else line)
        if cycle.low:
            low, high = (closed_cycle(unit.of(edge))[1] for edge in (cycle.low, cycle.high))
            layers.append(band(phases, low, high, "" if colour else "95 % band", colour))
    return against_phase("", label, layers)


def live_cycle(assessment: Assessment) -> Chart:
    """Return the cycle of each device's power or, without a device, of the reference channel.

    With a single chamber, the chart also shows the power from its other measure of air flow.
    """
    result = assessment.runs[-1]
    assert isinstance(result, RegularResult)
    rig, keys = result.setup.rig, result.powers or [Key("signal", result.reference)]
    by_level = any(c.name == keys[0].owner and c.flow == "level" for c in rig.chambers)
    other = (POWER_BY_ORIFICE if by_level else POWER_BY_LEVEL).of(keys[0].owner)
    if len(result.powers) != 1 or other not in result.columns:
        return cycle_chart(mean_cycles(assessment, keys), rig)
    chart = cycle_chart(mean_cycles(assessment, [*keys, other]), rig)
    *layers, last = chart.layers
    name = CATALOGUE[other].title.removeprefix("Power ")
    line = ChartLine(last.x, last.y, name, ORANGE, DASHED, weight="thin")
    return replace(chart, layers=[*layers, line])


def budget_cycle(assessment: Assessment, key: Key) -> Chart:
    """Return a result's own cycle or, if it has none, that of the first power."""
    wanted = (key, Key("signal", key.owner), *assessment.bands)
    if not (keys := [each for each in wanted if each in assessment.bands][:1]):
        return Chart()
    chart = cycle_chart(mean_cycles(assessment, keys), assessment.runs[-1].setup.rig)
    return replace(chart, title="Mean cycle")


def reported_cycles(excerpts: Excerpts, rig: Rig, froude: Froude | None) -> list[Chart]:
    """Return a chart of the powers, and one of the channel that sets the phase."""
    signals = [cycle for cycle in excerpts.cycles if cycle.key.quantity == "signal"]
    powers = [cycle for cycle in excerpts.cycles if cycle not in signals]
    reference = signals[0].key.owner if signals else "the reference channel"
    charts = []
    for cycles, name in ((powers, "power"), (signals, f"cycle at {reference}")):
        if cycles:
            note = f"Phase 0 is the up-crossing of {reference}."
            note += " The band is the 95 % interval at each phase." if cycles[0].low else ""
            chart = cycle_chart(cycles, rig, froude)
            charts.append(replace(chart, title=f"Phase-averaged {name}", note=note))
    return charts


def overlaid_waves(repeats: Repeats, key: Key) -> list[Chart]:
    """Return a chart of every wave of the repeats, and one of each wave minus the mean cycle.

    The waves are of the result's own channel or power or, if it has none, of the incident probe.
    """
    runs = [run for run in repeats.runs if isinstance(run, RegularResult)]
    latest = runs[-1]
    names = (key.owner, latest.setup.incident or "", latest.reference)
    wanted = (key, *(Key("signal", name) for name in names))
    shown = next((k for k in wanted if all(k in run.columns for run in runs)), None)
    if shown is None:
        return []
    mean = np.mean([run.average[:, run.columns.index(shown)] for run in runs], axis=0)
    calibrated = shown.quantity != "signal" or latest.setup.scaled(shown.owner)
    label, unit = _label_and_unit(shown, calibrated, latest.setup.rig, float(np.abs(mean).max()))
    whole: list[ChartLayer] = []
    departures: list[ChartLayer] = []
    for colour, (run, name) in enumerate(zip(runs, repeats.names, strict=True)):
        step = -(-len(run.overlay) * len(runs) // _MOST_WAVES)
        waves = unit.of(run.overlay[::step, :, run.columns.index(shown)])
        for layers, values in ((whole, waves), (departures, waves - unit.of(mean))):
            phases, cycles = closed_cycle(values)
            # One line holds all of a run's waves, with a gap after each.
            x = np.tile(np.append(phases, np.nan), len(cycles))
            y = np.pad(cycles, ((0, 0), (0, 1)), constant_values=np.nan).ravel()
            layers.append(ChartLine(x, y, short_name(name), colour, weight="faint"))
    return [
        against_phase("Every wave", label, whole),
        against_phase("Less the mean cycle", label, departures),
    ]


def _label_and_unit(
    key: Key, calibrated: bool, rig: Rig, largest: float, froude: Froude | None = None
) -> tuple[str, SignalUnit]:
    """Return the axis's label and its unit, for one of a regular run's columns."""
    name, unit = "Power", SignalUnit(*shown_unit("W", largest, froude=froude))
    if key.quantity == "signal":
        name, unit = key.owner, signal_unit(rig.channel(key.owner), calibrated, largest, froude)
    return axis_label(name, unit.name), unit


def closed_cycle(cycle: Floats) -> tuple[Floats, Floats]:
    """Return phases in degrees, and the cycle (on the last axis) with its first point repeated."""
    return np.linspace(0, 360, cycle.shape[-1] + 1), np.concatenate([cycle, cycle[..., :1]], -1)


def against_phase(title: str, label: str, layers: Sequence[ChartLayer]) -> Chart:
    ticks = tuple((degrees, str(degrees)) for degrees in range(0, 361, 90))
    return Chart(title, "Phase (°)", label, layers=layers, x_limits=(0, 360), x_ticks=ticks)
