import numpy as np
import pytest
from scipy.signal import lfilter

from processing.results.quantity import rounded
from processing.results.run import Measure
from processing.uncertainty.type_a import across_runs, from_within_runs, independent


def within_run(samples):
    return from_within_runs([Measure.mean_of(samples, "")])


def test_equimar_three_repeats():
    found = independent(np.array([176.71, 176.75, 175.26]))
    assert (found.u * np.sqrt(3), found.dof) == (pytest.approx(0.85, abs=0.005), 2)


def test_correlated_waves_count_for_less():
    waves = lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=20_000))
    # The variance of the mean of this process is 1/(n·(1 − 0.8)²).
    assert within_run(waves).u == pytest.approx(5 / np.sqrt(20_000), rel=0.05)
    assert within_run(waves).u == pytest.approx(3 * independent(waves).u, rel=0.05)


def test_runs_are_judged_by_their_means_unless_their_waves_scatter_more():
    wiggle = np.tile([1.0, -1.0], 10)
    apart = across_runs([Measure.mean_of(mean + 0.01 * wiggle, "") for mean in (9, 10, 11)])
    assert (apart.u, apart.dof) == (pytest.approx(1 / np.sqrt(3)), 2)
    alike = across_runs([Measure.mean_of(10 + wiggle, "") for _ in range(3)])
    # Never less than for independent waves, and nearly that where they show no likeness.
    assert np.sqrt(1 / 19 / 3) <= alike.u < 1.05 * np.sqrt(1 / 19 / 3)
    assert 40 < alike.dof <= 57


@pytest.mark.parametrize("correlation", [0.0, 0.5])
def test_ten_waves_give_an_interval_that_holds_and_does_not_leap(correlation):
    noise = np.random.default_rng(2).normal(size=(400, 61))
    runs = lfilter([1], [1, -correlation], noise)[:, 50:]
    ten, eleven = (np.array([within_run(run[:n]).u95 for run in runs]) for n in (10, 11))
    assert np.mean(np.abs(runs[:, :10].mean(axis=1)) < ten) > 0.92
    assert np.quantile(np.abs(np.log(eleven / ten)), 0.99) < np.log(2)
    assert min(within_run(run[:10]).dof for run in runs) > 2


def test_waves_that_are_all_alike_or_too_few():
    assert within_run(np.full(12, 1.5)).u == 0
    assert within_run(np.array([1.0, np.nan])) is None
    assert within_run(np.array([1.0, 2.0])).dof == 1


@pytest.mark.parametrize(
    ("value", "u", "text"),
    [
        (3.42137, 0.1412, ("3.42", "0.14")),
        (12345.6, 234.0, ("12350", "230")),
        (1.0, 0.0996, ("1.00", "0.10")),
        (-0.0001, 0.5, ("0.00", "0.50")),
    ],
)
def test_an_uncertainty_has_two_digits_and_its_value_matches(value, u, text):
    assert rounded(value, u) == text
