"""Tests for outliers. Outliers are flagged, never removed."""

import numpy as np

from processing.arrays import Flags, Floats


def chauvenet(values: Floats) -> Flags:
    """Flag outliers by Chauvenet's criterion: under half a value is expected so far out."""
    from scipy.special import ndtri

    count, scores = _scores(values)
    return scores > (ndtri(1 - 0.25 / count) if count > 2 else np.inf)


def grubbs(values: Floats, significance: float = 0.05) -> Flags:
    """Flag outliers by Grubbs's two-sided test, repeated on the rest until it finds no more."""
    from scipy.special import stdtrit

    flagged = np.zeros(len(values), bool)
    while True:
        count, scores = _scores(np.where(flagged, np.nan, values))
        # Repeating it among a handful of values would flag most of them.
        if count < (7 if flagged.any() else 3):
            return flagged
        t = stdtrit(count - 2, 1 - significance / (2 * count))
        if scores.max() <= (count - 1) / np.sqrt(count) * t / np.sqrt(count - 2 + t**2):
            return flagged
        flagged[scores.argmax()] = True


def _scores(values: Floats) -> tuple[int, Floats]:
    """Return the number of known values, and each value's distance from their mean in σ."""
    known = values[np.isfinite(values)]
    if len(known) < 3 or not np.ptp(known) > 1e-9 * np.abs(known).max():
        return len(known), np.zeros(len(values))
    return len(known), np.nan_to_num(np.abs(values - known.mean()) / known.std(ddof=1))
