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
    runs: NDArray[np.intp]  # the index of the run that each value comes from
    starts_s: Floats
    # Each is judged within its own run, so that a run that differs is not flagged wave by wave.
    by_chauvenet: Flags
    by_grubbs: Flags

    def lagged(self) -> tuple[Floats, Floats]:
        """Return each value and the next one in the same run, for a lag plot."""
        same = self.runs[1:] == self.runs[:-1]
        return self.values[:-1][same], self.values[1:][same]

    def normal_scores(self) -> tuple[Floats, Floats]:
        """Return the normal scores (after Blom) and the sorted values, for a probability plot."""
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
    """Return Pearson's r over the pairs that are known; NaN if either series does not vary."""
    known = np.isfinite(one) & np.isfinite(other)
    if known.sum() < 3 or not (np.ptp(one[known]) and np.ptp(other[known])):
        return np.nan
    return float(np.corrcoef(one[known], other[known])[0, 1])


def correlation_matrix(runs: Sequence[RunResult], keys: Sequence[Key]) -> Floats:
    """Return the matrix of correlations between results, wave by wave over all the runs."""
    columns = [np.concatenate([run.measures[key].samples for run in runs]) for key in keys]
    return np.array([[correlation(one, other) for other in columns] for one in columns])
