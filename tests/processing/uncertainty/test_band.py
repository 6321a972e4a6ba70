"""The Type A part of the band on a phase-averaged cycle."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

from processing.results.run import Key
from processing.uncertainty.assessment import assess
from tests.processing.uncertainty.cycles import AMPLITUDE_M, run_of


def half_width_at_crest(runs):
    """Return half the band's width at the crest, as a share of the nominal amplitude."""
    band = assess(runs).bands[Key("signal", "wp")]
    return (band.high - band.low)[band.mean.argmax()] / 2 / AMPLITUDE_M


def test_over_repeats_the_band_is_students_interval_of_the_runs(bench):
    sizes = np.array([0.96, 0.99, 1.0, 1.05])
    band = assess([bench.run(size=size) for size in sizes]).bands[Key("power", "owc")]
    powers = sizes**1.5
    low, high = stats.t.interval(0.95, 3, 0, stats.sem(powers) / powers.mean())
    strong = band.mean > 0.5 * band.mean.max()
    assert band.low[strong] / band.mean[strong] - 1 == pytest.approx(low, rel=0.01)
    assert band.high[strong] / band.mean[strong] - 1 == pytest.approx(high, rel=0.01)


def test_runs_that_agree_by_chance_keep_the_band_of_their_waves():
    sizes = 1 + 0.02 * np.tile([1, -1], 20)
    expected = stats.t.ppf(0.975, 3 * 39) * stats.sem(sizes) / np.sqrt(3)
    assert half_width_at_crest([run_of(sizes)] * 3) == pytest.approx(expected, rel=0.05)


def test_correlated_waves_widen_the_band():
    sizes = 1 + lfilter([1], [1, -0.6], np.random.default_rng(1).normal(0, 0.01, 1000))
    # The mean of this process has a standard deviation of 0.01/((1 − 0.6)·√n), which is twice
    # s/√n. A thousand waves give that to about 7 %.
    expected = 1.96 * 0.01 / (0.4 * np.sqrt(1000))
    assert half_width_at_crest([run_of(sizes)]) == pytest.approx(expected, rel=0.2)
