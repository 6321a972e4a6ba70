"""Where in a record the waves are."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats

_SMOOTHING_STEPS = 3
_LULL_STEPS = 10
# As shares of the waves' variance:
_ARRIVED = 0.35
_STILL = 0.08
_PAUSE = 0.03


@dataclass(frozen=True)
class Span:
    """The part of a record that holds waves, in steps of the coarse copy (about 1 s each)."""

    start: int
    stop: int
    arrived: bool  # still water comes before it
    left: bool  # still water comes after it


def find_span(activity: Floats, period_steps: float) -> Span:
    """Return the longest burst of waves. A lull at either end of the record is not still water."""
    known = np.isfinite(activity)
    steps = len(activity)
    if steps < 2 * _SMOOTHING_STEPS or not activity[known].any():
        return Span(0, steps, arrived=False, left=False)
    width = min(steps, max(_SMOOTHING_STEPS, round(period_steps)))
    # A gap in the data is no pause, and a splash of a moment must not set the level.
    filled = np.interp(np.arange(steps), np.flatnonzero(known), activity[known])
    filled = np.minimum(filled, np.partition(filled, -4)[-4])
    smooth = np.convolve(filled, np.full(width, 1 / width), "same")
    ordered = np.sort(smooth)
    level = ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)]

    moving = np.flatnonzero(smooth >= _PAUSE * level)
    pauses = 1 + np.flatnonzero(np.diff(moving) > max(15, 12 * period_steps))
    bursts = [part[smooth[part] >= _ARRIVED * level] for part in np.split(moving, pauses)]
    bursts = [part for part in bursts if len(part)]
    longest = max(bursts, key=len)
    start, stop = int(longest[0]), int(longest[-1]) + 1
    arrived = longest is not bursts[0] or _still(filled[:start], level)
    left = longest is not bursts[-1] or _still(filled[stop:][::-1], level)
    return Span(start if arrived else 0, stop if left else steps, arrived, left)


def _still(outside: Floats, level: float) -> bool:
    """Return whether the first half of `outside`, which is furthest from the waves, is calm."""
    # A few seconds may be a lull, and so must be calmer.
    calm = _STILL if len(outside) > _LULL_STEPS else _STILL / 10
    return len(outside) > 0 and bool(np.median(outside[: len(outside) // 2 + 1]) < calm * level)
