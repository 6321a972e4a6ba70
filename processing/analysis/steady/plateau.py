"""Where a channel holds one level, other than its level at rest."""

from dataclasses import dataclass

import numpy as np

from config.rig import Channel
from processing.analysis.profile import Profile, bridged, stretches
from processing.arrays import Floats

_PIECES = 10
_STEP = 14.0  # levels that differ by this many times the usual scatter are not one
_LEAST_STEP = 0.05  # of the level
_FLAT = 0.08  # of the range of levels
_LEAST_S = 1.0
_LEAST_SWITCHED_BINS = 4  # a slam is at its peak for fewer
_SURGE = 5.0  # times the scatter of the smoothed level
_SPEEDS = ("m/s", "cm/s", "mm/s", "ft/s", "km/h", "kn", "knots", "rpm")


@dataclass(frozen=True)
class Plateau:
    """A stretch of one level. It counts the bins of a profile."""

    start: int
    stop: int
    # The range of the channel's levels over their scatter; 0 if it holds one level throughout.
    contrast: float = 0.0
    step: float = 0.0  # how far its level lies from that at rest
    from_rest: bool = False  # the record also holds that level at rest
    others: tuple[tuple[int, int], ...] = ()  # plateaus at other levels, or at other times


def is_speed(channel: Channel) -> bool:
    return channel.si_unit.replace(" ", "").lower() in _SPEEDS


def is_driven(channel: Channel) -> bool:
    """Return whether a channel is a load, a pressure, a flow or a speed, which a tow sets."""
    return bool(channel.traits.target) or channel.kind == "flow" or is_speed(channel)


def is_switch(channel: Channel, profile: Profile) -> bool:
    """Return whether a channel only ever leaps between two levels, as a trigger does."""
    if channel.kind not in ("other", "voltage") or is_speed(channel) or not profile.counts.any():
        return False
    ends = np.array([bridged(profile.lows), bridged(profile.highs)])
    near = _FLAT * np.ptp(ends)
    low, high = ends < ends.min() + near, ends > ends.max() - near
    between = ~(low | high).all(axis=0)
    held = min(low[0].sum(), high[1].sum()) >= _LEAST_SWITCHED_BINS
    return bool(held and not (between[1:] & between[:-1]).any())


def find_plateau(profile: Profile) -> Plateau:
    """Find one channel's main plateau. If it has none, or never leaves it, that is all its bins."""
    count = len(profile)
    width = min(max(1, count // _PIECES), max(count // 50, round(_LEAST_S / profile.bin_s), 1))
    if count < 3 * _PIECES:
        return Plateau(0, count)
    smooth = _smoothed(profile.means, width)
    scatter = float(np.median([piece.std() for piece in np.array_split(smooth, _PIECES)]))
    span = float(np.ptp(smooth))
    if span <= max(_STEP * scatter, _LEAST_STEP * abs(np.median(smooth))):
        return Plateau(0, count)

    # A run starts at rest, unless it is the end that lies near zero.
    rest = smooth[-1] if abs(smooth[-1]) < 0.2 * abs(smooth[0]) else smooth[0]
    found = _flat_stretches(smooth, max(_FLAT * span, 3 * scatter), width)
    levels = {bins: float(np.median(smooth[slice(*bins)]) - rest) for bins in found}
    away = {bins: abs(level) for bins, level in levels.items()}
    if not (loaded := [bins for bins in found if away[bins] > 2 * _FLAT * span]):
        return Plateau(0, count)
    # A carriage returns more slowly than it tows, so the longest is not always the test.
    longest = max(loaded, key=lambda bins: bins[1] - bins[0])
    outward = [bins for bins in loaded if bins < longest and levels[bins] * levels[longest] < 0]
    main = max(
        _long(loaded) + _long(outward),
        key=lambda bins: away[bins] ** 2 * (bins[1] - bins[0]),
    )
    from_rest = any(a == 0 or b == count for a, b in found if (a, b) not in loaded)
    if not from_rest and main[1] - main[0] < count / 2:
        return Plateau(0, count)
    others = tuple(sorted(bins for bins in loaded if bins != main))
    return Plateau(*main, span / max(scatter, 1e-6 * span), float(away[main]), from_rest, others)


def _long(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """Return the stretches that last for at least a third of the longest."""
    longest = max((stop - start for start, stop in spans), default=0)
    return [(start, stop) for start, stop in spans if stop - start >= longest / 3]


def without_transient(means: Floats) -> int:
    """Return how many of the first bins to drop, so that the rest's mean is surest (MSER)."""
    values = bridged(means)[::-1]
    values = values - values[: len(values) // 2 + 1].mean()
    counts = np.arange(1, len(values) + 1)
    errors = (np.cumsum(values**2) - np.cumsum(values) ** 2 / counts) / counts**2
    return int(errors[::-1][: len(values) // 3 + 1].argmin())


def without_surge(profile: Profile) -> slice:
    """Return the bins of a plateau that lie between the surges of starting and braking.

    Under strong vibration a surge hardly adds to the bins' scatter, so MSER leaves it in.
    """
    count, width = len(profile), max(1, round(_LEAST_S / profile.bin_s))
    if count < 6 * width:
        return slice(0, count)
    smooth = _smoothed(profile.means, width)
    level = np.median(smooth)
    away = np.abs(smooth - level)
    surging = away > max(_SURGE * 1.4826 * np.median(away), _LEAST_STEP * abs(level))
    first, last = (
        np.flatnonzero(s[: count // 3]).max(initial=-1) for s in (surging, surging[::-1])
    )
    return slice(int(first) + 1, count - int(last) - 1)


def _smoothed(means: Floats, width: int) -> Floats:
    taper = np.hanning(2 * width + 1)
    return np.pad(np.convolve(bridged(means), taper / taper.sum(), "valid"), width, "edge")


def _flat_stretches(smooth: Floats, tolerance: float, width: int) -> list[tuple[int, int]]:
    """Return the stretches that stay within `tolerance` of a level, longest first."""
    free, found = np.ones(len(smooth), bool), []
    levels = np.unique(np.quantile(smooth, np.linspace(0.01, 0.99, 33)))
    near = np.abs(smooth - levels[:, None]) < tolerance
    while free.any():
        candidates = [bins for row in near & free for bins in stretches(row, width)]
        start, stop = max(candidates, key=lambda bins: bins[1] - bins[0], default=(0, 0))
        if stop - start < max(2 * width, 4):
            break
        free[start:stop] = False
        # A slow ramp also stays near each level for a while, but it does not lie flat.
        edge = (stop - start) // 6
        middle = smooth[start + edge : stop - edge]
        line = np.polynomial.Polynomial.fit(rows := np.arange(len(middle)), middle, 1)(rows)
        steady_rise = np.ptp(smooth) * len(middle) / len(smooth)
        if np.ptp(line) < max(steady_rise / 4, min(5 * np.std(middle - line), tolerance)):
            found.append((start, stop))
    return found
