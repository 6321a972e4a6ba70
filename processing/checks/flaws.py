"""Spikes, clipping and stuck stretches. An imported record has no alarms to tell of them."""

from collections.abc import Iterator

import numpy as np

from processing.arrays import Floats, Samples
from processing.setup import Setup
from processing.survey import probe_columns

_MOST_VALUES = 1 << 22  # that are looked through
_TYPICAL_ROWS = 4096
_LEAST_LEVELS = 9  # with fewer, a channel is a switch, or moves by only a few steps of the card
_SUDDEN = 10.0  # times the steps that nine in ten stay under
_STUCK_PERIODS = 2.0
# A crest that is merely rounded to the card's steps has up to 2.4 times the samples of the next.
_PLATEAU = 6.0
_LEAST_CLIPPED = 0.002
_AT_REST = 0.15  # of the range: a plateau so near zero is a valved chamber's idle stroke


def find_flaws(
    thinned: Samples, setup: Setup, start: int, stop: int, period_s: float | None
) -> Iterator[str]:
    """A warning for each flawed channel in rows `start` to `stop`. With no period, only spikes."""
    rig, rate_hz = setup.rig, setup.rate_hz / setup.thinning
    values = setup.scaling(thinned.read(start, min(stop, start + _MOST_VALUES // len(rig.names))))
    # Loads are not judged: slams and slack lines are what they are there to measure.
    others = [i for i, c in enumerate(rig.channels) if c.kind in ("pressure", "other")]
    for column in sorted(probe_columns(rig) + others):
        rows = np.flatnonzero(np.isfinite(values[:, column]))
        series, name = values[rows, column], rig.names[column]
        typical = series[:: len(series) // _TYPICAL_ROWS | 1]
        if len(np.unique(typical)) < _LEAST_LEVELS:
            continue
        steps = np.abs(np.diff(series)) * (np.diff(rows) == 1)
        swing = np.ptp(np.quantile(typical, (0.01, 0.99)))
        usual = np.quantile(steps[:: len(steps) // _TYPICAL_ROWS | 1], 0.9)
        if usual and steps.max() > max(swing, _SUDDEN * usual):
            yield (
                f"{name} jumps by more than its whole swing at "
                f"{(start + rows[steps.argmax()]) / rate_hz:.1f} s. If that is a spike or a "
                "logger's code for no value, choose a window without it, or empty that cell."
            )
        elif period_s is None:
            continue
        elif (stuck := _longest_still(steps))[1] > _STUCK_PERIODS * period_s * rate_hz:
            yield (
                f"{name} stays at one value for {stuck[1] / rate_hz:.1f} s from "
                f"{(start + rows[stuck[0]]) / rate_hz:.1f} s, which counts in its figures. If it "
                "had stopped working, choose a window without that."
            )
        elif (share := _clipped(series) + _clipped(-series)) > _LEAST_CLIPPED:
            yield (
                f"{name} is clipped in {100 * share:.1f} % of its samples, so the figures that "
                "need it are too low. Give the sensor a wider range."
            )


def _longest_still(steps: Floats) -> tuple[int, int]:
    """Where the longest run of equal values starts, and its length."""
    edges = np.flatnonzero(np.concatenate([[True], steps > 0, [True]]))
    longest = int(np.diff(edges).argmax())
    return int(edges[longest]), int(edges[longest + 1] - edges[longest])


def _clipped(series: Floats) -> float:
    """The share of the samples that lie on a plateau at the top."""
    top = series.max()
    on_top = series == top
    if (on_top[1:] & on_top[:-1]).sum() < _PLATEAU or abs(top) < _AT_REST * np.ptp(series):
        return 0.0
    below = series[~on_top]
    return float(on_top.mean()) if on_top.sum() > _PLATEAU * (below == below.max()).sum() else 0.0
