"""How closely a channel's oscillation repeats itself from one wave to the next."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from processing.arrays import Complexes, Flags, Floats

_FEW_WAVES, _MANY_WAVES = 8, 20
_ONE_WAY = 0.8  # of all the change
_STRONG, _FULL = 0.25, 0.75  # of the higher waves' amplitude


@dataclass(frozen=True)
class Rhythm:
    """An oscillation's traits. Each change is the median from one period to the next."""

    period_s: float
    waves: float  # how many periods the oscillation lasts, without its lulls
    full_waves: float  # the same, near its full height
    # The relative change of the complex amplitude. That of ramps, drift and beating stays under
    # 0.15; a JONSWAP sea has about 0.6.
    roughness: float
    grouping: float  # the relative change of the height alone
    # The share of the full waves' variance that the next period does not repeat. It is None in a
    # long train, which its roughness describes well enough.
    misfit: float | None
    # The spectral density at the peak over that well below it. Drift and turbulence have under 3.
    prominence: float


def grade(value: float, bad: float, good: float) -> float:
    """Return 0 at `bad` and beyond, 1 at `good` and beyond, and a straight line between them."""
    return float(np.clip((value - bad) / (good - bad), 0, 1))


def find_rhythm(series: Floats, rate_hz: float, period_s: float) -> Rhythm | None:
    """Describe the oscillation of about this period. Return None if it does not last for three."""
    period = period_s * rate_hz
    lag = max(1, round(period))
    if len(series) < 3 * lag + 2:
        return None
    # Even steps, as in a calibration, repeat too, but they never turn back.
    steps = series[lag // 2 + 1 :] - series[: -(lag // 2) - 1]
    if abs(steps.sum()) > _ONE_WAY * np.abs(steps).sum():
        return None
    rows = np.arange(len(series))
    series = series - np.polynomial.Polynomial.fit(rows, series, 1)(rows)
    envelope = _envelope(series, period)
    sizes = np.abs(envelope)
    if not (top := np.quantile(sizes[sizes >= sizes.max() / 10], 0.9)):
        return None
    # The filter cannot see the first and the last period, so they are as their neighbours.
    waves, full_waves = (
        np.sum(np.pad(sizes, lag, "edge") > share * top) / period for share in (_STRONG, _FULL)
    )
    early, late = envelope[:-lag], envelope[lag:]
    both = (np.abs(early) + np.abs(late)) / 2
    # In a short train, the ramps would outnumber the waves between them.
    used = both >= min(both.max(), (_STRONG if full_waves > _FEW_WAVES else 0.5) * top)
    early, late, both = early[used], late[used], both[used]
    turn = np.exp(1j * np.angle(np.vdot(early, late)))
    return Rhythm(
        period_s,
        float(waves),
        float(full_waves),
        float(np.median(np.abs(late - turn * early) / both)),
        _grouping(series, lag, np.pad(sizes, lag, "edge") > _STRONG * top),
        _misfit(series, period, np.pad(sizes, lag, "edge") > _FULL * top)
        if waves < _MANY_WAVES
        else None,
        _prominence(series, period),
    )


def _envelope(series: Floats, period: float) -> Complexes:
    """Return the complex amplitude at this period, from a filter that is two periods long."""
    lag = max(1, round(period))
    taper = np.hanning(2 * lag + 1)
    kernel = taper * np.exp(2j * np.pi * np.arange(2 * lag + 1) / period)
    return np.convolve(series, kernel - taper * kernel.sum() / lag, "valid")


def _grouping(series: Floats, lag: int, strong: Flags) -> float:
    """Compare ranges without a filter, which would make a sweep of one height seem to vary."""
    ranges = np.ptp(sliding_window_view(series, lag + lag // 3 + 1), axis=1)
    early, late = ranges[:-lag], ranges[lag:]
    used = strong[lag : lag + len(early)] & (early > 0)
    return float(np.median(np.abs(late - early)[used] / early[used])) if used.any() else 0.0


def _misfit(series: Floats, period: float, full: Flags) -> float:
    """Compare the series with itself one period later, between a third and thrice its frequency."""
    size = 2 * len(series)
    relative = np.fft.rfftfreq(size) * period
    transform = np.fft.rfft(series, size) * ((relative > 1 / 3) & (relative < 3.3))
    lags = period * np.linspace(0.94, 1.06, 13)
    shifted = np.fft.irfft(transform * np.exp(2j * np.pi * np.outer(lags / period, relative)), size)
    reach = int(lags[-1]) + 1
    rows = np.flatnonzero(full[:-reach] & full[reach:])
    now, later = np.fft.irfft(transform, size)[rows], shifted[:, rows]
    if not now.any():
        return 1.0
    return float((((later - now) ** 2).sum(axis=1) / (later**2 + now**2).sum(axis=1)).min())


def _prominence(series: Floats, period: float) -> float:
    size = 4 * len(series)
    power = np.abs(np.fft.rfft(series * np.hanning(len(series)), size)) ** 2
    relative = np.fft.rfftfreq(size) * period
    low, middle, peak = (
        power[(relative > a) & (relative < b)].mean()
        for a, b in ((0.2, 0.4), (0.4, 0.65), (0.8, 1.25))
    )
    return float(peak / max(min(low, middle), 1e-300))
