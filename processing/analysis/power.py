"""Instantaneous power of chambers and other take-offs. It is positive when the device works."""

from collections.abc import Callable

import numpy as np

from config.rig import Chamber, Rig, TakeOff
from config.rig.devices import Flow
from processing.arrays import Floats
from processing.physics.fluids import air_density, water_density
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    POWER,
    POWER_BY_FLOW,
    TOTAL_POWER,
    WAVE_POWER,
)
from processing.results.run import Key, Measure
from processing.signals.setup import Setup

Derivative = Callable[[Floats], Floats]


def derivative_reach(rate_hz: float, period_s: float) -> int:
    """Return how many samples `smooth_derivative` needs on each side."""
    return max(2, round(period_s * rate_hz / 24))


class _SmoothDerivative:
    def __init__(self, rate_hz: float, period_s: float) -> None:
        self.period_s = period_s
        self.half_period = max(1, int(period_s * rate_hz / 2) - 2)
        self.reach = derivative_reach(rate_hz, period_s)
        times_s = np.arange(-self.reach, self.reach + 1) / rate_hz
        self._kernel = np.linalg.pinv(np.vander(times_s, 4, increasing=True))[1]

    def __call__(self, series: Floats) -> Floats:
        padded = np.pad(series, self.reach, mode="reflect", reflect_type="odd")
        return np.asarray(np.correlate(padded, self._kernel, mode="valid"))


def smooth_derivative(rate_hz: float, period_s: float) -> _SmoothDerivative:
    """Return a zero-phase d/dt filter: the slope of a cubic fitted over a twelfth of a period."""
    return _SmoothDerivative(rate_hz, period_s)


def power_reach(rig: Rig, derivative: _SmoothDerivative) -> int:
    """Return how many samples `power_traces` needs on each side."""
    reservoir = any(take_off.kind == "overtopping" for take_off in rig.take_offs)
    return max(derivative.reach, 2 * derivative.half_period if reservoir else 0)


def orifice_flow(pressure_pa: Floats, effective_area_m2: float, air_kg_m3: float) -> Floats:
    """Return the flow q = sign(p)·Cd·A·√(2|p|/ρ) in m³/s. The effective area is Cd·A."""
    speed = np.sqrt(2 * np.abs(pressure_pa) / air_kg_m3)
    return np.asarray(np.sign(pressure_pa) * effective_area_m2 * speed)


def working_stroke(chamber: Chamber, pressure_pa: Floats) -> Floats:
    """Return the pressure across the take-off, which is zero while a valve vents the chamber."""
    if chamber.direction == "both":
        return pressure_pa
    return np.asarray((np.minimum if chamber.direction == "inhale" else np.maximum)(pressure_pa, 0))


def chamber_flows(setup: Setup, chamber: Chamber) -> list[Flow]:
    """Return the methods of finding the chamber's air flow that the rig and calibrations allow."""
    if not (setup.with_model and setup.scaled(*chamber.pressure)):
        return []
    return [flow for flow in chamber.flows if flow != "level" or setup.scaled(*chamber.level)]


def power_traces(values: Floats, setup: Setup, derivative: Derivative) -> dict[Key, Floats]:
    """Return the power in W at each row of `values` (samples by channels, in SI units).

    Each chamber gives `power_orifice`, `power_level` and `power_linear` as far as it can, and
    `power` for the one that the rig prefers. Each take-off gives `power`, which for a reservoir
    is NaN while it is pumped down.
    """
    rig = setup.rig
    traces = {}
    for chamber in rig.chambers:
        for flow in chamber_flows(setup, chamber):
            pressure = working_stroke(chamber, mean_of(values, rig, chamber.pressure))
            power = pressure * air_flow(flow, chamber, pressure, values, rig, derivative)
            traces[POWER_BY_FLOW[flow].of(chamber.name)] = power
            if flow == chamber.flow:
                traces[POWER.of(chamber.name)] = power
    for take_off in rig.take_offs:
        if setup.with_model and setup.scaled(*take_off.channels):
            traces[POWER.of(take_off.name)] = _take_off_power(take_off, values, rig, derivative)
    return traces


def mean_of(values: Floats, rig: Rig, names: tuple[str, ...]) -> Floats:
    """Return the mean of the named channels. Channels are the last axis of `values`."""
    return np.asarray(values[..., [rig.index(name) for name in names]].mean(axis=-1))


def air_flow(
    flow: Flow, chamber: Chamber, pressure: Floats, values: Floats, rig: Rig, derivative: Derivative
) -> Floats:
    """Return a chamber's air flow in m³/s by one method, from the pressure across its take-off."""
    if flow == "level":
        assert chamber.area_m2
        return chamber.area_m2 * derivative(mean_of(values, rig, chamber.level))
    if flow == "linear":
        assert chamber.damping_pa_s_m3
        return pressure / chamber.damping_pa_s_m3
    assert chamber.discharge_coefficient
    assert chamber.orifice_area_m2
    area_m2 = chamber.discharge_coefficient * chamber.orifice_area_m2
    flows = orifice_flow(pressure, area_m2, air_density(rig.tank, chamber))
    if inhaling := chamber.inhale_discharge_coefficient:
        flows[pressure < 0] *= inhaling / chamber.discharge_coefficient
    return flows


def _take_off_power(take_off: TakeOff, values: Floats, rig: Rig, derivative: Derivative) -> Floats:
    motion = values[..., rig.index(take_off.motion)]
    if take_off.kind == "overtopping":
        return _reservoir_power(take_off, motion, values, rig, derivative)
    assert take_off.effort
    effort = values[..., rig.index(take_off.effort)]
    if take_off.kind == "rotary":
        # The angle of a shaft that keeps turning wraps at each turn, so it is unwrapped.
        turns = np.nan_to_num(np.diff(motion, prepend=motion[..., :1]) / (2 * np.pi)).round()
        motion = motion - 2 * np.pi * np.cumsum(turns, axis=-1)
    return np.asarray(effort * (motion if rig.by_rate(take_off) else derivative(motion)))


def _reservoir_power(
    take_off: TakeOff, level_m: Floats, values: Floats, rig: Rig, derivative: Derivative
) -> Floats:
    """Return ρ·g·crest·q in W, where q is the reservoir's gain in volume plus its outflow."""
    assert take_off.area_m2
    assert take_off.crest_m
    outflow = values[..., rig.index(take_off.outflow)] if take_off.outflow else 0 * level_m
    inflow = take_off.area_m2 * derivative(level_m) + outflow
    # Any other derivative is that of an averaged cycle, which holds no pumping.
    if isinstance(derivative, _SmoothDerivative):
        # The mean levels over the wave before and the wave after, in which sloshing cancels.
        length = 2 * derivative.half_period
        means = _running_mean(np.pad(level_m, length, mode="edge"), length)
        gain_m = means[length + 1 :] - means[: -length - 1]
        if take_off.outflow:
            drained = _running_mean(np.pad(outflow, length, mode="edge"), 2 * length + 1)
            gain_m += drained * derivative.period_s / take_off.area_m2
        inflow[gain_m < -take_off.pump_drop_m] = np.nan
    return water_density(rig.tank) * rig.tank.gravity_m_s2 * take_off.crest_m * inflow


def _running_mean(series: Floats, length: int) -> Floats:
    return np.asarray(np.convolve(series, np.full(length, 1 / length), "valid"))


def totals(measures: dict[Key, Measure], setup: Setup) -> dict[Key, Measure]:
    """Return the total power of several devices, and the capture width ratio.

    That is the total power / (wave power · model width). Both need the power of every device.
    """
    rig = setup.rig
    powers = [measures[key] for name in rig.devices if (key := POWER.of(name)) in measures]
    if not 0 < len(powers) == len(rig.devices):
        return {}
    total = Measure.sum_of(powers)
    found = {TOTAL_POWER: total} if len(powers) > 1 else {}
    if rig.model.width_m and (wave := measures.get(WAVE_POWER)):
        offered_w = wave.value * rig.model.width_m
        ratio = total.value / offered_w
        # To first order about the means, which keeps the correlation of power with the waves.
        samples = total.samples / offered_w - ratio * (wave.samples / wave.value - 1)
        found[CAPTURE_WIDTH_RATIO] = Measure(ratio, samples)
    return found
