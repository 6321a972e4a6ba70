"""What the overview draws: the watched run, and repeats laid over it."""

import time
from dataclasses import dataclass, replace
from pathlib import Path

from app.workflows.live.monitor import Monitor
from app.workflows.live.replay import Replay
from app.workflows.overview.alignment import Alignment, align
from app.workflows.overview.envelope import Traces
from app.workflows.overview.outline import TURN_S, Outline
from config.errors import InputError
from processing.arrays import Floats
from processing.signals.setup import Setup


@dataclass(frozen=True)
class Viewport:
    span_s: tuple[float, float]
    pixels: int
    raw: bool = False
    cursors_s: tuple[float, ...] = ()
    repeats: tuple[Path, ...] = ()


@dataclass(frozen=True)
class Layer:
    """One run's lines, on the watched run's time axis."""

    name: str
    setup: Setup
    traces: Traces
    alignment: Alignment | None = None


@dataclass(frozen=True)
class Picture:
    view: Viewport
    layers: tuple[Layer, ...]  # the watched run first
    readings: tuple[Floats, ...]  # of the watched run, at each cursor
    built: float  # the share of the reading that is done; ask again until it is 1
    problems: tuple[str, ...]


class _Repeat:
    def __init__(self, path: Path) -> None:
        self.replay = Replay(path)
        self.outline = Outline(self.replay.monitor)
        self.alignment: Alignment | None = None


class Overview:
    """The maker of a run's pictures. `picture` reads from disk: call it from one worker thread."""

    def __init__(self, monitor: Monitor) -> None:
        self.monitor = monitor
        self._outline = Outline(monitor)
        self._repeats: dict[Path, _Repeat] = {}
        self._problems: dict[Path, str] = {}

    def picture(self, view: Viewport, steady_from_s: float = 0.0) -> Picture:
        """Build for a moment, and return what is ready. Align repeats round `steady_from_s`."""
        until = time.monotonic() + TURN_S
        self._outline.build()
        monitor, shares = self.monitor, [self._outline.built]
        traces = self._outline.traces(*view.span_s, view.pixels, view.raw)
        layers = [Layer(monitor.path.stem if monitor.path else "", monitor.setup, traces)]
        self._repeats = {path: r for path, r in self._repeats.items() if path in view.repeats}
        self._problems = {path: p for path, p in self._problems.items() if path in view.repeats}
        for path in view.repeats:
            if path in self._problems:
                continue
            try:
                repeat = self._prepared(path, until, steady_from_s)
                shares.append(
                    repeat.outline.built if repeat.alignment else 0.99 * repeat.outline.built
                )
                if repeat.alignment:
                    layers.append(_layer(repeat, repeat.alignment, view))
            except InputError as error:
                self._problems[path] = f"{path.stem} is not overlaid. {error}"
        readings = tuple(self._outline.readings(time_s, view.raw) for time_s in view.cursors_s)
        built = sum(shares) / len(shares)
        return Picture(view, tuple(layers), readings, built, tuple(self._problems.values()))

    def _prepared(self, path: Path, until: float, steady_from_s: float) -> _Repeat:
        if path not in self._repeats:
            self._repeats[path] = _Repeat(path)
        repeat = self._repeats[path]
        while (repeat.outline.pyramid.grow() or repeat.replay.advance()) and (
            time.monotonic() < until
        ):
            pass
        # Waves that have yet to come would match better, so a run in progress is matched anew.
        stale = repeat.alignment is None or (
            self.monitor.length_s is None and repeat.alignment.doubtful
        )
        if stale and repeat.outline.built == self._outline.built == 1:
            repeat.alignment = align(self.monitor, repeat.replay.monitor, steady_from_s)
        return repeat


def _layer(repeat: _Repeat, alignment: Alignment, view: Viewport) -> Layer:
    start_s, stop_s = (time_s - alignment.shift_s for time_s in view.span_s)
    traces = repeat.outline.traces(start_s, stop_s, view.pixels, view.raw)
    traces = replace(traces, times_s=traces.times_s + alignment.shift_s)
    return Layer(repeat.replay.run.path.stem, repeat.replay.monitor.setup, traces, alignment)
