"""Playing a saved run back. The run file is only ever read."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from app.workflows.live.monitor import Monitor, Store
from app.workflows.runs.amended import amended
from app.workflows.runs.analysing import empty_history, saved_setup, status_warnings
from config.errors import NoResultError
from daq.campaign.choices import load_choices
from daq.runs.file import Run
from daq.runs.header import Event
from daq.runs.replay import ReplaySource
from processing.analysis.analyser import Analyser
from processing.arrays import Decimated, Floats
from processing.results.run import RunResult
from processing.signals.setup import Selection

FASTEST = math.inf


def saved_monitor(run: Run, store: Store | None = None) -> Monitor:
    """Return a monitor on a saved run, with its choices. Without a `store`, it owns the run."""
    choices = load_choices(run.path)
    setup = saved_setup(run, choices)
    store = store or Store(empty_history(run, setup), run)
    monitor = Monitor(store, setup, amended(run.header, choices), run.path)
    monitor.selection = choices.selection
    monitor.length_s = run.count // setup.decimation / monitor.rate_hz
    monitor.events = sorted(run.events, key=lambda event: event.time_s)
    return monitor


class _Stoppable:
    """Samples whose reader can be stopped, since analysing a day's run takes a minute."""

    def __init__(self, samples: Decimated, stop: threading.Event) -> None:
        self._samples = samples
        self._stop = stop

    @property
    def count(self) -> int:
        return self._samples.count

    def read(self, start: int, stop: int) -> Floats:
        if self._stop.is_set():
            raise NoResultError("The replay was closed.")
        return self._samples.read(start, stop)

    def extremes(self, start: int, stop: int) -> tuple[Floats, Floats]:
        return self._samples.extremes(start, stop)

    def full_rate(self, start: int, stop: int) -> Floats:
        return self._samples.full_rate(start, stop)


class _ReplayAnalyser(Analyser):
    """A replay's analyser. As in a live run, warnings of alarms and status come only at the end."""

    def __init__(self, monitor: Monitor, run: Run, stop: threading.Event) -> None:
        super().__init__(_Stoppable(monitor.history, stop), monitor.setup)
        self._late = status_warnings(run)
        self._empty = not run.count

    def result(
        self, selection: Selection | None = None, until_s: float | None = None, final: bool = True
    ) -> RunResult:
        if self._empty:
            raise NoResultError("This run ended before any samples were saved. Record it again.")
        result = super().result(selection, until_s, final)
        early = tuple(warning for warning in result.warnings if warning not in self._late)
        return result if final else replace(result, warnings=early)


class Replay:
    """A saved run's player. It opens at the end, with final figures. One thread calls `advance`."""

    def __init__(self, path: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self.run = Run(path)
        self.length_s = self.run.count / self.run.rate_hz
        self.speed = 1.0
        self.playing = False
        self._source = ReplaySource(self.run)
        self._clock = clock
        self._last_tick = clock()
        self._lock = threading.RLock()
        self._closed = threading.Event()
        try:
            self.monitor = self._monitor(None)
        except BaseException:
            self.run.close()
            raise
        self.seek(self.length_s)

    @property
    def position_s(self) -> float:
        return self.monitor.position_s or 0.0

    @property
    def events(self) -> list[Event]:
        """The events that had happened by the moment that is shown, oldest first."""
        return self.monitor.past_events

    @property
    def loaded(self) -> float:
        """The share of the run that has been read. Until all has, later moments must wait."""
        rows = self.run.count // self.monitor.setup.decimation
        return self.monitor.history.count / rows if rows else 1.0

    def play(self) -> None:
        with self._lock:
            if self.position_s >= self.length_s:
                self.seek(0.0)
            self._last_tick, self.playing = self._clock(), True

    def pause(self) -> None:
        with self._lock:
            self.playing = False

    def seek(self, time_s: float) -> None:
        with self._lock:
            self.monitor.position_s = min(max(time_s, 0.0), self.length_s)

    def step(self, seconds: float) -> None:
        """Pause, and move on by so much, or back if it is negative."""
        with self._lock:
            self.pause()
            self.seek(self.position_s + seconds)

    def reload(self) -> None:
        """Take up the choices that are now saved beside the run."""
        monitor = self._monitor(self.monitor.store)
        with self._lock:
            monitor.position_s = self.position_s
            self.monitor = self.monitor.brought_up_to(monitor)

    def close(self) -> None:
        """Stop any analysis, without waiting. The file closes once nothing shows it any more."""
        self.pause()
        self._closed.set()

    def advance(self) -> bool:
        """Move on with the clock, and read a block. Return True if there may be more to read."""
        reading = self.loaded < 1
        if reading:
            self.monitor.history.append(self._source.read().samples)
        with self._lock:
            now = self._clock()
            if self.playing:
                ahead_s = (
                    math.inf if self.speed == FASTEST else (now - self._last_tick) * self.speed
                )
                read_s = self.loaded * self.length_s
                self.seek(max(self.position_s, min(self.position_s + ahead_s, read_s)))
                self.playing = self.position_s < self.length_s
            self._last_tick = now
        return reading

    def _monitor(self, store: Store | None) -> Monitor:
        monitor = saved_monitor(self.run, store)
        monitor.analyser = _ReplayAnalyser(monitor, self.run, self._closed)
        return monitor
