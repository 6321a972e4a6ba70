import numpy as np
import pytest

from config.errors import InputError
from daq.sources.simulated import check_stimulus, truth
from tests.daq.sources.simulated.rigs import (
    CALM,
    DEPTH,
    RATE,
    G,
    between,
    opened,
    preset,
    scaling,
    stimulus,
    take,
)

FX = 11


def test_a_group_has_its_crest_at_the_focus_and_is_symmetrical_there():
    run = stimulus(preset(**CALM), "focused:A=0.06,Tp=1.8,x=6")
    values, known = truth.true_values(run, 45), truth.event_truth(run)
    eta, crest = values[:, 0], values[:, 0].argmax()
    assert (eta[crest], known.highest["wp_incident"]) == pytest.approx((0.06, 0.06), rel=1e-3)
    assert crest / RATE == pytest.approx(known.time_of_highest_s["wp_incident"], abs=0.005)
    assert eta[crest : crest + 900] == pytest.approx(eta[crest : crest - 900 : -1], abs=1e-3)
    assert values[:, 1].max() < 0.058
    assert not between(values, 0, 5).any()
    assert np.abs(between(eta, 38, 45)).max() < 1e-3


def test_a_solitary_wave_has_the_shape_and_speed_of_boussinesq():
    run = stimulus(preset(**CALM), "solitary:H=0.04")
    values, crests_s = truth.true_values(run, 30), truth.event_truth(run).time_of_highest_s
    speed = np.sqrt(G * (DEPTH + 0.04))
    assert crests_s["wp_phase"] - crests_s["wp_incident"] == pytest.approx(1 / speed, abs=0.003)
    apart_m = speed * (np.arange(len(values)) / RATE - crests_s["wp_incident"])
    expected = 0.04 / np.cosh(np.sqrt(3 * 0.04 / (4 * DEPTH**3)) * apart_m) ** 2
    assert values[:, 0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("wave", ["event", "solitary:H=0.04", "focused:A=0.06,Tp=1.2"])
def test_a_slam_is_brief_and_comes_with_the_crest(wave):
    known = truth.event_truth(stimulus(preset(), wave))
    peak_s, peak_n = known.time_of_highest_s["fx"], known.highest["fx"]
    rig = preset({"acquisition.rate_hz": 2000}, **CALM)
    fast = truth.true_values(stimulus(rig, wave), peak_s + 1)
    assert fast[:, FX].max() == pytest.approx(peak_n, rel=1e-3)
    assert 0.005 < np.sum(fast[:, FX] > 0.7 * peak_n) / 2000 < 0.02
    if wave != "event":
        assert peak_s == pytest.approx(known.time_of_highest_s["wp_phase"], abs=0.02)
    assert not truth.true_values(stimulus(preset(), wave, with_model=False), 25)[:, FX].any()


def test_repeats_of_an_event_scatter_in_size_and_time():
    rig = preset(**CALM | {"run_scatter": 0.01})
    runs = [truth.true_values(stimulus(rig, "solitary:H=0.04", n), 14)[:, 0] for n in range(12)]
    assert np.max(runs, axis=1).std() / 0.04 == pytest.approx(0.01, rel=0.5)
    assert 0.1 < np.argmax(runs, axis=1).std() / RATE < 0.5


def test_a_tow_ramps_up_vibrates_on_its_plateau_and_ends_with_the_run():
    run = stimulus(preset(run_scatter=0), "steady")
    force = scaling(run.rig)(truth.record(run, 55))[:, FX]
    known, plateau = truth.steady_truth(run)["fx"], between(force, 12, 45)
    assert plateau.mean() == pytest.approx(known, rel=0.005)
    assert 0.03 < plateau.std() / known < 0.07
    assert max(np.abs(between(force, *span)).max() for span in ((0, 5), (52, 55))) < 0.02 * known
    source = opened(run.rig)
    source.begin_run(run)
    take(source, 15)
    source.end_run()
    assert np.abs(scaling(run.rig)(take(source, 7))[-RATE:, FX]).max() < 0.02 * known


@pytest.mark.parametrize(
    ("wave", "cause"),
    [
        ("solitary:H=0.3", "Ask for a crest from 0.00333 to 0.26 m"),
        ("focused:A=6,Tp=1.8", "Ask for a crest"),
        ("focused:A=0.06,Tp=1.8,x=99", "outside the tank"),
        ("focused:A=0.06,Tp=180", "Choose a period"),
    ],
)
def test_an_impossible_event_is_refused(wave, cause):
    with pytest.raises(InputError, match=cause):
        check_stimulus(stimulus(preset(), wave))
