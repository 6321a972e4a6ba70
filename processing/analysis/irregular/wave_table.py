"""A sea wave by wave, for export."""

from collections.abc import Iterable

import numpy as np

from processing.arrays import Floats


def up_crossing_waves(blocks: Iterable[Floats], rate_hz: float) -> Floats:
    """Return a row for each zero up-crossing wave: start, period, height, crest and trough.

    Starts are in seconds from the first sample. A wave that has a gap is left out.
    """
    found = [np.empty((0, 5))]
    rest, first = np.empty(0), 0
    for block in blocks:
        signal = np.concatenate([rest, block])
        before = np.flatnonzero((signal[:-1] <= 0) & (signal[1:] > 0))
        if len(before) > 1:
            times = (
                first + before + signal[before] / (signal[before] - signal[before + 1])
            ) / rate_hz
            crests = np.maximum.reduceat(signal, before + 1)[:-1]
            troughs = np.minimum.reduceat(signal, before + 1)[:-1]
            waves = np.column_stack([times[:-1], np.diff(times), crests - troughs, crests, troughs])
            found.append(waves[np.isfinite(crests)])
        keep = int(before[-1]) if len(before) else len(signal) - 1
        rest, first = signal[keep:], first + keep
    return np.concatenate(found)
