"""A small, seeded version of benchmarks/coverage, which also minds intervals that are wide."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.coverage.campaigns import campaign
from benchmarks.coverage.scenarios import SCENARIOS
from benchmarks.coverage.scoring import score, tallies

CAMPAIGNS = 24
CHANCE = 0.001  # that sound intervals pass one of the limits below


def normal_score(quantity, truth):
    """Return the error as a normal deviate, taking U95 for the 97.5 % point of Student's t."""
    student = stats.t(quantity.dof or np.inf)
    error = abs(quantity.value - truth) / quantity.u95 * student.ppf(0.975)
    return stats.norm.isf(student.sf(error))


@pytest.mark.parametrize("name", ["scatter", "gain", "reference", "non-linearity"])
def test_the_intervals_hold_the_truth_and_are_no_wider_than_that_needs(name):
    scenario = SCENARIOS[name]
    campaigns = [campaign(scenario, number) for number in range(CAMPAIGNS)]
    counted = tallies([score(scenario, *each) for each in campaigns]).values()
    least = 100 * stats.binom.ppf(CHANCE, CAMPAIGNS, 0.95) / CAMPAIGNS
    assert min(tally.held for tally in counted) >= least
    if name == "scatter":
        assert max(tally.held_otherwise[1] for tally in counted) < least

    # So few campaigns may all be held, but the sizes of their errors still tell the right width.
    scores = [
        [normal_score(found.quantities[key], true) for key, true in truths.items()]
        for found, truths in campaigns
    ]
    squares = np.square(scores).sum(axis=0)
    assert squares.max() < stats.chi2.isf(CHANCE, CAMPAIGNS)
    # Lack of fit is drawn to be safe rather than tight, so it may be twice as wide.
    slack = 2 if name == "non-linearity" else 1
    assert slack**2 * squares.min() > stats.chi2.ppf(CHANCE, CAMPAIGNS)
