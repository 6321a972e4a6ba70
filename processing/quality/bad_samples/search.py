"""Which samples of one channel are bad, in a few seconds of a record.

A bad sample is cut off from its neighbours by a jump, and lies far from the curve through the
rest. What may be real depends on the channel: a load can slam, but water and bodies cannot.
"""

import math

import numpy as np

from processing.arrays import MAD_TO_SIGMA, Flags, Floats, spans_of
from processing.quality.bad_samples.curve import (
    flags_of,
    largest_in,
    main_period,
    smooth_curve,
    straight,
    swing,
)
from processing.quality.bad_samples.suspects import (
    BRIEF_S,
    LEAST_JUMP,
    LONE,
    PROOF,
    Nature,
    cut_off_rows,
    far_rows,
    lone_values,
)

_MOST_BAD = 0.45  # of the samples; with more, it cannot be told which are the good ones
_MOMENT_S, _QUIET_S = 0.1, 0.5
_LEAST_MISS = 0.03  # of the swing: a sample nearer the curve is good
_SIGMAS = 5.0
_CREST_M_S2 = 20.0  # no crest turns more sharply than at about twice gravity
_PASSES = 4


def find_bad(raw: Floats, nature: Nature) -> Flags:
    """Return which of these raw samples are bad. They must all be finite."""
    bad = lone_values(raw, nature)
    proven = nature.leaps == "never" or len(spans_of(bad)) >= PROOF
    if nature.leaps == "may" and not proven:
        return bad
    factor, resolution = nature.factor, _resolution(raw)
    beside = np.asarray(bad.reshape(-1, factor).any(axis=1))
    far = far_rows(raw.reshape(-1, factor).mean(axis=1), beside, nature, resolution)
    raw = straight(raw, ~bad)
    # Short slams would show in the finer search, so the first look for proof is without it.
    if not proven and not _ragged(_rows_of(raw, bad, factor), far, nature, resolution, None).any():
        fine = _finer_than_rows(raw, factor, resolution)
        moments = np.arange(0, len(raw), math.ceil(_MOMENT_S * nature.rate_hz * factor))
        # Slams come once a wave, and not at every moment.
        if np.logical_or.reduceat(fine, moments).mean() < 0.5:
            return bad
    bad |= _finer_than_rows(raw, factor, resolution)
    # Amid mostly bad samples, the few that agree with their median do so by chance.
    width = 4 * factor + 13
    bad |= (factor > 1) & (np.convolve(bad, np.ones(width), "same") > 0.62 * width)
    lost = np.asarray(bad.reshape(-1, factor).all(axis=1))
    return bad | _ragged(_rows_of(raw, bad, factor), far, nature, resolution, lost).repeat(factor)


def _rows_of(raw: Floats, bad: Flags, factor: int) -> Floats:
    """Return the mean of each row's good samples, or of all where none is good."""
    good = ~bad.reshape(-1, factor)
    good |= ~good.any(axis=1, keepdims=True)
    return np.asarray(raw.reshape(-1, factor).mean(axis=1, where=good))


def _finer_than_rows(raw: Floats, factor: int, resolution: float) -> Flags:
    """Flag the spikes that are shorter than a row, by their distance from a running median."""
    from scipy.ndimage import median_filter

    if factor == 1:
        return np.zeros(len(raw), bool)
    medians = median_filter(raw, 2 * factor + 3, mode="mirror")
    misses = np.abs(raw - medians)
    noise = float(np.quantile(misses[misses > 0], 0.3)) / 0.385 if misses.any() else 0.0
    least = max(LONE * noise, LEAST_JUMP * swing(medians)[1], 3 * resolution)
    spikes = misses > least
    # Where spikes abound, the smaller ones are no chance either.
    return np.asarray(misses > least / 2 if spikes.mean() > 0.02 else spikes)


def _resolution(series: Floats) -> float:
    """Return the smallest step of the series, which is its resolution if that is coarse."""
    sizes = np.abs(np.diff(series))
    return float(sizes[sizes > 0].min()) if sizes.any() else 0.0


def _ragged(
    rows: Floats, far: Flags, nature: Nature, resolution: float, lost: Flags | None
) -> Flags:
    """Flag the rows of dropouts of any shape. `lost` are known already; None asks for proof."""
    nothing = np.zeros(len(rows), bool)
    known = nothing if lost is None else lost
    suspects = far | cut_off_rows(rows, nature, resolution)
    bad = suspects | known
    if not bad.any() or bad.mean() > 0.7:
        return nothing
    period = main_period(straight(rows, ~bad))
    suspects |= _strays(rows, bad, period) & _near(bad, nature)
    bad |= suspects
    for _ in range(_PASSES):
        curve = smooth_curve(rows, ~bad, period)
        misses = rows - curve
        noise = max(MAD_TO_SIGMA * float(np.median(np.abs(misses[~bad]))), resolution / 3)
        limit = max(_SIGMAS * noise, _LEAST_MISS * float(np.ptp(curve[~bad])))
        before, bad = bad, known | _missing_the_curve(misses, limit, suspects | known, nature)
        bad &= known | ~_crests(rows, bad, misses, nature)
        if bad.mean() > 0.7:
            return nothing
        if (bad == before).all():
            break
    in_waves = period and swing(rows[~bad])[1] > 8 * noise
    in_waves = in_waves and not _out_of_quiet(rows, bad, noise, nature)
    if lost is None and not (in_waves and _unlike_slams(rows, misses, bad, far)):
        return nothing
    return bad if (bad & ~known).mean() <= _MOST_BAD else nothing


def _out_of_quiet(rows: Floats, bad: Flags, noise: float, nature: Nature) -> bool:
    """Return whether all is still until the first bad row, as before a slam of either sign."""
    before = rows[: max(0, int(bad.argmax()) - 2)][-nature.rows_in(_QUIET_S, 8) :]
    return len(before) >= 8 and bool(np.ptp(before) < 2 * _SIGMAS * noise)


def _strays(rows: Floats, bad: Flags, period: float | None) -> Flags:
    """Flag the rows that are far from the median of the good rows around them.

    One such row, left among the good ones, would drag the curve away from all its neighbours.
    """
    from scipy.ndimage import median_filter

    good = rows[~bad]
    medians = median_filter(good, int(np.clip((period or np.inf) / 8, 3, 31)) | 1, mode="mirror")
    misses = np.abs(good - medians)
    strays = np.zeros(len(rows), bool)
    strays[~bad] = misses > max(1.5 * LEAST_JUMP * swing(medians)[1], LONE * np.median(misses))
    return strays


def _near(flags: Flags, nature: Nature) -> Flags:
    return np.convolve(flags, np.ones(2 * nature.rows_in(BRIEF_S, 3) + 1), "same") > 0


def _missing_the_curve(misses: Floats, limit: float, suspects: Flags, nature: Nature) -> Flags:
    """Flag the runs that miss the curve, if they touch a suspect or leave the curve abruptly."""
    spans = spans_of(np.abs(misses) > limit)
    if not len(spans):
        return np.zeros(len(misses), bool)
    steps = np.abs(np.diff(misses, prepend=misses[0], append=misses[-1]))
    peaks = largest_in(np.abs(misses), spans)
    seen = np.append(0, np.cumsum(suspects))
    touches = seen[spans[:, 1]] > seen[spans[:, 0]]
    # A real front near by misses the curve too, so a suspect takes only its own edges with it.
    near = _near(suspects, nature)
    abrupt = steps[spans].min(axis=1) > np.maximum(0.7 * peaks, limit)
    return flags_of(spans[abrupt], len(misses)) | (flags_of(spans[touches], len(misses)) & near)


def _crests(rows: Floats, bad: Flags, misses: Floats, nature: Nature) -> Flags:
    """Flag the runs that a steep crest could be, at a rate too low to show its shape."""
    spans = spans_of(bad)
    if not (nature.is_water and len(spans)):
        return np.zeros(len(rows), bool)
    heights_m = rows * nature.gain
    bends = np.abs(np.diff(heights_m, 2, prepend=heights_m[0], append=heights_m[-1]))
    gentle = largest_in(bends, spans) * nature.rate_hz**2 < _CREST_M_S2
    rises = misses * nature.gain
    upward = largest_in(rises, spans) > 4 * largest_in(-rises, spans)
    # A crest has shoulders: the water rises towards it, and falls after it.
    outer = heights_m.take(spans[:, :, None] + np.array([[-1, -2], [0, 1]]), mode="clip")
    rise = (outer[..., 0] - outer[..., 1]).min(axis=1)
    ends = np.maximum(rises[spans[:, 0]], rises[spans[:, 1] - 1])
    shoulders = (rise > 0.03 * largest_in(rises, spans)) | (ends < largest_in(rises, spans) / 3)
    return flags_of(spans[gentle & upward & shoulders], len(rows))


def _unlike_slams(rows: Floats, misses: Floats, bad: Flags, far: Flags) -> bool:
    """Return whether any run is unlike a slam, which rises to a peak and dies away or rings."""
    for start, stop in spans_of(bad[:-3]):
        run, steps = misses[start:stop], np.abs(np.diff(rows[stop - 1 : stop + 3]))
        peak = np.abs(run).max()
        one_way = min(run.max(), -run.min()) < 0.1 * peak
        sudden = steps[0] > max(0.2 * peak, 6 * steps[1:].max())
        flat_topped = np.sum(np.abs(run) > 0.9 * peak) >= max(3, len(run) / 3)
        sinks = one_way and run.sum() < 0
        if (sudden and (sinks or len(run) >= 3)) or (
            far[start:stop].any() and (sinks or flat_topped)
        ):
            return True
    return False
