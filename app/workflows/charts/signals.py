"""The signals that an XY chart can show, and their latest values."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from app.workflows.live.monitor import Monitor
from app.workflows.overview.outline import earliest_s
from config.errors import NoResultError
from config.rig import Chamber
from config.rig.devices import Flow
from processing.analysis.power import (
    Derivative,
    air_flow,
    chamber_flows,
    mean_of,
    power_reach,
    power_traces,
    smooth_derivative,
    working_stroke,
)
from processing.arrays import Floats
from processing.results.catalogue import POWER
from processing.signals.aligned import Signals
from processing.signals.setup import Setup

_USUAL_PERIOD_S = 1.0  # sets the smoothing of a slope, where no wave is asked for
_FLOWS: dict[Flow, str] = {
    "level": "air flow from its level",
    "orifice": "air flow from its orifice",
    "linear": "air flow from its damping",
}


@dataclass(frozen=True)
class PlottedSignal:
    """A channel, or something that the analysis works out from the channels."""

    name: str
    series: Callable[[Floats, Derivative], Floats]  # from all channels' values, in SI
    like: str = ""  # the channel whose unit it takes
    si_unit: str = ""  # if there is none


def plotted_signals(setup: Setup) -> dict[str, PlottedSignal]:
    """Return what each device gives, and then every channel, by name."""
    channels = (PlottedSignal(name, _mean(setup, (name,)), name) for name in setup.rig.names)
    return {signal.name: signal for signal in (*_device_signals(setup), *channels)}


def usual_pair(setup: Setup) -> tuple[str, str]:
    """Return the x and the y that say most: pressure against flow, or effort against motion."""
    rig = setup.rig
    for chamber in rig.chambers:
        # The other flows are functions of the pressure, so they would only draw their own formula.
        if "level" in chamber_flows(setup, chamber):
            return f"{chamber.name}: {_FLOWS['level']}", f"{chamber.name}: air pressure"
        if chamber.level and chamber.pressure:
            return chamber.level[0], chamber.pressure[0]
    pairs = ((each.motion, each.effort) for each in rig.take_offs if each.effort)
    return next(pairs, (rig.names[0], rig.names[min(1, len(rig.names) - 1)]))


def latest_values(
    monitor: Monitor, wanted: Sequence[PlottedSignal], stop_s: float, span_s: float
) -> list[Floats]:
    """Return the signals in the span before `stop_s`, aligned in time as the analysis has them."""
    setup, signals = monitor.setup, Signals(monitor.channels, monitor.setup)
    periods_s = [system.period_s for system in setup.target.systems] if setup.target else []
    derivative = smooth_derivative(signals.rate_hz, min(periods_s, default=_USUAL_PERIOD_S))
    reach = 0 if all(each.like for each in wanted) else power_reach(setup.rig, derivative)
    stop = signals.usable(stop_s, monitor.final)
    first = round(earliest_s(monitor) * signals.rate_hz)
    start = max(first, stop - round(span_s * signals.rate_hz) - 2 * reach)
    if stop - start < 2 * reach + 2:
        raise NoResultError("There are no samples here.")
    values = signals.read(start, stop)
    with np.errstate(all="ignore"):  # a logger's code for an overload is left as a gap
        return [each.series(values, derivative)[reach : len(values) - reach] for each in wanted]


def _device_signals(setup: Setup) -> Iterator[PlottedSignal]:
    rig = setup.rig
    for chamber in rig.chambers:
        for what, names in (("air pressure", chamber.pressure), ("water level", chamber.level)):
            if names and setup.scaled(*names):
                yield PlottedSignal(f"{chamber.name}: {what}", _mean(setup, names), names[0])
        for flow in chamber_flows(setup, chamber):
            series = partial(_flow, setup, chamber, flow)
            yield PlottedSignal(f"{chamber.name}: {_FLOWS[flow]}", series, si_unit="m³/s")
    known = power_traces(np.zeros((4, len(rig.channels))), setup, np.zeros_like)
    for name in rig.devices:
        if POWER.of(name) in known:
            yield PlottedSignal(f"{name}: power", partial(_power, setup, name), si_unit="W")


def _mean(setup: Setup, names: tuple[str, ...]) -> Callable[[Floats, Derivative], Floats]:
    return lambda values, _: mean_of(values, setup.rig, names)


def _flow(setup: Setup, chamber: Chamber, flow: Flow, values: Floats, slope: Derivative) -> Floats:
    pressure = working_stroke(chamber, mean_of(values, setup.rig, chamber.pressure))
    return air_flow(flow, chamber, pressure, values, setup.rig, slope)


def _power(setup: Setup, device: str, values: Floats, slope: Derivative) -> Floats:
    return power_traces(values, setup, slope)[POWER.of(device)]
