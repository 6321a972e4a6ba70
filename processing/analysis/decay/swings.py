"""The turning points of a free oscillation."""

from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats

_MOST_TURNS = 240
_FAINTEST = 0.01  # of the first swing; smaller swings end the decay, after the first four


@dataclass(frozen=True)
class Swings:
    """Alternate crests and troughs, from the largest swing until they grow again or fade away."""

    times_s: Floats  # from the series' first sample
    values: Floats
    noise: float  # the standard deviation of the samples about a smooth curve


def find_swings(series: Floats, rate_hz: float) -> Swings | None:
    """Return the crests and troughs of a decay, or None if the series has no whole oscillation."""
    known = np.isfinite(series)
    if known.sum() < 16 or not np.ptp(series[known]):
        return None
    filled = np.interp(np.arange(len(series)), np.flatnonzero(known), series[known])
    period = _period(filled)
    if not 4 <= period <= len(series) / 1.5:
        return None
    # A quartic over a third of a period follows a crest to 0.02 %.
    reach = max(2, round(period / 6))
    kernel = np.linalg.pinv(np.vander(np.linspace(-1, 1, 2 * reach + 1), 5, increasing=True))[0]
    smooth = np.correlate(np.pad(filled, reach, "reflect", reflect_type="odd"), kernel, "valid")
    noise = 1.4826 * float(np.median(np.abs(filled - smooth)))
    smooth[~known] = np.nan
    # This much noise, or quantisation error, is left after smoothing.
    smoothed_noise = noise * float(np.linalg.norm(kernel))
    turns = np.array(_find_turns(smooth, period, smoothed_noise))
    if len(turns) < 3:
        return None
    before, at, after = (smooth[turns + side] for side in (-1, 0, 1))
    bend = before - 2 * at + after
    offsets = np.divide(before - after, 2 * bend, out=np.zeros(len(at)), where=np.abs(bend) > 0)
    offsets = offsets.clip(-0.5, 0.5)
    values = at - np.nan_to_num(before - after) * offsets / 4
    return Swings((turns + offsets) / rate_hz, values, noise)


def _period(series: Floats) -> float:
    """Return the period in samples, from the velocity spectrum's peak, where drift is weak."""
    size = 1 << (4 * len(series)).bit_length()
    steps = np.diff(series)
    power = np.abs(np.fft.rfft(steps - steps.mean(), size)) ** 2
    # Differencing amplifies noise, so the spectrum is rolled off above 10 × the median frequency.
    fft_bins = np.arange(len(power))
    slowest = max(1, round(1.5 * size / len(series)))
    variance = np.cumsum(power[slowest:] / fft_bins[slowest:] ** 2)
    corner = 10 * (slowest + np.searchsorted(variance, variance[-1] / 2))
    power /= 1 + (fft_bins / corner) ** 4
    return size / (slowest + int(power[slowest:].argmax()))


def _find_turns(smooth: Floats, period: float, smoothed_noise: float) -> list[int]:
    """Return the rows of the alternate crests and troughs, from the release onwards."""
    half = round(period / 2)
    steps = np.nan_to_num(smooth[half:] - smooth[:-half])
    there, back = steps[:-half], steps[half:]
    swing = np.where(there * back < 0, np.minimum(np.abs(there), np.abs(back)), 0.0)
    if not swing.any():
        return []
    # Start at the first of several similar releases, or else at the largest.
    first = int(np.argmax(swing > 0.8 * swing.max()))
    middle = first + int(swing[first : first + 3 * half + 1].argmax())
    sign = float(np.sign(there[middle]))
    # A series that opens in mid-swing is followed from its first turn.
    under_way = first <= half and np.isfinite(smooth[: 2 * half]).all()
    if under_way:
        opening = smooth[: half + 1] - smooth[: 2 * half].mean()
        middle = int(np.abs(opening).argmax())
        sign = -float(np.sign(opening[middle]))
    turns, sizes = [middle], list[float]()
    while len(turns) <= _MOST_TURNS:
        low, high = turns[-1] + max(1, round(period / 4)), turns[-1] + round(3 * period / 4) + 2
        ahead = sign * smooth[low:high]
        if len(ahead) < 3 or np.isnan(ahead).any():
            break
        top = int(ahead.argmax())
        size = float(ahead[top] - sign * smooth[turns[-1]])
        faintest = _FAINTEST * sizes[0] if len(sizes) > 3 else 0.0
        if top in (0, len(ahead) - 1) or size <= max(12 * smoothed_noise, faintest):
            break
        # Swings of one direction are compared, since drift lengthens every other one.
        if len(sizes) > 2 and size > 1.1 * min(sizes[-2::-2]) + 5 * smoothed_noise:
            break
        turns.append(low + top)
        sizes.append(size)
        sign = -sign
    # The first point may be where the model was held, or still being pushed.
    free = under_way and 0 < middle < half and len(turns) > 1
    return turns if free and abs(turns[1] - middle - half) < 0.1 * half else turns[1:]
