"""The charts of a free decay: its trace and its damping."""

from dataclasses import replace

import numpy as np

from app.presentation.channel_units import channel_unit, signal_unit
from app.presentation.chart import Chart, axis_label
from app.presentation.layers import DASHED, GREEN, ORANGE, ChartLine, ChartMarks
from app.workflows.runs.excerpts import DecayTrace, Excerpts, decay_trace
from config.rig import Rig
from processing.analysis.decay.analysis import DecayResult
from processing.physics.froude import Froude
from processing.uncertainty.assessment import Assessment


def decay_chart(decay: DecayTrace, rig: Rig, froude: Froude | None = None) -> Chart:
    """Return a chart of the motion, with the crests and troughs used and the fitted envelope."""
    largest = float(np.abs(decay.turns).max())
    unit = signal_unit(rig.channel(decay.channel), decay.calibrated, largest, froude)
    to_s = (froude and froude.factor("s")) or 1.0
    turns_s, rest = np.array(decay.turns_s) * to_s, np.array(decay.rest)
    return Chart(
        x_label="Time (s)",
        y_label=axis_label(decay.channel, unit.name),
        layers=[
            ChartLine(np.array(decay.times_s) * to_s, unit.of(decay.trace), decay.channel),
            ChartMarks(turns_s, unit.of(decay.turns), "Turns used", GREEN, size=5),
            ChartLine(turns_s, unit.of(rest + decay.fitted), "Fitted damping", ORANGE, DASHED),
            ChartLine(turns_s, unit.of(rest - decay.fitted), "", ORANGE, DASHED),
        ],
    )


def live_decay(assessment: Assessment) -> Chart:
    result = assessment.runs[-1]
    assert isinstance(result, DecayResult)
    return decay_chart(decay_trace(result), result.setup.rig)


def reported_decay(excerpts: Excerpts, rig: Rig, froude: Froude | None) -> list[Chart]:
    if excerpts.decay is None:
        return []
    note = "The dashed lines are the amplitudes that this run's fitted damping gives."
    return [replace(decay_chart(excerpts.decay, rig, froude), title="Decay trace", note=note)]


def damping_chart(result: DecayResult) -> Chart:
    """Plot log decrement against amplitude. Linear damping sets its level, quadratic its slope."""
    unit, size = channel_unit(result.setup, result.channel)
    found, fitted = (
        (amplitudes[1:-1] / size, np.log(amplitudes[:-2] / amplitudes[2:]))
        for amplitudes in (np.abs(result.turns - result.rest), result.fitted)
    )
    return Chart(
        x_label=axis_label("Amplitude", unit),
        y_label="Log decrement",
        layers=[
            ChartMarks(*found, "Each cycle", GREEN),
            ChartLine(*fitted, "Fitted damping", ORANGE, DASHED),
        ],
    )
