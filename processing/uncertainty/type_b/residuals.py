"""Splitting a calibration's SEE into scatter and lack of fit."""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from processing.arrays import Floats
from processing.calibration.record import Calibration

_BENDS = 2  # the polynomial terms beyond the fit's own that stand for a smooth error of shape
_LEAST_DOF = 3  # to tell scatter from shape
_SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Split:
    """A calibration's SEE, split into scatter and lack of fit, in the channel's SI unit."""

    scatter: float  # the random part, which enters through the fit's covariance
    dof: float | None
    lack_of_fit: float  # the root mean square of the error of shape, over the range
    order: int  # the order of the fit; the error of shape starts one order above


@lru_cache(maxsize=512)
def split_see(calibration: Calibration, channel: str) -> Split:
    """Split the SEE. With too few points to tell scatter from lack of fit, it counts as both."""
    curve, column = calibration.curve(channel), calibration.channels.index(channel)
    single = len(calibration.channels) == 1
    order = len(curve.coefficients) - 1 if single else 1
    points = [point for point in calibration.points if point.used]
    dof = len(points) - len(curve.coefficients)
    see = curve.see or 0.0
    if dof < 1:
        return Split(see, None, see, order)
    readings = np.array([point.readings for point in points])
    applied = np.array([point.applied[column] for point in points])
    residuals = applied - calibration.apply(readings)[:, column]
    squares = float(residuals @ residuals)

    levels = len(np.unique(applied))
    terms = np.polynomial.legendre.legvander(_rescaled(applied), order + _BENDS)
    design = terms[:, :levels]
    if not single:
        design = np.column_stack([design[:, :1], _rescaled(readings), design[:, 2:]])
    solution, _, rank, _ = np.linalg.lstsq(design, residuals, rcond=None)
    rough = residuals - design @ solution
    scatter = (float(rough @ rough), len(points) - int(rank))
    repeated = _repeated([point.applied for point in points], residuals)
    if _exceeds(scatter, repeated):
        scatter = repeated
    if scatter[1] < _LEAST_DOF:
        return Split(see, dof, (squares / len(points)) ** 0.5, order)
    variance = scatter[0] / scatter[1]
    excess = squares - dof * variance
    if excess <= 0:
        return Split(see, dof, 0.0, order)
    return Split(variance**0.5, scatter[1], (excess / len(points)) ** 0.5, order)


def bends(split: Split, values: Floats, span: tuple[float, float]) -> Floats:
    """Return Legendre errors (shapes by values) whose total RMS on the span is the lack of fit."""
    degrees = split.order + 1 + np.arange(_BENDS)
    across = (2 * values - span[0] - span[1]) / (span[1] - span[0])
    shapes = np.polynomial.legendre.legvander(across, int(degrees[-1]))[:, degrees]
    return np.asarray(shapes * np.sqrt((2 * degrees + 1) / _BENDS) * split.lack_of_fit).T


def _rescaled(values: Floats) -> Floats:
    """Return the values rescaled to run from −1 to 1."""
    low, high = values.min(axis=0), values.max(axis=0)
    return np.asarray((2 * values - low - high) / np.maximum(high - low, 1e-300))


def _repeated(steps: list[tuple[float, ...]], residuals: Floats) -> tuple[float, int]:
    """Return the sum of squares among points with the same applied value, and its dof."""
    groups = defaultdict(list)
    for step, residual in zip(steps, residuals, strict=True):
        groups[step].append(residual)
    squares = sum(len(group) * float(np.var(group)) for group in groups.values())
    return squares, len(steps) - len(groups)


def _exceeds(scatter: tuple[float, int], repeated: tuple[float, int]) -> bool:
    """Return whether the scatter about the smooth curve exceeds that of repeats, by an F test."""
    from scipy.special import fdtri

    squares, dof = scatter[0] - repeated[0], scatter[1] - repeated[1]
    if dof < 1 or repeated[1] < _LEAST_DOF:
        return False
    limit = fdtri(dof, repeated[1], 1 - _SIGNIFICANCE)
    return bool(squares / dof > limit * repeated[0] / repeated[1])
