import numpy as np
import pytest
from scipy.signal import lfilter

from processing.results import Measure
from processing.uncertainty.quantity import rounded
from processing.uncertainty.type_a import across_runs, independent, within_run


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
    assert (alike.u, alike.dof) == pytest.approx((np.sqrt(1 / 19 / 3), 57))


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
