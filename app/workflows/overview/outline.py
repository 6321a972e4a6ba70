"""One run at any zoom, from all its hours down to the card's single samples."""

import math
import time
import weakref
from dataclasses import replace

import numpy as np

from app.workflows.live.monitor import Monitor
from app.workflows.overview.envelope import Traces, binned, joined, merged, scaled, traces_of
from app.workflows.overview.pyramid import Pyramid
from daq.runs.file import Run
from daq.runs.history import Spool, Undecimated
from processing.arrays import Decimated, Floats
from processing.signals.derived import with_derived

TURN_S = 0.12  # spent on building before the next picture, so that zooming stays lively


def earliest_s(monitor: Monitor) -> float:
    """Return the time of the oldest row that is still held. Only a preview drops any."""
    history = monitor.history
    return history.oldest / monitor.rate_hz if isinstance(history, Spool) else 0.0


class Outline:
    """One run's traces at any zoom. Its methods read from disk, in one thread at a time.

    Values in SI units are shifted back by the card's and the sensor's delay, to the time when they
    were true. Raw readings stay where they were recorded.
    """

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        setup = monitor.setup
        # A preview holds only some minutes, so it is read directly.
        self.pyramid = Pyramid(
            monitor.channels, setup.scaling, lambda: monitor.settled_rows if monitor.header else 0
        )
        self._delays_s = setup.channel_delays_s
        self._run: Decimated | None = None

    @property
    def built(self) -> float:
        """The share of the run that can be drawn at any zoom."""
        monitor = self.monitor
        rows = round((monitor.length_s or 0) * monitor.rate_hz) or monitor.history.count
        return min(1.0, self.pyramid.rows / rows) if rows else 1.0

    def build(self) -> None:
        """Read on for a moment; only briefly at first, so that something is drawn at once."""
        until = time.monotonic() + (TURN_S if self.pyramid.rows else TURN_S / 10)
        while self.pyramid.grow() and time.monotonic() < until:
            pass

    def traces(self, start_s: float, stop_s: float, pixels: int, raw: bool) -> Traces:
        """Return the traces from `start_s` to `stop_s`, with at least one bin to a pixel."""
        monitor, setup = self.monitor, self.monitor.setup
        scaling = None if raw else setup.scaling
        shifts_s = np.zeros_like(self._delays_s) if raw else -self._delays_s
        samples = max(1, int((stop_s - start_s) * setup.rate_hz / pixels))
        start = max(0, math.floor((start_s - shifts_s.max()) * setup.rate_hz) - 1)
        stop = max(start, math.ceil((stop_s - shifts_s.min()) * setup.rate_hz) + 2)
        run = self._saved()
        if monitor.header is None:
            size, rows = max(1, samples // setup.decimation), monitor.history.count
            first = max(start // setup.decimation, round(earliest_s(monitor) * monitor.rate_hz))
            last = min(rows, -(-stop // setup.decimation))
            extremes = binned(monitor.channels, scaling, min(first, rows), last, size)
            start, samples = first * setup.decimation, size * setup.decimation
        elif run and samples < setup.decimation:
            start = min(start, run.count) // samples * samples
            extremes = binned(run, scaling, start, min(stop, run.count), samples)
        else:
            size = self.pyramid.bin_size(max(1, samples // setup.decimation))
            samples = size * setup.decimation
            start = start // samples * samples
            rows, last = monitor.history.count, -(-stop // samples) * size
            extremes = self.pyramid.extremes(min(start // setup.decimation, rows), last, size, raw)
            # The last few samples of a run fill no row of its history.
            if run and self.built == 1 and start <= rows * setup.decimation < min(stop, run.count):
                rest = run.read(rows * setup.decimation, run.count)
                extremes = joined([extremes, merged(scaled((rest, rest), scaling), samples)])
        traces = traces_of(extremes, start / setup.rate_hz, samples / setup.rate_hz)
        if not traces.single:  # a last bin that is not full must not be drawn past the run's end
            end = run.count if run else monitor.history.count * setup.decimation
            traces.times_s.clip(max=(end - samples / 2) / setup.rate_hz, out=traces.times_s)
        return replace(traces, shifts_s=shifts_s)

    def readings(self, time_s: float, raw: bool) -> Floats:
        """Return each channel's sample that is nearest to `time_s`; NaN outside the run."""
        monitor, run = self.monitor, self._saved()
        source, rate_hz = (
            (run, monitor.setup.rate_hz) if run else (monitor.channels, monitor.rate_hz)
        )
        rows = np.rint((time_s + self._delays_s * (not raw)) * rate_hz).astype(int)
        values = np.full(len(rows), np.nan)
        for row in np.unique(rows[(rows >= 0) & (rows < source.count)]):
            read = source.read(int(row), int(row) + 1)
            values[rows == row] = (read if raw else monitor.setup.scaling(read))[0, rows == row]
        return values

    def _saved(self) -> Decimated | None:
        """Return the run file's samples, or None for a run in progress, which has none yet."""
        if self._run is None and self.monitor.path and self.monitor.length_s is not None:
            file = Run(self.monitor.path)
            weakref.finalize(self, file.close)
            self._run = with_derived(Undecimated(file), self.monitor.setup, 1)
        return self._run
