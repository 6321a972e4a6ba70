"""The period and the damping that a decay's crests and troughs give."""

from typing import NamedTuple

import numpy as np

from processing.arrays import Floats
from processing.results.catalogue import (
    DAMPING_RATIO,
    LINEAR_DAMPING,
    LOG_DECREMENT,
    NATURAL_PERIOD,
    PERIOD,
    QUADRATIC_DAMPING,
)
from processing.results.run import Key, Measure

_LEAST_TURNS_TO_SPLIT = 6
_LEAST_FALL_TO_SPLIT = 1.3
_LEAST_TURNS_FOR_FRICTION = 12
_CLEAR_FRICTION = 4.0  # standard errors
_REFITS = 3


class DampingFit(NamedTuple):
    measures: dict[Key, Measure]  # their samples are pseudo-values, one for each turn
    rest: Floats  # the equilibrium level at each turn
    fitted: Floats  # the amplitude that the linear and quadratic damping give at each turn


def fit_damping(times_s: Floats, turns: Floats) -> DampingFit:
    """Fit the periods and the damping to alternate crests and troughs.

    By the energy lost, half a cycle at amplitude A reduces ln A by b₁·T/4 + (4/3)·b₂·A.
    """
    rest = _equilibrium(times_s, turns)
    amplitudes, count = np.abs(turns - rest), len(turns)
    # Each fitted term holds a value, and then its pseudo-values.
    terms, columns = _fit_amplitudes(amplitudes, (0,))
    slope = terms[1, 0]
    split = count >= _LEAST_TURNS_TO_SPLIT and amplitudes[0] > _LEAST_FALL_TO_SPLIT * amplitudes[-1]
    if split:
        terms, columns = _fit_amplitudes(amplitudes, (0, 1))
    fitted = np.exp(terms[:, 0] @ columns)
    # A turn's balance point comes ζ/2 radians early, and the damping ratio ζ falls with the swing.
    halves = np.arange(count) + np.gradient(np.log(fitted)) / (2 * np.pi**2)
    period = 2 * _fit([np.ones(count), halves], times_s, amplitudes)[1]
    # Damping slows the swing by (ζ² + dζ/dθ)/2, and that sum is ζ times its linear part.
    slowing = np.sqrt(1 + slope * max(0.0, terms[1, 0]) / np.pi**2)
    found = {PERIOD: period, NATURAL_PERIOD: period / slowing}
    if split:
        found[LINEAR_DAMPING] = 4 * terms[1] / period[0]
        found[QUADRATIC_DAMPING] = 0.75 * terms[2]
    if count >= _LEAST_TURNS_FOR_FRICTION:
        # Dry friction ends a decay sooner than either damping does, and counts in its decrement.
        rubbing = _fit_amplitudes(amplitudes, (0, 1, -1))
        friction = rubbing[0][-1]
        if abs(friction[0]) > _CLEAR_FRICTION * friction[1:].std() / np.sqrt(count):
            terms, columns = rubbing
    # The mean of the cycles' own decrements would rest on the first and last turns alone.
    decrement = (columns[:, :-2] - columns[:, 2:]).mean(axis=1) @ terms
    found[LOG_DECREMENT] = decrement
    found[DAMPING_RATIO] = decrement / np.hypot(2 * np.pi, decrement)
    measures = {key: Measure(float(row[0]), row[1:]) for key, row in found.items()}
    return DampingFit(measures, rest, fitted)


def _equilibrium(times_s: Floats, turns: Floats) -> Floats:
    """Return the equilibrium level at each extremum, by Aitken's Δ² on each three in a row."""
    before, at, after = turns[:-2], turns[1:-1], turns[2:]
    levels = at - (before - at) * (after - at) / -(before - 2 * at + after)
    # Large swings are the least geometric, so they weigh less. The polynomial follows drift.
    weights = 1 / np.abs(before - 2 * at + after)
    weights = np.minimum(weights, 5 * weights.min())
    degree = min(3, len(levels) // 8)
    curve = np.polynomial.Polynomial.fit(times_s[1:-1], levels, degree, w=weights)
    return np.asarray(curve(times_s))


def _fit_amplitudes(amplitudes: Floats, powers: tuple[int, ...]) -> tuple[Floats, Floats]:
    """Fit ln A, where each half cycle loses a term in each of these powers of A.

    Return the terms, of which the first is the opening ln A, and the columns that they multiply.
    """
    # Noise biases the logarithm of a small amplitude, and any weight taken from it. So the fit is
    # repeated about its own amplitudes, in which the noise enters linearly.
    about = amplitudes
    for _ in range(1 + _REFITS):
        between = np.sqrt(about[1:] * about[:-1])
        losses = [-np.append(0.0, np.cumsum(between**power)) for power in powers]
        columns = [np.ones(len(about)), *losses]
        terms = _fit(columns, np.log(about) + amplitudes / about - 1, about)
        about = np.exp(terms[:, 0] @ columns).clip(amplitudes / 3, amplitudes * 3)
    return terms, np.array(columns)


def _fit(columns: list[Floats], observed: Floats, weights: Floats) -> Floats:
    """Fit by weighted least squares. Return a row for each coefficient: value, pseudo-values."""
    design = np.column_stack(columns) * weights[:, None]
    inverse = np.linalg.pinv(design)
    values = inverse @ (observed * weights)
    residuals = observed * weights - design @ values
    leverage = np.einsum("ij,ji->i", design, inverse)
    influences = inverse * residuals / np.maximum(1 - leverage, 1e-3)
    influences -= influences.mean(axis=1, keepdims=True)
    return np.column_stack([values, values[:, None] + (len(observed) - 1) * influences])
