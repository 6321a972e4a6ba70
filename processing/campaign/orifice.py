"""A chamber's discharge coefficient or damping, fitted from its own level and pressure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from config.errors import InputError
from config.rig import Chamber
from config.rig.tolerances import Tolerance
from processing.analysis.power import (
    chamber_flows,
    mean_of,
    orifice_flow,
    smooth_derivative,
    working_stroke,
)
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Flags, Floats
from processing.physics.fluids import air_density
from processing.results.catalogue import PERIOD, POWER, POWER_BY_FLOW, POWER_BY_LEVEL
from processing.results.quantity import Quantity
from processing.results.run import RunResult
from processing.uncertainty.budget import MonteCarlo, propagate
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.sources import combine, varying
from processing.uncertainty.type_a import TypeA, independent
from processing.uncertainty.type_b.models import Models

Coefficient = Literal["discharge_coefficient", "damping"]

RIG_KEYS = {"discharge_coefficient": "discharge_coefficient", "damping": "damping_pa_s_m3"}
# Below this share of a run's highest pressure, the ratio of flow to pressure is mostly noise.
_LEAST_PRESSURE = 0.2
_SAME_SIZE = 0.01


@dataclass(frozen=True)
class RunFit:
    """One run's fitted coefficient, and its points: one for each phase of each single wave."""

    value: float
    pressure_pa: Floats
    flow_m3_s: Floats  # found from the water level
    ratios: Floats  # the coefficient that each point alone gives; NaN on an idle stroke
    kept: Flags


@dataclass(frozen=True)
class InSitu:
    chamber: Chamber  # as the latest run has it
    coefficient: Coefficient
    quantity: Quantity
    type_a: TypeA | None  # from the runs' values; None for one run
    fits: tuple[RunFit, ...]
    air_kg_m3: float

    def flow_at(self, pressure_pa: Floats) -> Floats:
        """Return the air flow in m³/s that the fitted law gives at these pressures."""
        unit = _unit_flow(self.chamber, self.coefficient, pressure_pa, self.air_kg_m3)
        return np.asarray(unit * self.quantity.value ** _exponent(self.coefficient))


def obstacle(run: RunResult, name: str, coefficient: Coefficient) -> str | None:
    """Return why this run cannot be used for the fit, or None if it can."""
    chamber = _chamber(run, name)
    if not isinstance(run, RegularResult):
        return "it is not in regular waves"
    if chamber is None or not run.setup.with_model:
        return f"it has no chamber '{name}' in the water"
    lacking = chamber.lacks("level")
    if coefficient == "discharge_coefficient" and not chamber.orifice_area_m2:
        lacking.append("orifice_area_m2")
    if lacking:
        return f"its chamber needs {', '.join(lacking)}"
    if "level" not in chamber_flows(run.setup, chamber):
        return "its chamber's sensors are not all calibrated"
    power = run.measures.get(POWER_BY_LEVEL.of(name))
    if power is None or power.value <= 0:
        return "its power by level is not above zero; check the signs of pressure and level"
    return None


def same_take_off(one: Chamber, other: Chamber) -> bool:
    """Return whether two chambers have the same valves and orifice, and so the same coefficient."""
    areas = one.orifice_area_m2 or 0.0, other.orifice_area_m2 or 0.0
    return one.direction == other.direction and abs(areas[0] - areas[1]) <= _SAME_SIZE * areas[0]


def fit_in_situ(runs: Sequence[RunResult], name: str, coefficient: Coefficient) -> InSitu:
    """Fit the coefficient to each run, and return the mean. No run may have an `obstacle`."""
    chambers = [chamber for run in runs if (chamber := _chamber(run, name))]
    if not all(same_take_off(chamber, chambers[-1]) for chamber in chambers):
        raise InputError("These runs have different orifices or valves. Fit each set by itself.")
    fits = tuple(_fit(run, c, coefficient) for run, c in zip(runs, chambers, strict=True))
    values = np.array([fit.value for fit in fits])
    type_a = independent(values)
    quantity = _with_uncertainty(runs, name, coefficient, float(values.mean()), type_a)
    air = air_density(runs[-1].setup.rig.tank, chambers[-1])
    return InSitu(chambers[-1], coefficient, quantity, type_a, fits, air)


def _chamber(run: RunResult, name: str) -> Chamber | None:
    return next((chamber for chamber in run.setup.rig.chambers if chamber.name == name), None)


def _exponent(coefficient: Coefficient) -> int:
    """Return the power of the coefficient in the flow: 1 for Cd, and −1 for damping."""
    return -1 if coefficient == "damping" else 1


def _unit_flow(chamber: Chamber, coefficient: Coefficient, pressure: Floats, air: float) -> Floats:
    if coefficient == "damping":
        return pressure
    return orifice_flow(pressure, chamber.orifice_area_m2 or 0.0, air)


def _fit(run: RunResult, chamber: Chamber, coefficient: Coefficient) -> RunFit:
    assert isinstance(run, RegularResult)
    assert chamber.area_m2
    rig, waves = run.setup.rig, run.overlay.astype(float)
    phases, period_s = waves.shape[1], run.measures[PERIOD].value
    derivative = smooth_derivative(phases / period_s, period_s)
    levels = mean_of(waves, rig, chamber.level)
    rises = [derivative(np.tile(level, 3))[phases : 2 * phases] for level in levels]
    flow = chamber.area_m2 * np.concatenate(rises)
    measured = mean_of(waves, rig, chamber.pressure).ravel()
    known = np.isfinite(flow) & np.isfinite(measured)
    flow, measured = flow[known], measured[known]

    pressure = working_stroke(chamber, measured)
    unit = _unit_flow(chamber, coefficient, pressure, air_density(rig.tank, chamber))
    ratios = flow / np.where(unit, unit, np.nan)
    kept = np.abs(pressure) >= _LEAST_PRESSURE * np.abs(pressure).max()
    kept &= np.abs(ratios - ratios[kept].mean()) <= 2 * ratios[kept].std() + 1e-12
    # Weighted by power, so that the fitted law passes the same energy as the level does.
    ratio = float((pressure * flow)[kept].sum() / (pressure * unit)[kept].sum())
    power = _exponent(coefficient)
    with np.errstate(divide="ignore"):
        return RunFit(ratio**power, measured, flow, ratios**power, kept)


def _with_uncertainty(
    runs: Sequence[RunResult], name: str, coefficient: Coefficient, value: float, a: TypeA | None
) -> Quantity:
    """Return the coefficient with its uncertainty.

    Its Type B is that of (power by level / power by the fitted law), with the coefficient exact.
    """
    by_level = POWER_BY_LEVEL.of(name)
    by_law = POWER_BY_FLOW["linear" if coefficient == "damping" else "orifice"].of(name)
    key = RIG_KEYS[coefficient]
    fitted = []
    for run in runs:
        rig = run.setup.rig
        chambers = tuple(
            c.model_copy(update={key: value, "in_situ": None, "inhale_discharge_coefficient": None})
            if c.name == name
            else c
            for c in rig.chambers
        )
        setup = replace(run.setup, rig=rig.model_copy(update={"chambers": chambers}))
        # The rig may have had no coefficient. With the fitted one, both powers are the same.
        assert isinstance(run, RegularResult)
        twins = [by_law, POWER.of(name)]
        fitted.append(
            replace(
                run,
                setup=setup,
                measures=run.measures | dict.fromkeys(twins, run.measures[by_level]),
                columns=[*run.columns, *twins],
                average=np.hstack([run.average, run.average[:, [run.columns.index(by_level)] * 2]]),
            )
        )
    stated, exact = runs[-1].setup.rig.tolerances, {key: Tolerance(u=0.0)}
    devices = {device: own.model_copy(update=exact) for device, own in stated.devices.items()}
    tolerances = stated.model_copy(update=exact | {"devices": devices})
    power_w = float(np.mean([run.measures[by_level].value for run in runs]))
    models = Models(fitted, dict.fromkeys((by_level, by_law), power_w), tolerances)
    level_power, law_power = models.result(by_level), models.result(by_law)
    assert level_power
    assert law_power
    scatter = Repeats(tuple(runs), ()).source("between runs", a.dof if a else None)
    model = combine(
        lambda mean, level, law: mean * (level / law) ** _exponent(coefficient),
        varying(value, a.u if a else value, scatter).uncertain(),
        level_power,
        law_power,
    )
    unit = "Pa·s/m³" if coefficient == "damping" else ""
    return propagate(model, value, unit, MonteCarlo(tolerances.trials, tolerances.seed)).quantity
