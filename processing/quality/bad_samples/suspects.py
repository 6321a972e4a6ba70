"""The samples that jumps cut off from their neighbours."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags, Floats, spans_of
from processing.quality.bad_samples.curve import flags_of, largest_in, swing

LEAST_JUMP = 0.1  # of the swing
PROOF = 3  # so many unmistakable dropouts show that a channel has a fault
LONE = 10.0  # times the steps beside it
BRIEF_S = 0.025  # one reading of an acoustic probe, or the edge that a filter gives it
_FAR = 1.2  # swings from the middle
_MOST_LONE = 0.6  # of the samples
_ABRUPT, _USUAL_S = 22.0, 0.75  # times the small steps within this time; that is 6σ of noise
_EDGE_S = 0.15  # a jump makes a fifth of all the change within this time of it


@dataclass(frozen=True)
class Nature:
    """What a channel can really do."""

    leaps: Literal["never", "may", "unknown"]
    rate_hz: float  # of the rows
    factor: int  # raw samples in a row
    gain: float  # for a wave probe, metres in one unit of its readings; else only their sign
    is_water: bool
    expects_slams: bool  # the run was announced as an event

    def rows_in(self, seconds: float, least: int) -> int:
        return max(least, round(seconds * self.rate_hz))


def lone_values(raw: Floats, nature: Nature) -> Flags:
    """Flag each single value, however long it is held, that the signal leaps to or from."""
    starts = np.flatnonzero(np.diff(raw, prepend=np.nan))
    if len(starts) < 8:
        return np.zeros(len(raw), bool)
    stops = np.append(starts[1:], len(raw))
    values, lengths = raw[starts], stops - starts
    steps = np.diff(values)
    sizes = np.abs(steps)
    usual, hold = float(np.quantile(sizes, 0.4)), float(np.median(lengths))
    into, out = sizes[1:-2], sizes[2:-1]
    calm = np.maximum(np.maximum(sizes[:-3], sizes[3:]), 2 * usual)
    size = swing(values)[1]
    values, lengths = values[2:-2], lengths[2:-2]
    least = np.maximum(LONE * calm, 2 * LEAST_JUMP * size)
    lone = (steps[1:-2] * steps[2:-1] < 0) & (np.minimum(into, out) > least)
    # A held value needs no leap into it. The signal leaps when it catches up.
    leap = np.maximum(into, out)
    long = lengths > max(2, 2 * hold)
    held = long & (leap > np.maximum(2.2 * calm, LEAST_JUMP * size))
    held &= leap < 2.5 * size
    lone |= _is_code(values, sizes)
    # Still water in coarse steps keeps one value between two dropouts.
    rest = np.abs(values - np.median(raw)) <= 2 * sizes.min()
    if lengths[rest].sum() > len(raw) / 2:
        lone, held = lone & ~rest, held & ~rest
    if nature.leaps != "never":
        # A dry pressure sensor, or a slack line, rests at one end of its range until it is hit.
        low, high = np.quantile(values, (0.1, 0.9))
        held &= (low < values) & (values < high) & (leap < 1.5 * (high - low))
        if nature.expects_slams:
            lone &= lengths > hold
        # A switch or a trigger has levels and noise, but no waves.
        if nature.leaps == "unknown" and size < 8 * usual:
            lone &= lengths <= 2 * hold
    if held.sum() >= PROOF:
        held = long  # one that is held across a crest ends with no leap
    spans = np.column_stack([starts[2:-2] + (held & (into < calm)), stops[2:-2]])
    bad = flags_of(spans[lone | held], len(raw))
    # A value that has stood for several dropouts is one at the record's ends too.
    codes, counts = np.unique(values[lone], return_counts=True)
    bad |= np.isin(raw, codes[counts >= PROOF])
    return bad if bad.mean() <= _MOST_LONE else np.zeros(len(raw), bool)


def _is_code(values: Floats, sizes: Floats) -> Flags:
    """Flag the commonest value, if the signal mostly leaps to and from it, as to an error code.

    `sizes` are those of the steps, from two before the first value to two after the last.
    """
    levels, counts = np.unique(values, return_counts=True)
    code = values == levels[counts.argmax()]
    places = np.flatnonzero(code)
    before, into, out, after = np.median(sizes[places[:, None] + np.arange(4)], axis=0)
    return np.asarray(code & (len(places) >= 2 * PROOF) & (min(into, out) > 3 * max(before, after)))


def _jumps(rows: Floats, nature: Nature, size: float, resolution: float) -> Flags:
    """Flag the steps that are far larger than those near them, or far from their trend."""
    from scipy.ndimage import maximum_filter1d, median_filter, minimum_filter1d, percentile_filter

    steps = np.diff(rows)
    width = 2 * nature.rows_in(_EDGE_S, 4)
    near = (maximum_filter1d(rows, width) - minimum_filter1d(rows, width))[1:]
    reach = nature.rows_in(_USUAL_S, 20)

    def usual(sizes: Floats) -> Floats:
        # A plateau says nothing of the usual step.
        sizes = np.where(sizes > 0, sizes, np.median(sizes[sizes > 0]) if sizes.any() else 0.0)
        typical = np.pad(percentile_filter(sizes, 22, 2 * reach + 1), reach, "edge")
        # The larger of the two sides counts, since waves may start or stop here.
        return np.asarray(np.maximum(typical[: -2 * reach], typical[2 * reach :]))

    sizes = np.abs(steps)
    off_trend = np.abs(steps - median_filter(steps, 5, mode="mirror"))
    bends = np.abs(np.diff(steps, prepend=steps[0]))
    least = max(LEAST_JUMP * size, 2.5 * resolution)
    leaps = np.maximum(
        sizes * (sizes > np.maximum(least, _ABRUPT * usual(sizes))),
        off_trend * (off_trend > np.maximum(least, _ABRUPT * usual(bends))),
    )
    # A quick but smooth change is no jump, unless a true one lies close by.
    cornered = np.maximum(bends, np.append(bends[1:], 0)) > 0.7 * sizes
    return np.asarray((leaps > 0) & maximum_filter1d(cornered & (leaps > near / 5), width + 1))


def cut_off_rows(rows: Floats, nature: Nature, resolution: float) -> Flags:
    """Flag the stretches between two jumps that are brief, flat, far off or stick out."""
    found = _between_jumps(rows, nature, resolution)
    # A filter spreads each jump over several rows, so it shows only at a lower rate.
    if (stride := nature.rows_in(BRIEF_S / 2, 1)) > 1:
        slower = replace(nature, rate_hz=nature.rate_hz / stride)
        coarse = _between_jumps(rows[stride // 2 :: stride], slower, resolution).repeat(stride)
        found[: len(coarse)] |= coarse[: len(found)]
    return found


def _between_jumps(rows: Floats, nature: Nature, resolution: float) -> Flags:
    middle, size = swing(rows)
    edges = 1 + np.flatnonzero(_jumps(rows, nature, size, resolution))
    if not len(edges):
        return np.zeros(len(rows), bool)
    starts, stops = np.append(0, edges), np.append(edges, len(rows))
    lengths = stops - starts
    lows, highs = np.minimum.reduceat(rows, starts), np.maximum.reduceat(rows, starts)
    jumps = np.pad(rows[edges] - rows[edges - 1], 1)
    into, out = jumps[:-1], jumps[1:]
    # A wave's face that stands still between two jumps is flat but for the card's own noise.
    halted = (into * out > 0) & (highs - lows < np.minimum(np.abs(into), np.abs(out)) / 4)
    halted &= np.abs(into + out) < _FAR * size
    brief = nature.rows_in(BRIEF_S, 2)
    plain = (lengths <= brief) | (((lows == highs) | halted) & (lengths < len(rows) / 8))
    # A real wave may rise as far, but then the stretches on both its sides lead up to it.
    first, last = (np.abs(rows[ends][~plain] - middle) for ends in (starts, stops - 1))
    sudden = (first > 2 * np.append(np.inf, last[:-1])) | (last > 2 * np.append(first[1:], np.inf))
    far = (lows > middle + _FAR * size) | (highs < middle - _FAR * size)
    plain[~plain] = far[~plain] & sudden
    # What opens or closes the rows may be a step that lasts, unless there are others like it.
    longest = max(nature.rate_hz / 4, 2 * lengths[1:-1][plain[1:-1]].max(initial=0))
    plain[[0, -1]] &= lengths[[0, -1]] < longest
    plain[~plain] = _stick_out(rows, starts[~plain], stops[~plain], size)
    suspects = plain.repeat(lengths)
    # A few rows midway between their neighbours are the front of a real step.
    spans = spans_of(suspects)
    ends = spans[:, [0, 0, 1, 1]] - np.array([1, 0, 1, 0])
    before, first, last, after = rows.take(ends, mode="clip").T
    between = ((first - before) * (after - first) > 0) & ((last - before) * (after - last) > 0)
    return flags_of(spans[~between | (np.diff(spans)[:, 0] > brief)], len(rows))


def far_rows(rows: Floats, known: Flags, nature: Nature, resolution: float) -> Flags:
    """Flag the runs that leave the signal's range and come back, each within a moment.

    `known` are the rows that are bad already. A leap from one of those shows nothing.
    """
    middle, size = swing(rows)
    away = np.abs(rows - middle)
    steps = np.abs(np.diff(rows))
    spans = spans_of(away > max(_FAR * size, 4 * resolution, _ABRUPT * np.quantile(steps, 0.22)))
    lag = nature.rows_in(BRIEF_S / 2, 1)
    spans = spans[(spans[:, 0] > lag) & (spans[:, 1] < len(rows) - 1 - lag)]
    spans = spans[~(known[spans[:, 0] - 1] | known[spans[:, 1]])]
    if not len(spans):
        return np.zeros(len(rows), bool)
    starts, stops = spans.T
    inward = np.arange(lag + 1)
    entries, exits = (
        away[rows_in.clip(starts[:, None], stops[:, None] - 1)].max(axis=1)
        for rows_in in (starts[:, None] + inward, stops[:, None] - 1 - inward)
    )
    # A wave that swung so far so fast would not be calm just before and after.
    outside = np.maximum(away[starts - 1 - lag], away[stops + lag])
    edges = np.minimum(entries, exits)
    abrupt = (edges > 0.6 * largest_in(away, spans)) & (outside < edges / 3)
    leaps = np.minimum(steps[starts - 1], steps[stops - 1]) * lag
    leaps = np.maximum(leaps, np.minimum(steps[starts], steps[stops - 2]) * (lag - 1))
    return flags_of(spans[abrupt & (leaps > 0.45 * edges)], len(rows))


def _stick_out(
    rows: Floats, starts: NDArray[np.intp], stops: NDArray[np.intp], size: float
) -> Flags:
    """Flag the stretches that, by the sum of the jumps, lie off the level of most rows near by."""
    from scipy.ndimage import median_filter

    if len(starts) < 3:
        return np.zeros(len(starts), bool)
    between = rows[starts[1:]] - rows[stops[:-1] - 1]
    # Over a longer gap, the signal's own change cannot be told from a jump.
    gaps, steps = starts[1:] - stops[:-1], np.abs(np.diff(rows))
    own = 1.5 * (gaps + 1) * np.maximum(steps[stops[:-1] - 2], steps.take(starts[1:], mode="clip"))
    jumps = np.pad(between * (gaps <= 2) * (np.abs(between) > np.maximum(own, size / 5)), 1)
    levels, lengths = np.cumsum(jumps[:-1]), stops - starts
    most = median_filter(levels.repeat(lengths), len(rows) // 3 | 1)
    off = np.abs(levels - most[np.cumsum(lengths) - 1 - lengths // 2])
    into, out = jumps[:-1], jumps[1:]
    return np.asarray((into * out < 0) & (off > np.minimum(np.abs(into), np.abs(out)) / 2))
