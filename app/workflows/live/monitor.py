"""One stream of samples as the panels see it, be it a preview, a recording or a replay."""

import math
import weakref
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from daq.history import History
from daq.runs.file import Run
from daq.runs.header import Event, RunHeader
from processing.analyser import Analyser
from processing.arrays import Floats
from processing.setup import Selection, Setup


@dataclass(frozen=True)
class Traces:
    """Lines to draw, in SI units. Each point is a sample, or one of a bin's two extremes."""

    times_s: Floats
    values: Floats  # point, channel


class Store:
    """Closes a history when the last monitor on it has gone, in whichever thread that is."""

    def __init__(self, history: History, *also: Run) -> None:
        self.history = history
        weakref.finalize(self, history.close)
        for owned in also:
            weakref.finalize(self, owned.close)


class Monitor:
    """A preview has no header. Only the analyst's thread may use `analyser`."""

    def __init__(
        self, store: Store, setup: Setup, header: RunHeader | None = None, path: Path | None = None
    ) -> None:
        self.store = store
        self.history = store.history
        self.setup = setup
        self.header = header
        self.path = path
        self.rate_hz = setup.rate_hz / setup.thinning  # of the history's rows
        self.analyser = Analyser(self.history, setup)
        self.selection = Selection()
        self.position_s: float | None = None  # where a replay stands; else at the latest sample
        self.length_s: float | None = None  # known once the run is over
        self.events: list[Event] = []  # of the whole run, as far as it has got

    @property
    def now_s(self) -> float:
        latest_s = self.history.count / self.rate_hz
        return latest_s if self.position_s is None else min(self.position_s, latest_s)

    @property
    def final(self) -> bool:
        """Whether this is the run's last moment."""
        return self.length_s is not None and (self.length_s - self.now_s) * self.rate_hz < 0.999

    def raw(self, seconds: float) -> Floats:
        """The latest readings as the card gave them (but thinned), samples by channels."""
        stop = round(self.now_s * self.rate_hz)
        return self.history.read(max(0, stop - math.ceil(seconds * self.rate_hz)), stop)

    def traces(self, start_s: float, bins: int, span_s: float) -> Traces:
        """From `start_s` until now, at a detail of `bins` for each `span_s`."""
        size = max(1, int(span_s * self.rate_hz / bins))
        stop = round(self.now_s * self.rate_hz) // size * size
        # Bins keep their edges as the chart scrolls, or the lines would shimmer.
        start = min(stop, max(0, int(start_s * self.rate_hz)) // size * size)
        lows, highs = self.history.extremes(start, stop)
        times_s = np.arange(start, stop, size) / self.rate_hz
        low = self.setup.scaling(lows)
        if size == 1 and self.setup.thinning == 1:
            return Traces(times_s, low)
        high = low if self.setup.thinning == 1 else self.setup.scaling(highs)
        shape = (len(times_s), size, low.shape[1])
        pairs = np.stack(
            [
                np.fmin.reduce(np.fmin(low, high).reshape(shape), axis=1),
                np.fmax.reduce(np.fmax(low, high).reshape(shape), axis=1),
            ],
            axis=1,
        )
        # A falling line meets its highest first; the other order would draw a saw.
        falling = low[::size] > low[size - 1 :: size] if size > 1 else np.zeros(low.shape, bool)
        pairs = np.where(falling[:, None], pairs[:, ::-1], pairs)
        times_s = np.add.outer(times_s, [0, (size - 1) / self.rate_hz]).ravel()
        return Traces(times_s, pairs.reshape(-1, low.shape[1]))
