import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from config.errors import InputError, NoResultError
from config.wave import parse_wave
from processing.results.catalogue import INCIDENT_HEIGHT, PERIOD, REFLECTION
from processing.results.run import Key
from processing.signals.setup import RejectedWave, Selection
from tests.processing.records import analyse, analyser_for, channel, clock

HEIGHT, AMPLITUDE = Key("height", "wp"), Key("amplitude", "wp")
RNG = np.random.default_rng


def ramp(t, start, length):
    return np.sin(np.pi / 2 * np.clip((t - start) / length, 0, 1)) ** 2


@given(st.floats(0.5, 4), st.floats(0, 6.28), st.sampled_from([50.0, 128.0, 200.0, 1000.0]))
def test_a_sine_gives_its_period_and_height(period, phase, rate):
    t = clock(20.5 * period, rate)
    result = analyse([0.03 * np.sin(2 * np.pi * t / period + phase)], rate_hz=rate)
    assert result.waves in (19, 20)
    assert result.measures[PERIOD].value == pytest.approx(period, rel=5e-4)
    assert result.measures[HEIGHT].value == pytest.approx(0.06, rel=1e-3)


@pytest.mark.parametrize("noise_m", [0.0002, 0.003])
def test_noise_neither_adds_waves_nor_inflates_them(noise_m):
    t = clock(60.5, 1000)
    wave = 0.025 * np.sin(2 * np.pi * (t - 0.25) / 1.5) + RNG(1).normal(0, noise_m, len(t))
    result = analyse([wave], rate_hz=1000)
    assert result.waves == 40
    assert result.measures[HEIGHT].value == pytest.approx(0.05, rel=0.003)


@pytest.mark.parametrize("second", [0.6, 1.5])
def test_a_strong_second_harmonic_offset_and_drift_are_coped_with(second):
    t = clock(50)
    shape = 0.02 * (np.sin(np.pi * t) + second * np.cos(2 * np.pi * t + 0.4))
    result = analyse([shape + 0.3 + 0.001 * t])
    assert result.measures[PERIOD].value == pytest.approx(2, rel=5e-4)
    assert result.measures[AMPLITUDE].value == pytest.approx(0.02, rel=2e-3)
    assert result.measures[Key("second_harmonic", "wp")].value == pytest.approx(0.02 * second, 2e-3)
    assert result.measures[HEIGHT].value == pytest.approx(np.ptp(shape), rel=2e-3)


def test_a_reference_on_a_node_is_replaced():
    t = clock(40)
    rig = '[analysis]\nphase_reference = "node"\n' + channel("node") + channel("wp")
    node = 0.002 * np.sin(2 * np.pi * t) + RNG(2).normal(0, 2e-4, len(t))
    result = analyse([node, 0.04 * np.sin(np.pi * t)], rig)
    assert result.reference == "wp"
    assert result.measures[PERIOD].value == pytest.approx(2, rel=5e-4)
    assert any("node" in warning for warning in result.warnings)


def test_the_steady_window_leaves_out_ramp_and_decay():
    t = clock(80)
    wave = 0.03 * np.sin(2 * np.pi * t / 1.3) * ramp(t, 10, 8) * (1 - ramp(t, 55, 10))
    result = analyse([wave + RNG(3).normal(0, 1e-4, len(t))])
    assert 16.5 < result.window_s[0] < 20
    assert 53 < result.window_s[1] < 57
    assert result.steady


def test_the_window_ends_where_a_reflection_changes_the_height():
    t = clock(120)
    wave = 0.03 * np.sin(2 * np.pi * t / 1.5) * ramp(t, 5, 3) * (1 + 0.12 * ramp(t, 35, 3))
    result = analyse([wave + RNG(4).normal(0, 1e-4, len(t))])
    assert 30 < result.window_s[1] < 37
    assert result.measures[HEIGHT].value == pytest.approx(0.06, rel=0.003)


def test_the_window_ends_before_the_reflection_is_due():
    t = clock(90)
    rig = "[tank]\ndepth_m = 50.0\nlength_m = 25.0\n" + channel("wp", x_m=5.0)
    result = analyse([0.03 * np.sin(np.pi * t) * ramp(t, 5, 4)], rig)
    due_s = 7 + 40 / (9.80665 * 2 / (4 * np.pi))
    assert due_s - 6 < result.window_s[1] < due_s
    assert result.ended_by == "reflections"


def test_a_growing_wave_is_called_not_steady():
    t = clock(60)
    result = analyse([0.03 * np.sin(np.pi * t) * (1 + 0.002 * t)], window_s=(0, 60))
    assert not result.steady
    assert "Not steady" in result.warnings[0]


def test_a_window_picks_one_of_two_periods():
    t = clock(80)
    wave = np.where(t < 40, 0.05 * np.sin(2 * np.pi * t / 2), 0.02 * np.sin(2 * np.pi * t / 1.25))
    result = analyse([wave], window_s=(45, 78))
    assert result.measures[PERIOD].value == pytest.approx(1.25, rel=1e-3)


@pytest.mark.parametrize(
    "wave",
    [
        np.zeros(6000),
        np.full(6000, 0.1),
        np.full(6000, np.nan),
        np.zeros(3),
        RNG(5).normal(0, 3e-4, 6000),
        RNG(5).normal(0, 3e-3, 6000),
        0.0003 * np.sin(np.pi * clock(30)),
    ],
)
@pytest.mark.parametrize("target", [None, parse_wave("regular:H=0.06,T=2")])
def test_still_water_gives_no_figure(wave, target):
    with pytest.raises(NoResultError, match="three"):
        analyse([wave], target=target)


@pytest.mark.parametrize(
    "wave",
    [
        0.03 * np.sin(np.pi * clock(5.5)),
        0.03 * np.sin(np.pi * clock(30)) * ((clock(30) > 10) & (clock(30) < 14)),
    ],
)
def test_too_few_waves_give_no_figures_of_waves(wave):
    assert analyse([wave]).kind in ("event", "unknown")
    with pytest.raises(NoResultError, match="three"):
        analyse([wave], target=parse_wave("regular:H=0.06,T=2"))


def test_four_waves_are_enough():
    result = analyse([0.03 * np.sin(np.pi * (clock(8.6) - 0.3))])
    assert result.waves == 4
    assert result.measures[PERIOD].value == pytest.approx(2, rel=5e-3)


def test_a_window_past_the_end_is_refused():
    with pytest.raises(InputError, match="ends at 20"):
        analyse([0.03 * np.sin(np.pi * clock(20))], window_s=(30, 40))


def test_a_gap_is_left_out():
    t = clock(60)
    wave = np.where((t > 20) & (t < 23.3), np.nan, 0.03 * np.sin(np.pi * t + 1))
    result = analyse([wave])
    assert not ((result.starts_s > 18) & (result.starts_s < 23.3)).any()
    assert result.measures[HEIGHT].value == pytest.approx(0.06, rel=1e-3)
    assert any("no data" in warning for warning in result.warnings)


def test_an_outlier_stays_in_until_it_is_rejected():
    t = clock(41)
    analyser = analyser_for([0.03 * np.sin(np.pi * t) * np.where((t > 20) & (t < 22), 1.3, 1)])
    kept = analyser.result()
    rejected = analyser.result(Selection(rejected_waves=(RejectedWave(21, "splash"),)))
    assert kept.measures[HEIGHT].samples.max() == pytest.approx(0.078, rel=0.02)
    assert rejected.waves == kept.waves - 1
    assert rejected.measures[HEIGHT].value == pytest.approx(0.06, rel=1e-3)


@pytest.mark.parametrize("coefficient", [0.05, 0.5, 0.9])
def test_reflection_is_separated_with_the_first_probe_on_a_node(coefficient):
    t, k = clock(40), np.pi**2 / 9.80665
    places = [0.0, 0.7, 1.9]
    rig = '[tank]\ndepth_m = 40.0\n[analysis]\nreflection = ["a", "b", "c"]\n' + "".join(
        channel(name, x_m=x) for name, x in zip("abc", places, strict=True)
    )
    waves = [np.cos(np.pi * t - k * x) - coefficient * np.cos(np.pi * t + k * x) for x in places]
    result = analyse([0.03 * wave for wave in waves], rig)
    assert result.measures[REFLECTION].value == pytest.approx(coefficient, abs=1e-3)
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(0.06, rel=1e-3)


def test_earlier_looks_do_not_change_a_result():
    t = clock(150)
    wave = 0.03 * np.sin(2 * np.pi * t / 1.7) * ramp(t, 5, 4) + RNG(6).normal(0, 5e-4, len(t))
    watched = analyser_for([wave])
    for moment_s, final in [(20, False), (21.3, False), (70, True), (140, False), (30, False)]:
        seen = watched.result(None, moment_s, final)
        fresh = analyser_for([wave]).result(None, moment_s, final)
        assert seen.window_s == pytest.approx(fresh.window_s, abs=1e-9)
        assert seen.measures[HEIGHT].samples == pytest.approx(fresh.measures[HEIGHT].samples, 1e-9)
