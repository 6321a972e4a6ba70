"""The Type A of a sea, which comes from its parts, and of a decay, which comes from its turns."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from config.wave import parse_wave
from processing.results.run import Key
from processing.uncertainty.assessment import assess
from tests.processing.records import analyse, channel, clock
from tests.processing.seas import flume, sea

HM0 = Key("hm0", "wp0")


def sea_run(seed):
    series = sea(500, rate_hz=20.0, seed=seed, gaussian=True).series()
    return analyse([series], flume(), 20.0, target=parse_wave("jonswap:Hs=0.08,Tp=1.5"))


def test_one_seas_type_a_is_the_sampling_error_of_a_gaussian_process():
    # Each line's variance is exponentially distributed, and Hm0 goes as the root of their sum.
    variances = np.abs(sea(500).lines) ** 2
    expected = 0.08 * np.linalg.norm(variances) / variances.sum() / 2
    u_a = [assess([sea_run(seed)]).quantities[HM0].u_a for seed in range(32)]
    # These runs give the root mean square to about 3 %.
    assert np.sqrt(np.mean(np.square(u_a))) == pytest.approx(expected, rel=0.15)


def test_a_sea_of_whole_repeats_has_the_scatter_of_those():
    sizes = 1 + 0.02 * np.tile([1, -1], 10)
    series = np.outer(sizes, sea(32, rate_hz=20.0).series()).ravel()
    target = parse_wave("jonswap:Hs=0.08,Tp=1.5,repeat=32")
    found = assess([analyse([series], flume(), 20.0, (0, 640), target=target)])
    plain, height = found.scatter(HM0).each_wave, found.quantities[HM0]
    assert (plain.u / height.value, plain.dof) == pytest.approx((stats.sem(sizes), 19), rel=0.01)
    assert height.u_a / height.value == pytest.approx(stats.sem(sizes), rel=0.1)


@pytest.mark.parametrize("count", [1, 3])
def test_the_parts_of_all_runs_of_a_sea_count_as_independent(count):
    run = sea_run(1)
    parts = run.measures[HM0].samples
    # The same figures, from seas that are no replays of each other.
    runs = [replace(run, opening=sea_run(seed).opening) for seed in range(1, count + 1)]
    found = assess(runs).quantities[HM0]
    expected = stats.sem(parts) / np.sqrt(count), count * (len(parts) - 1)
    assert (found.u_a, found.dof) == pytest.approx(expected)


@pytest.fixture(scope="module")
def decays():
    """Assess forty records of one decay, with linear and quadratic damping and fresh noise."""
    t = clock(30, 50.0)
    swing = 0.05 * np.exp(-0.05 * t) / (1 + 1.5 * (1 - np.exp(-0.05 * t))) * np.cos(np.pi * t)
    records = swing + np.random.default_rng(1).normal(0, 1e-4, (40, len(t)))
    return [assess([analyse([each], None, 50.0, target=parse_wave("decay"))]) for each in records]


def u_a_over_scatter(decays, name):
    found = [each.quantities[Key(name)] for each in decays]
    return np.median([each.u_a for each in found]) / np.std([each.value for each in found], ddof=1)


@pytest.mark.parametrize(
    "name",
    [
        "period",
        "natural_period",
        "linear_damping",
        "quadratic_damping",
        "log_decrement",
        "damping_ratio",
    ],
)
def test_a_decays_fitted_results_have_about_the_scatter_of_its_repeats(decays, name):
    # Forty records give the scatter to 11 %. Allowing for correlated turns can only add to u_A.
    assert 0.75 < u_a_over_scatter(decays, name) < 2


def test_a_decays_period_is_not_biased_by_its_changing_damping(decays):
    assert np.mean([each.quantities[Key("period")].value for each in decays]) == pytest.approx(
        2, 3e-5
    )


def decay_budget(tolerances):
    t = clock(20.6, 50.0)
    swing = 0.05 * np.exp(-0.1 * t) * np.cos(np.pi * t)
    rig = f"[tolerances.sensors]\nelevation = {{ {tolerances} }}\n" + channel("wp")
    run = analyse([swing], rig, 50.0, target=parse_wave("decay"))
    return run, assess([run]).quantities


def test_a_decrement_feels_the_non_linearity_and_neither_gain_nor_zero():
    run, found = decay_budget('accuracy = { distribution = "normal", u = "1 %" }')
    decrement, ratio = found[Key("log_decrement")], found[Key("damping_ratio")]
    # The gain falls by 1 % of the share of the swing that is lost, spread over all the cycles.
    cycles = (len(run.turns) - 1) / 2
    assert decrement.u_b == pytest.approx(0.01 * (1 - np.exp(-0.2 * cycles)) / cycles, rel=0.06)
    assert ratio.u_b == pytest.approx(decrement.u_b / (2 * np.pi), rel=0.01)
    assert not [name for name in decrement.missing if "gain" in name or "zero" in name]
    assert not [name for name in decrement.missing if "linearity" in name]


def test_a_decrement_lacks_the_non_linearity_only_where_no_accuracy_is_stated():
    missing = decay_budget('gain_drift = "1 %"')[1][Key("log_decrement")].missing
    assert any("non-linearity" in name for name in missing)
