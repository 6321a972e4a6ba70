import numpy as np
import pytest
from scipy.integrate import solve_ivp

from config.errors import InputError
from daq.sources.simulated import check_stimulus, truth
from daq.sources.simulated.physics.oscillator import Damper, Motion, Oscillator
from tests.daq.sources.simulated.rigs import (
    CALM,
    DEPTH,
    RATE,
    G,
    between,
    group_velocity,
    harmonic,
    opened,
    orifice_power,
    preset,
    scaling,
    stimulus,
    take,
    wave_number,
)


@pytest.mark.parametrize("period_s", [1.0, 2.5])
def test_waves_and_their_reflection_travel_at_group_velocity(period_s):
    wave = f"regular:H=0.04,T={period_s}"
    alone = truth.true_values(stimulus(preset(**CALM), wave), 100)[:, 0]
    beach = preset(**CALM | {"beach_reflection": 0.3})
    returned = truth.true_values(stimulus(beach, wave), 100)[:, 0] - alone
    for signal, path_m, amplitude_m in ((alone, 6, 0.02), (returned, 6 + 2 * 29, 0.006)):
        arrival_s = path_m / group_velocity(period_s)
        assert np.flatnonzero(signal)[0] / RATE == pytest.approx(arrival_s, abs=0.07)
        assert np.abs(between(signal, arrival_s, arrival_s + period_s)).max() < 0.6 * amplitude_m
        expected = amplitude_m * np.exp(-1j * wave_number(period_s) * path_m)
        steady = harmonic(signal, period_s, arrival_s + 2 * period_s)
        assert steady == pytest.approx(expected, rel=1e-4)


def test_a_low_wave_has_stokes_second_harmonic():
    eta = truth.true_values(stimulus(preset(**CALM), "regular:H=0.01,T=1.2"), 20)[:, 0]
    k = wave_number(1.2)
    kh = k * DEPTH
    expected = k * 0.005**2 * np.cosh(kh) * (2 + np.cosh(2 * kh)) / (4 * np.sinh(kh) ** 3)
    assert abs(harmonic(eta, 1.2, 10, order=2)) == pytest.approx(expected, rel=0.01)


def test_an_oblique_wave_reaches_the_probes_with_the_right_phase():
    values = truth.true_values(stimulus(preset(**CALM), "regular:H=0.04,T=2,dir=30"), 30)
    first, second = harmonic(values[:, :2], 2, 15)
    apart_m = 1 * np.cos(np.pi / 6) - 5 * np.sin(np.pi / 6)
    assert second / first == pytest.approx(np.exp(-1j * wave_number(2) * apart_m), rel=1e-4)


def test_the_oscillator_agrees_with_an_independent_integrator():
    omega, step_s = np.pi, 2 / 64
    body, damper = Oscillator(2.0, 0.06, 1.5, 9800), Damper(500, 30_000, 0.01, 1.0)

    def rates(t, state):
        z, v = state
        load = (0.01 if v > 0 else 1) * (500 * v + 30_000 * v * abs(v)) / 9800
        spring = omega**2 * (0.03 * np.sin(2.7 * t) - z - load)
        return v, spring - 0.12 * omega * v - 1.5 * v * abs(v)

    times_s = np.arange(1, 641) * step_s
    expected = solve_ivp(rates, (0, 20), (0, 0), t_eval=times_s, rtol=1e-8, atol=1e-10).y[0]
    found = Motion(body, damper, step_s).advance(0.03 * np.sin(2.7 * times_s))
    assert np.abs(found - expected).max() < 0.004 * np.ptp(expected)


@pytest.mark.parametrize("direction", ["both", "inhale", "exhale"])
@pytest.mark.parametrize("flow", ["orifice", "linear"])
def test_power_by_pressure_and_by_level_are_the_truth(direction, flow):
    chamber = {"direction": direction, "flow": flow, "damping_pa_s_m3": 15_000}
    rig = preset({f"chamber.owc.{k}": v for k, v in chamber.items()}, **CALM | {"run_scatter": 0.1})
    values = truth.true_values(stimulus(rig), 40)
    flow_m3_s = between(0.168 * np.gradient(values[:, 2:8].mean(axis=1)) * RATE, 20, 38)
    pressure = between(values[:, 8], 20, 38)
    working = {"both": True, "inhale": pressure < 0, "exhale": pressure > 0}[direction]
    by_pressure = orifice_power(pressure) if flow == "orifice" else pressure**2 / 15_000
    expected = truth.run_truth(stimulus(rig)).power_w["owc"]
    assert np.mean(by_pressure * working) == pytest.approx(expected, rel=5e-4)
    assert np.mean(pressure * flow_m3_s * working) == pytest.approx(expected, rel=5e-4)
    assert np.abs(pressure * (1 - working)).max() < 0.1 * np.abs(pressure).max()


@pytest.mark.parametrize("period_s", [1.46, 2.0, 2.88])
def test_calibrated_samples_give_the_true_height_and_power(period_s):
    rig = preset()
    run = stimulus(rig, f"regular:H=0.06,T={period_s}")
    values = between(scaling(rig)(truth.record(run, 45)), 12, 12 + 10 * period_s)
    expected = truth.run_truth(run)
    heights = np.ptp(values[:, 0].reshape(10, -1), axis=1)
    assert heights.mean() == pytest.approx(expected.height_m, rel=0.01)
    assert orifice_power(values[:, 8]).mean() == pytest.approx(expected.power_w["owc"], rel=0.015)
    assert expected.wave_power_w_m == pytest.approx(
        998.6 * G * expected.height_m**2 * group_velocity(period_s) / 8, rel=1e-4
    )


def test_capture_width_ratio_peaks_within_the_tested_periods():
    low, peak, high = (
        truth.condition_truth(stimulus(preset(), f"regular:H=0.06,T={t}")).capture_width_ratio
        for t in (1.46, 2.0, 2.88)
    )
    assert 1.2 * max(low, high) < peak < 1


@pytest.mark.parametrize("period_s", [1.46, 2.1, 2.88])
def test_the_highest_waves_stay_within_limits_and_calibrations(period_s):
    rig = preset()
    scale = scaling(rig)
    values = scale(truth.record(stimulus(rig, f"regular:H=0.1,T={period_s}"), 70))
    for name, column in zip(rig.names, values.T, strict=True):
        low, high = scale.calibrations[name].curve(name).span
        assert low < column.min() < column.max() < high


def test_the_surface_sloshes_and_the_loads_follow_the_waves():
    values = truth.true_values(stimulus(preset(**CALM)), 30)
    amplitudes = np.abs(harmonic(values, 1.8, 20))
    assert 0.05 < np.ptp(amplitudes[2:8]) / amplitudes[2:8].mean() < 0.4
    assert (amplitudes[11:] > 0.1).all()


def test_without_the_model_its_probes_see_the_passing_wave():
    values = truth.true_values(stimulus(preset(**CALM), with_model=False), 30)
    assert np.ptp(values[4000:, :8], axis=0) == pytest.approx(0.06, rel=1e-3)
    assert not values[:, 8:].any()


def test_scatter_has_the_size_that_is_set_and_averages_to_the_condition():
    rig = preset(**CALM | {"wave_scatter": 0.02, "wave_correlation": 0.6})
    eta = truth.true_values(stimulus(rig, "regular:H=0.06,T=1"), 610)[2000:, 0]
    heights = np.ptp(eta.reshape(-1, RATE), axis=1)
    assert heights.std() / 0.06 == pytest.approx(0.02, rel=0.15)
    assert np.corrcoef(heights[1:], heights[:-1])[0, 1] > 0.5

    rig = preset(run_scatter=0.03)
    runs = [truth.run_truth(stimulus(rig, seed=seed)) for seed in range(60)]
    assert np.std([run.height_m for run in runs]) / 0.06 == pytest.approx(0.03, rel=0.25)
    powers = np.array([run.power_w["owc"] for run in runs])
    condition = truth.condition_truth(stimulus(rig))
    assert condition.height_m == 0.06
    assert abs(powers.mean() - condition.power_w["owc"]) < 3 * powers.std() / np.sqrt(60)


def test_the_truth_after_the_reflection_returns():
    run = stimulus(preset(**CALM | {"beach_reflection": 0.2}))
    values = between(truth.true_values(run, 80), 62, 80)
    expected = truth.run_truth(run, reflected=True)
    assert np.ptp(values[:, 0]) == pytest.approx(expected.height_m, rel=1e-3)
    assert orifice_power(values[:, 8]).mean() == pytest.approx(expected.power_w["owc"], rel=1e-3)


def test_the_tank_is_alive_when_still_and_settles_after_a_run():
    rig = preset()
    source, scale = opened(rig), scaling(rig)
    still = scale(take(source, 60))
    assert (np.ptp(still[:, :8], axis=0) < 8e-4).all()
    assert (still.std(axis=0) > 0).all()
    source.begin_run(stimulus(rig))
    take(source, 30)
    source.end_run()
    after = scale(take(source, 140))[:, 0]
    heights = [np.ptp(between(after, t, t + 3)) for t in (0, 10, 30, 80, 135)]
    assert heights[0] > 0.055
    assert 0.02 > heights[1] > heights[2] > 0.002
    assert max(heights[3:]) < 8e-4


def test_an_earlier_run_leaves_its_waves_to_the_next():
    rig = preset(noise=0)
    restarted, left = opened(rig), opened(rig)
    for source in (restarted, left):
        source.begin_run(stimulus(rig))
        take(source, 21)
        source.end_run()
        take(source, 2)
    restarted.begin_run(stimulus(rig, None))
    found, expected = take(restarted, 20), take(left, 20)
    assert np.ptp(expected[:, 0]) > 2
    assert np.abs(found - expected).max() < 0.02


@pytest.mark.parametrize(
    ("wave", "rate_hz", "cause"),
    [
        ("regular:H=60,T=1.8", 200, "break"),
        ("regular:H=0.08,T=0.5", 200, "break"),
        ("regular:H=0.01,T=1", 2, "cannot follow"),
        ("regular:H=0.01,T=1800", 200, "Choose a period"),
    ],
)
def test_an_impossible_wave_is_refused(wave, rate_hz, cause):
    run = stimulus(preset({"acquisition.rate_hz": rate_hz}), wave)
    with pytest.raises(InputError, match=cause):
        check_stimulus(run)
    with pytest.raises(InputError, match=cause):
        opened(run.rig).begin_run(run)
