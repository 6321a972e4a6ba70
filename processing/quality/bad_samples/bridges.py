"""Bridging the gaps that bad samples leave, and how far the bridges can be trusted."""

from typing import NamedTuple

import numpy as np

from processing.arrays import MAD_TO_SIGMA, Flags, Floats, spans_of
from processing.quality.bad_samples.curve import (
    flags_of,
    largest_in,
    main_period,
    smooth_curve,
    straight,
)
from processing.quality.bad_samples.search import find_bad
from processing.quality.bad_samples.suspects import Nature
from processing.signals.aligned import decimate

_LEAST_SOUND_ROWS = 16
_LONGEST_GAP = 0.36  # of the main period; a longer gap is not bridged
_LONGEST_QUIET_GAP_S = 0.5  # the same, where there are no waves
_LONG_EMPTY_S = 0.2
_MOST_GAP_ROWS = 450  # over more, the curve sags to a straight line
_MOST_DOUBT = 0.15  # of the swing: how far two ways of bridging a gap may differ


class Mended(NamedTuple):
    raw: Floats  # bad samples are replaced by a bridge, or by NaN
    bad: Flags
    squares: tuple[float, float]  # the sums of squares of the doubt, and of the signal
    worst: float  # the farthest that a bad sample lies from the curve


def mend(raw: Floats, inner: slice, nature: Nature) -> Mended | None:
    """Find and bridge one channel's bad samples. Return the `inner` part, unless it has none."""
    known, factor = np.isfinite(raw), nature.factor
    if known.mean() < 0.5:
        return None
    bad = _find_among_known(raw, known, nature)
    good = known & ~bad
    sound = good.reshape(-1, factor).mean(axis=1) >= 0.3
    if good[inner].all() or sound.sum() < _LEAST_SOUND_ROWS:
        return None
    rows = decimate(straight(raw, good)[:, None], factor)[:, 0]
    period = main_period(straight(rows, sound))
    curve = smooth_curve(rows, sound, period)
    doubt = np.where(sound, 0.0, np.abs(curve - smooth_curve(rows, sound, period, order=2)))

    gaps = spans_of(~sound)
    longest = _LONGEST_GAP * period if period else _LONGEST_QUIET_GAP_S * nature.rate_hz
    longest = min(longest, _MOST_GAP_ROWS)
    unsure = largest_in(doubt, gaps) > _MOST_DOUBT * np.ptp(rows[sound])
    unsure |= (np.diff(gaps)[:, 0] > longest) | (gaps[:, 0] == 0) | (gaps[:, 1] == len(rows))
    lost = flags_of(gaps[unsure], len(rows))
    places = (np.arange(len(raw)) - (factor - 1) / 2) / factor
    smooth = np.interp(places, np.arange(len(rows)), curve)
    mended = np.where(good, raw, np.where(lost.repeat(factor), np.nan, smooth))
    # A sample that the logger left empty is a dropout too, if it can be bridged.
    bad |= ~known & np.isfinite(mended)
    if not bad[inner].any():
        return None

    # Bad samples that were not found show as misses beyond those of the noise.
    misses = np.abs(rows - curve)[sound]
    unfound = max(0.0, np.mean(misses**2) - (MAD_TO_SIGMA * np.median(misses)) ** 2)
    unfound *= min(1.0, 10 * bad.mean())
    doubt = np.where(lost, 0.0, doubt)[inner.start // factor : inner.stop // factor]
    squares = float(doubt @ doubt + unfound * len(doubt)), float(rows.var() * len(doubt))
    worst = float(np.where(known, np.abs(raw - smooth), np.inf)[inner][bad[inner]].max())
    return Mended(mended[inner], bad[inner], squares, worst)


def _find_among_known(raw: Floats, known: Flags, nature: Nature) -> Flags:
    """Search between the long empty stretches. Beside a straight line, noise would seem to jump."""
    factor, bad = nature.factor, np.zeros(len(raw), bool)
    empty = spans_of(np.asarray(~known.reshape(-1, factor).any(axis=1)))
    long = empty[np.diff(empty)[:, 0] > nature.rows_in(_LONG_EMPTY_S, 8)]
    for start, stop in spans_of(~flags_of(long, len(raw) // factor)) * factor:
        if known[start:stop].sum() >= 2 * _LEAST_SOUND_ROWS * factor:
            bad[start:stop] = find_bad(straight(raw[start:stop], known[start:stop]), nature)
    return bad & known
