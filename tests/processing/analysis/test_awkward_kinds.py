"""Records with the awkward turns that real ones take. Each has one right kind."""

import numpy as np
import pytest

from processing.results.catalogue import LOG_DECREMENT, MAX, MEAN, TIME_OF_MAX
from tests.processing.drawn import gate, jonswap, shaped_noise
from tests.processing.records import analyse, channel, clock

RATE_HZ = 100.0
T = clock(90, RATE_HZ)
PROBES = "".join(channel(f"wp{n}") for n in range(4))
DRAG, SPEED = channel("drag", "force"), channel("speed", "other", unit="m/s")


def noise(size, seed=1):
    return np.random.default_rng(seed).normal(0, size, len(T))


def solitary(at_s, height_m=0.04):
    return height_m / np.cosh((T - at_s) / 0.6) ** 2


def focused(x_m, at_s=40.0, crest_m=0.06):
    """Return a deep-water NewWave group at `x_m` from its focus."""
    hz = np.linspace(0.35, 1.6, 200)
    weights, k = jonswap(hz, 0.6, 3.3), (2 * np.pi * hz) ** 2 / 9.81
    return crest_m * np.cos(2 * np.pi * np.outer(T - at_s, hz) - k * x_m) @ weights / weights.sum()


def vibration(size, hz0=4.7):
    return size * shaped_noise(
        np.random.default_rng(2), T, lambda hz: np.exp(-((hz - hz0) ** 2) * 9)
    )


def release(at_s, period_s=1.5, decrement=0.3):
    turns = (T - at_s).clip(0) / period_s
    return gate(T, at_s - 4, np.inf, 1) * np.exp(-decrement * turns) * np.cos(2 * np.pi * turns)


def said(result):
    return " ".join(result.warnings)


def test_a_focused_group_is_an_event_along_the_tank_with_a_seiche_and_an_echo():
    seiche = 0.002 * np.sin(T / 2)
    columns = [focused(x) + 0.2 * focused(30 - x) + seiche + noise(5e-4) for x in (-8, -4, 0, 5)]
    result = analyse(columns, PROBES, RATE_HZ)
    assert result.kind == "event"
    assert result.measures[MAX.of("wp2")].value == pytest.approx(0.06, abs=0.004)
    assert result.measures[TIME_OF_MAX.of("wp2")].value == pytest.approx(40, abs=0.05)


def test_a_focused_group_that_is_trimmed_close_is_an_event():
    assert analyse([(focused(0) + noise(5e-4))[3400:4600]], rate_hz=RATE_HZ).kind == "event"


def test_a_solitary_wave_between_walls_is_an_event_and_its_returns_are_named():
    wave = sum(solitary(10 + 18 * n, 0.04 * 0.85**n) for n in range(5))
    result = analyse([wave + noise(3e-4)], rate_hz=RATE_HZ)
    assert result.measures[TIME_OF_MAX.of("wp")].value == pytest.approx(10, abs=0.15)
    assert "wp also moves from 2" in said(result)


@pytest.mark.parametrize("kind", ["elevation", "other"])
def test_a_solitary_wave_survives_coarse_steps_an_offset_and_drift(kind):
    wave = np.round((0.35 + solitary(30) + 1e-4 * T + noise(2e-4)) / 0.001) * 0.001
    result = analyse([wave], channel("wp", kind), RATE_HZ)
    assert result.kind == "event"
    assert result.measures[MAX.of("wp")].value == pytest.approx(0.04, abs=0.0015)


def test_a_solitary_wave_of_depression_is_an_event():
    result = analyse([noise(2e-4) - solitary(30)], rate_hz=RATE_HZ)
    assert [key.quantity for key in result.leading] == ["min"]


def test_a_model_that_a_focused_group_sets_ringing_is_no_decay():
    after = (T - 40).clip(0)
    pitch = 0.1 * np.sin(4 * after) * np.exp(-after / 8)
    rig = channel("wp") + channel("pitch", "angle")
    assert analyse([focused(0) + noise(2e-4), pitch + noise(1e-4)], rig, RATE_HZ).kind == "event"


@pytest.mark.parametrize("seconds", [0.3, 2.0])
def test_a_drop_test_of_a_moment_is_an_event(seconds):
    after = clock(seconds, 20_000.0) - seconds / 3
    slam = 5e4 * np.exp(-after.clip(0) / 2e-3) * (after / 4e-4).clip(0, 1)
    slam += np.random.default_rng(1).normal(0, 200, len(slam))
    result = analyse([slam], channel("p", "pressure"), 20_000.0)
    assert result.kind == "event"
    assert result.measures[MAX.of("p")].value == pytest.approx(slam.max(), abs=50)


def test_a_tow_is_the_fast_leg_and_not_the_longer_return():
    speed = gate(T, 8, 18, 3) - 0.4 * gate(T, 40, 40, 3)
    drag = 12 * speed * abs(speed) + 20 * np.gradient(speed, T) + vibration(3) * speed
    sinkage, trim = -0.004 * speed**2, 0.01 * speed**2
    rig = DRAG + SPEED + channel("sinkage") + channel("trim", "angle")
    columns = [drag + noise(0.05), speed + noise(1e-3), sinkage + noise(1e-4), trim + noise(1e-4)]
    result = analyse(columns, rig, RATE_HZ)
    assert result.kind == "steady"
    assert result.measures[MEAN.of("drag")].value == pytest.approx(12, rel=0.01)
    assert "also holds a level from 4" in said(result)


def test_a_tow_is_steady_under_slow_shaking_if_its_speed_is_known():
    columns = [2 + vibration(2, 1.2), 0.5 + noise(1e-3)]
    assert analyse(columns, DRAG + SPEED, RATE_HZ).kind == "steady"


def test_a_tow_with_no_units_is_steady():
    on = gate(T, 10, 50, 4)
    columns = [3 + on * (1.5 + vibration(0.7)) + noise(0.02), 0.4 * on + noise(1e-3)]
    result = analyse(columns, channel("a", "other") + channel("b", "other"), RATE_HZ)
    assert result.kind == "steady"
    assert result.measures[MEAN.of("a")].value == pytest.approx(4.5, abs=0.01)


def test_a_turbulent_current_is_steady():
    random = np.random.default_rng(3)
    gusts = [0.08 * shaped_noise(random, T, lambda hz: (1 + (6 * hz) ** 2) ** -0.42) for _ in "uvw"]
    rig = "".join(channel(name, "other", unit="m/s") for name in "uvw")
    result = analyse([0.5 + gusts[0], *gusts[1:]], rig, RATE_HZ)
    assert (result.kind, result.reference, result.steady) == ("steady", "u", True)


def test_a_stair_of_loads_gives_one_step_and_names_the_others():
    load = 10 * (T // 18) + noise(0.05)
    result = analyse([load], DRAG, RATE_HZ)
    assert result.measures[MEAN.of("drag")].value == pytest.approx(40, abs=0.01)
    assert "also holds a level from" in said(result)


def test_waves_on_a_taut_mooring_are_waves_without_any_probe():
    load = 50 + 4 * np.sin(4 * T) * gate(T, 10, 60, 5) + noise(0.05)
    assert analyse([load], DRAG, RATE_HZ).kind == "regular"


def test_a_constant_channel_does_not_make_waves_steady():
    rig = "".join(channel(name, "other") for name in ("depth", "celsius", "wp"))
    columns = [0.6 + noise(1e-4), 18 + noise(0.01, 2), 0.03 * np.sin(4 * T) + noise(1e-4)]
    assert analyse(columns, rig, RATE_HZ).kind == "regular"


@pytest.mark.parametrize("sensor", ["elevation", "displacement", "other"])
def test_a_well_damped_release_is_a_decay_and_later_ones_are_named(sensor):
    heave = 0.05 * (release(10, decrement=0.8) + 0.7 * release(50, decrement=0.8)) + noise(1e-4)
    result = analyse([heave], channel("heave", sensor), RATE_HZ)
    assert result.kind == "decay"
    assert "heave also moves from 4" in said(result)


def test_a_decay_is_one_though_a_probe_sees_its_waves():
    radiated = 0.004 * np.sin(2 * np.pi * T / 1.5) * gate(T, 14, 20, 3, 20)
    rig = channel("wp") + channel("roll", "angle")
    result = analyse([radiated + noise(1e-4), 0.2 * release(10) + noise(1e-4)], rig, RATE_HZ)
    assert (result.kind, result.reference) == ("decay", "roll")


def test_of_two_trains_of_waves_the_other_is_named():
    waves = 0.03 * np.sin(5 * T) * (gate(T, 3, 35, 3) + 0.7 * gate(T, 68, 12, 3))
    result = analyse([waves + noise(1e-4)], rate_hz=RATE_HZ)
    assert result.kind == "regular"
    assert "wp also moves from 6" in said(result)


def test_a_splash_before_the_waves_is_named_with_its_size_and_time():
    waves = 0.02 * np.sin(5 * T) * gate(T, 25, 60, 4) + solitary(10, 0.05)
    result = analyse([waves], rate_hz=RATE_HZ)
    assert result.kind == "regular"
    assert "leaves out the highest value of wp, 0.0500 m at 10.0 s" in said(result)


@pytest.mark.parametrize("place", [0, 1])
@pytest.mark.parametrize("fault", ["wander", "step", "hum", "bump"])
@pytest.mark.parametrize("kind", ["regular", "irregular"])
def test_one_bad_probe_of_two_does_not_change_the_kind(kind, fault, place):
    sea = shaped_noise(np.random.default_rng(4), T, lambda hz: jonswap(hz, 0.8, 3.3) ** 0.5)
    columns = [0.02 * (np.sin(5 * T) if kind == "regular" else sea) + noise(1e-4)]
    bad = {
        "wander": np.cumsum(noise(2e-3)),
        "step": 0.2 * (T > 40),
        "hum": 0.1 * np.sin(2 * np.pi * 23.5 * T),
        "bump": solitary(40, 0.2),
    }[fault]
    columns.insert(place, bad + noise(1e-4, 2))
    result = analyse(columns, channel("wp0") + channel("wp1"), RATE_HZ)
    assert (result.kind, result.reference) == (kind, f"wp{1 - place}")
    assert f"but not so wp{place}" in said(result)


@pytest.mark.parametrize(
    "series",
    [0.001 * T, 0.03 * np.sin(T + T**2 / 20), 0.05 * np.tanh(T - 40), 0.02 * np.sin(60 * T)],
    ids=["filling", "sweep", "bore", "too quick for a wave"],
)
def test_what_no_kind_explains_gets_plain_statistics(series):
    series = series + noise(1e-4)
    result = analyse([series], rate_hz=RATE_HZ)
    found = {key.quantity: measure.value for key, measure in result.measures.items()}
    assert result.kind == "unknown"
    assert found == pytest.approx(
        {"mean": series.mean(), "std": series.std(), "max": series.max(), "min": series.min()}
    )
    assert "--kind or --window" in said(result)


@pytest.mark.parametrize(("decrement", "free_s"), [(0.15, 30), (0.4, 6.5)])
def test_releases_that_grow_and_are_caught_are_a_decay(decrement, free_s):
    roll = sum(
        size * release(at_s, decrement=decrement) * gate(T, -9, at_s + free_s + 8.5, 0.5)
        for at_s, size in ((8, 0.14), (50, -0.2))
    )
    result = analyse([roll + noise(5e-4)], channel("roll", "angle", unit="rad"), RATE_HZ)
    assert result.kind == "decay"
    assert result.measures[LOG_DECREMENT].value == pytest.approx(decrement, rel=0.03)
    assert "also moves" in said(result)


def test_a_return_trip_that_lasts_four_times_as_long_is_not_the_tow():
    speed = 2 * gate(T, 4, 12, 2) - 0.5 * gate(T, 26, 56, 2)
    drag = 10 * speed * abs(speed) + 30 * np.gradient(speed, T) + speed * vibration(3)
    result = analyse([drag + noise(0.1), speed + noise(0.003, 2)], DRAG + SPEED, RATE_HZ)
    assert result.kind == "steady"
    assert result.measures[MEAN.of("drag")].value == pytest.approx(40, rel=0.02)


def test_a_sinkage_that_passes_for_a_probe_does_not_hide_the_tow():
    on = gate(T, 30, 20, 3)
    sinkage = -0.01 * np.exp(-(((T - 32) / 1.5) ** 2)) - 0.0005 * on + noise(1e-4, 2)
    columns = [20 * on + on * vibration(2) + noise(0.1), sinkage]
    result = analyse(columns, DRAG + channel("z"), RATE_HZ)
    assert result.kind == "steady"
    assert "'event' fits nearly as well" in said(result)


def test_waves_of_another_period_beside_the_window_are_named():
    waves = 0.03 * np.sin(2 * np.pi * np.where(T < 48, T / 1.6, (T - 48) / 0.9))
    result = analyse([waves + noise(3e-4)], None, RATE_HZ)
    other_s = 0.9 if result.window_s[0] < 40 else 1.6
    assert f"another period, about {other_s} s" in said(result)


def test_a_trigger_has_no_say_in_the_kind_or_the_window():
    trigger, rig = 5.0 * (T > 3) + noise(0.003, 2), channel("x", "other") + channel("t", "other")
    assert analyse([focused(0) + noise(3e-4), trigger], rig, RATE_HZ).kind == "event"
    on = gate(T, 10, 25, 3)
    tow = analyse([20 * on + on * vibration(2) + noise(0.1), trigger], rig, RATE_HZ)
    assert tow.measures[MEAN.of("x")].value == pytest.approx(20, rel=0.01)


def test_a_solitary_wave_that_runs_to_and_fro_is_no_decay():
    crests = sum(solitary(10 + 6 * n, 0.04 * 0.6**n) for n in range(9))
    assert analyse([crests + noise(2e-4)], channel("x", "other"), RATE_HZ).kind != "decay"


def test_the_surge_of_starting_is_left_out_under_strong_vibration():
    on = gate(T, 10, 25, 3)
    drag = 20 * (on + 3 * np.gradient(on, T) + 0.8 * on * np.sin(15 * T))
    result = analyse([drag + noise(0.1)], DRAG, RATE_HZ)
    assert result.kind == "steady"
    assert result.measures[MEAN.of("drag")].value == pytest.approx(20, rel=0.01)


@pytest.mark.parametrize("rig", [channel("wp"), channel("wp", "other")])
def test_the_even_steps_of_a_calibration_are_no_waves(rig):
    result = analyse([0.03 * (T // 15) + noise(3e-4)], rig, RATE_HZ)
    assert result.kind in ("unknown", "steady")


def test_a_brief_peak_in_a_column_with_no_unit_may_be_a_dropout():
    crest, rig = solitary(10) + noise(2e-4), channel("x", "other")
    assert "dropout" not in said(analyse([crest], rig, RATE_HZ))
    assert "dropout" in said(analyse([crest + np.exp(-(((T - 9.6) / 0.04) ** 2))], rig, RATE_HZ))
