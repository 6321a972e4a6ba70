"""The turning points of a free oscillation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from processing.arrays import MAD_TO_SIGMA, Floats
from processing.signals.aligned import interpolate

_MOST_TURNS = 240
_LEAST_FREE, _RECENT = 3, 10  # the fewest and the most swings that show the usual decrement
_CAUGHT, _LEAST_CATCH = 1.8, 0.05  # a catch multiplies the decrement by this, and adds this
_FAINTEST = 0.01  # of the first swing; smaller swings end the decay, after the first four


@dataclass(frozen=True)
class Swings:
    """Alternate crests and troughs, from the largest swing until they grow again or fade away."""

    times_s: Floats  # from the series' first sample
    values: Floats
    noise: float  # the standard deviation of the samples about a smooth curve
    caught: bool = False  # the swings end because something stopped the model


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
    noise = MAD_TO_SIGMA * float(np.median(np.abs(filled - smooth)))
    smooth[~known] = np.nan
    # This much noise, or quantisation error, is left after smoothing.
    smoothed_noise = noise * float(np.linalg.norm(kernel))
    turns = np.array(_find_turns(smooth, period, smoothed_noise))
    if len(turns) < 3:
        return None
    rows = _centred(filled, turns, period)
    values = interpolate(np.where(known, smooth, filled)[:, None], rows)[:, 0]
    free = _until_caught(values, smoothed_noise)
    return Swings(rows[:free] / rate_hz, values[:free], noise, caught=free < len(values))


def _centred(series: Floats, turns: NDArray[np.intp], period: float) -> Floats:
    """Return each turn's fractional row, from the balance of the samples on its two sides.

    The highest point of a noisy crest is too high. The balance does not depend on that noise.
    """
    reach = max(1, round(period / 4))
    offsets = np.arange(-reach, reach + 1)
    angles = 2 * np.pi * offsets / period
    fit = np.linalg.pinv(np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(angles))]))
    cosine, sine, _ = fit @ series.take(turns + offsets[:, None], mode="clip")
    shifts = np.arctan2(sine * np.sign(cosine), np.abs(cosine)) * period / (2 * np.pi)
    # Where the series does not reach far enough on both sides, the highest point has to do.
    whole = (turns >= reach) & (turns + reach < len(series))
    return np.asarray(turns + whole * shifts.clip(-reach / 2, reach / 2))


def _until_caught(values: Floats, noise: float) -> int:
    """Return how many turns come before the swing suddenly loses far more than it did."""
    sizes = np.abs(np.diff(values))
    # Swings of one direction are compared, since drift lengthens every other one.
    losses = np.log(sizes[:-2] / sizes[2:])
    for index in range(_LEAST_FREE, len(losses)):
        recent = losses[max(0, index - _RECENT) : index - 1]
        usual = float(np.median(recent))
        chance = max(
            2 * noise / sizes[index], MAD_TO_SIGMA * float(np.median(np.abs(recent - usual)))
        )
        limit = max(_CAUGHT * usual, usual + _LEAST_CATCH, usual + 5 * chance)
        # A knock costs one swing. A hand goes on taking from the next, or stops it.
        if (losses[index : index + 2] > limit).all():
            return index + 2  # the turn that begins that swing may have been touched too
    return len(values)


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
