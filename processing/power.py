"""Instantaneous power of chambers and other take-offs. It is positive when the device works."""

from collections.abc import Callable

import numpy as np

from config.rig import Chamber, Rig, TakeOff
from config.rig.devices import Flow
from processing.arrays import Floats
from processing.fluids import air_density, water_density
from processing.results import Key
from processing.setup import Setup

Derivative = Callable[[Floats], Floats]


def derivative_reach(rate_hz: float, period_s: float) -> int:
    """How many samples `smooth_derivative` looks to each side."""
    return max(2, round(period_s * rate_hz / 24))


def smooth_derivative(rate_hz: float, period_s: float) -> Derivative:
    """d/dt with no phase shift: the slope of a cubic fitted over a twelfth of a period."""
    reach = derivative_reach(rate_hz, period_s)
    times_s = np.arange(-reach, reach + 1) / rate_hz
    kernel = np.linalg.pinv(np.vander(times_s, 4, increasing=True))[1]

    def derivative(series: Floats) -> Floats:
        padded = np.pad(series, reach, mode="reflect", reflect_type="odd")
        return np.asarray(np.correlate(padded, kernel, mode="valid"))

    return derivative


def orifice_flow(pressure_pa: Floats, effective_area_m2: float, air_kg_m3: float) -> Floats:
    """q = sign(p)·Cd·A·√(2|p|/ρ) in m³/s, where the effective area is Cd·A."""
    speed = np.sqrt(2 * np.abs(pressure_pa) / air_kg_m3)
    return np.asarray(np.sign(pressure_pa) * effective_area_m2 * speed)


def working_stroke(chamber: Chamber, pressure_pa: Floats) -> Floats:
    """The pressure across the take-off, which is none while a valve vents the chamber."""
    if chamber.direction == "both":
        return pressure_pa
    return np.asarray((np.minimum if chamber.direction == "inhale" else np.maximum)(pressure_pa, 0))


def chamber_flows(setup: Setup, chamber: Chamber) -> list[Flow]:
    """The ways to this chamber's power that the rig and the calibrations allow."""
    if not (setup.with_model and setup.scaled(*chamber.pressure)):
        return []
    return [flow for flow in chamber.flows if flow != "level" or setup.scaled(*chamber.level)]


def power_traces(values: Floats, setup: Setup, derivative: Derivative) -> dict[Key, Floats]:
    """Power in W at each row of `values` (samples by channels, SI).

    Each chamber gives `power_orifice`, `power_level` and `power_linear` as far as it can, and
    `power` for the one that the rig prefers. Each take-off gives `power`.
    """
    rig = setup.rig
    traces = {}
    for chamber in rig.chambers:
        for flow in chamber_flows(setup, chamber):
            pressure = working_stroke(chamber, mean_of(values, rig, chamber.pressure))
            power = pressure * _air_flow(flow, chamber, pressure, values, rig, derivative)
            traces[Key(f"power_{flow}", chamber.name)] = power
            if flow == chamber.flow:
                traces[Key("power", chamber.name)] = power
    for take_off in rig.take_offs:
        if setup.with_model and setup.scaled(*filter(None, (take_off.effort, take_off.motion))):
            traces[Key("power", take_off.name)] = _take_off_power(take_off, values, rig, derivative)
    return traces


def mean_of(values: Floats, rig: Rig, names: tuple[str, ...]) -> Floats:
    """The mean of some channels, which are the last axis of `values`."""
    return np.asarray(values[..., [rig.index(name) for name in names]].mean(axis=-1))


def _air_flow(
    flow: Flow, chamber: Chamber, pressure: Floats, values: Floats, rig: Rig, derivative: Derivative
) -> Floats:
    if flow == "level":
        assert chamber.area_m2
        return chamber.area_m2 * derivative(mean_of(values, rig, chamber.level))
    if flow == "linear":
        assert chamber.damping_pa_s_m3
        return pressure / chamber.damping_pa_s_m3
    assert chamber.discharge_coefficient
    assert chamber.orifice_area_m2
    area_m2 = chamber.discharge_coefficient * chamber.orifice_area_m2
    return orifice_flow(pressure, area_m2, air_density(rig.tank, chamber))


def _take_off_power(take_off: TakeOff, values: Floats, rig: Rig, derivative: Derivative) -> Floats:
    motion = values[..., rig.index(take_off.motion)]
    if take_off.kind == "overtopping":
        assert take_off.area_m2
        assert take_off.crest_m
        head_pa = water_density(rig.tank) * rig.tank.gravity_m_s2 * take_off.crest_m
        return head_pa * take_off.area_m2 * derivative(motion)
    assert take_off.effort
    effort = values[..., rig.index(take_off.effort)]
    return np.asarray(effort * (motion if take_off.kind == "hydraulic" else derivative(motion)))
