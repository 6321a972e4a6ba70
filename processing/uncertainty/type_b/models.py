"""Each result of a condition as a function of its Type B sources."""

import weakref
from collections.abc import Callable, Sequence
from functools import reduce
from operator import add

import numpy as np

from config.rig import Chamber, Rig
from config.rig.tolerances import Tolerances
from processing.analysis.irregular.result import SeaResult
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Floats
from processing.physics.dispersion import wave_number, wave_power
from processing.results.run import (
    INCIDENT_HEIGHT,
    KH,
    PERIOD,
    WAVE_POWER,
    Key,
    RunResult,
)
from processing.uncertainty.sources import ErrorSource, Linear, Uncertain, combine, varying
from processing.uncertainty.type_b.sensitivity import Sensitivities, sensitivities, stored_share
from processing.uncertainty.type_b.stated import PROBE, Stated

# A slow clock stretches times, and shrinks rates.
_CLOCK_POWERS = {"s": 1, "Hz": -1, "1/s": -1}
# Saved repeats come back at every live update, and need be tried only once.
_tried: dict[int, tuple[Tolerances, Sensitivities]] = {}


class Models:
    """Of the mean of some repeats. `results` lacks those whose Type B is not known."""

    def __init__(
        self, runs: Sequence[RunResult], values: dict[Key, float], tolerances: Tolerances
    ) -> None:
        self._runs = runs
        self._values = values
        self._latest = latest = runs[-1]
        self._rig: Rig = latest.setup.rig
        self.stated = Stated(self._rig, tolerances)
        self._tried = [_sensitivities(run, tolerances) for run in runs]
        self.results: dict[Key, Uncertain] = {}
        for key, value in values.items():
            if linear := _mean([each.results.get(key) for each in self._tried]):
                self.results[key] = self._with_stated(key, linear.uncertain())
            elif power := _CLOCK_POWERS.get(latest.measures[key].unit):
                self.results[key] = combine(_scaling(value, power), self.stated.clock)
        self._add_wave_theory()

    def curve(self, key: Key) -> Uncertain | None:
        """A phase-averaged power, or the reference channel."""
        pairs = zip(self._runs, self._tried, strict=True)
        linear = _mean([each.curves.get(key) for run, each in pairs if in_phase(run, self._latest)])
        return self._with_stated(key, linear.uncertain()) if linear else None

    def _with_stated(self, key: Key, sensed: Uncertain) -> Uncertain:
        stated = self.stated
        if not key.quantity.startswith("power"):
            return sensed
        for chamber in self._rig.chambers:
            if chamber.name == key.owner:
                flow = key.quantity.removeprefix("power").lstrip("_") or chamber.flow
                return combine(np.multiply, sensed, self._flow_factor(chamber, flow))
        take_off = next(t for t in self._rig.take_offs if t.name == key.owner)
        if take_off.kind == "hydraulic":
            return sensed
        if take_off.kind != "overtopping":
            return combine(np.divide, sensed, stated.clock)
        stored = stored_share(self._latest, take_off)
        return combine(
            lambda power, area, crest, density, clock: (
                power * crest * density * (1 + stored * (area / clock - 1))
            ),
            sensed,
            stated.of_device(take_off, "area_m2"),
            stated.of_device(take_off, "crest_m"),
            stated.water_density,
            stated.clock,
        )

    def _flow_factor(self, chamber: Chamber, flow: str) -> Uncertain:
        """What the stated values do to a chamber's air flow."""
        stated = self.stated
        if flow == "level":
            area, surface = (stated.of_device(chamber, k) for k in ("area_m2", "level_surface"))
            return combine(lambda a, s, clock: a * s / clock, area, surface, stated.clock)
        if flow == in_situ_flow(chamber):
            return self._in_situ_factor(chamber, flow)
        if flow == "linear":
            return combine(np.reciprocal, stated.of_device(chamber, "damping_pa_s_m3"))
        return combine(
            lambda cd, area, density: cd * area / np.sqrt(density),
            stated.of_device(chamber, "discharge_coefficient"),
            stated.of_device(chamber, "orifice_area_m2"),
            stated.air_density(chamber),
        )

    def _in_situ_factor(self, chamber: Chamber, flow: str) -> Uncertain:
        """The fit made this flow equal to that by level, and so took on the errors of both.

        The orifice's area and the air's density cancel. The readings' errors are the very draws
        that the powers have, unless the sensors have been calibrated or zeroed since.
        """
        what = "discharge coefficient" if flow == "orifice" else "damping"
        fit = ErrorSource(
            "Take-off", f"in-situ {what}", chamber.name, "B", "t", chamber.in_situ_dof
        )
        u = chamber.in_situ_relative_u
        if u is None:
            fit, u = fit._replace(evaluation="missing"), PROBE
        gaps = [
            _gap(tried, Key("power_level", chamber.name), Key(f"power_{flow}", chamber.name))
            for tried in self._tried
        ]
        unseen = ErrorSource("Probes", f"level readings behind the in-situ {what}", chamber.name)
        gap = _mean(gaps) or varying(0.0, PROBE, unseen._replace(evaluation="missing"))
        factor = (varying(1.0, u, fit) + _as_fitted(gap, chamber)).uncertain()
        return combine(np.multiply, factor, self._flow_factor(chamber, "level"))

    def _add_wave_theory(self) -> None:
        values, stated, tank = self._values, self.stated, self._rig.tank
        if PERIOD not in values or tank.depth_m is None:
            return
        period_s, depth_m, g = values[PERIOD], tank.depth_m, tank.gravity_m_s2

        def kh(clock: Floats | float, depth: Floats | float) -> Floats:
            return wave_number(2 * np.pi / (period_s * clock), depth_m * depth, g) * depth_m * depth

        def regular(clock: Floats | float, depth: Floats | float) -> Floats:
            return wave_power(1.0, period_s * clock, depth_m * depth, 1.0, g)

        if KH in values:
            size = values[KH] / kh(1.0, 1.0)
            self.results[KH] = combine(lambda *both: size * kh(*both), stated.clock, stated.depth)
        if WAVE_POWER in values and INCIDENT_HEIGHT in self.results:
            transport = _sea_transport(self._latest, depth_m) or regular
            scale = values[WAVE_POWER] / (values[INCIDENT_HEIGHT] ** 2 * transport(1.0, 1.0))
            self.results[WAVE_POWER] = combine(
                lambda height, density, *both: scale * height**2 * density * transport(*both),
                self.results[INCIDENT_HEIGHT],
                stated.water_density,
                stated.clock,
                stated.depth,
            )


def in_situ_flow(chamber: Chamber) -> str | None:
    """The way to this chamber's power whose coefficient was fitted from its own readings."""
    return {"discharge_coefficient": "orifice", "damping": "linear"}.get(chamber.in_situ or "")


def in_phase(run: RunResult, other: RunResult) -> bool:
    """Whether the two have phase-averaged cycles that start at the same phase."""
    if isinstance(run, RegularResult) and isinstance(other, RegularResult):
        return run.reference == other.reference
    return False


def _sensitivities(run: RunResult, tolerances: Tolerances) -> Sensitivities:
    kept = _tried.get(id(run))
    if kept is None:
        weakref.finalize(run, _tried.pop, id(run), None)
    if kept is None or kept[0] != tolerances:
        kept = _tried[id(run)] = tolerances, sensitivities(run, tolerances)
    return kept[1]


def _mean(linears: Sequence[Linear | None]) -> Linear | None:
    known = [linear for linear in linears if linear]
    if not known or len(known) < len(linears):
        return None
    return reduce(add, known).scaled(1 / len(known))


def _scaling(value: float, power: int) -> Callable[[Floats], Floats]:
    return lambda factor: value * factor**power


def _gap(tried: Sensitivities, by_level: Key, by_fit: Key) -> Linear | None:
    """The relative error of the power by level, less that of the other."""
    level, fitted = tried.results.get(by_level), tried.results.get(by_fit)
    if not (level and fitted and level.value[0] and fitted.value[0]):
        return None
    return level.scaled(1 / level.value[0]) + fitted.scaled(-1 / fitted.value[0])


def _as_fitted(errors: Linear, chamber: Chamber) -> Linear:
    """With draws of their own for the calibrations and zeros that are later than the fit."""
    made = chamber.in_situ_made
    if made is None:
        return errors
    fitted_s = made.timestamp()
    return reduce(
        add,
        (
            Linear(
                errors.value,
                {tuple(s._replace(made_s=min(s.made_s, fitted_s)) for s in sources): matrix},
            )
            for sources, matrix in errors.slopes.items()
        ),
    )


def _sea_transport(
    run: RunResult, depth_m: float
) -> Callable[[Floats | float, Floats | float], Floats] | None:
    """How a sea's power follows the clock and the depth, by its own spectrum's exponents."""
    if not isinstance(run, SeaResult) or run.incident is None:
        return None
    g = run.setup.rig.tank.gravity_m_s2
    deeper, shallower = (run.incident.wave_power(depth_m * s, 1.0, g) for s in (1.01, 1 / 1.01))
    exponent = float(np.log(deeper / shallower) / (2 * np.log(1.01)))
    # c_g/√(g·h) depends on h/T² alone, which gives the clock's exponent from the depth's.
    return lambda clock, depth: np.power(depth, exponent) * np.power(clock, 1 - 2 * exponent)
