"""How well one channel's record looks like an event."""

import numpy as np

from processing.analysis.event.passage import Passage, find_passage
from processing.analysis.profile import Profile, bridged, stretches
from processing.analysis.recognition import Glimpse
from processing.analysis.rhythm import grade
from processing.arrays import Floats

# As shares of the largest excursion:
_QUIET, _LOBE, _HIGH, _TOP = 0.12, 0.2, 0.4, 0.8
_BRIEF_S = 1.0  # what is over so soon is an event, however much it rings
_SHORTEST_CREST_S = 0.08  # at a wave probe; a shorter one is a spike
_SLOW_S = 3.0  # a crest that lasts longer may be a plateau, or a wander
_MOST_HIGH_LOBES = 12


def event_fit(glimpse: Glimpse) -> float:
    """Ask for quiet, then a few crests that stand above all others, and then a return."""
    profile, passage = glimpse.profile, find_passage(glimpse.profile)
    if passage is None:
        return 0.0
    start, stop, away = passage.start, passage.stop, passage.excursions
    reach = max(2 * passage.lobe, round(2 / profile.bin_s))
    beside = np.append(away[max(0, start - reach) : start], away[stop : stop + reach])
    alone = start > 0 and beside.max() < _QUIET
    if not (glimpse.final or (alone and stop + reach <= len(away))):
        return 0.0

    near, level = glimpse.zoom(*map(int, profile.edges[[start, stop]])), float(passage.rest[start])
    shares = np.nan_to_num(np.fmax(near.highs - level, level - near.lows)) / passage.size
    high_s, top_s = (np.sum(shares > share) * near.bin_s for share in (_HIGH, _TOP))
    inside = _lobes(near, level, passage.size)
    sides = slice(start), slice(stop, None)
    outside = np.concatenate([_lobes(profile[s], passage.rest[s], passage.size) for s in sides])
    spike = glimpse.of_probe and high_s < _SHORTEST_CREST_S
    plateau = top_s > max(_SLOW_S, 0.65 * high_s) and sum(inside > _HIGH) < 3
    if spike or plateau or not high_s:
        return 0.0

    lobes = inside if alone else np.append(inside, outside)
    few = min(grade(sum(lobes > _TOP), 8, 4), grade(sum(lobes > _HIGH), 22, _MOST_HIGH_LOBES))
    held_s = np.sum(np.abs(near.means - level) > _LOBE * passage.size) * near.bin_s
    held_s *= bool(glimpse.rhythm is None or glimpse.rhythm.prominence < 6)
    brief = np.ptp(np.flatnonzero(shares > _HIGH)) * near.bin_s < _BRIEF_S
    return min(
        0.9 * (1.0 if alone and brief and not glimpse.of_probe else few),
        # Waves that follow a splash may be what the run was for.
        0.75 if alone and sum(outside > _HIGH) > _MOST_HIGH_LOBES else 1.0,
        # A load that stays on may be a tow between its surges.
        0.6 if held_s > 2 * _SLOW_S and not glimpse.of_probe else 1.0,
        _between_quiet(passage),
        _at_rest(profile, passage) if high_s > _SLOW_S * max(1, sum(inside > _HIGH)) else 1.0,
    )


def _lobes(profile: Profile, rest: Floats | float, size: float) -> Floats:
    """Return the height of each crest and the depth of each trough, as shares of `size`."""
    up, down = (np.nan_to_num(away / size) for away in (profile.highs - rest, rest - profile.lows))
    # A bin that reaches both ways holds a wave of its own.
    both = np.minimum(up, down) > _LOBE
    lobes = [side[a:b].max() for side in (up, down) for a, b in stretches((side > _LOBE) & ~both)]
    return np.concatenate([lobes, up[both], down[both]])


def _between_quiet(passage: Passage) -> float:
    """Grade how quietly the record opens and, if the event lasts to its end, how it closes."""
    away = passage.excursions
    opening = away[: max(3, int(away.argmax()) // 8, passage.lobe // 2)].max()
    closing = away[-max(3, len(away) // 10) :].max() if passage.stop == len(away) else 0.0
    return min(grade(opening, 0.4, 0.2), grade(closing, 0.65, 0.35))


def _at_rest(profile: Profile, passage: Passage) -> float:
    """Grade whether the channel ever rests. A slow wander has a largest hump too, but no rest."""
    means = bridged(profile.means) - passage.rest
    lag = max(1, len(means) // 32)
    unrest = np.quantile(np.abs(means[lag:] - means[:-lag]), 0.3)
    return grade(unrest / passage.size, 0.03, 0.015)
