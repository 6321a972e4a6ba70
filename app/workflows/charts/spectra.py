"""The spectrum of a channel's latest samples, at the card's own rate where that is needed."""

from dataclasses import dataclass

import numpy as np

from app.workflows.live.monitor import Monitor
from app.workflows.overview.outline import earliest_s
from daq.runs.history import Spool
from processing.signals.aligned import Readings
from processing.signals.amplitudes import AmplitudeSpectrum, amplitude_spectrum
from processing.signals.full_rate import FullRate

_BLOCK_VALUES = 1 << 18
_MOST_VALUES = 1 << 23  # that are read for one spectrum, of all channels together
_MOST_SAMPLES = 1 << 18  # of the one channel
_FAITHFUL = 0.1  # up to this share of their rate, the means lose under 2 % of an amplitude


@dataclass(frozen=True)
class ChannelSpectrum:
    channel: str
    spectrum: AmplitudeSpectrum
    rate_hz: float  # of the samples that it is of
    averaged: bool  # they are means of the card's samples


def channel_spectrum(
    monitor: Monitor, name: str, stop_s: float, span_s: float, top_hz: float | None
) -> ChannelSpectrum:
    """Return the spectrum of the span before `stop_s`, up to `top_hz` or as far as there is any.

    At the full rate the span may be shortened, to what is held and can be read quickly.
    """
    setup, history, column = monitor.setup, monitor.history, monitor.setup.rig.index(name)
    factor, width = setup.decimation, len(setup.rig.channels)
    stop = min(history.count, round(stop_s * monitor.rate_hz))
    start = max(
        round(earliest_s(monitor) * monitor.rate_hz), stop - round(span_s * monitor.rate_hz)
    )
    oldest = history.oldest_raw if isinstance(history, Spool) else 0
    # A preview's formulas are worked out on the means.
    to_hand = oldest + 16 < stop and (monitor.header or column < len(setup.rig.inputs))
    full = factor > 1 and to_hand and (top_hz is None or top_hz > _FAITHFUL * monitor.rate_hz)
    if full:
        start = max(start, oldest, stop - min(_MOST_VALUES // width, _MOST_SAMPLES) // factor)
    record = monitor.channels if column >= len(setup.rig.inputs) else history
    reader = FullRate(Readings(record, factor, setup.scaling.live_spans), setup)
    read, each = (reader.read, factor) if full else (reader.means, 1)
    rows = max(1, _BLOCK_VALUES // (width * each))
    blocks = (read(n, min(stop, n + rows))[:, column].copy() for n in range(start, stop, rows))
    rate_hz = monitor.rate_hz * each
    spectrum = amplitude_spectrum(np.concatenate([np.empty(0), *blocks]), rate_hz)
    return ChannelSpectrum(name, spectrum, rate_hz, factor > each)
