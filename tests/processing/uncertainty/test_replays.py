import numpy as np
import pytest

from processing.results.catalogue import HM0, MAX
from processing.uncertainty.assessment import assess
from processing.uncertainty.replays import group_replays, times_played
from tests.processing.records import analyse
from tests.processing.seas import flume, sea

RATE_HZ = 20.0
HEIGHT = HM0.of("wp0")


def played(seed, take=0, skip_s=0.0, seconds=300, times=1, gamma=3.3):
    """A wave file as one take of the tank gives it: a little higher or lower, and with noise."""
    random = np.random.default_rng([seed, take])
    series = sea(seconds, rate_hz=RATE_HZ, seed=seed, gamma=gamma, gaussian=True).series()
    series = np.tile(series, times)[round(skip_s * RATE_HZ) :] * (1 + 0.005 * random.normal())
    return analyse([series + random.normal(0, 0.002, len(series))], flume(), RATE_HZ)


def test_replays_are_recognised_wherever_they_start_and_other_seeds_never():
    runs = [played(1), played(2), played(1, 1, skip_s=61.37), played(2, 1, skip_s=7), played(3)]
    assert group_replays(runs) == [[0, 2], [1, 3], [4]]
    narrow = [played(seed, seconds=100, gamma=7) for seed in range(10)]
    assert len(group_replays(narrow)) == 10


def test_replays_do_not_shrink_the_seas_uncertainty_and_the_verdict_asks_for_a_seed():
    one, three = assess([played(1)]), assess([played(1, take) for take in range(3)])
    for key in (HEIGHT, MAX.of("wp0")):
        assert three.quantities[key].u_a == pytest.approx(one.quantities[key].u_a, rel=0.05)
    assert three.verdict.state == "more_runs"
    assert "another seed" in three.verdict.summary
    assert any("replays of one wave file" in warning for warning in three.warnings)


def test_each_sea_counts_once_however_often_it_was_played():
    runs = [played(1), played(1, 1), played(1, 2), played(2)]
    heights = [run.measures[HEIGHT].value for run in runs]
    seas = np.array([np.mean(heights[:3]), heights[3]])
    found = assess(runs)
    assert found.quantities[HEIGHT].value == pytest.approx(seas.mean())
    assert found.scatter(HEIGHT).between.u == pytest.approx(np.ptp(seas) / 2)


def test_a_sea_that_repeats_within_a_run_is_told_from_one_that_does_not():
    assert times_played(played(1, seconds=100, times=3)) == pytest.approx(3, rel=0.05)
    assert times_played(played(1)) == 1
