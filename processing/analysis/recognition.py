"""One channel of a record, by which each kind of run judges how well it fits."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from config.errors import NoResultError
from config.rig import Channel, Rig
from processing.analysis.profile import Profile, Profiler, bridged
from processing.analysis.rhythm import Rhythm, find_rhythm
from processing.analysis.span import find_span
from processing.analysis.survey import Survey
from processing.arrays import Floats
from processing.signals.coarse import CoarseCopy
from processing.signals.setup import Setup, probe_columns

VIBRATION_S = 0.33  # away from a wave probe, a shorter period is the structure's own
SLOW_VIBRATION_S = 0.6  # a towed model or its carriage may shake as slowly as this
_USUAL_PERIOD_S = 2.0
_SURVEYED_STEPS = 256
_JUDGED_PERIODS = 120
_LEAD_PERIODS = 5
_NOISE_ROWS = 16


@dataclass(frozen=True)
class Glimpse:
    """One channel: the profile of its whole stretch, and the coarse copy from where it moves."""

    setup: Setup
    column: int
    final: bool  # the run ends here
    profile: Profile
    zoom: Callable[[int, int], Profile]  # gives the profile of some of the rows
    series: Floats  # from a little before it starts to move
    rate_hz: float  # of `series`
    period_s: float | None  # None if the channel does not oscillate as waves could
    waves: slice  # the part of `series` that oscillates

    @cached_property
    def rhythm(self) -> Rhythm | None:
        if self.period_s is None:
            return None
        return find_rhythm(bridged(self.series[self.waves]), self.rate_hz, self.period_s)

    @property
    def rig(self) -> Rig:
        return self.setup.rig

    @property
    def channel(self) -> Channel:
        return self.rig.channels[self.column]

    @cached_property
    def of_probe(self) -> bool:
        return self.column in probe_columns(self.rig)


def take_glimpse(
    coarse: CoarseCopy, profiler: Profiler, column: int, rows: tuple[int, int], final: bool
) -> Glimpse:
    """Look at a channel within these decimated rows."""
    start, stop = (row // coarse.factor for row in rows)
    step, activity = coarse.step, coarse.activity(stop, column)[start // coarse.step :]
    first = start + max(0, find_span(activity, _USUAL_PERIOD_S).start - 2) * step
    period_s = None
    with suppress(NoResultError):
        survey = Survey(coarse, (column,))
        period_s = survey.look(first, min(stop, first + _SURVEYED_STEPS * step)).period_s

    period = (period_s or _USUAL_PERIOD_S) * coarse.rate_hz
    span = find_span(activity, period / step)
    first = start + span.start * step
    last = min(stop, first + round(_JUDGED_PERIODS * period))
    lead = min(first - start, round(_LEAD_PERIODS * period))
    series = coarse.read(first - lead, last, stop)[:, column]

    def zoom(low: int, high: int) -> Profile:
        return profiler(low, high).of(column)

    profile = zoom(*rows)
    bins = np.searchsorted(profile.edges, np.array([first - lead, last]) * coarse.factor)
    variance = profile[max(0, bins[0] - 1) : bins[1] + 1].split(1).deviations[0] ** 2
    # Averaging leaves a faint, slow alias of a fast vibration.
    period_s = period_s if period_s and bridged(series).var() > 0.05 * variance else None
    end = lead + (span.stop - span.start) * step + round(period)
    waves = slice(max(0, lead - round(period)), end if span.left else None)
    return Glimpse(
        coarse.setup, column, final, profile, zoom, series, coarse.rate_hz, period_s, waves
    )


def changes(profile: Profile) -> bool:
    """Return whether a channel's range far exceeds that of its quiet moments."""
    parts = profile.split(max(1, (profile.edges[-1] - profile.edges[0]) // _NOISE_ROWS))
    ranges = (parts.highs - parts.lows)[parts.counts > parts.counts.max() / 2]
    if len(ranges) < 2 or not ranges.any():
        return bool(np.ptp(bridged(profile.means)) > 1e-9 * np.abs(bridged(profile.means)).max())
    whole = float(np.nanmax(profile.highs) - np.nanmin(profile.lows))
    # A quiet channel may rest on one step of the converter, and flicker to the next.
    steps = np.diff(np.unique(np.append(parts.lows, parts.highs)))
    flicker = 0.0 if np.mean(ranges > 0) < 0.02 else np.nanmin(steps)
    return bool(whole > 5 * max(np.quantile(ranges, 0.25), flicker))


def swings(profile: Profile) -> bool:
    """Return whether a channel's bins are correlated at some lag, as white noise is not."""
    values = bridged(profile.means)
    if len(values) <= _NOISE_ROWS or np.ptp(values) <= 1e-9 * np.abs(values).max():
        return False
    values = values - values.mean()
    lagged = np.fft.irfft(np.abs(np.fft.rfft(values, 2 * len(values))) ** 2)[: len(values) // 4]
    # Bridging a gap correlates neighbours, so the nearest lags count only where there is none.
    nearest = 1 if profile.counts.all() else 4
    least = max(0.3, 4.5 / np.count_nonzero(profile.counts) ** 0.5)
    return bool(np.abs(lagged[nearest:]).max(initial=0) > least * lagged[0])
