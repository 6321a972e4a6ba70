"""One stream of samples as the panels see it, be it a preview, a recording or a replay."""

import math
import weakref
from dataclasses import replace
from pathlib import Path

import numpy as np

from daq.runs.file import Run
from daq.runs.header import Event, RunHeader
from daq.runs.history import History
from processing.analysis.analyser import Analyser
from processing.arrays import Decimated, Floats
from processing.signals.derived import AllChannels
from processing.signals.setup import Selection, Setup


class Store:
    """The owner of a history. It closes that when its last monitor has gone, in any thread."""

    def __init__(self, history: History, *also: Run) -> None:
        self.history = history
        weakref.finalize(self, history.close)
        for owned in also:
            weakref.finalize(self, owned.close)


class Monitor:
    """A view of one stream. A preview has no header. Only the analyst's thread uses `analyser`."""

    def __init__(
        self, store: Store, setup: Setup, header: RunHeader | None = None, path: Path | None = None
    ) -> None:
        self.store = store
        self.history = store.history
        self.setup = setup
        self.header = header
        self.path = path
        self.rate_hz = setup.rate_hz / setup.decimation  # of the history's rows
        self.analyser = Analyser(self.history, setup)
        self.selection = Selection()
        self.position_s: float | None = None  # where a replay stands; else at the latest sample
        self.length_s: float | None = None  # known once the run is over
        self.events: list[Event] = []  # of the whole run, as far as it has got
        self.channels: Decimated = self.history  # with a column for every signal
        self._derived: AllChannels | None = None
        if setup.rig.derived:
            this = weakref.ref(self)  # a loop of references would keep the run's file open

            def growing() -> bool:
                return (own := this()) is not None and own.length_s is None

            self.channels = AllChannels(self.history, setup, None, header is not None, growing)
            # The readouts are made in the window's thread, and so from the decimated rows.
            self._derived = AllChannels(self.history, setup, None, False, growing)

    @property
    def settled_rows(self) -> int:
        """How many rows of `channels` will stay as they are."""
        count = self.history.count
        whole = self.length_s is not None and count >= round(self.length_s * self.rate_hz)
        if whole or not isinstance(self.channels, AllChannels):
            return count
        return max(0, count - self.channels.lag)

    @property
    def now_s(self) -> float:
        latest_s = self.history.count / self.rate_hz
        return latest_s if self.position_s is None else min(self.position_s, latest_s)

    @property
    def final(self) -> bool:
        """Whether this is the run's last moment."""
        return self.length_s is not None and (self.length_s - self.now_s) * self.rate_hz < 0.999

    @property
    def past_events(self) -> list[Event]:
        """The events that have happened by the present moment."""
        now_s = math.inf if self.final else self.now_s
        return [event for event in self.events if event.time_s <= now_s]

    def brought_up_to(self, new: "Monitor") -> "Monitor":
        """Return a newer monitor of this run, or this one with its selection if the rest is alike.

        What has been worked out then still holds.
        """
        before, after = self.setup, new.setup
        if (
            before.scaling.calibrations == after.scaling.calibrations
            and (self.header, self.length_s) == (new.header, new.length_s)
            and before == replace(after, scaling=before.scaling)
        ):
            self.selection = new.selection
            return self
        return new

    def latest(self, seconds: float) -> Floats:
        """Return each signal's mean over the latest `seconds` in which it can have values."""
        stop, rows = round(self.now_s * self.rate_hz), math.ceil(seconds * self.rate_hz)
        record = self._derived or self.history
        means: Floats = self.setup.scaling(record.read(max(0, stop - rows), stop)).mean(axis=0)
        inputs = len(self.setup.rig.inputs)
        if self._derived and self.length_s is None and np.isnan(means[inputs:]).any():
            values = self._derived.derived(max(0, stop - self._derived.lag - rows), stop)
            for column in inputs + np.flatnonzero(np.isnan(means[inputs:])):
                known = values[np.isfinite(values[:, column]), column][-rows:]
                means[column] = known.mean() if len(known) else np.nan
        return means

    def raw(self, seconds: float) -> Floats:
        """Return the latest `seconds` of raw, decimated readings, as samples by inputs."""
        stop = round(self.now_s * self.rate_hz)
        return self.history.read(max(0, stop - math.ceil(seconds * self.rate_hz)), stop)
