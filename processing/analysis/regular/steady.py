"""The steady window: whole cycles after the ramp, before the decay or the reflections."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from config.rig import Rig
from processing.analysis.profile import bridged
from processing.analysis.reflection.timing import first_return_s
from processing.analysis.regular.cycles import Cycles
from processing.arrays import MAD_TO_SIGMA, Flags, Floats, spans_of
from processing.quality.modulation import LEAST_STEP, Swing, find_levels, find_swing

LEAST_CYCLES = 3
_LEAST_CLEAN = 6  # so many waves before the reflection are preferred to any number after it
_LEVEL_CYCLES = 5  # the number of cycles that set the level against which their neighbour is judged
_RINGING_CYCLES = 4  # a front rings for about this long after it has passed
_SETTLED = 0.01  # a negligible relative change of amplitude
_MOST_SCATTER = 0.1  # of the amplitude, in a channel that follows the waves

Ending = Literal["reflections", "change"]


@dataclass(frozen=True)
class Steady:
    waves: range  # the cycles that hold waves, steady or not
    settled: range  # those among them that keep to one level; it may be empty
    ended_by: Ending | None  # None while the waves are steady to the end
    judges: Floats  # cycle, channel: the amplitudes of the channels that follow the waves
    columns: list[int]  # those channels
    swing: Swing | None = None  # a beat or a drift about that level
    other_level: range | None = None  # a longer stretch at another level, which is left out


def find_steady(cycles: Cycles, watched: list[int], rig: Rig, final: bool) -> Steady:
    """Find the steady cycles. `watched` lists the columns that must settle, the reference first."""
    watched = list(dict.fromkeys(watched))
    amplitudes = np.abs(cycles.harmonics[:, watched, 0])
    smooth = _median_of_three(amplitudes[:, 0])
    strong = smooth >= smooth.max() / 2
    level, period_s = np.median(smooth[strong]), float(np.median(cycles.periods_s[strong]))
    on_time = np.abs(_median_of_three(cycles.periods_s) / period_s - 1) < 0.15
    waves = _with_troughs(amplitudes[:, :1], smooth / level * on_time)

    # Elsewhere in the tank the waves come and go at other times, and still water is not steady.
    present = waves[max(_before_arrival(a[_rows(waves)]) for a in amplitudes.T) :]
    present = present[
        : len(present) - max(_before_arrival(a[_rows(present)][::-1]) for a in amplitudes.T)
    ]
    following = [n for n, a in enumerate(amplitudes.T) if _follows_waves(a[_rows(present)])]
    if not following and _beats_evenly(amplitudes[_rows(present), 0]):
        following = [0]
    if not following:
        return Steady(waves, present[:0], None, amplitudes[:, :0], [])
    judges = np.column_stack([bridged(amplitudes[:, n]) for n in following])

    # Only a record that holds the waves' arrival can tell when their reflection is due.
    arrived = waves.start > 0 and amplitudes[0, 0] < 0.6 * level
    ended_by: Ending | None = "change" if waves.stop < len(cycles) else None
    later = present[:0]
    if arrived and (travel_s := first_return_s(rig, period_s, watched)) is not None:
        # The reflection has a ramp of its own, which starts before it reaches half height.
        due_s = cycles.starts_s[waves.start] + travel_s - period_s
        clean = int(np.searchsorted(cycles.ends_s, due_s))
        if waves.start + _LEAST_CLEAN <= clean < waves.stop:
            later = range(clean + _RINGING_CYCLES, present.stop)
            present, ended_by = range(present.start, min(present.stop, clean)), "reflections"

    # While the run goes on, only a clear change of amplitude excludes the latest cycles.
    least = _SETTLED if final or ended_by else LEAST_STEP
    levels = find_levels(judges, _without_ramps(judges, present, least, flanks=True))
    longest = max(levels, key=len)
    chosen = levels[0] if arrived and len(levels[0]) >= _LEAST_CLEAN else longest
    if chosen is not levels[-1]:
        ended_by, least = "change", _SETTLED
    # Elsewhere than at a step, the level reaches as far as the waves do, but for their ramps.
    spare = len(chosen) // 10
    ringing = chosen is not levels[0] or (not arrived and _opens_with_step(judges, present, chosen))
    room = range(
        chosen.start + min(spare, _RINGING_CYCLES) if ringing else present.start,
        present.stop if chosen is levels[-1] else chosen.stop - min(spare, 1),
    )
    settled, swing = _settle(judges, room, least)
    swing = swing or _beat_seen_later(judges, settled, later)
    other = longest if longest is not chosen else None
    return Steady(waves, settled, ended_by, judges, [watched[n] for n in following], swing, other)


def _with_troughs(reference: Floats, shares: Floats) -> range:
    """Return the longest stretch of strong waves, with the troughs of any deep beat among them."""
    strong, wide = _longest(shares > 0.6), _longest(shares > 0.25)
    places = wide.start + np.flatnonzero(shares[_rows(wide)] > 0.6)
    if len(places) <= len(strong):
        return strong
    wide = range(places[0], places[-1] + 1)
    swing = find_swing(reference, wide[1:-1])
    whole = swing and swing.length <= len(wide) and _misfit(reference, swing, wide[1:-1]) < 0.1
    return wide if whole else strong


def holds_waves(cycles: Cycles, column: int) -> bool:
    """Return whether a channel has regular waves in any good part of the record."""
    amplitudes = np.abs(cycles.harmonics[:, column, 0])
    strong = amplitudes[_before_arrival(amplitudes) :]
    return len(strong) >= _LEAST_CLEAN and _follows_waves(strong)


def _settle(judges: Floats, room: range, least: float) -> tuple[range, Swing | None]:
    """Return the cycles between the ramps, and any slow swing of theirs."""
    flat = _without_ramps(judges, room, least)
    # The flanks of a beat or of a drift look like ramps, but the flat part follows them too.
    wide = _without_ramps(judges, room, least, flanks=True)
    swing = find_swing(judges, wide)
    brief = len(flat) < min(2 * _LEVEL_CYCLES, 0.4 * len(wide))
    if swing and (brief or _misfit(judges, swing, flat) < (1.5 if swing.is_beat else 0.7)):
        if not swing.is_beat:
            return wide, swing
        beat = fit_beat(np.arange(len(judges)) / swing.length, judges, _rows(wide))
        even = _without_ramps(judges - beat, room, least)
        return (even, again) if (again := find_swing(judges, even)) else (wide, swing)
    return flat, swing if flat == wide else find_swing(judges, flat)


def _misfit(judges: Floats, swing: Swing, cycles: range) -> float:
    """Return these cycles' variance about a swing, over that about their mean."""
    if len(cycles) < LEAST_CYCLES:
        return 0.0
    series = judges[_rows(cycles), swing.column]
    return float(np.var(series - series.mean() * swing.curve(cycles)) / (np.var(series) or 1.0))


def _without_ramps(judges: Floats, cycles: range, least: float, flanks: bool = False) -> range:
    """Drop the cycles at each end that are not yet, or no longer, at their neighbours' level."""
    cycles = cycles[max(_unsettled(a, _SETTLED, flanks) for a in judges[_rows(cycles)].T) :]
    backwards = judges[_rows(cycles)][::-1]
    return cycles[: len(cycles) - max(_unsettled(a, least, flanks) for a in backwards.T)]


def _opens_with_step(judges: Floats, present: range, level: range) -> bool:
    """Return whether a record that opens in waves had another height before this level."""
    if min(level.start - present.start, len(level)) < LEAST_CYCLES:
        return False
    ratios = np.median(judges[present.start : level.start], axis=0) / judges[_rows(level)].mean(
        axis=0
    )
    return bool(np.abs(ratios - 1).max() > 3 * LEAST_STEP)


def _beat_seen_later(judges: Floats, settled: range, later: range) -> Swing | None:
    """Return a whole beat of the waves after the reflection, if the earlier waves follow it too."""
    if len(later) <= len(settled) or len(settled) < LEAST_CYCLES:
        return None
    level = max(find_levels(judges, _without_ramps(judges, later, _SETTLED, True)), key=len)
    swing = find_swing(judges, level)
    whole = swing and swing.length <= len(level) and _misfit(judges, swing, settled) < 1
    return swing if whole else None


def fit_beat(beats: Floats, values: Floats, rows: slice | Flags) -> Floats:
    """Fit a sinusoid to these rows of `values`, and return it at every row, without its mean.

    `beats` is each row's time, in beats.
    """
    angles = 2 * np.pi * beats
    design = np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(beats))])
    return np.asarray(design[:, :2] @ (np.linalg.pinv(design[rows]) @ values[rows])[:2])


def _rows(cycles: range) -> slice:
    return slice(cycles.start, cycles.stop)


def _median_of_three(series: Floats) -> Floats:
    padded = np.pad(series, 1, mode="edge")
    return np.asarray(np.median([padded[:-2], series, padded[2:]], axis=0))


def _longest(flags: Flags) -> range:
    edges = spans_of(flags)
    start, stop = max(edges.tolist(), key=lambda pair: pair[1] - pair[0], default=(0, 0))
    return range(start, stop)


def _scatter(series: Floats) -> float:
    """Return a robust standard deviation from successive differences, which ignores trends."""
    steps = np.diff(series)
    return float(MAD_TO_SIGMA * np.median(np.abs(steps - np.median(steps))) / np.sqrt(2))


def _follows_waves(series: Floats) -> bool:
    """Return whether a channel's amplitude is regular enough to judge steadiness by."""
    known = series[np.isfinite(series)]
    if len(known) < max(LEAST_CYCLES, len(series) / 2):
        return False
    return bool(_scatter(known) < _MOST_SCATTER * np.median(known))


def _beats_evenly(series: Floats) -> bool:
    """Return whether a deep, short beat explains an amplitude that leaps from wave to wave."""
    inner = range(2, len(series) - 2)
    swing = find_swing(series[:, None], inner) if np.isfinite(series).all() else None
    return bool(swing and _follows_waves(series[_rows(inner)] / (1 + swing.curve(inner))))


def _before_arrival(series: Floats) -> int:
    """Return how many cycles pass before a channel reaches a fifth of its later amplitude."""
    known = np.sort(series[np.isfinite(series)])
    if len(known) < LEAST_CYCLES:
        return 0
    return int((~(series < known[-LEAST_CYCLES] / 5)).argmax())


def _unsettled(series: Floats, least: float, flanks: bool) -> int:
    """Return how many cycles pass before two in a row lie at the level of those after them.

    With `flanks`, they may lie on the gentle slope of those after them instead.
    """
    if len(series) < LEAST_CYCLES:
        return len(series)
    size = np.median(series)
    tolerance = max(least * size, 3 * _scatter(series))
    for index in range(len(series) - 2):
        pair, after = series[index : index + 2], series[index + 2 : index + 2 + _LEVEL_CYCLES]
        if np.abs(pair - np.median(after)).max() <= tolerance:
            return index
        if flanks and len(after) == _LEVEL_CYCLES:
            slope = (after[-1] - pair[1]) / _LEVEL_CYCLES
            on_slope = np.abs(np.diff(series[index : index + 3]) - slope).max() <= tolerance
            if on_slope and abs(slope) < LEAST_STEP * size:
                return index
    return len(series)
