"""Choosing the window of a run in which its sea is analysed."""

from dataclasses import dataclass

import numpy as np

from processing.analysis.segments.tuning import Tuning
from processing.analysis.span import Span
from processing.physics.dispersion import group_velocity
from processing.signals.setup import Setup

_RAMP_PERIODS = 2.0
_MOST_WAITED = 0.35  # of the waves' duration, for the beach's reflection to arrive
# The waves that carry most of a sea's variance are no shorter than this share of its peak period.
_SLOW_PERIOD = 0.6


@dataclass(frozen=True)
class SeaWindow:
    """A sea's analysis window. `start` and `stop` count rows at the rate `Tuning.rate_hz`."""

    start: int
    stop: int
    repeats: int
    notes: tuple[str, ...]


def found_window(
    span: Span, step_s: float, end_s: float, tuning: Tuning, setup: Setup
) -> SeaWindow:
    """Return the window that leaves out still water and the wavemaker's ramps.

    `span` is in steps of `step_s`, and the record ends at `end_s`.
    """
    start_s, stop_s = span.start * step_s, span.stop * step_s if span.left else end_s
    arrival_s, length_s = start_s, stop_s - start_s
    ramp_s = min(_RAMP_PERIODS * tuning.long_s, length_s / 6)
    start_s, stop_s = start_s + ramp_s * span.arrived, stop_s - ramp_s * span.left
    notes = []
    if span.arrived and (wait_s := _reflection_wait_s(tuning, setup)):
        repeat_s = tuning.repeat / tuning.rate_hz
        costs_the_repeat = length_s - ramp_s - wait_s < repeat_s <= stop_s - start_s
        if wait_s <= _MOST_WAITED * length_s and not costs_the_repeat:
            start_s = max(start_s, arrival_s + wait_s)
        else:
            notes.append(
                f"The beach's reflection is not fully back until {arrival_s + wait_s:.0f} s, so "
                "the window holds less of it than the tank will. Record for longer."
            )
    return whole_repeats(start_s, stop_s, tuning, tuple(notes))


def whole_repeats(
    start_s: float, stop_s: float, tuning: Tuning, notes: tuple[str, ...] = ()
) -> SeaWindow:
    """Return the window, shortened to whole repeats if the sea repeats and one repeat fits."""
    start = round(start_s * tuning.rate_hz)
    stop = int(stop_s * tuning.rate_hz + 1e-6)
    if not tuning.repeat:
        return SeaWindow(start, stop, 0, notes)
    # A window typed as whole repeats must not lose one to rounding.
    start -= start > 0 and (stop - start + 1) % tuning.repeat == 0
    if repeats := (stop - start) // tuning.repeat:
        if repeats == 1:
            notes += ("One repeat of a sea gives no Type A within the run. Two or more do.",)
        return SeaWindow(start, start + repeats * tuning.repeat, repeats, notes)
    short = (
        f"The window is shorter than the sea's repeat time of {tuning.repeat / tuning.rate_hz:.4g} "
        "s, so it holds only part of the sea that was asked for."
    )
    return SeaWindow(start, stop, 0, (*notes, short))


def _reflection_wait_s(tuning: Tuning, setup: Setup) -> float:
    """Return the time from the waves' arrival until their reflection is back at the probes."""
    rig, tank = setup.rig, setup.rig.tank
    places = [rig.channel(name).x_m for name in (*rig.analysis.reflection, *rig.analysis.array)]
    known = [x for x in places if x is not None]
    end_m = tank.length_m if tank.wall_x_m is None else tank.wall_x_m
    if not (known and end_m and tank.depth_m):
        return 0.0
    periods_s = np.array([_SLOW_PERIOD * tuning.short_s, tuning.long_s])
    slow, quick = group_velocity(2 * np.pi / periods_s, tank.depth_m, tank.gravity_m_s2)
    return max(0.0, float((2 * end_m - min(known)) / slow - max(0.0, min(known)) / quick))
