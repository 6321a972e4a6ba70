"""XY charts and spectra of signals whose every sample is known."""

from datetime import UTC, datetime

import numpy as np
import pytest

from app.presentation.live_charts import FREQUENCY, spectrum_chart, xy_chart
from app.workflows.charts.layout import SignalChart
from app.workflows.charts.signals import latest_values, plotted_signals, usual_pair
from app.workflows.charts.spectra import channel_spectrum
from app.workflows.live.monitor import Monitor, Store
from app.workflows.live.replay import Replay
from app.workflows.overview.outline import Outline, earliest_s
from app.workflows.runs.analysing import setup_of
from daq.runs.header import RunHeader
from daq.runs.history import Spool
from daq.sources.source import SourceInfo
from tests.app.saved_runs import RIG, save_run

OMEGA, LATE_S = 2 * np.pi / 1.6, 0.08
CHAMBER = f"""
[tank]
depth_m = 1.0
[[chamber]]
name = "owc"
pressure = ["p1", "p2"]
level = ["level"]
flow = "level"
area_m2 = 0.2
orifice_area_m2 = 0.001
discharge_coefficient = 0.6
air_density_kg_m3 = 1.2
[[channel]]
name = "level"
kind = "elevation"
unit = "mm"
sensitivity = 1
delay_s = {LATE_S}
""" + "".join(
    f'[[channel]]\nname = "{name}"\nkind = "pressure"\nunit = "Pa"\nsensitivity = 1\n'
    for name in ("p1", "p2")
)


def preview(rig, samples, rate_hz, keep=None):
    setup = setup_of(RunHeader(rig, SourceInfo("Dev1", rate_hz), datetime.now(UTC)))
    monitor = Monitor(Store(Spool(samples.shape[1], setup.decimation, keep)), setup)
    for block in np.array_split(samples, 97):
        monitor.history.append(block)
    return monitor


@pytest.fixture
def chamber():
    """A level of 30 mm from a probe that lags, under a linear damping of 10 Pa for each L/s."""
    times_s = np.arange(20_000) / 1000
    flow_l_s = 0.2 * 30 * OMEGA * np.cos(OMEGA * times_s)
    level_mm = 30 * np.sin(OMEGA * (times_s - LATE_S))
    return preview(CHAMBER, np.column_stack([level_mm, 9 * flow_l_s, 11 * flow_l_s]), 1000.0)


def xy(monitor, x, y, axes=None, span_s=8):
    pair = [plotted_signals(monitor.setup)[name] for name in (x, y)]
    return xy_chart(monitor.setup, pair, latest_values(monitor, pair, 20, span_s), axes or {})


def test_pressure_against_flow_is_the_dampers_line_though_the_probe_lags(chamber):
    chart = xy(chamber, *usual_pair(chamber.setup))
    flow, pressure = chart.layers[0].arrays()
    assert chart.x_label == "owc: air flow from its level (L/s)"
    assert chart.y_label == "owc: air pressure (Pa)"
    assert flow.max() == pytest.approx(6 * OMEGA, rel=1e-3)
    assert pressure == pytest.approx(10 * flow, abs=0.1)


def test_the_orifices_flow_and_the_power_are_those_of_their_closed_forms(chamber):
    chart = xy(chamber, "owc: air pressure", "owc: air flow from its orifice")
    pressure, flow = chart.layers[0].arrays()
    assert flow == pytest.approx(np.sign(pressure) * 0.6 * np.sqrt(2 * abs(pressure) / 1.2))
    power = xy(chamber, "level", "owc: power").layers[0].y
    assert power.mean() == pytest.approx(10e-3 * (6 * OMEGA) ** 2 / 2, rel=1e-3)


def test_what_leaves_a_fixed_axis_is_marked_on_its_edge(chamber):
    assert len(xy(chamber, "level", "p1", {"p1 (Pa)": (-300, 300)}).layers) == 2
    chart = xy(chamber, "level", "p1", {"p1 (Pa)": (-300, 100), "p1 (kPa)": (0, 1)})
    assert (chart.x_limits, chart.y_limits) == (None, (-300, 100))
    assert "Off the fixed axes" in chart.layers[-1].name
    assert set(chart.layers[-1].y) == {100}


def test_a_long_curve_is_drawn_with_fewer_points_but_keeps_its_spike(chamber):
    x, y = np.sin(np.arange(60_000) / 50), np.cos(np.arange(60_000) / 50)
    y[31_234] = 9
    pair = [plotted_signals(chamber.setup)[name] for name in ("p1", "p2")]
    line = xy_chart(chamber.setup, pair, [x, y], {}).layers[0]
    assert (len(line.y) < 10_000, line.y.max()) == (True, 9)


def humming():
    """30 mm at 0.625 Hz, and 0.4 mm of ringing at 730 Hz, sampled at 2 kHz."""
    times_s = np.arange(40_000)[:, None] / 2000
    volts = 1.5 * np.sin(OMEGA * times_s) + 0.02 * np.sin(2 * np.pi * 730 * times_s)
    return volts + np.random.default_rng(2).normal(0, 0.002, (len(volts), 2))


def spectrum(monitor, **choices):
    choice = SignalChart("wp", **choices)
    found = channel_spectrum(monitor, "wp", 20, 16, choice.top_hz)
    return spectrum_chart(monitor.setup, found, choice)


@pytest.mark.parametrize("source", ["preview", "replay"])
def test_ringing_above_the_analysis_rate_is_named_from_the_raw_samples(tmp_path, source):
    if source == "preview":
        monitor = preview(RIG, humming(), 2000.0)
    else:
        replay = Replay(save_run(tmp_path / "run.h5", humming(), 2000.0))
        while replay.advance():
            pass
        monitor = replay.monitor
    waves, everything = spectrum(monitor), spectrum(monitor, top_hz=None, logarithmic=True)
    assert waves.y_label == "Amplitude of wp (mm)"
    assert "means at 200 Hz, not the card's 2,000 Hz" in waves.note
    assert [layer.name for layer in everything.layers[1:]] == [
        "Peak: 0.625 Hz (1.60 s), amplitude 30.0 mm",
        "Above 10 Hz: 730 Hz, amplitude 0.400 mm",
    ]
    assert everything.x_limits == (0, 1000)
    assert everything.note == "From 16 s of samples at the full 2,000 Hz."


def test_the_density_holds_the_variance_in_the_channels_unit():
    chart = spectrum(preview(RIG, humming(), 2000.0), density=True)
    assert chart.y_label == "Density of wp (mm²/Hz)"
    assert np.trapezoid(chart.layers[0].y, chart.layers[0].x) == pytest.approx(450, rel=1e-3)


@pytest.mark.parametrize("limits", [(-5, -1), (3000, 4000), (0.6, 0.6001)])
def test_a_frequency_axis_with_nothing_on_it_does_no_harm(limits):
    chart = spectrum(preview(RIG, humming(), 2000.0), axes={FREQUENCY: limits})
    assert (chart.title, chart.x_limits) == ("No clear peak", limits)


def test_a_preview_never_shows_rows_that_were_written_over():
    ramp = np.arange(4000.0)[:, None] * [1, 1]
    monitor = preview(RIG, ramp, 200.0, keep=1000)
    traces = Outline(monitor).traces(0, 20, 5000, raw=True)
    assert 15 <= earliest_s(monitor) == traces.times_s[0] < 15.1
    assert traces.values[:, 0] == pytest.approx(200 * traces.times_s)
    (level,) = latest_values(monitor, [plotted_signals(monitor.setup)["wp"]], 20, 20)
    assert (np.diff(level) > 0).all()
