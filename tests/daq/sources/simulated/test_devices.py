import numpy as np
import pytest
from scipy.integrate import solve_ivp

from config.rig import parse_rig, with_settings
from daq.sources.simulated import truth
from tests.daq.sources.simulated.rigs import (
    CALM,
    RATE,
    G,
    between,
    harmonic,
    opened,
    preset,
    scaling,
    stimulus,
    take,
)

TEXT = """
channel = [
    {name = "wave", kind = "elevation"},
    {name = "force", kind = "force"},
    {name = "stroke", kind = "displacement", unit = "mm"},
    {name = "torque", kind = "moment"},
    {name = "flap", kind = "angle", unit = "deg"},
    {name = "oil", kind = "pressure"},
    {name = "flow", kind = "flow"},
    {name = "stored", kind = "elevation"},
    {name = "surge", kind = "displacement"},
    {name = "roll", kind = "angle"},
    {name = "line", kind = "force"},
    {name = "spare", kind = "voltage"},
]
take_off = [
    {name = "float", kind = "linear", effort = "force", motion = "stroke"},
    {name = "hinge", kind = "rotary", effort = "torque", motion = "flap"},
    {name = "pump", kind = "hydraulic", effort = "oil", motion = "flow"},
    {name = "ramp", kind = "overtopping", motion = "stored", area_m2 = 0.5, crest_m = 0.03},
]
[tank]
water_density_kg_m3 = 1000
"""
RIG = parse_rig(with_settings(TEXT, {f"simulator.{key}": value for key, value in CALM.items()}))


@pytest.mark.parametrize("wave", ["regular:H=0.06,T=1.8", "jonswap:Hs=0.08,Tp=1.8,repeat=36"])
def test_each_take_off_delivers_its_true_power(wave):
    run = stimulus(RIG, wave)
    values = scaling(RIG)(truth.record(run, 70))
    rates = between(np.gradient(values, axis=0) * RATE, 30, 66)
    values = between(values, 30, 66)
    expected = (truth.run_truth if "regular" in wave else truth.sea_truth)(run).power_w
    assert expected == pytest.approx(
        {
            "float": np.mean(values[:, 1] * rates[:, 2]),
            "hinge": np.mean(values[:, 3] * rates[:, 4]),
            "pump": np.mean(values[:, 5] * values[:, 6]),
            "ramp": 1000 * G * 0.03 * 0.5 * np.mean(rates[:, 7]),
        },
        rel=0.01,
    )
    assert min(expected.values()) > 0.02


def test_a_reservoir_is_pumped_out_when_full_and_after_the_run():
    source, scale = opened(RIG, 10), scaling(RIG)
    source.begin_run(stimulus(RIG, "regular:H=0.12,T=1.8"))
    level = scale(take(source, 100))[:, 7]
    assert 0.18 < level.max() < 0.2
    assert level[level.argmax() :].min() < 0.001 < level[-1]
    source.end_run()
    assert np.abs(scale(take(source, 10))[5 * RATE :, 7]).max() < 1e-4


def test_a_metered_outlet_accounts_for_the_water_that_leaves():
    text = TEXT.replace("crest_m = 0.03", 'crest_m = 0.03, outflow = "out"')
    rig = parse_rig(text.replace('"spare", kind = "voltage"', '"out", kind = "flow"'))
    run = stimulus(rig)
    values = between(truth.true_values(run, 40), 20, 38)
    stored, left = 0.5 * (values[-1, 7] - values[0, 7]) / 18, values[:, 11].mean()
    assert left > stored > 0
    expected = truth.run_truth(run).power_w["ramp"]
    assert 1000 * G * 0.03 * (stored + left) == pytest.approx(expected, rel=0.03)


def test_motions_resonate_and_pull_on_the_mooring():
    natural_s = truth.decay_truth(RIG)["surge"].natural_period_s
    found = {
        ratio: harmonic(
            truth.true_values(stimulus(RIG, f"regular:H=0.02,T={ratio * natural_s}"), 90),
            ratio * natural_s,
            60,
        )
        for ratio in (0.7, 1, 1.4)
    }
    stiffnesses = [amplitudes[10] / amplitudes[8] for amplitudes in found.values()]
    assert stiffnesses == pytest.approx([0.1 * 1000 * G * 0.6**2] * 3)
    assert abs(found[1][8]) > 2 * max(abs(found[0.7][8]), abs(found[1.4][8]))


def test_without_the_model_only_the_probe_and_the_spare_move():
    values = truth.true_values(stimulus(RIG, with_model=False), 20)
    assert np.flatnonzero(values.any(axis=0)).tolist() == [0, 11]


@pytest.mark.parametrize(
    ("rig", "body", "channel"),
    [(RIG, "roll", "roll"), (RIG, "float", "stroke"), (preset(**CALM), "owc", "owc1")],
)
def test_a_free_decay_follows_its_known_equation(rig, body, channel):
    known = truth.decay_truth(rig)[body]
    omega = 2 * np.pi / known.natural_period_s

    def rates(_, state):
        z, v = state
        return v, -2 * known.damping_ratio * omega * v - known.quadratic * v * abs(v) - omega**2 * z

    found = truth.true_values(stimulus(rig, "decay"), 24)[:, rig.index(channel)]
    assert not between(found, 0, 0.9).any()
    assert between(found, 3.1, known.release_s - 0.1) == pytest.approx(known.start)
    times_s = np.arange(20 * RATE) / RATE
    expected = solve_ivp(rates, (0, 20), (known.start, 0), t_eval=times_s, rtol=1e-8).y[0]
    assert between(found, known.release_s, 24) == pytest.approx(expected, abs=0.002 * known.start)
