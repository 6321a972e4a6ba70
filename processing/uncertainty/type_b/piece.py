"""A typical piece of a run, on which each sensor error is tried."""

import numpy as np

from processing.arrays import Floats
from processing.results.run import RunResult

_NUDGE = 1e-4  # of a signal's range


class Piece:
    def __init__(self, run: RunResult) -> None:
        self.run, self.rig = run, run.setup.rig
        self.typical = typical = run.typical_stretch()
        self.values = np.where(np.isfinite(typical.values), typical.values, 0.0)

    def nudged(self, column: int, errors: Floats) -> tuple[Floats, Floats]:
        """Return copies of the values with a small step of each error added, then subtracted.

        The sizes of the steps are returned too.
        """
        largest = np.abs(errors).max(axis=1, keepdims=True)
        steps = _NUDGE * (np.ptp(self.values[:, column]) or 1.0) / np.where(largest, largest, 1.0)
        nudged = np.tile(self.values, (2 * len(errors), 1, 1))
        nudged[:, :, column] += np.vstack([steps * errors, -steps * errors])
        return nudged, steps

    def derivative(self, series: Floats) -> Floats:
        if not self.typical.periodic:
            return np.asarray(np.gradient(series, 1 / self.typical.rate_hz, axis=-1))
        return (np.roll(series, -1, -1) - np.roll(series, 1, -1)) * self.typical.rate_hz / 2
