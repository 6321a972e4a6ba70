"""The start of a record's motion, by which each kind of run judges how well it fits."""

from dataclasses import dataclass

import numpy as np

from config.rig import Rig
from processing.analysis.span import find_span
from processing.arrays import Floats
from processing.signals.coarse import CoarseCopy

_JUDGED_PERIODS = 120
_LEAD_PERIODS = 5
_LEAST_SEA_PERIODS = 8
_STRONG_SHARE = 0.8  # of a sea's time, in which it is not in a lull
# The roughness of ramps, drift and beating stays under 0.15; a JONSWAP sea has about 0.6.
_ROUGH = 0.27


@dataclass(frozen=True)
class Glimpse:
    """One channel of the coarse copy, from a little before it starts to move."""

    series: Floats
    rate_hz: float
    rig: Rig
    column: int
    irregularity: float  # from 0 for regular waves towards 1; a sea has over a half


def take_glimpse(
    coarse: CoarseCopy, column: int, period_s: float, start: int, stop: int
) -> Glimpse:
    """Look at the first waves within the coarse copy's rows `start` to `stop`."""
    period = period_s * coarse.rate_hz
    activity = coarse.activity(stop, column)[start // coarse.step :]
    span = find_span(activity, period / coarse.step)
    first = start + span.start * coarse.step
    last = min(stop, first + round(_JUDGED_PERIODS * period))
    lead = min(first, round(_LEAD_PERIODS * period))
    series = coarse.read(first - lead, last, stop)[:, column]
    rough = _roughness(series[lead : lead + (span.stop - span.start) * coarse.step], period)
    return Glimpse(series, coarse.rate_hz, coarse.setup.rig, column, rough / (rough + _ROUGH))


def _roughness(series: Floats, period: float) -> float:
    """Return the median relative change of the complex amplitude from one wave to the next."""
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
