"""What stands in the basin: probes, water columns and loads, and how each feels the waves."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from config.rig import Chamber
from daq.sources.simulated.physics.basin import Basin, draws, error_factor
from daq.sources.simulated.physics.oscillator import Damper, Oscillator
from daq.sources.simulated.physics.waves import Components
from processing.arrays import Complexes, Floats
from processing.fluids import air_density

_Transfer = Callable[[Components], Complexes | Floats | float]

_USUAL_AREA_M2 = 0.168
_USUAL_AREA_RATIO = 150
_USUAL_DISCHARGE = 0.64
# An open valve resists this much, compared with the orifice.
_OPEN_VALVE = 0.01
_SLOSHING = 0.5


@dataclass(frozen=True)
class Pickup:
    """A signal in proportion to the waves at one place. The default is their elevation."""

    x_m: float
    y_m: float
    transfer: _Transfer = lambda waves: 1.0
    of_model: bool = False

    def amplitudes(self, waves: Components) -> Complexes:
        along_m = self.x_m * np.cos(waves.direction_rad) + self.y_m * np.sin(waves.direction_rad)
        here = waves.amplitude_m * np.exp(-1j * waves.wave_number * along_m)
        return np.asarray(here * self.transfer(waves))


@dataclass(frozen=True)
class Body:
    """A moving part. The dictionaries give, by channel number, how much of it that channel sees."""

    name: str
    oscillator: Oscillator
    push: Pickup
    position: dict[int, float]
    effort: dict[int, float] = field(default_factory=dict)
    area_m2: float = 1.0  # on which the effort acts, if that is a pressure

    def power_w(self, velocity: Floats) -> Floats:
        """What is lost through an open valve does not count."""
        load = self.oscillator.load
        working = np.where(velocity > 0, load.rising, load.falling) == 1
        return np.asarray(load.effort(velocity) * velocity * self.area_m2 * working)


class Model:
    """`pickups` has one for each channel, then the push on each of the `bodies`."""

    def __init__(self, basin: Basin, present: bool) -> None:
        rig = basin.rig
        self._basin = basin
        self.bodies: list[Body] = []
        self.pickups = [self._unattached(number, present) for number in range(len(rig.channels))]
        if present:
            for balance in rig.balances:
                for axis, name in enumerate(balance.channels):
                    load = _load(basin, axis)
                    self.pickups[rig.index(name)] = Pickup(*basin.place([name]), load, True)
            for number, chamber in enumerate(rig.chambers):
                self._add_chamber(chamber, number)
        self.pickups += [body.push for body in self.bodies]

    def _unattached(self, number: int, present: bool) -> Pickup:
        """What a channel sees unless it is part of a device."""
        basin = self._basin
        channel = basin.rig.channels[number]
        if channel.kind == "elevation":
            inside = any(channel.name in chamber.level for chamber in basin.rig.chambers)
            return Pickup(*basin.place([channel.name], 0.0 if inside else -1 - 0.23 * number))
        place = basin.place([channel.name])
        if channel.kind in ("voltage", "other"):
            return Pickup(*place, lambda waves: 20.0)
        in_chamber = any(channel.name in chamber.pressure for chamber in basin.rig.chambers)
        if channel.kind == "pressure" and not in_chamber:
            return Pickup(*place, lambda waves: basin.weight_n_m3 * _felt(basin, waves))
        if channel.kind in ("force", "moment") and present:
            return Pickup(*place, _load(basin, 0 if channel.kind == "force" else 4), True)
        return Pickup(*place, lambda waves: 0.0)

    def _add_chamber(self, chamber: Chamber, number: int) -> None:
        basin, rig = self._basin, self._basin.rig
        settings = rig.simulator
        x_m, y_m = basin.place(chamber.level, 0.5 * number)
        area_m2 = (chamber.area_m2 or _USUAL_AREA_M2) * error_factor(
            settings.area_error, settings.seed, "area", chamber.name
        )
        # The water in the chamber and its inlet is a plug about twice as long as it is wide.
        length_m = 2.2 * math.sqrt(area_m2) * (1 + 0.15 * number)
        oscillator = Oscillator(
            2 * math.pi * math.sqrt(length_m / basin.gravity_m_s2),
            0.06,
            1.5 / length_m,
            _air_load(basin, chamber, area_m2),
            basin.weight_n_m3,
        )
        effort = {rig.index(name): 1.0 for name in chamber.pressure}
        if rig.balances:
            effort[rig.index(rig.balances[0].channels[2])] = area_m2  # on the chamber's roof
        push = Pickup(x_m, y_m, lambda waves: 1.3 * _felt(basin, waves), True)
        levels = {rig.index(name): 1.0 for name in chamber.level}
        self.bodies.append(Body(chamber.name, oscillator, push, levels, effort, area_m2))

        # The surface tilts about the middle of the probes, so their mean is the column's level.
        places = np.array([self._probe_place(name, x_m, y_m) for name in chamber.level])
        for column, place in zip(levels, places, strict=False):
            self.pickups[column] = Pickup(x_m, y_m, _tilt(*(place - places.mean(axis=0))), True)

    def _probe_place(self, name: str, x_m: float, y_m: float) -> tuple[float, float]:
        channel = self._basin.rig.channel(name)
        hidden = draws(0, "place", name).uniform(-0.1, 0.1)
        return (
            x_m + hidden if channel.x_m is None else channel.x_m,
            y_m if channel.y_m is None else channel.y_m,
        )


def _air_load(basin: Basin, chamber: Chamber, area_m2: float) -> Damper:
    """The chamber's pressure against the velocity of its surface."""
    settings = basin.rig.simulator
    error = error_factor(settings.discharge_error, settings.seed, "discharge", chamber.name)
    rising = _OPEN_VALVE if chamber.direction == "inhale" else 1.0
    falling = _OPEN_VALVE if chamber.direction == "exhale" else 1.0
    if chamber.damping_pa_s_m3 and (chamber.flow == "linear" or not chamber.orifice_area_m2):
        return Damper(chamber.damping_pa_s_m3 * error * area_m2, 0.0, rising, falling)
    orifice_m2 = (chamber.orifice_area_m2 or area_m2 / _USUAL_AREA_RATIO) * error_factor(
        settings.orifice_area_error, settings.seed, "orifice", chamber.name
    )
    contraction = area_m2 / (
        orifice_m2 * (chamber.discharge_coefficient or _USUAL_DISCHARGE) * error
    )
    return Damper(0.0, air_density(basin.rig.tank, chamber) / 2 * contraction**2, rising, falling)


def _felt(basin: Basin, waves: Components) -> Floats:
    """The share of the waves' pressure that reaches 0.2 m down, or half-way to the bed."""
    k, depth_m = waves.wave_number, basin.depth_m
    down_m = min(0.2, depth_m / 2)
    # cosh k(h − d) / cosh kh, in a form that cannot overflow.
    bed = np.exp(-2 * k * depth_m)
    return np.asarray((np.exp(-k * down_m) + np.exp(-k * (2 * depth_m - down_m))) / (1 + bed))


def _tilt(x_m: float, y_m: float) -> _Transfer:
    def transfer(waves: Components) -> Complexes:
        along_m = x_m * np.cos(waves.direction_rad) + y_m * np.sin(waves.direction_rad)
        slope = waves.wave_number / (1 + (waves.wave_number / 8) ** 2)
        return np.asarray(-1j * _SLOSHING * slope * along_m)

    return transfer


def _load(basin: Basin, axis: int) -> _Transfer:
    """Fx, Fy, Fz, Mx, My or Mz on a slightly lopsided box that is pushed by inertia forces."""
    width_m = basin.model_width_m
    draught_m = min(basin.depth_m, width_m)

    def transfer(waves: Components) -> Complexes:
        push = basin.weight_n_m3 * width_m * draught_m * _felt(basin, waves)
        drift = 1j * push * np.tanh(waves.wave_number * width_m)
        fx = drift * np.cos(waves.direction_rad)
        fy = drift * np.sin(waves.direction_rad) + 0.06 * push
        loads = (fx, fy, 0.3 * push, -fy * draught_m / 2, fx * draught_m / 2, 0.05 * width_m * fx)
        return np.asarray(loads[axis], dtype=complex)

    return transfer
