import numpy as np
import pytest

from processing.results.catalogue import HEIGHT, INCIDENT_HEIGHT, POWER
from processing.uncertainty.type_a import from_within_runs
from tests.processing.records import analyse, channel, clock
from tests.processing.wave_trains import HEIGHT_M, PERIOD_S, RIG, beat, train

RNG = np.random.default_rng


def error(result):
    return result.measures[INCIDENT_HEIGHT].value / HEIGHT_M - 1


@pytest.mark.parametrize(
    ("depth", "length", "waves"),
    [(0.02, 20, 33), (0.1, 12, 41), (0.06, 45, 60), (0.15, 5, 27)],
)
@pytest.mark.parametrize("phase", [0, 1.6, 3.1, 4.7])
def test_a_beat_is_averaged_over_whole_beats(depth, length, waves, phase):
    result = train(RNG(1), waves, beat(depth, length, phase), scatter=0.002)
    assert result.steady
    assert result.waves == pytest.approx(waves // length * length, abs=1 + length // 20)
    assert abs(error(result)) < 0.003
    assert "whole beat" in result.warnings[0]
    assert from_within_runs([result.measures[INCIDENT_HEIGHT]]).u < 0.15 * depth * HEIGHT_M


@pytest.mark.parametrize("phase", [0, 1.6, 3.1, 4.7])
def test_the_troughs_of_a_deep_beat_do_not_end_the_waves(phase):
    result = train(RNG(1), 55, beat(0.45, 16, phase), scatter=0.002)
    assert result.steady
    assert result.waves >= 32
    assert abs(error(result)) < 2 * result.unresolved_swing < 0.03


@pytest.mark.parametrize("window_s", [None, (8 + 4 * PERIOD_S, 8 + 20 * PERIOD_S)])
def test_a_flat_top_is_named_and_its_error_is_allowed_for(window_s):
    waves = 70 if window_s else 24
    result = train(RNG(2), waves, beat(0.05, 48, 0), scatter=0.002, window_s=window_s)
    height, power = result.measures[INCIDENT_HEIGHT], result.measures[POWER.of("owc")]
    assert error(result) > 0.025
    assert 0.5 < height.u_swing / HEIGHT_M / error(result) < 2
    assert power.u_swing / power.value == pytest.approx(3 * height.u_swing / height.value, rel=0.2)
    assert "The interval allows for it" in result.warnings[0]


def test_a_beat_after_the_reflection_puts_the_few_clean_waves_in_doubt():
    rig = "[tank]\ndepth_m = 50.0\nlength_m = 30.0\nwall_x_m = 14.0\n" + RIG
    result = train(RNG(3), 70, beat(0.04, 30, 0.8), scatter=0.002, rig=rig)
    assert result.ended_by == "reflections"
    assert result.window_s[1] < 8 + 2 * 9 / (9.80665 * PERIOD_S / (4 * np.pi))
    assert result.unresolved_swing == pytest.approx(error(result), rel=0.3)


def test_clean_runs_are_steady_and_drifting_ones_are_not():
    rng = RNG(4)
    clean = [
        train(rng, waves, scatter=rng.uniform(0.004, 0.02), correlation=rng.uniform(0.3, 0.9))
        for waves in rng.integers(10, 41, 100)
    ]
    assert sum(not each.steady for each in clean) <= 2
    for waves in range(12, 41, 4):
        assert not train(rng, waves, lambda wave, waves=waves: 0.1 * wave / waves).steady


@pytest.mark.parametrize("tail", [0.65, 0.9, 1.1])
def test_a_tail_at_another_level_is_left_out(tail):
    t = clock(90, 50)
    size = np.interp(t, [70, 72], [1, tail]) * (1 + RNG(5).normal(0, 0.01, len(t)))
    result = analyse([0.03 * size * np.sin(2 * np.pi * t / 1.25)], rate_hz=50)
    assert result.window_s[0] < 2
    assert 65 < result.window_s[1] < 71
    assert result.measures[HEIGHT.of("wp")].value == pytest.approx(0.06, rel=0.003)


def test_a_noisy_column_without_a_unit_is_not_waited_for():
    t = clock(60, 50)
    noise = RNG(6).normal(0, 1, len(t)) * (t > 40)
    result = analyse([0.03 * np.sin(np.pi * t), noise], channel("wp") + channel("n", "other"), 50)
    assert result.waves >= 28
