"""Telling regular waves, a sea and a free decay apart."""

import numpy as np

from config.rig import Rig
from config.wave import RunKindName
from processing.analysis.recognition.span import find_span
from processing.analysis.recognition.swings import Swings, find_swings
from processing.arrays import Floats
from processing.signals.coarse import CoarseCopy

_JUDGED_PERIODS = 120
_LEAD_PERIODS = 5
_LEAST_SEA_PERIODS = 8
_CONVINCING_SWINGS = 9
_STRONG_SHARE = 0.8  # of a sea's time, in which it is not in a lull
# Ramps, drift and beating stay under 0.15; a JONSWAP sea has about 0.6.
_ROUGH = 0.27


def recognise(
    coarse: CoarseCopy, column: int, period_s: float, start: int, stop: int
) -> RunKindName:
    """The kind of the coarse copy's rows `start` to `stop`, judged by their first waves."""
    period = period_s * coarse.rate_hz
    activity = coarse.activity(stop, column)[start // coarse.step :]
    span = find_span(activity, period / coarse.step)
    first = start + span.start * coarse.step
    last = min(stop, first + round(_JUDGED_PERIODS * period))
    lead = min(first, round(_LEAD_PERIODS * period))
    series = coarse.read(first - lead, last, stop)[:, column]
    rough = _roughness(series[lead : lead + (span.stop - span.start) * coarse.step], period)
    swings = find_swings(series, coarse.rate_hz)
    if swings and _decays(swings, series, coarse, column, rough > _ROUGH):
        return "decay"
    return "irregular" if rough > _ROUGH else "regular"


def _roughness(series: Floats, period: float) -> float:
    """By what share the complex amplitude typically changes from one wave to the next."""
    lag = max(1, round(period))
    if len(series) < (_LEAST_SEA_PERIODS + 2) * lag:
        return 0.0
    kernel = np.hanning(2 * lag + 1) * np.exp(2j * np.pi * np.arange(2 * lag + 1) / period)
    kernel -= np.hanning(2 * lag + 1) * kernel.sum() / lag
    envelope = np.convolve(series, kernel, "valid")
    early, late = envelope[:-lag], envelope[lag:]
    sizes = (np.abs(early) + np.abs(late)) / 2
    known = np.isfinite(sizes)
    if not sizes[known].any():
        return 0.0
    waves = sizes > 0.25 * np.quantile(sizes[known], 0.9)
    if waves.sum() < _LEAST_SEA_PERIODS * lag * _STRONG_SHARE:
        return 0.0
    turn = np.exp(1j * np.angle(np.vdot(early[waves], late[waves])))
    return float(np.median(np.abs(late - turn * early)[waves] / sizes[waves]))


def _decays(swings: Swings, series: Floats, coarse: CoarseCopy, column: int, rough: bool) -> bool:
    """Whether the swings start at their largest and then shrink all the way, as no wave does."""
    fall = _least_fall(coarse.setup.rig, column)
    sizes = np.abs(np.diff(swings.values))
    if fall is None or len(sizes) < 3 or sizes[-1] > (1 - fall) * sizes[0]:
        return False
    rows = swings.times_s * coarse.rate_hz
    period = 2 * float(np.median(np.diff(rows)))
    if _largest_swing(series[: max(0, round(rows[0] - 2.5 * period))], period) > 0.6 * sizes[0]:
        return False
    # In a sea every group ends so, but others follow. A long, clean decay may be struck again.
    if rough or len(sizes) < _CONVINCING_SWINGS:
        quiet = len(series) - rows[-1] > 2 * period or sizes[-1] < 0.1 * sizes[0]
        after = max(sizes[-1], _largest_swing(series[round(rows[-1]) :], period))
        if not quiet or after > 0.2 * sizes[0]:
            return False
    third = len(sizes) // 3
    early, late = np.log(sizes[0] / sizes[third]), np.log(sizes[-1 - third] / sizes[-1])
    return bool(early > 0.4 * late and late > 0.05 * early)


def _least_fall(rig: Rig, column: int) -> float | None:
    """The share of its swing that a channel must lose; None for a probe that watches the waves."""
    channel = rig.channels[column]
    if any(channel.name in names for names in rig.analysis.roles().values()):
        return None
    inside = any(channel.name in chamber.level for chamber in rig.chambers)
    return 0.55 if channel.kind == "elevation" and not inside else 0.3


def _largest_swing(series: Floats, period: float) -> float:
    """The most that a series both rises and falls within a period, so that a push is no swing."""
    half = max(1, round(period / 2))
    if len(series) <= 2 * half:
        return 0.0
    steps = series[half:] - series[:-half]
    there, back = steps[:-half], steps[half:]
    return float(np.minimum(np.abs(there), np.abs(back)).max(initial=0.0, where=there * back < 0))
