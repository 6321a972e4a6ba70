"""A small, seeded version of benchmarks/coverage.py."""

import pytest
from scipy.stats import binom

from benchmarks.coverage import SCENARIOS, coverage

CAMPAIGNS = 24


@pytest.mark.parametrize("name", ["scatter", "gain", "reference", "non-linearity"])
def test_the_intervals_hold_the_truth(name):
    (held, _, each_wave), _ = coverage(SCENARIOS[name], range(CAMPAIGNS))
    # Intervals that hold 95 % of the time fall below this once in a thousand tries.
    least = 100 * binom.ppf(0.001, CAMPAIGNS, 0.95) / CAMPAIGNS
    assert held.min() >= least
    if name == "scatter":
        assert each_wave.max() < least
