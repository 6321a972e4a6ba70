"""The single waves of a condition's runs, laid out to be checked by eye."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.arrays import Flags, Floats
from processing.quality.outliers import chauvenet, grubbs
from processing.results.run import Key, RunResult


@dataclass(frozen=True)
class WaveValues:
    """One result's known values, in the order in which they were measured."""

    values: Floats
    runs: NDArray[np.intp]  # which run each is of
    starts_s: Floats
    # Each is judged within its own run, so that a run that differs is not flagged wave by wave.
    by_chauvenet: Flags
    by_grubbs: Flags

    def lagged(self) -> tuple[Floats, Floats]:
        """Each value, and the one after it in the same run."""
        same = self.runs[1:] == self.runs[:-1]
        return self.values[:-1][same], self.values[1:][same]

    def normal_scores(self) -> tuple[Floats, Floats]:
        """The values in order, and where a normal distribution would put each (after Blom)."""
        from scipy.special import ndtri

        count = len(self.values)
        return ndtri((np.arange(count) + 0.625) / (count + 0.25)), np.sort(self.values)


def series_of(runs: Sequence[RunResult], key: Key) -> WaveValues:
    parts = [run.measures[key].samples for run in runs]
    columns: tuple[list[Any], ...] = (
        parts,
        [np.full(len(part), place) for place, part in enumerate(parts)],
        [run.starts_s for run in runs],
        [chauvenet(part) for part in parts],
        [grubbs(part) for part in parts],
    )
    known = np.isfinite(np.concatenate(parts))
    return WaveValues(*(np.concatenate(column)[known] for column in columns))


def correlation(one: Floats, other: Floats) -> float:
    """Pearson's r where both are known; NaN if either does not vary."""
    known = np.isfinite(one) & np.isfinite(other)
    if known.sum() < 3 or not (np.ptp(one[known]) and np.ptp(other[known])):
        return np.nan
    return float(np.corrcoef(one[known], other[known])[0, 1])


def correlation_matrix(runs: Sequence[RunResult], keys: Sequence[Key]) -> Floats:
    """Among results, wave by wave over all the runs."""
    columns = [np.concatenate([run.measures[key].samples for run in runs]) for key in keys]
    return np.array([[correlation(one, other) for other in columns] for one in columns])
