import numpy as np
import pytest
from scipy import optimize, stats

from config.errors import NoResultError
from processing.campaign.regression import common_slope, model_terms, regress

GRID = np.array([(h, t) for h in (1.0, 2.0, 3.0, 4.0) for t in (6.0, 8.0, 10.0, 12.0, 14.0)])
NOISE = np.random.default_rng(4).normal(0, 0.5, len(GRID))


def surface(x, constant, a, b, ab, aa, bb):
    h, t = (x - x.mean(axis=0)).T
    return constant + a * h + b * t + ab * h * t + aa * h**2 + bb * t**2


def test_a_line_agrees_with_scipy():
    y = 0.1 * GRID[:, 1] + NOISE
    found, peer = (
        regress(GRID[:, 1:], y, model_terms(1, False, False)),
        stats.linregress(GRID[:, 1], y),
    )
    slope = found.coefficients[1]
    assert (slope.value, slope.u, slope.p) == pytest.approx((peer.slope, peer.stderr, peer.pvalue))
    assert slope.u95 == pytest.approx(stats.t.ppf(0.975, 18) * peer.stderr)
    assert slope.effect == pytest.approx(8 * abs(peer.slope))
    assert found.r_squared == pytest.approx(peer.rvalue**2)
    leverage = 1 / 20 + (GRID[:, 1] - 10) ** 2 / 160
    assert found.leverage == pytest.approx(leverage)
    assert found.standardised == pytest.approx(found.residuals / found.see / np.sqrt(1 - leverage))


def test_squares_and_interactions_agree_with_scipy():
    y = surface(GRID, 50, 20, 3, 1.5, 2, -0.7) + NOISE
    values, covariance = optimize.curve_fit(surface, GRID, y, p0=np.ones(6))
    found = regress(GRID, y, model_terms(2, True, True))
    assert [c.value for c in found.coefficients] == pytest.approx(values, rel=1e-5)
    assert [c.u for c in found.coefficients] == pytest.approx(
        np.sqrt(np.diag(covariance)), rel=1e-4
    )


def test_simplifying_keeps_the_parents_of_an_interaction():
    found = regress(
        GRID, surface(GRID, 50, 20, 0, 1.5, 0, 0) + NOISE, model_terms(2, True, True), True
    )
    assert [c.term for c in found.coefficients] == [(), (0,), (1,), (0, 1)]
    assert set(found.dropped) == {(0, 0), (1, 1)}


def test_terms_that_the_conditions_cannot_tell_apart_are_named():
    two_heights = GRID[:10]
    x = np.column_stack([two_heights, 1.1 * two_heights[:, 1], np.full(10, 0.1)])
    found = regress(x, NOISE[:10], model_terms(4, True, False))
    assert [c.term for c in found.coefficients] == [(), (0,), (1,), (1, 1)]
    assert set(found.undetermined) == {(2,), (3,), (0, 0), (2, 2), (3, 3)}


def test_too_little_gives_no_fit():
    with pytest.raises(NoResultError, match="needs 4 conditions"):
        regress(GRID[:3], NOISE[:3], model_terms(2, True, True))
    with pytest.raises(NoResultError, match="varies"):
        regress(GRID[:5, :1], NOISE[:5], model_terms(1, True, True))


def test_a_common_slope_ignores_the_groups_levels_and_its_interval_covers():
    random, held = np.random.default_rng(1), 0
    for _ in range(600):
        orders = np.arange(12.0).reshape(4, 3)
        slope, half = common_slope(
            [(x, 9 * x[0] + 0.3 * x + random.normal(size=3)) for x in orders]
        )
        held += abs(slope - 0.3) <= half
    assert 0.92 < held / 600 < 0.98
    assert common_slope([(np.array([1.0, 2.0]), np.array([1.0, 3.0]))]) is None
