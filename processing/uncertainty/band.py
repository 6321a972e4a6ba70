"""The 95 % band on a phase-averaged cycle."""

from dataclasses import dataclass

import numpy as np

from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Floats
from processing.results.catalogue import AMPLITUDE
from processing.results.quantity import coverage_factor
from processing.results.run import Key
from processing.uncertainty.budget import MonteCarlo, interval95
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.sources import Uncertain, combine, varying
from processing.uncertainty.type_b.models import Models, in_phase

# A band is only drawn, and this many trials place it well within a pixel.
_TRIALS = 2_000


@dataclass(frozen=True)
class Band:
    """The mean of the runs' phase averages, and its 95 % Monte Carlo interval, at each phase."""

    mean: Floats
    low: Floats
    high: Floats


def cycle_bands(repeats: Repeats, models: Models, sampler: MonteCarlo) -> dict[Key, Band]:
    """Return the band of each device's power and of the reference channel, for regular waves."""
    latest = repeats.runs[-1]
    if not isinstance(latest, RegularResult):
        return {}
    runs = [r for r in repeats.runs if isinstance(r, RegularResult) and in_phase(r, latest)]
    pairs = {key: key for key in latest.powers}
    pairs[Key("signal", latest.reference)] = AMPLITUDE.of(latest.reference)
    return {
        key: _band(key, measure, runs, curve, repeats, sampler._replace(trials=_TRIALS))
        for key, measure in pairs.items()
        if measure in repeats.values and (curve := models.curve(key))
    }


def _band(
    key: Key,
    measure: Key,
    runs: list[RegularResult],
    type_b: Uncertain,
    repeats: Repeats,
    sampler: MonteCarlo,
) -> Band:
    averages = np.array([run.average[:, run.columns.index(key)] for run in runs])
    variances = [run.spread[:, run.columns.index(key)] ** 2 / run.waves for run in runs]
    u, dof = np.sqrt(np.nansum(variances, axis=0)) / len(runs), sum(r.waves - 1.0 for r in runs)
    # Neighbouring waves are taken to be as correlated at each phase as their means are.
    alone = Repeats((runs[-1],), ("",)).estimates(measure)
    if alone.within and alone.each_wave and alone.each_wave.u:
        u, dof = u * alone.within.u / alone.each_wave.u, alone.within.dof * len(runs)
    if len(runs) > 1:
        floor = u * coverage_factor(dof) / coverage_factor(len(runs) - 1)
        u, dof = np.maximum(floor, averages.std(axis=0, ddof=1) / len(runs) ** 0.5), len(runs) - 1
    type_a = varying(0.0, u, repeats.source("between runs", dof)).uncertain()
    low, high = interval95(sampler.values(combine(np.add, type_b, type_a)))
    return Band(averages.mean(axis=0), low, high)
