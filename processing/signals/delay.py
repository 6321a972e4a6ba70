"""The delay between two sensors, from a step or a tap that both of them saw."""

from dataclasses import dataclass

import numpy as np

from config.errors import NoResultError
from processing.arrays import Floats

# The signals are smoothed over these times. The longer gives the delay at the waves' frequencies,
# and the gap to the shorter shows how far the two sensors' responses differ in shape.
_SMOOTHINGS_S = (0.04, 0.015)
_REACH_S = 0.75  # on either side of the event
_LONGEST_S = 0.25
_STANDS_OUT = 8.0  # the event's steepest slope, over the record's median slope
_LEAST_CORRELATION = 0.9
_HOW = "Record still water, and give the model one sharp tap or step that moves both together."


@dataclass(frozen=True)
class Delay:
    """By how much the second sensor lags the first."""

    delay_s: float
    limits_s: float  # either way
    event_s: float
    times_s: Floats  # round the event, and the two signals there, each scaled to a swing of 1
    first: Floats
    second: Floats


def measure_delay(first: Floats, second: Floats, rate_hz: float) -> Delay:
    """Return the delay at the first signal's sharpest event. Raise NoResultError if in doubt."""
    reach = round(_REACH_S * rate_hz)
    steepness = np.abs(_slope(first, _SMOOTHINGS_S[0] * rate_hz))
    if not np.isfinite(steepness).sum() > 2 * reach > 8:
        raise NoResultError(f"The record is too short, or its rate too low, for a delay. {_HOW}")
    event = int(np.nanargmax(steepness))
    rows = slice(max(0, event - reach), event + reach)
    pieces = first[rows], second[rows]
    if event < reach / 2 or not steepness[event] > _STANDS_OUT * np.nanmedian(steepness):
        raise NoResultError(f"No step or tap stands out in this record. {_HOW}")
    if not all(np.isfinite(piece).all() and np.ptp(piece) for piece in pieces):
        raise NoResultError(f"One sensor has no signal at {event / rate_hz:.1f} s. {_HOW}")

    most = _LONGEST_S * rate_hz
    (shift, correlation, doubt), (sharper, _, _) = (
        _best_shift(_slope(pieces[0], s * rate_hz), _slope(pieces[1], s * rate_hz), most)
        for s in _SMOOTHINGS_S
    )
    if abs(correlation) < _LEAST_CORRELATION:
        raise NoResultError(
            f"The two sensors do not show the same event at {event / rate_hz:.1f} s (their "
            f"correlation is {abs(correlation):.2f}), so it gives no delay. {_HOW}"
        )
    # Nothing is known of what happened between two samples of a sharp step.
    unseen = max(float(np.abs(np.diff(piece)).max() / np.ptp(piece)) for piece in pieces)
    limits = 2 * abs(sharper - shift) + 2 * doubt + unseen
    scaled = [(piece - piece[0]) / np.ptp(piece) for piece in pieces]
    times_s = (rows.start + np.arange(len(pieces[0]))) / rate_hz
    signed = scaled[1] * np.sign(correlation)
    return Delay(shift / rate_hz, limits / rate_hz, event / rate_hz, times_s, scaled[0], signed)


def _slope(series: Floats, width: float) -> Floats:
    from scipy.ndimage import gaussian_filter1d

    return np.asarray(gaussian_filter1d(series, max(width, 0.8), order=1, mode="nearest"))


def _best_shift(first: Floats, second: Floats, most: float) -> tuple[float, float, float]:
    """Return the shift in samples that aligns the two, their correlation, and the shift's doubt."""
    products = np.correlate(second, first, "full") / np.sqrt((first @ first) * (second @ second))
    shifts = np.arange(len(products)) - (len(first) - 1)
    best = int(np.where(np.abs(shifts) <= most, np.abs(products), 0).argmax())
    before, peak, after = products[best - 1 : best + 2] * np.sign(products[best])
    bend = 2 * peak - before - after
    if abs(shifts[best]) + 1 > most or bend <= 0:
        return 0.0, 0.0, 0.0
    offset = (after - before) / (2 * bend)
    unexplained = max(0.0, 1 - (peak + bend * offset**2 / 2) ** 2)
    return float(shifts[best] + offset), float(products[best]), float(unexplained / bend) ** 0.5 / 2
