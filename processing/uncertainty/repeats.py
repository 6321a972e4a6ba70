"""Runs of one condition, and how they scatter."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from processing.results.run import Key, Measure, RunResult
from processing.uncertainty.sources import SCATTER, ErrorSource, Linear, Sources, varying
from processing.uncertainty.type_a import (
    TypeA,
    from_run_means,
    from_within_runs,
    independent,
    wider,
)


@dataclass(frozen=True)
class Scatter:
    """Three estimates of the Type A uncertainty of a condition's mean."""

    between: TypeA | None  # from the run means, which hold the scatter within runs too
    within: TypeA | None  # from the waves within runs alone
    each_wave: TypeA | None  # s/√n with each wave a repeat: for comparison, never for a verdict

    @property
    def used(self) -> TypeA | None:
        """The estimate in use: from the run means, unless that within runs has a wider interval."""
        return wider(self.between, self.within)


@dataclass(frozen=True)
class Repeats:
    runs: tuple[RunResult, ...]  # oldest first
    names: tuple[str, ...]

    @property
    def with_model(self) -> bool:
        return self.runs[0].setup.with_model

    @property
    def waves(self) -> int:
        return sum(run.waves for run in self.runs)

    @cached_property
    def values(self) -> dict[Key, float]:
        """The mean of the runs' values, for each result that all of them have."""
        return {
            key: sum(run.measures[key].value for run in self.runs) / len(self.runs)
            for key in self.runs[-1].measures
            if all(key in run.measures for run in self.runs)
        }

    def estimates(self, *keys: Key) -> Scatter:
        """Return the Type A estimates of one result, or of the sum of several."""
        measures = [
            Measure(
                sum(run.measures[key].value for key in keys),
                np.sum([run.measures[key].samples for key in keys], axis=0),
                independent=run.measures[keys[0]].independent,
            )
            for run in self.runs
        ]
        pooled = independent(np.concatenate([measure.samples for measure in measures]))
        return Scatter(from_run_means(measures), from_within_runs(measures), pooled)

    def scatter(self, *keys: Key) -> tuple[Linear, Sources]:
        """Return the Type A as an error about zero, and the sources of scatter that it lacks."""
        estimates = self.estimates(*keys)
        used = estimates.used
        missing = () if estimates.between else (self.source("between runs", None),)
        if used is None:
            return Linear(np.zeros(1)), (self.source("within runs", None), *missing)
        where = "between runs" if used is estimates.between else "within runs"
        return varying(0.0, used.u, self.source(where, used.dof)), missing

    def source(self, where: str, dof: float | None) -> ErrorSource:
        """Return the source for scatter within or between runs. Without `dof`, it is missing."""
        title = f"scatter {where}" + ("" if self.with_model else " without the model")
        return ErrorSource(SCATTER, title, "", "A" if dof else "missing", "t", dof)
