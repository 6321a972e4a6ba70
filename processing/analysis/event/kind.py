"""An event as a kind of run."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from processing.analysis.event.analysis import EventAnalysis, EventResult
from processing.analysis.event.fit import event_fit
from processing.analysis.kind import Advice, Recording, RunKind, Stretch
from processing.analysis.profile import bridged
from processing.analysis.recognition import Glimpse
from processing.arrays import Floats
from processing.results.catalogue import IMPULSE, MAX, MIN, RISE_TIME, TIME_OF_MAX, TIME_OF_MIN
from processing.results.run import Key

_TIMES = {MAX: TIME_OF_MAX, MIN: TIME_OF_MIN}
_GRID = 2048


class SingleEvent(RunKind[EventResult]):
    name = "event"
    title, heading = "Event", "Events"
    together = ", aligned on the event"
    statistics = (MAX, TIME_OF_MAX, MIN, TIME_OF_MIN, RISE_TIME, IMPULSE)

    def fit(self, glimpse: Glimpse) -> float:
        return event_fit(glimpse)

    def analysis(self, recording: Recording) -> Callable[[Stretch], EventResult]:
        return EventAnalysis(recording).result

    def headline(self, result: EventResult) -> list[Key]:
        first = result.leading[0]
        loads = [key.owner for key in result.leading if RISE_TIME.of(key.owner) in result.measures]
        then = [key.of(name) for name in loads[:1] for key in (RISE_TIME, IMPULSE)]
        return [*result.leading, *then, _TIMES.get(first.of(""), TIME_OF_MIN).of(first.owner)]

    def leading(self, result: EventResult) -> list[Key]:
        return [key for key in result.leading if key.of("") in _TIMES]

    def advise(self, result: EventResult, final: bool) -> Advice:
        if final:
            return Advice("")  # the verdict says all
        if result.over:
            return Advice("The event has passed. Stop, unless a larger one is to come.", "good")
        return Advice("The event is passing. Keep going.")

    def aligned(self, runs: Sequence[EventResult]) -> list[EventResult]:
        return [runs[0], *(_shifted(run, _lag_s(runs[0], run)) for run in runs[1:])]

    def contents(self, result: EventResult) -> str:
        return "An event"

    def type_a_meaning(self, result: EventResult) -> str:
        return "only the channel's noise. Extremes are from the level before the event"

    def details(self, result: EventResult) -> dict[str, dict[str, Any]]:
        levels = {
            name: float(level) if np.isfinite(level) and result.setup.scaled(name) else None
            for name, level in zip(result.setup.rig.names, result.levels, strict=True)
        }
        return {"event": {"channel": result.reference, "levels_before": levels}}


def _lag_s(first: EventResult, run: EventResult) -> float:
    """Return what to add to a run's times so that its event falls on that of the first run."""
    key = first.leading[0]
    time_key = _TIMES.get(key.of(""), TIME_OF_MAX).of(key.owner)
    if time_key not in run.measures:
        return first.window_s[0] - run.window_s[0]
    peaks_s = [each.measures[time_key].value for each in (first, run)]
    # Of two like crests, another may be the highest in each run. The whole traces tell.
    reach_s = max(
        np.abs(r.profile.edges_s - t).max() for r, t in zip((first, run), peaks_s, strict=True)
    )
    grid_s, step_s = np.linspace(-reach_s, reach_s, _GRID, retstep=True)
    fixed, moving = (
        _trace(r, key.owner, t + grid_s) for r, t in zip((first, run), peaks_s, strict=True)
    )
    match = np.correlate(fixed, moving, "full")
    best = 1 + int(match[1:-1].argmax())
    before, top, after = match[best - 1 : best + 2]
    between = (before - after) / (2 * (before - 2 * top + after) or np.inf)
    further_s = float((best + between - _GRID + 1) * step_s)
    # A peak that is narrower than the traces' bins is better placed by its own time.
    bin_s = max(step_s, first.profile.bin_s, run.profile.bin_s)
    sharp = first.measures[time_key].u_noise < bin_s / 4 and abs(further_s) < bin_s
    return peaks_s[0] - peaks_s[1] + (0.0 if sharp else further_s)


def _trace(run: EventResult, name: str, times_s: Floats) -> Floats:
    column, edges_s = run.setup.rig.index(name), run.profile.edges_s
    values = bridged(run.profile.means[:, column]) - run.levels[column]
    return np.asarray(np.interp(times_s, (edges_s[1:] + edges_s[:-1]) / 2, values, 0, 0))


def _shifted(run: EventResult, lag_s: float) -> EventResult:
    moved = {
        key: replace(measure, value=measure.value + lag_s, samples=measure.samples + lag_s)
        for key, measure in run.measures.items()
        if key.of("") in _TIMES.values()
    }
    return replace(run, measures=run.measures | moved, shift_s=run.shift_s + lag_s)
