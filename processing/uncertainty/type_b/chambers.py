"""What a chamber's own readings show of sloshing, and of a Cd that differs by stroke."""

from collections.abc import Sequence
from statistics import fmean

import numpy as np

from config.distribution import HALF_WIDTHS
from config.rig import Chamber
from config.rig.tolerances import Tolerances
from processing.analysis.power import mean_of, orifice_flow, working_stroke
from processing.arrays import Floats
from processing.results.catalogue import POWER_BY_LEVEL, POWER_BY_ORIFICE
from processing.results.run import RunResult
from processing.uncertainty.sources import ErrorSource, Linear, Uncertain, varying
from processing.uncertainty.type_b.stated import PLACEHOLDER_U

_BOTH = (POWER_BY_LEVEL, POWER_BY_ORIFICE)
_LEAST_PROBES = 3  # that can show a tilted surface
_LIKELY_SLOSHING = 0.03
_OFF_CENTRE = (
    0.1  # how far the probes' middle may be from the chamber's, as a share of their spread
)
_LIKELY_STROKES = 0.03
_LEAST_STROKES = 0.015
_USUAL_ZERO = 0.01  # of the highest pressure
_LEAST_PRESSURE = 0.3  # of the highest; below it, the zero and the noise decide the ratio


def sloshing(runs: Sequence[RunResult], chamber: Chamber, stated_u: float) -> list[Uncertain]:
    """Return the factors of a power by level for what the stated level surface does not cover.

    With no runs, they are those that can be foreseen.
    """
    source, count = ErrorSource("Take-off", "sloshing", chamber.name), len(chamber.level)
    factors = []
    if count < _LEAST_PROBES:
        # A power by orifice that agrees with this one shows that little is amiss.
        level, orifice = (
            runs[-1].measures.get(key.of(chamber.name)) if runs else None for key in _BOTH
        )
        gap = abs(level.value / orifice.value - 1) if level and orifice and orifice.value else None
        likely = (
            max(PLACEHOLDER_U, _LIKELY_SLOSHING - stated_u)
            if gap is None
            else max(PLACEHOLDER_U, gap / 2)
        )
        remedy = f"Use {_LEAST_PROBES} or more probes in the chamber, or its power by orifice."
        factors.append(varying(1.0, likely, source._replace(evaluation="missing", remedy=remedy)))
    if count > 1 and runs:
        variance, dof = _variance_of_mean(runs[-1], chamber)
        if variance > stated_u**2:
            seen = source._replace(title="spread of the chamber's probes", shape="t", dof=dof + 2.0)
            factors.append(varying(1.0, (variance - stated_u**2) ** 0.5, seen))
    return [factor.uncertain() for factor in factors]


def strokes(runs: Sequence[RunResult], chamber: Chamber, tolerances: Tolerances) -> Uncertain:
    """Return the factor of a power by orifice for a Cd that may be that of only one stroke."""
    own = getattr(tolerances.devices.get(chamber.name), "stroke_difference", None)
    sizes = [
        size for size in [tolerances.stroke_difference if own is None else own] if size is not None
    ]
    if (seen := stroke_difference(runs, chamber)) is not None:
        sizes.append(abs(seen))
    source = ErrorSource("Take-off", "Cd by stroke", chamber.name, shape="rectangular")
    if chamber.direction != "both" or (chamber.inhale_discharge_coefficient and not sizes):
        return Linear(np.ones(1)).uncertain()
    if not sizes:
        remedy = "Enter the Cd of each stroke, or put probes in the chamber."
        source = source._replace(evaluation="missing", remedy=remedy)
    # The power lies between those of the two strokes' Cd, and nearer that of the harder stroke.
    size = max(sizes, default=_LIKELY_STROKES)
    if seen and size == abs(seen):  # the stated Cd is then most likely that of one stroke
        source = source._replace(shape="arcsine")
    half_width = size / 2 * (1 + 1.5 * size)
    return varying(1.0, half_width / HALF_WIDTHS[source.shape], source).uncertain()


def stroke_difference(runs: Sequence[RunResult], chamber: Chamber) -> float | None:
    """Return by what share the level puts the Cd of inhaling above that of exhaling.

    Any difference that the rig states is left out. It is 0 if slight, and None if not measured.
    """
    found, least = [], _LEAST_STROKES
    for run in runs if chamber.direction == "both" else ():
        if not chamber.level or any(key.of(chamber.name) not in run.measures for key in _BOTH):
            return None
        pressure, rises = _pressure_and_rises(run, chamber)
        by_level, by_law = pressure * rises.mean(axis=1), pressure * orifice_flow(pressure, 1, 1)
        halves = [side > _LEAST_PRESSURE * side.max() for side in (-pressure, pressure)]
        if not all(by_level[half].sum() > 0 for half in halves):
            return None
        inhaling, exhaling = (by_level[half].sum() / by_law[half].sum() for half in halves)
        found.append(inhaling / exhaling)
        # An error in the pressure's zero passes for a difference.
        sensor = run.setup.rig.channel(chamber.pressure[0])
        drift = run.setup.rig.tolerances.of_sensor("zero_drift", sensor.name, sensor.kind)
        zero = drift.limit * sensor.to_si / np.abs(pressure).max() if drift else _USUAL_ZERO
        least = _LEAST_STROKES + 1.5 * zero
    if not found:
        return None
    cd, inhale_cd = chamber.discharge_coefficient, chamber.inhale_discharge_coefficient
    difference = fmean(found) * (cd / inhale_cd if cd and inhale_cd else 1.0) - 1
    return difference if abs(difference) >= least else 0.0


def _variance_of_mean(run: RunResult, chamber: Chamber) -> tuple[float, int]:
    """Return the relative variance of the mean of each probe's own power, and its freedom.

    A tilt nearly cancels among probes that stand all round the chamber's middle.
    """
    pressure, rises = _pressure_and_rises(run, chamber)
    powers = working_stroke(chamber, pressure) @ rises
    probes = [run.setup.rig.channel(name) for name in chamber.level]
    plane = np.array([(1.0, probe.x_m or 0.0, probe.y_m or 0.0) for probe in probes])
    plane = plane if len(probes) >= _LEAST_PROBES else plane[:, :1]
    fitted, _, rank, _ = np.linalg.lstsq(plane, powers)
    dof = len(probes) - int(rank)
    variance = np.sum((powers - plane @ fitted) ** 2) / max(dof, 1) / len(probes)
    variance += (_OFF_CENTRE * np.std(plane @ fitted)) ** 2
    return float(variance) / (float(powers.mean()) ** 2 or np.inf), dof


def _pressure_and_rises(run: RunResult, chamber: Chamber) -> tuple[Floats, Floats]:
    """Return the pressure, and each probe's rise in a sample, in a typical stretch of the run."""
    rig, typical = run.setup.rig, run.typical_stretch()
    levels = typical.values[:, [rig.index(name) for name in chamber.level]]
    rises = np.roll(levels, -1, axis=0) - np.roll(levels, 1, axis=0)
    pressure = mean_of(typical.values, rig, chamber.pressure)
    used = np.isfinite(pressure) & np.isfinite(rises).all(axis=1)
    used[[0, -1]] &= typical.periodic
    return np.where(used, pressure, 0.0), np.where(used[:, None], rises, 0.0)
