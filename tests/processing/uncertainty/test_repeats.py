"""Which scatter becomes the Type A of a condition's results."""

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import toeplitz

from processing.results.catalogue import CAPTURE_WIDTH_RATIO
from processing.results.run import Key
from processing.uncertainty.assessment import assess
from processing.uncertainty.type_a import rolling
from tests.processing.uncertainty.cycles import run_of

HEIGHT = Key("height", "wp")
ALTERNATING = 0.02 * np.tile([1, -1], 10)


def relative_u_a(quantity):
    return quantity.u_a / quantity.value


def test_the_wider_interval_counts_and_not_the_larger_u():
    # The run means give 0.7 of the waves' u, but their t is more than twice as large.
    means = 1 + 0.7 * stats.sem(ALTERNATING) * np.array([-1, 0, 1])
    height = assess([run_of(mean + ALTERNATING) for mean in means]).quantities[HEIGHT]
    assert (relative_u_a(height), height.dof) == pytest.approx((stats.sem(means), 2), rel=0.01)


def test_one_runs_type_a_is_that_of_the_restricted_likelihood_by_full_matrices():
    run = run_of(
        1 + 0.003 * np.convolve(np.random.default_rng(2).normal(size=16), np.ones(3), "valid")
    )
    heights = run.measures[HEIGHT].samples
    n, logs, weights = len(heights), [], []
    for r in np.linspace(0, 0.98, 400):
        correlation = toeplitz(r ** np.arange(n))
        inverse = np.linalg.inv(correlation)
        residuals = heights - inverse.sum(axis=0) @ heights / inverse.sum()
        variance = residuals @ inverse @ residuals / (n - 1)
        likelihood = (np.linalg.det(correlation) * inverse.sum() * variance ** (n - 1)) ** -0.5
        weights.append(2 * (1 - r) * likelihood)
        logs.append(np.log(variance * correlation.mean()))
    mean = np.average(logs, weights=weights)
    # The logarithm of a variance scatters by 2/(ν − 1), to which the doubt about r adds.
    doubt = 2 / (n - 2) + np.average((logs - mean) ** 2, weights=weights)
    height = assess([run]).quantities[HEIGHT]
    assert (height.u_a, height.dof) == pytest.approx((np.exp(mean / 2), 1 + 2 / doubt), rel=0.02)


def test_each_wave_as_a_repeat_is_given_beside_the_figure_that_is_judged():
    means = np.array([0.95, 1.0, 1.05])
    runs = [run_of(mean + ALTERNATING) for mean in means]
    pooled = 0.06 * stats.sem(np.add.outer(means, ALTERNATING), axis=None)
    each_wave = assess(runs).scatter(HEIGHT).each_wave
    assert (each_wave.u, each_wave.dof) == (pytest.approx(pooled, rel=0.01), 59)
    ends = [curve[-1] for curve in rolling([run.measures[HEIGHT] for run in runs])]
    assert ends == pytest.approx([60, 0.06 * stats.sem(means), pooled], rel=0.01)


def test_unpaired_the_scatter_of_the_waves_partly_cancels_in_the_ratio(bench):
    # The power goes as size^1.5 and the wave power as size², so their ratio goes as size^−0.5.
    sizes = np.array([0.97, 1.0, 1.02])
    ratio = assess([bench.run(size=size) for size in sizes]).quantities[CAPTURE_WIDTH_RATIO]
    expected = stats.sem(sizes**-0.5) / np.mean(sizes**-0.5)
    assert relative_u_a(ratio) == pytest.approx(expected, rel=1e-3)


def test_it_cancels_from_wave_to_wave_too(bench):
    found = assess([bench.run(growth=0.02)]).quantities
    expected = 0.5 * relative_u_a(found[HEIGHT])
    assert relative_u_a(found[CAPTURE_WIDTH_RATIO]) == pytest.approx(expected, rel=0.05)


def test_a_paired_ratio_has_the_scatter_of_all_its_devices(bench):
    second = "[[chamber]]\nname = 'aft'\npressure = ['p2']\nflow = 'linear'\ndamping_pa_s_m3 = 9e3"
    sizes = np.array([0.97, 1.0, 1.02])
    runs = [bench.run(chamber=f"flow = 'linear'\n{second}", size=size) for size in sizes]
    found = assess([*runs, bench.run(with_model=False)]).quantities[CAPTURE_WIDTH_RATIO]
    assert relative_u_a(found) == pytest.approx(stats.sem(sizes**2) / np.mean(sizes**2), rel=1e-3)
