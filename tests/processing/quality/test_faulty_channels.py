"""A faulty channel costs only what needs it, and never gives a wrong figure in silence."""

import numpy as np
import pytest

from config.wave import parse_wave
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    REFLECTION,
    WAVE_POWER,
)
from processing.results.run import Key
from tests.processing.records import analyse, channel, clock
from tests.processing.seas import DEPTH, flume, sea, wave_numbers

RATE = 50.0
TIME = clock(45, RATE)
PHASE = 2 * np.pi * TIME / 1.5
NOISE = np.random.default_rng(2).normal(0, 1e-4, len(TIME))
WAVE, LEVEL, PRESSURE = 0.03 * np.sin(PHASE) + NOISE, 0.02 * np.sin(PHASE), 200 * np.cos(PHASE)
POWER_W = 0.1 * 0.02 * (2 * np.pi / 1.5) * 200 / 2
POWER = Key("power", "owc")
PLACES = (0.0, 0.35, 0.9)
SEA = sea(200, rate_hz=RATE)
DEAD = {"constant": 0 * TIME + 0.34, "zero": 0 * TIME, "empty": np.nan * TIME, "noise": NOISE[::-1]}


def owc(wave=WAVE, level=LEVEL, pressure=PRESSURE, spare=PRESSURE, sensors=("p",)):
    rig = (
        f'[tank]\ndepth_m = {DEPTH}\n[model]\nwidth_m = 0.5\n[analysis]\nincident = "wp"\n'
        f'[[chamber]]\nname = "owc"\nflow = "level"\narea_m2 = 0.1\nlevel = ["owc"]\n'
        f"pressure = {list(sensors)}\n{channel('wp')}{channel('owc')}"
        f"{channel('p', 'pressure')}{channel('spare', 'pressure')}"
    )
    return analyse([wave, level, pressure, spare], rig, RATE)


def standing(places=PLACES, reflection=0.3):
    k = float(wave_numbers(1 / 1.5))
    return [0.03 * (np.cos(PHASE - k * x) + reflection * np.cos(PHASE + k * x)) for x in places]


def told(result):
    return " ".join(result.warnings)


def test_sound_channels_raise_no_doubt_though_one_has_the_chambers_name():
    result = owc()
    assert result.measures[POWER].value == pytest.approx(POWER_W, rel=0.002)
    assert result.measures[Key("height", "owc")].value == pytest.approx(0.04, rel=0.002)
    assert [text[:19] for text in result.warnings] == ["No still-water zero"]


@pytest.mark.parametrize("dead", DEAD)
def test_a_dead_incident_probe_gives_no_wave_power(dead):
    result = owc(wave=DEAD[dead])
    assert not {INCIDENT_HEIGHT, WAVE_POWER, CAPTURE_WIDTH_RATIO} & result.measures.keys()
    assert result.measures[POWER].value == pytest.approx(POWER_W, rel=0.002)
    assert "no signal of the waves in wp," in told(result)


@pytest.mark.parametrize("dead", DEAD)
@pytest.mark.parametrize("which", ["level", "pressure"])
def test_a_dead_chamber_channel_gives_no_power(which, dead):
    result = owc(**{which: DEAD[dead]})
    assert not {POWER, CAPTURE_WIDTH_RATIO} & result.measures.keys()
    assert WAVE_POWER in result.measures


def test_a_dead_sensor_is_not_averaged_with_its_twin():
    result = owc(spare=DEAD["constant"], sensors=("p", "spare"))
    assert result.measures[POWER].value == pytest.approx(POWER_W, rel=0.002)


@pytest.mark.parametrize("regular", [True, False])
@pytest.mark.parametrize("fault", ["dead", "unplaced"])
def test_two_reflection_probes_do_without_the_third(regular, fault):
    columns, rig = standing() if regular else [SEA.at(x, 0.3) for x in PLACES], flume(PLACES)
    if fault == "dead":
        columns[0] *= 0
    else:
        rig = rig.replace("x_m = 0.9\n", "")
    result = analyse(columns, rig, RATE)
    assert result.measures[REFLECTION].value == pytest.approx(0.3, abs=0.01)
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(0.06 if regular else 0.08, 0.02)
    assert ("in wp0," if fault == "dead" else "leaves out wp2,") in told(result)


def test_wrong_signs_and_positions_are_warned_of():
    first, second, third = standing()
    assert "fits neither" not in told(analyse([first, second, third], flume(PLACES), RATE))
    assert "fits neither" in told(analyse([first, -second, third], flume(PLACES), RATE))
    assert "More is reflected" in told(analyse(standing((0, -0.4)), flume((0, 0.4)), RATE))
    assert "wrong sign" in told(owc(level=-LEVEL))


@pytest.mark.parametrize(
    ("pressure", "words"),
    [
        (PRESSURE.clip(-150), "p is clipped in 2"),
        (np.where(TIME == 20, 9999, PRESSURE), "p has dropouts or spikes at 20.0 s"),
        (
            PRESSURE + 9999 * (TIME == 20) + 4000 * (TIME == 20.02),
            "p jumps by more than its whole swing at",
        ),
        (np.where(TIME < 40, PRESSURE, 0), "p stays at one value for"),
    ],
)
def test_a_flaw_is_named(pressure, words):
    assert words in told(analyse([WAVE, pressure], channel("wp") + channel("p", "pressure"), RATE))


@pytest.mark.parametrize("step", [1, 8, 30, 100])
@pytest.mark.parametrize("idle", [-np.inf, 0])
def test_coarse_steps_and_an_idle_stroke_are_no_flaws(step, idle):
    pressure = step * np.round(PRESSURE.clip(idle) / step)
    result = analyse([WAVE, pressure], channel("wp") + channel("p", "pressure"), RATE)
    assert not [text for text in result.warnings if text.startswith("p ")]


def test_a_wild_value_does_not_hide_the_waves():
    result = analyse([np.where(TIME == 20, -9999, WAVE)], rate_hz=RATE)
    assert result.measures[Key("height", "wp")].value == pytest.approx(0.06, rel=0.002)
    assert result.bad_samples["wp"].spans_s.tolist() == [[20.0, 20.02]]


@pytest.mark.parametrize(("height", "missed"), [(0.06, False), (0.08, True)])
def test_a_missed_target_is_warned_of(height, missed):
    target = parse_wave(f"regular:H={height},T=1.5")
    result = analyse([WAVE], '[analysis]\nincident = "wp"\n' + channel("wp"), RATE, target=target)
    assert ("Missed its target: H is 0.06" in told(result)) == missed


def test_waves_outside_a_seas_band_are_warned_of():
    series = SEA.at(0.0)
    swell = 0.01 * np.sin(2 * np.pi * np.arange(len(series)) / RATE / 10)
    assert "leaves out" not in told(analyse([series], rate_hz=RATE))
    assert "leaves out 11 % of the variance" in told(analyse([series + swell], rate_hz=RATE))


def arriving(at_s, ramp_s=4.5):
    return 0.03 * np.sin(PHASE) * ((TIME - at_s) / ramp_s).clip(0, 1)


def test_with_no_probe_named_all_are_waited_for():
    rig = channel("near") + channel("far")
    result = analyse([1.2 * arriving(3), arriving(15)], rig, RATE)
    assert result.measures[Key("height", "far")].value == pytest.approx(0.06, rel=0.005)
    late = analyse([1.2 * arriving(3), arriving(3, 42)], rig, RATE)
    assert "waves at far are still changing" in told(late)


def test_the_ramp_before_a_cycle_is_not_taken_for_drift():
    result = analyse([arriving(3, 3) + 0.001 * TIME], rate_hz=RATE, window_s=(5.8, 12.2))
    assert result.measures[Key("amplitude", "wp")].samples == pytest.approx([0.03] * 4, rel=0.005)


def test_a_record_that_starts_on_a_crossing_keeps_its_first_wave():
    assert analyse([0.03 * np.sin(PHASE[TIME < 6])], rate_hz=RATE).waves >= 3


DOWN_THE_TANK = (
    '[analysis]\nincident = "wp"\n[[chamber]]\nname = "owc"\npressure = ["p"]\nflow = "linear"\n'
    f"damping_pa_s_m3 = 1e4\n{channel('wp')}{channel('p', 'pressure')}"
)


@pytest.mark.parametrize("lag_s", [3, 12, 27])
def test_regular_waves_must_have_reached_the_model(lag_s):
    pressure = 200 / 0.03 * (arriving(3 + lag_s) + NOISE[::-1])
    result = analyse([arriving(3) + NOISE, pressure], DOWN_THE_TANK, RATE)
    assert result.measures[POWER].value == pytest.approx(200**2 / 2 / 1e4, rel=0.005)


def test_a_sea_must_have_reached_the_model():
    series = SEA.at(0.0)
    seconds = np.arange(len(series)) / RATE
    result = analyse([series * (seconds > 20), 1e4 * series * (seconds > 45)], DOWN_THE_TANK, RATE)
    assert 45 <= result.window_s[0] < 55


def test_regular_waves_must_not_have_left_the_incident_probe():
    rig = DOWN_THE_TANK.replace("[analysis]", '[analysis]\nphase_reference = "p"')
    leaving = 0.03 * np.sin(PHASE) * ((33 - TIME) / 4.5).clip(0, 1)
    result = analyse([leaving + NOISE, PRESSURE], rig, RATE)
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(0.06, rel=0.005)


@pytest.mark.parametrize("seed", range(6))
def test_a_probe_of_noise_is_found_in_a_few_waves(seed):
    columns = [column[TIME < 8] for column in standing()]
    columns[2] = np.random.default_rng(seed).normal(0, 2e-4, len(columns[2]))
    result = analyse(columns, flume(PLACES), RATE)
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(0.06, rel=0.01)


@pytest.mark.parametrize("code", [9.9e37, -1e300])
def test_an_overload_code_counts_as_missing(code):
    result = owc(pressure=np.where(TIME == 20, code, PRESSURE))
    assert result.measures[POWER].value == pytest.approx(POWER_W, rel=0.002)
