"""An axis of a drawing: where each value stands on the page, and where the ticks stand."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from app.presentation.chart import Limits, Ticks
from processing.arrays import Floats

_MARGIN = 0.05  # added at each end of an axis, as a share of the data's span
_FAR_PT = 1e5  # positions are clipped to this distance, in points


@dataclass(frozen=True)
class PageScale:
    low: float
    high: float
    start_pt: float  # where `low` is on the page
    end_pt: float

    @property
    def per_point(self) -> float:
        """The change of value over one point of the page."""
        return (self.high - self.low) / abs(self.end_pt - self.start_pt)

    def place(self, values: ArrayLike) -> Floats:
        shares = (np.asarray(values, dtype=float) - self.low) / (self.high - self.low)
        places = self.start_pt + shares * (self.end_pt - self.start_pt)
        return np.asarray(np.clip(places, -_FAR_PT, _FAR_PT))

    def widened(self, per_point: float) -> "PageScale":
        """Return the scale about the same middle, with this change of value over a point."""
        middle, half = (self.low + self.high) / 2, per_point * abs(self.end_pt - self.start_pt) / 2
        return replace(self, low=middle - half, high=middle + half)

    def ticks(self, given: Ticks, least_gap_pt: float, whole: bool = False) -> Ticks:
        """Return the `given` ticks that are on the axis, or else round values."""
        slack = 1e-6 * (self.high - self.low)
        low, high = self.low - slack, self.high + slack
        if given:
            return tuple(tick for tick in given if low <= tick[0] <= high)
        least = max(least_gap_pt * self.per_point, 1.0 if whole else 0.0)
        power = math.floor(math.log10(least))
        size = next(size for size in (1, 2, 5, 10) if size * 10.0**power >= least)
        step, power = size * 10.0**power, power + (size == 10)
        values = [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
        style = f".{max(0, -power)}f" if -7 < power < 6 else ".6g"
        return tuple((value, format(value, style).replace("-", "−")) for value in values)


def with_margins(limits: Limits) -> Limits:
    """Return limits a little beyond the data's own. They are apart even for a single value."""
    low, high = limits
    size = max(abs(low), abs(high))
    span = high - low if high - low > max(1e-12 * size, 1e-100) else size if size > 1e-100 else 1.0
    return low - _MARGIN * span, high + _MARGIN * span
