"""Playing a saved run back. The run file is only ever read."""

import time
from collections.abc import Callable
from pathlib import Path

from app.workflows.analysing import empty_history, saved_setup
from app.workflows.live.monitor import Monitor, Store
from daq.choices import load_choices
from daq.runs.file import Run
from daq.sources.replay import ReplaySource


def saved_monitor(run: Run, store: Store | None = None) -> Monitor:
    """A monitor on a saved run, with its choices. Without a `store`, it takes over the run."""
    choices = load_choices(run.path)
    setup = saved_setup(run, choices)
    monitor = Monitor(store or Store(empty_history(run, setup), run), setup, run.header, run.path)
    monitor.selection = choices.selection
    monitor.length_s = run.count // setup.thinning / monitor.rate_hz
    return monitor


class Replay:
    """It opens at the run's end, with its final figures. `advance` is called from one thread."""

    def __init__(self, path: Path, clock: Callable[[], float] = time.monotonic) -> None:
        self.run = Run(path)
        self.monitor = saved_monitor(self.run)
        self.length_s = self.run.count / self.run.rate_hz
        self.speed = 1.0
        self.playing = False
        self._source = ReplaySource(self.run)
        self._clock = clock
        self._then = clock()
        self.seek(self.length_s)

    @property
    def position_s(self) -> float:
        return self.monitor.position_s or 0.0

    def play(self) -> None:
        if self.position_s >= self.length_s:
            self.seek(0.0)
        self._then, self.playing = self._clock(), True

    def pause(self) -> None:
        self.playing = False

    def seek(self, time_s: float) -> None:
        self.monitor.position_s = min(max(time_s, 0.0), self.length_s)

    def reload(self) -> None:
        """Take up the choices that are now saved beside the run."""
        monitor = saved_monitor(self.run, self.monitor.store)
        monitor.position_s = self.position_s
        self.monitor = monitor

    def advance(self) -> bool:
        """Move on with the clock, and read a block. True while there is more to read at once."""
        now = self._clock()
        if self.playing:
            self.seek(self.position_s + (now - self._then) * self.speed)
            self.playing = self.position_s < self.length_s
        self._then = now
        history = self.monitor.history
        if history.count >= self.run.count // self.monitor.setup.thinning:
            return False
        history.append(self._source.read().samples)
        return True
