"""A record's samples as they were taken, for extremes that averaging would round off."""

import numpy as np

from processing.arrays import Floats
from processing.signals.aligned import Readings, group_extremes
from processing.signals.setup import Setup

_MOST_VALUES = 1 << 19  # that are read at once


class FullRate:
    """A reader of a record in SI units. Its arguments count decimated rows.

    The channels' delays are not corrected in the values, but they are in `time_s`.
    """

    def __init__(self, readings: Readings, setup: Setup) -> None:
        self._readings = readings
        self.setup = setup
        self.rate_hz = setup.rate_hz / setup.decimation  # of the decimated rows
        matrix = setup.scaling.matrix
        self._coupled = bool((matrix - np.diag(matrix.diagonal())).any())

    def time_s(self, sample: float, column: int) -> float:
        """Return when a channel had the value of this full-rate sample."""
        setup = self.setup
        card_s = setup.delays_s[column] if setup.delays_s else 0.0
        return sample / setup.rate_hz - setup.rig.inputs[column].delay_s - card_s

    def read(self, start: int, stop: int) -> Floats:
        """Return all samples of these rows, as samples by channels."""
        return self.setup.scaling(self._readings.full_rate(start, stop))

    def means(self, start: int, stop: int) -> Floats:
        """Return the mean of each row's samples."""
        return self.setup.scaling(self._readings.read(start, stop))

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        """Return the lowest and the highest of each row's samples."""
        factor = self.setup.decimation
        if factor == 1 or stop <= start:
            values = self.means(start, max(start, stop))
            return values, values
        if not self._coupled:
            # A negative gain turns the lowest reading into the highest value.
            one, other = map(self.setup.scaling, self._readings.extremes(start, stop))
            return np.minimum(one, other), np.maximum(one, other)
        # A balance's load is a sum of readings, whose own extremes need not coincide.
        step = max(1, _MOST_VALUES // (factor * len(self.setup.rig.inputs)))
        parts = [
            group_extremes(self.read(first, min(stop, first + step)), factor)
            for first in range(start, stop, step)
        ]
        lows, highs = zip(*parts, strict=True)
        return np.concatenate(lows), np.concatenate(highs)
