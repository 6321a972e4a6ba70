"""The operator's charts of the latest samples: one signal against another, and spectra."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from app.presentation.channel_units import SignalUnit, channel_unit, signal_unit
from app.presentation.chart import Chart, Limits, axis_label
from app.presentation.layers import GREEN, ORANGE, RED, ChartLayer, ChartLine, ChartMarks, Shape
from app.workflows.charts.layout import FixedAxes, SignalChart
from app.workflows.charts.signals import PlottedSignal
from app.workflows.charts.spectra import ChannelSpectrum
from config.text import counted
from processing.arrays import Floats
from processing.signals.setup import Setup

_MOST_POINTS = 2000
_MOST_MARKS = 200
_ABOVE_WAVES_HZ = 10.0
_DECADES = 7  # that a logarithmic axis shows
FREQUENCY = "Frequency (Hz)"


def xy_chart(
    setup: Setup, signals: Sequence[PlottedSignal], values: Sequence[Floats], axes: FixedAxes
) -> Chart:
    """Return the second signal against the first, with a mark at the latest sample."""
    units = [_unit(setup, signal) for signal in signals]
    x, y = (unit.of(series) for unit, series in zip(units, values, strict=True))
    x_label, y_label = (axis_label(s.name, u.name) for s, u in zip(signals, units, strict=True))
    if not len(known := np.flatnonzero(np.isfinite(x + y))):
        return Chart(note="These two signals have no values here.")
    kept = _outline(x, y)
    layers = [
        ChartLine(x[kept], y[kept], weight="faint"),
        ChartMarks(x[known[-1:]], y[known[-1:]], "Latest", ORANGE),
    ]
    return _with_axes(Chart("", x_label, y_label, layers=layers), axes, x[kept], y[kept])


def spectrum_chart(setup: Setup, found: ChannelSpectrum, choice: SignalChart) -> Chart:
    """Return a channel's spectrum, with its peak named and a note on what it is made from."""
    spectrum, (unit, size) = found.spectrum, channel_unit(setup, found.channel)
    top_hz = min(choice.top_hz or np.inf, found.rate_hz / 2)
    low_hz, high_hz = choice.axes.get(FREQUENCY, (0.0, top_hz))
    if choice.density:
        heights = spectrum.density / size**2
        squared = f"{unit}²" if unit.isalpha() else f"({unit})²" if unit else "1"
        y_label = axis_label(f"Density of {found.channel}", f"{squared}/Hz")
    else:
        heights = spectrum.amplitudes / size
        y_label = axis_label(f"Amplitude of {found.channel}", unit)
    if not heights.any():
        return Chart(note=f"{found.channel} does not vary at all here.")
    if choice.logarithmic:
        heights = np.maximum(heights, heights.max() / 10.0 ** (_DECADES * (1 + choice.density)))
    shown = slice(
        max(1, int(low_hz / spectrum.step_hz)), max(0, int(high_hz / spectrum.step_hz) + 1)
    )
    hz, line = _highest(spectrum.hz[shown], heights[shown])
    layers: list[ChartLayer] = [ChartLine(hz, line, weight="thin" if len(hz) < 700 else "faint")]
    peak = spectrum.peak(low_hz, high_hz)
    tones = [("Peak", peak, ORANGE)]
    if not peak or peak.hz < _ABOVE_WAVES_HZ:
        fast = spectrum.peak(max(low_hz, _ABOVE_WAVES_HZ), high_hz)
        tones.append((f"Above {_ABOVE_WAVES_HZ:g} Hz", fast, GREEN))
    for name, tone, colour in tones:
        if tone:
            period = f" ({1 / tone.hz:.2f} s)" if tone.hz < _ABOVE_WAVES_HZ else ""
            amplitude = f"{_digits(tone.amplitude / size)} {unit}".strip()
            text = f"{name}: {_digits(tone.hz)} Hz{period}, amplitude {amplitude}"
            height = heights[round(tone.hz / spectrum.step_hz)]
            shape: Shape = "down" if colour == ORANGE else "diamond"
            layers.append(ChartMarks([tone.hz], [height], text, colour, shape))
    chart = Chart(
        "" if peak else "No clear peak",
        FREQUENCY,
        y_label,
        _basis(setup, found),
        layers=layers,
        x_limits=(0.0, top_hz),
        y_log=choice.logarithmic,
        from_zero=not choice.logarithmic,
    )
    return _with_axes(chart, choice.axes, hz.clip(low_hz, high_hz), line)


def _digits(value: float) -> str:
    """Format a number to three digits or more, with no exponent."""
    return f"{value:,.{max(0, 2 - int(np.floor(np.log10(value))))}f}"


def _basis(setup: Setup, found: ChannelSpectrum) -> str:
    spectrum, rate = found.spectrum, f"{found.rate_hz:,.6g} Hz"
    source = f"means at {rate}, not the card's" if found.averaged else "samples at the full"
    text = f"From {spectrum.length_s:.3g} s of {source} {setup.rate_hz:,.6g} Hz."
    if found.averaged:
        text += " Faster signals are weakened, and may show at a false frequency."
    if true_hz := setup.slow_inputs.get(found.channel):
        text += f" This input measures only {true_hz:.3g} times a second."
    if spectrum.missing:
        text += f" Gaps of {counted(spectrum.missing, 'sample')} in all are bridged."
    return text


def _unit(setup: Setup, signal: PlottedSignal) -> SignalUnit:
    if signal.like:
        return signal_unit(setup.rig.channel(signal.like), setup.scaled(signal.like))
    return SignalUnit("L/s", 1e-3) if signal.si_unit == "m³/s" else SignalUnit(signal.si_unit, 1.0)


def _with_axes(chart: Chart, axes: FixedAxes, x: Floats, y: Floats) -> Chart:
    """Fix a chart's axes, and mark on their edges where the points (x, y) lie beyond them."""
    x_limits, y_limits = axes.get(chart.x_label), axes.get(chart.y_label)
    if chart.y_log and y_limits and y_limits[0] <= 0:
        y_limits = None
    free: Limits = (-np.inf, np.inf)
    near_x, near_y = x.clip(*(x_limits or free)), y.clip(*(y_limits or free))
    beyond = np.flatnonzero(((near_x != x) | (near_y != y)) & np.isfinite(x + y))
    layers = list(chart.layers)
    if len(beyond):
        beyond = beyond[:: 1 + len(beyond) // _MOST_MARKS]
        name = "⚠ Off the fixed axes"
        layers.append(ChartMarks(near_x[beyond], near_y[beyond], name, RED, "cross", size=7))
    return replace(chart, layers=layers, x_limits=x_limits or chart.x_limits, y_limits=y_limits)


def _outline(x: Floats, y: Floats) -> np.typing.NDArray[np.intp]:
    """Return which points to draw of a long curve: each stretch's first, extremes and any gap."""
    size = len(x) // _MOST_POINTS
    if size < 5:
        return np.arange(len(x))
    starts = np.arange(0, len(x) - size + 1, size)
    picks = [
        starts + pick(series[: len(starts) * size].reshape(-1, size), axis=1)
        for series in (x, y)
        for pick in (np.argmin, np.argmax)
    ]
    return np.unique(np.concatenate([starts, *picks, np.arange(starts[-1] + size, len(x))]))


def _highest(hz: Floats, heights: Floats) -> tuple[Floats, Floats]:
    """Return few enough points to draw: the highest of each group of bins."""
    size = 1 + len(hz) // _MOST_POINTS
    groups = np.pad(heights, (0, -len(hz) % size)).reshape(-1, size)
    kept = size * np.arange(len(groups)) + groups.argmax(axis=1)
    return hz[kept], heights[kept]
