"""Least-squares fits of applied value on reading."""

from dataclasses import dataclass
from math import comb

import numpy as np
from numpy.typing import ArrayLike

from config.errors import InputError
from processing.arrays import Floats


@dataclass(frozen=True)
class Fit:
    """One applied quantity as a linear combination of terms made from the readings."""

    coefficients: Floats
    covariance: Floats
    residuals: Floats  # applied minus fitted
    see: float  # √(Σ residual² / (points − coefficients))


def fit_polynomial(readings: ArrayLike, applied: ArrayLike, order: int = 1) -> Fit:
    """Fit applied = c0 + c1·reading + ..., up to the power `order`."""
    x, y = np.asarray(readings, dtype=float), np.asarray(applied, dtype=float)
    _check_points(x, y, order + 1)
    if len(np.unique(x)) <= order:
        raise InputError(
            f"A fit of order {order} needs {order + 1} different readings, and there are "
            f"{len(np.unique(x))}. Check that the sensor is connected and was moved or loaded."
        )
    if np.ptp(y) == 0:
        raise InputError("All applied values are equal. Apply at least two different values.")
    # Powers of a raw reading are nearly collinear, so fit in (x − centre)/scale and convert.
    centre, scale = float(x.mean()), float(np.ptp(x))
    convert = np.zeros((order + 1, order + 1))
    for power in range(order + 1):
        for term in range(power + 1):
            convert[term, power] = comb(power, term) * (-centre) ** (power - term) / scale**power
    return _solve(np.vander((x - centre) / scale, order + 1, increasing=True), y, convert)


def fit_matrix(readings: ArrayLike, applied: ArrayLike) -> list[Fit]:
    """Fit each column of `applied` with an offset, then a gain for each column of `readings`."""
    x, y = np.asarray(readings, dtype=float), np.asarray(applied, dtype=float)
    _check_points(x, y, x.shape[1] + 1)
    design = np.column_stack([np.ones(len(x)), x])
    if np.linalg.matrix_rank(design) < design.shape[1]:
        raise InputError("The readings do not vary independently. Check each channel's wiring.")
    return [_solve(design, column, np.eye(design.shape[1])) for column in y.T]


def _check_points(readings: Floats, applied: Floats, coefficients: int) -> None:
    if len(readings) <= coefficients:
        raise InputError(
            f"{len(readings)} {'point is' if len(readings) == 1 else 'points are'} too few for "
            f"{coefficients} coefficients and their SEE. Take at least {coefficients + 1}."
        )
    if not (np.isfinite(readings).all() and np.isfinite(applied).all()):
        raise InputError("A calibration point has no value. Fill it in or leave the point out.")


def _solve(design: Floats, applied: Floats, convert: Floats) -> Fit:
    inverse = np.linalg.pinv(design)
    solution = inverse @ applied
    residuals = applied - design @ solution
    see = float(np.sqrt(residuals @ residuals / (design.shape[0] - design.shape[1])))
    spread = convert @ inverse * see
    return Fit(convert @ solution, spread @ spread.T, residuals, see)
