import numpy as np
import pytest
from scipy.integrate import solve_ivp

from config.errors import NoResultError
from config.wave import parse_wave
from processing.results.catalogue import (
    DAMPING_RATIO,
    LINEAR_DAMPING,
    LOG_DECREMENT,
    NATURAL_PERIOD,
    PERIOD,
    QUADRATIC_DAMPING,
)
from tests.processing.records import analyse, analyser_for, channel, clock

ROLL = channel("roll", "angle")
DECAY = parse_wave("decay")


def released(period_s, ratio, quadratic, cycles=25, start=0.2):
    """At rest for two periods, pushed aside for one, held for two, and let go."""
    omega, times = 2 * np.pi / period_s, clock((cycles + 5) * period_s, 100.0) - 5 * period_s

    def rates(_, state):
        x, v = state
        return v, -2 * ratio * omega * v - quadratic * v * abs(v) - omega**2 * x

    free = solve_ivp(rates, (0, times[-1]), (start, 0), t_eval=times[times >= 0], rtol=1e-8).y[0]
    held = start * np.clip(times[times < 0] / period_s + 3, 0, 1)
    return np.append(held, free) + np.random.default_rng(1).normal(0, 1e-4, len(times))


@pytest.mark.parametrize(
    ("period_s", "ratio", "quadratic"),
    [(2.0, 0.01, 0.3), (0.4, 0.03, 0.5), (1.2, 0.1, 1.5), (30.0, 0.04, 0.5)],
)
def test_the_equation_of_motion_is_recovered(period_s, ratio, quadratic):
    motion = released(period_s, ratio, quadratic, cycles=15)
    result = analyse([0.5 + motion], ROLL, 100.0)
    assert result.kind == "decay"
    assert result.window_s[0] == pytest.approx(5.5 * period_s, abs=0.03 * period_s)
    assert result.measures[NATURAL_PERIOD].value == pytest.approx(period_s, rel=0.003)
    assert result.measures[LINEAR_DAMPING].value == pytest.approx(
        4 * np.pi * ratio / period_s, 0.02
    )
    assert result.measures[QUADRATIC_DAMPING].value == pytest.approx(quadratic, rel=0.05)
    assert result.measures[QUADRATIC_DAMPING].unit == "1/rad"


@pytest.mark.parametrize("ratio", [0.008, 0.05, 0.22])
def test_linear_damping_has_its_closed_form_despite_drift(ratio):
    motion = released(2.0, ratio, 0.0)
    result = analyse([motion + np.linspace(0, 1e-3, len(motion))], ROLL, 100.0, target=DECAY)
    root = np.sqrt(1 - ratio**2)
    assert result.measures[PERIOD].value == pytest.approx(2 / root, rel=0.004)
    assert result.measures[NATURAL_PERIOD].value == pytest.approx(2, rel=0.004)
    assert result.measures[DAMPING_RATIO].value == pytest.approx(ratio, rel=0.02)
    assert result.measures[LOG_DECREMENT].value == pytest.approx(2 * np.pi * ratio / root, rel=0.02)


def test_the_channel_that_swings_is_found_or_named():
    roll = released(2.0, 0.02, 0.0)
    still = np.random.default_rng(2).normal(0, 1e-4, len(roll))
    heave = np.resize(np.append(released(1.0, 0.1, 0.0, start=0.02), still), len(roll))
    rig = channel("wp") + ROLL + channel("heave", "displacement")
    assert analyse([still, roll, heave], rig, 100.0).channel == "roll"
    named = analyse(
        [still, roll, heave], f'[analysis]\ndecay = "heave"\n{rig}', 100.0, target=DECAY
    )
    assert named.measures[NATURAL_PERIOD].value == pytest.approx(1.0, rel=0.01)


def test_a_decay_is_followed_live():
    live = analyser_for([released(2.0, 0.02, 0.2)], ROLL, 100.0, target=DECAY)
    with pytest.raises(NoResultError, match="let it go"):
        live.result(None, 12.5, final=False)
    early = live.result(None, 16.5, final=False)
    assert LINEAR_DAMPING not in early.measures
    assert "No linear and quadratic damping" in early.warnings[0]
    assert live.result(None, 40, final=False).waves > 12


def test_steady_waves_and_noise_are_no_decay():
    times = clock(60, 100.0)
    for series in (np.sin(3 * times), np.random.default_rng(1).normal(size=len(times)), 0 * times):
        with pytest.raises(NoResultError, match="no free decay"):
            analyse([series], ROLL, 100.0, target=DECAY)


@pytest.mark.parametrize("ratio", [0.02, 0.08])
def test_noise_does_not_bias_the_damping(ratio):
    t, decrement = clock(60, 50.0), 2 * np.pi * ratio / np.sqrt(1 - ratio**2)
    swing = 0.04 * np.exp(-decrement * t / 2) * np.cos(np.pi * t)
    noisy = swing + np.random.default_rng(1).normal(0, 5e-4, (30, len(t)))
    found = [analyse([each], None, 50.0, target=DECAY).measures for each in noisy]
    assert np.mean([each[LOG_DECREMENT].value for each in found]) == pytest.approx(decrement, 0.007)


@pytest.mark.parametrize("caught_s", [14.3, 21.0, 37.6])
@pytest.mark.parametrize(("stop_s", "left"), [(0.2, 0.0), (1.5, 0.2), (4.0, 0.3)])
def test_a_decay_ends_where_the_model_is_caught(caught_s, stop_s, left):
    t = clock(60, 50.0)
    swing = 0.2 * np.exp(-0.04 * t) * np.cos(np.pi * t)
    swing *= np.interp(t, [caught_s, caught_s + stop_s], [1, left])
    noise = np.random.default_rng(1).normal(0, 3e-4, len(t))
    result = analyse([swing + noise], ROLL, 50.0, target=DECAY)
    assert caught_s - 3 < result.window_s[1] < caught_s + 0.5
    assert result.measures[LOG_DECREMENT].value == pytest.approx(0.08, rel=0.02)


def test_dry_friction_counts_in_the_decrement_and_is_no_catch():
    t = clock(44, 50.0)
    swing = np.maximum(0.2 - 0.005 * t, 0) * np.cos(np.pi * t)
    noise = np.random.default_rng(1).normal(0, 1e-4, len(t))
    result = analyse([swing + noise], ROLL, 50.0, target=DECAY)
    amplitudes = 0.2 - 0.005 * result.turns_s
    assert result.window_s[1] > 32
    expected = np.log(amplitudes[:-2] / amplitudes[2:]).mean()
    assert result.measures[LOG_DECREMENT].value == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(("linear", "quadratic"), [(0.4, 1.7), (0.4, 0.0), (0.05, 4.0)])
def test_quadratic_damping_does_not_bias_the_natural_period(linear, quadratic):
    def motion(_, state):
        x, v = state
        return v, -linear * v - quadratic * v * abs(v) - (2 * np.pi / 1.9) ** 2 * x

    swing = solve_ivp(motion, (0, 22), (0.05, 0), t_eval=clock(22, 40), rtol=1e-9, atol=1e-12).y[0]
    run = analyse([np.append(np.full(120, 0.05), swing)], None, 40.0, target=parse_wave("decay"))
    assert run.measures[NATURAL_PERIOD].value == pytest.approx(1.9, rel=1.5e-4)
