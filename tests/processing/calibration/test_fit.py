from datetime import UTC, datetime

import numpy as np
import pytest
from scipy.stats import linregress

from config.errors import InputError
from config.rig import parse_rig
from processing.calibration.fit import fit_matrix, fit_polynomial
from processing.calibration.record import Calibration, Curve, Zero
from processing.calibration.scaling import Scaling
from tests.processing.records import channel

NOW = datetime(2026, 1, 1, tzinfo=UTC)


def test_a_line_matches_scipy():
    x = np.linspace(-4, 5, 11)
    y = 0.02 * x + 0.1 + np.random.default_rng(1).normal(0, 3e-4, 11)
    fit, peer = fit_polynomial(x, y), linregress(x, y)
    assert fit.coefficients == pytest.approx([peer.intercept, peer.slope], rel=1e-12)
    assert np.sqrt(fit.covariance.diagonal()) == pytest.approx([peer.intercept_stderr, peer.stderr])
    assert fit.see == pytest.approx(peer.stderr * np.sqrt(11) * x.std())


def test_a_matrix_is_recovered():
    random = np.random.default_rng(2)
    matrix, readings = np.eye(6) + random.normal(0, 0.05, (6, 6)), random.normal(size=(20, 6))
    fits = fit_matrix(readings, 3 + readings @ matrix.T)
    assert np.array([fit.coefficients[1:] for fit in fits]) == pytest.approx(matrix)


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        ([1, 2], [1, 2], "too few"),
        ([1, 1, 1], [1, 2, 3], "different readings"),
        ([1, 2, 3], [1, 1, 1], "applied values are equal"),
        ([1, 2, np.nan], [1, 2, 3], "no value"),
    ],
)
def test_points_that_cannot_be_fitted_are_refused(x, y, cause):
    with pytest.raises(InputError, match=cause):
        fit_polynomial(x, y)


def test_scaling_takes_the_zero_off_along_the_curve():
    rig = parse_rig(channel("a") + channel("b", unit="mm", sensitivity=20.0) + channel("c"))
    calibration = Calibration(("a",), (Curve((1.0, 2.0, 0.5)),), NOW)
    scaling = Scaling(rig, [calibration], Zero(NOW, {"a": 1.0, "b": 0.5}, {}, 3), in_units=False)
    assert scaling(np.array([[3.0, 1.5, 7.0]]))[0] == pytest.approx([11.5 - 3.5, 0.02, 7.0])
    assert scaling.scaled == (True, True, False)
