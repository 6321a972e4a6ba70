"""Where in a channel's record an event passes."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.analysis.profile import Profile, bridged, stretches
from processing.arrays import Flags, Floats

_CLEAR = 4.0  # an event is this many times the excursions of the quiet record
_FAINT = 0.03  # of the event; less is quiet
_NOISE_ROWS = 16
_LEVEL_S = 10.0  # before the event


@dataclass(frozen=True)
class Passage:
    """The burst that holds a channel's largest excursion. It counts the bins of a profile."""

    start: int
    stop: int
    lobe: int  # the width of the largest crest or trough
    rest: Floats  # the level at rest in every bin, which follows a slow drift
    excursions: Floats  # from that level in every bin, as shares of the largest
    size: float  # the largest excursion


def find_passage(profile: Profile) -> Passage | None:
    """Find one channel's event. Return None if nothing stands out from the rest of its record."""
    if np.count_nonzero(profile.counts) < _NOISE_ROWS:
        return None
    means, lows, highs = map(bridged, (profile.means, profile.lows, profile.highs))
    end = max(3, len(means) // 16)
    first, last = np.median(means[:end]), np.median(means[-end:])
    drifts = abs(last - first) < 0.4 * (highs.max() - lows.min())
    rest = np.linspace(first, last if drifts else first, len(means))
    away = np.maximum(highs - rest, rest - lows)
    width = min(len(away) // 4, max(3, round(_NOISE_ROWS / (profile.bin_s * profile.rate_hz))))
    floor = float(np.quantile(sliding_window_view(away, width).max(axis=1), 0.1))
    size, peak = float(away.max()), int(away.argmax())
    if size <= max(_CLEAR * floor, 1e-9 * abs(first)):
        return None

    def around(flags: Flags, gap: int) -> tuple[int, int]:
        return next((a, b) for a, b in stretches(flags, gap) if a <= peak < b)

    low, high = around(away > 0.3 * size, 0)
    gap = max(3, min(2 * (high - low), round(2 / profile.bin_s)))
    start, stop = around(away > max(2.5 * floor, _FAINT * size), gap)
    # One bin more on each side holds the faint beginning and end.
    return Passage(max(0, start - 1), min(len(away), stop + 1), high - low, rest, away / size, size)


def bins_before(profile: Profile, start: int) -> Profile:
    """Return the bins before `start` that give a channel's level; the first, if there are none."""
    return profile[max(0, start - max(1, round(_LEVEL_S / profile.bin_s))) : max(1, start)]
