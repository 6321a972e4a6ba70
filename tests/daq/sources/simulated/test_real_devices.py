"""The hidden flaws of sensors, chambers and take-offs."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from config.rig import parse_rig, with_settings
from daq.sources.simulated import truth
from daq.sources.simulated.physics.oscillator import CushionedMotion, Damper, Oscillator
from tests.daq.sources.simulated.rigs import (
    CALM,
    RATE,
    between,
    harmonic,
    orifice_power,
    preset,
    scaling,
    stimulus,
)
from tests.daq.sources.simulated.test_devices import TEXT

OMEGA = 2 * np.pi / 1.8


def chamber(settings=None, **simulator):
    """The pressure and the flow by level over five steady waves, and the truth."""
    run = stimulus(preset(settings, **CALM | simulator))
    values = truth.true_values(run, 30)
    flow = 0.168 * np.gradient(values[:, 2:8].mean(axis=1)) * RATE
    return between(values[:, 8], 20, 29), between(flow, 20, 29), truth.run_truth(run)


def resistances(pressure, flow):
    """The ratio of p to q·|q| as the chamber exhales, and as it inhales."""
    return np.array([pressure[n] / flow[n] / abs(flow[n]) for n in (flow.argmax(), flow.argmin())])


def test_each_sensor_has_a_delay_of_its_own():
    prompt, late = (
        harmonic(truth.true_values(stimulus(preset(**CALM, sensor_delay_s=limit)), 30), 1.8, 20)
        for limit in (0, 0.02)
    )
    assert np.abs(late) == pytest.approx(np.abs(prompt), rel=1e-3)
    delays_s = np.angle(prompt / late) / OMEGA
    assert -0.02 < delays_s.min() < -0.01 < 0.01 < delays_s.max() < 0.02
    assert np.ptp(delays_s[8:11]) > 1e-3


def test_a_zero_moves_after_it_is_taken_and_alike_in_each_run():
    rig = preset(noise=0, zero_shift=0.004)
    first, second = (scaling(rig)(truth.record(stimulus(rig, None, n), 1))[0] for n in (1, 2))
    assert np.array_equal(first, second)
    shares = first[:11] / ([0.25] * 8 + [2500] * 3)
    assert 0.002 < np.abs(shares).max() < 0.0041


def test_compressible_air_agrees_with_an_independent_integrator():
    step_s, compliance = 2 / 64, 5e-5
    damper = Damper(500, 30_000, 0.5, 1.0)

    def rates(t, state):
        z, v, p = state
        relative = abs(p) / (0.5 if p > 0 else 1)
        vented = np.sign(p) * (np.sqrt(500**2 + 4 * 30_000 * relative) - 500) / 60_000
        spring = np.pi**2 * (0.03 * np.sin(2.7 * t) - z - p / 9800)
        return v, spring - 0.12 * np.pi * v - 1.5 * v * abs(v), (v - vented) / compliance

    times_s = np.arange(1, 321) * step_s
    z, _, p = solve_ivp(rates, (0, 10), (0, 0, 0), t_eval=times_s, rtol=1e-6, atol=1e-9).y
    motion = CushionedMotion(Oscillator(2.0, 0.06, 1.5, 9800, compliance), damper, step_s)
    found = np.array(motion.advance(0.03 * np.sin(2.7 * times_s)))
    assert np.abs(found - z).max() < 0.004 * np.ptp(z)
    assert np.abs((found - motion.load_positions) / compliance - p).max() < 0.01 * np.ptp(p)


def test_the_chambers_air_makes_the_flow_lead_the_pressure():
    linear = {"chamber.owc.flow": "linear", "chamber.owc.damping_pa_s_m3": 15_000}
    pressure, flow, _ = chamber(linear, air_volume_m3=1.0)
    admittance = harmonic(flow, 1.8, 0) / harmonic(pressure, 1.8, 0)
    assert admittance == pytest.approx(1 / 15_000 + 1j * OMEGA / (1.4 * 101_325), rel=2e-3)
    for volume_m3 in (0.05, 1.0):
        pressure, flow, known = chamber(air_volume_m3=volume_m3)
        powers = np.mean(pressure * flow), orifice_power(pressure).mean()
        assert powers == pytest.approx([known.total_power_w] * 2, rel=2e-3)


def test_a_spring_on_the_load_cell_adds_force_but_no_power():
    text = with_settings(TEXT, {f"simulator.{key}": value for key, value in CALM.items()})
    plain, sprung = (
        parse_rig(with_settings(text, {"simulator.take_off_spring": ratio})) for ratio in (0, 2)
    )
    force, stroke = harmonic(truth.true_values(stimulus(sprung), 40), 1.8, 30)[1:3]
    impedance = force / (1j * OMEGA * stroke)
    natural_s = truth.decay_truth(sprung)["float"].natural_period_s
    assert -impedance.imag / impedance.real == pytest.approx(2 * 1.8 / natural_s, rel=1e-3)
    known = truth.run_truth(stimulus(plain))
    assert impedance.real * abs(OMEGA * stroke) ** 2 / 2 == pytest.approx(
        known.power_w["float"], rel=0.01
    )
    assert known.total_power_w == sum(known.power_w.values())


def test_sloshing_misleads_one_probe_more_than_six():
    def error(probes, seed):
        run = stimulus(preset({"chamber.owc.level": probes}, **CALM, sloshing=0.1, seed=seed))
        values = truth.true_values(run, 13)[2000:]
        level = values[:, [run.rig.index(name) for name in probes]].mean(axis=1)
        peak_pa = 0.6 * (0.168 * np.gradient(level).max() * RATE / (0.64 * 0.00112)) ** 2
        return np.sqrt(peak_pa / values[:, 8].max()) - 1

    one = np.abs([error(["owc3"], seed) for seed in range(6)])
    six = np.abs([error([f"owc{n}" for n in range(1, 7)], seed) for seed in range(6)])
    assert 0.05 < one.max() < 0.1
    assert six.max() < 0.3 * one.max()


def test_the_strokes_differ_as_stated_or_by_a_hidden_share():
    def discharge(*settings, **simulator):
        return np.sqrt(0.6 / resistances(*chamber(*settings, **simulator)[:2])) / 0.00112

    stated = discharge({"chamber.owc.inhale_discharge_coefficient": 0.7})
    assert stated == pytest.approx([0.64, 0.7], rel=1e-3)
    exhaling, inhaling = np.transpose([discharge(stroke_difference=0.1, seed=n) for n in range(5)])
    assert exhaling == pytest.approx(0.64, rel=1e-3)
    assert 0.04 < np.abs(inhaling / 0.64 - 1).max() < 0.1


def test_an_open_valve_has_a_loss_which_is_no_power():
    pressure, flow, known = chamber({"chamber.owc.direction": "inhale"}, valve_loss=0.2)
    idle, working = resistances(pressure, flow)
    assert idle / working == pytest.approx(0.2, rel=1e-3)
    assert np.mean(pressure * flow * (flow < 0)) == pytest.approx(known.total_power_w, rel=1e-3)


def test_an_error_of_the_power_is_one_that_no_sensor_sees():
    assert np.array_equal(chamber(power_error=0.05)[0], chamber()[0])
    rigs = [preset(**CALM, power_error=0.05, seed=seed) for seed in range(20)]
    powers = [truth.run_truth(stimulus(rig)).total_power_w for rig in rigs]
    assert np.std(powers) / chamber()[2].total_power_w == pytest.approx(0.05, rel=0.4)
