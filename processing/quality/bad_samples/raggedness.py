"""Dropouts that cannot be picked out, since a sensor's filter has rounded them into the waves."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from processing.arrays import MAD_TO_SIGMA, Floats, Samples
from processing.quality.bad_samples.curve import smooth_curve
from processing.results.catalogue import PERIOD
from processing.results.run import BadSamples, RunResult
from processing.signals.setup import probe_columns

_RAGGED = 0.02  # of the waves' standard deviation
_HOPELESS = 0.06  # so ragged, regular waves pass for a sea
_NONE_FOUND = BadSamples(0, 0.0, 0, 0.0, np.empty((0, 2)))
_LEAST_PERIODS, _MOST_ROWS = 4, 1 << 15
_JITTER = 0.015  # of a period: how much earlier or later a real front may come
_MOST_NOISE = 0.7  # of the curve's standard deviation; with more, the channel holds no waves


def ragged_channels(decimated: Samples, result: RunResult) -> Iterator[tuple[str, float]]:
    """Yield each wave probe that is ragged in the window, and by what share of its waves' size."""
    setup, rig = result.setup, result.setup.rig
    rate_hz = setup.rate_hz / setup.decimation
    start, stop = (round(time_s * rate_hz) for time_s in result.window_s)
    rows = decimated.read(start, min(stop, start + _MOST_ROWS))
    names = [rig.names[column] for column in probe_columns(rig)]
    # A column in volts, or with no unit, may be a probe too.
    names += [channel.name for channel in rig.channels if channel.kind in ("other", "voltage")]
    regular = result.kind == "regular"
    period = (stop - start) / max(1, result.waves)
    if regular:
        period = result.measures[PERIOD].value * rate_hz
    for name in names:
        if name in rig.input_names and name not in setup.unscreened:
            share = _raggedness(rows[:, rig.input_names.index(name)].copy(), period, regular)
            if share > _RAGGED:
                yield name, share


def with_raggedness(
    found: Mapping[str, BadSamples], ragged: Mapping[str, float]
) -> dict[str, BadSamples]:
    """Return the bad samples, with each channel's uncertainty at least its raggedness."""
    every = dict(found)
    for name, share in ragged.items():
        bad = found.get(name, _NONE_FOUND)
        every[name] = replace(bad, relative_u=max(bad.relative_u, share))
    return every


def may_be_no_sea(result: RunResult, ragged: Mapping[str, float]) -> bool:
    """Return whether dropouts alone could have made every probe's waves look irregular."""
    rig = result.setup.rig
    names = [rig.names[column] for column in probe_columns(rig)] or [result.reference]
    return result.kind == "irregular" and all(ragged.get(name, 0) > _HOPELESS for name in names)


def _has_bursts(series: Floats, period: float) -> bool:
    """Return whether a fourth difference has heavy tails. This clears most channels cheaply."""
    lag, quick = max(1, round(period / 24)), series
    for _ in range(4):
        quick = quick[lag:] - quick[:-lag]
    power, least = quick @ quick / len(quick), _RAGGED**2 * series.var()
    if power <= least:
        return False
    usual = (MAD_TO_SIGMA * np.median(np.abs(quick))) ** 2
    return bool(power - usual > max(0.15 * usual, least))


def _raggedness(series: Floats, period: float, regular: bool) -> float:
    """Measure what is too quick for the waves, and comes in bursts as noise does not."""
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    known = np.isfinite(series)
    if known.sum() < _LEAST_PERIODS * period or not np.ptp(series[known]):
        return 0.0
    if known.all() and not _has_bursts(series, period):
        return 0.0
    curve = smooth_curve(series, known, period)
    # The curve has nothing to go by beyond the ends.
    inner = slice(round(period / 2), -round(period / 2))
    misses, curve, known = np.where(known, series - curve, 0.0)[inner], curve[inner], known[inner]
    if not known.any():
        return 0.0
    noise = MAD_TO_SIGMA * np.median(np.abs(misses[known]))
    if noise > _MOST_NOISE * curve[known].std():
        return 0.0
    bursts = np.mean(misses[known] ** 2) - noise**2
    if regular:
        # A steep crest or a bore is quick too, but the next wave repeats it.
        lag, width = round(period), 2 * max(1, round(_JITTER * period)) + 1
        low, high = (each(misses, width)[lag:] for each in (minimum_filter1d, maximum_filter1d))
        bursts = min(bursts, np.mean((misses[:-lag] - misses[:-lag].clip(low, high)) ** 2))
    else:
        # Bores have steep fronts only, while a dropout both leaves the waves and comes back.
        ends = np.abs(np.nanquantile(np.diff(series), (0.003, 0.997)))
        bursts *= ends.min() > ends.max() / 2
    return float(np.sqrt(max(0.0, bursts) / curve[known].var()))
