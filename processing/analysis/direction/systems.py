"""Isolating the wave systems of a directional spectrum."""

from dataclasses import dataclass
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from processing.analysis.direction.spectrum import ANGLES_RAD, STEP_RAD, mean_and_spread, wrapped
from processing.arrays import Flags, Floats

_Labels = NDArray[np.intp]

_LEAST_SHARE = 0.05  # of the variance, for a peak to count as a system
_FREQUENCY_BLUR = 0.09  # of frequency, as a standard deviation
_BLURS_RAD = (np.radians(3.0), np.radians(25.0))
_CHANCE = 3.0  # over √(number of waves), the relative depth of a valley that chance can make
_REACH = 4.0  # spreads from its mean direction, beyond which nothing belongs to a system
_LEAST_REACH_RAD = np.radians(12.0)
_MIRROR_RAD = np.radians(25.0)
_MIRROR_PERIODS = 1.25
_SHARING_STEPS = 25


@dataclass(frozen=True)
class Criteria:
    seconds: float  # the length of record that does not repeat
    highest_saddle: float  # the highest saddle between two systems, as a share of the lower peak
    allowed: Flags | None  # the directions in which a system may head


def isolate(variances: Floats, hz: Floats, criteria: Criteria) -> Floats:
    """Return each system's share of each cell: systems by frequencies by directions.

    A system is one peak of the smoothed spectrum with its slopes (a watershed partition).
    Reflections and stray variance belong to no system.
    """
    waves = criteria.seconds * float(np.average(hz, weights=variances.sum(axis=1)))
    highest_saddle = min(criteria.highest_saddle, np.exp(-_CHANCE / np.sqrt(waves)))
    heights = _smoothed(variances, hz, waves)
    labels = _merged(_hills(heights), heights, variances, highest_saddle)
    hills = [labels == label for label in np.unique(labels)]
    hills.sort(key=lambda hill: -variances[hill].sum())
    kept: list[Flags] = []
    if criteria.allowed is not None:
        ahead = variances * criteria.allowed
        hills = [hill for hill in hills if ahead[hill].sum() > variances[hill].sum() / 2] or hills
    for hill in hills:
        if not any(_mirrors(variances * hill, variances * other, hz) for other in kept):
            kept.append(hill)
    masks = np.array([hill & _core((variances * hill).sum(axis=0)) for hill in kept], float)
    return _shared(masks, variances)


def _core(by_direction: Floats) -> Flags:
    """Return the directions near the mean. 1 % of opposed variance would add 11° to a spread."""
    inside = np.ones(len(ANGLES_RAD), bool)
    for _ in range(6):
        mean, spread = mean_and_spread(by_direction * inside)
        inside = np.abs(wrapped(ANGLES_RAD - mean)) <= max(_REACH * spread, _LEAST_REACH_RAD)
    return inside


def _smoothed(variances: Floats, hz: Floats, waves: float) -> Floats:
    """Return smoothed variance per octave, in which a broad wind sea stands as high as a swell."""
    by_direction = variances.sum(axis=0)
    # With the angles doubled, a reflection does not count as spread.
    spread = mean_and_spread(by_direction * _core(by_direction), 2 * ANGLES_RAD)[1] / 2
    blur = np.clip(spread * waves**-0.2, *_BLURS_RAD)  # Silverman's rule
    apart = np.cos(np.subtract.outer(ANGLES_RAD, ANGLES_RAD)) - 1
    # The kernel's faint tail gives empty cells a slope toward the nearest peak.
    over_directions = np.exp(apart / blur**2) + 1e-6 * np.exp(apart)
    over_frequencies = (
        np.exp(-0.5 * (np.log(np.divide.outer(hz, hz)) / _FREQUENCY_BLUR) ** 2) + 1e-9
    )
    return np.asarray(over_frequencies @ variances @ over_directions)


def _neighbours(cells: _Labels) -> list[_Labels]:
    """Return the grid shifted to each of its 3 × 3 neighbours. Only directions wrap around."""
    padded = np.pad(np.pad(cells, ((1, 1), (0, 0)), "edge"), ((0, 0), (1, 1)), "wrap")
    rows, columns = cells.shape
    return [padded[i : i + rows, j : j + columns] for i, j in product(range(3), repeat=2)]


def _hills(heights: Floats) -> _Labels:
    """Return, for each cell, the flat index of the peak that steepest ascent leads to."""
    near = np.array(_neighbours(np.arange(heights.size).reshape(heights.shape)))
    up = np.take_along_axis(near, heights.ravel()[near].argmax(axis=0)[None], 0).ravel()
    for _ in range(heights.size.bit_length()):
        up = up[up]
    return up.reshape(heights.shape)


def _merged(labels: _Labels, heights: Floats, variances: Floats, highest_saddle: float) -> _Labels:
    """Merge neighbouring peaks, highest saddle first, unless both are large and the saddle low."""
    flat, level = labels.ravel(), heights.ravel()
    cells = np.arange(labels.size)
    near = np.array(_neighbours(cells.reshape(labels.shape))).reshape(9, -1)
    sides, here = np.nonzero(flat[near] > flat)
    there = near[sides, here]
    saddles = np.minimum(level[here], level[there])
    order = np.argsort(-saddles, kind="stable")
    firsts = np.unique((flat[here] * labels.size + flat[there])[order], return_index=True)[1]
    sizes = np.bincount(flat, variances.ravel(), labels.size) / variances.sum()
    owners = cells.copy()
    for n in order[np.sort(firsts)]:
        low, high = sorted(owners[flat[[here[n], there[n]]]], key=level.__getitem__)
        shallow = saddles[n] > highest_saddle * level[low]
        if low != high and (shallow or min(sizes[low], sizes[high]) < _LEAST_SHARE):
            owners[owners == low] = high
            sizes[high] += sizes[low]
    return owners[labels]


def _mirrors(weaker: Floats, stronger: Floats, hz: Floats) -> bool:
    """Return whether the weaker system is the stronger's reflection from the end of the tank."""
    (back, forth), _ = mean_and_spread(np.array([weaker.sum(axis=0), stronger.sum(axis=0)]))
    periods_s = [np.average(1 / hz, weights=each.sum(axis=1)) for each in (weaker, stronger)]
    return bool(
        abs(wrapped(np.pi - forth - back)) < _MIRROR_RAD
        and abs(wrapped(forth - back)) > np.pi / 2
        and max(periods_s) < _MIRROR_PERIODS * min(periods_s)
    )


def _shared(masks: Floats, variances: Floats) -> Floats:
    """Return soft shares in place of the masks, whose borders would cut overlapping systems.

    If the systems' directions differ, cells are shared by expectation-maximisation: each system has
    its own von Mises spread, and any size at each frequency. Otherwise the masks are returned.
    """
    means, spreads = mean_and_spread((masks * variances).sum(axis=1))
    pairs = list(combinations(range(len(masks)), 2))
    if not pairs or any(
        abs(wrapped(means[a] - means[b])) < spreads[[a, b]].max() for a, b in pairs
    ):
        return masks
    inside = masks.any(axis=(0, 1))
    shares = (masks + 0.02) * inside
    for _ in range(_SHARING_STEPS):
        own = shares * variances
        means, spreads = mean_and_spread(own.sum(axis=1))
        apart = np.cos(ANGLES_RAD - means[:, None]) - 1
        shapes = np.exp(apart / np.maximum(spreads, STEP_RAD)[:, None] ** 2) + 1e-12
        shares = own.sum(axis=2)[..., None] * (shapes / shapes.sum(axis=1, keepdims=True))[:, None]
        shares *= inside / shares.sum(axis=0).clip(1e-300)
    return shares
