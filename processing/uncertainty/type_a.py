"""Type A uncertainty of a mean: within one run, and across repeats."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats
from processing.results import Measure
from processing.uncertainty.quantity import coverage_factor


@dataclass(frozen=True)
class TypeA:
    u: float
    dof: float

    @property
    def u95(self) -> float:
        return coverage_factor(self.dof) * self.u


def independent(samples: Floats) -> TypeA | None:
    """s/√n. For waves, which are not independent, this is too small to judge by."""
    samples = samples[np.isfinite(samples)]
    if len(samples) < 2:
        return None
    return TypeA(float(samples.std(ddof=1) / np.sqrt(len(samples))), len(samples) - 1)


def within_run(samples: Floats) -> TypeA | None:
    """The uncertainty of one run's mean; a lower bound, since runs differ from each other too.

    With r the lag-one autocorrelation, n waves count as m = n·(1 − r)/(1 + r), at least 2, and
    u² = Σ(x − mean)² / (n·(m − 1)), which is s²/n where r is zero.
    """
    samples = samples[np.isfinite(samples)]
    n = len(samples)
    if n < 2:
        return None
    deviations = samples - samples.mean()
    squares = float(deviations @ deviations)
    r = max(0.0, float(deviations[1:] @ deviations[:-1]) / squares) if squares else 0.0
    effective = max(2.0, n * (1 - r) / (1 + r))
    return TypeA(float(np.sqrt(squares / (n * (effective - 1)))), effective - 1)


def from_within_runs(runs: Sequence[Measure]) -> TypeA | None:
    """What the scatter within runs alone does to the mean of their means."""
    parts = [part for run in runs if (part := within_run(run.samples))]
    if len(parts) < len(runs):
        return None
    variance = sum(part.u**2 for part in parts)
    if not variance:
        return TypeA(0.0, sum(part.dof for part in parts))
    dof = 1 / sum((part.u**2 / variance) ** 2 / part.dof for part in parts)
    return TypeA(variance**0.5 / len(parts), dof)


def across_runs(runs: Sequence[Measure]) -> TypeA | None:
    """s(run means)/√m, unless the scatter within runs gives the wider interval."""
    estimates = [independent(np.array([run.value for run in runs])), from_within_runs(runs)]
    return max(filter(None, estimates), key=lambda estimate: estimate.u95, default=None)


def rolling(samples: Floats, points: int = 60) -> tuple[Floats, Floats, Floats]:
    """Numbers of waves, and for each the within-run u and the plain s/√n."""
    samples = samples[np.isfinite(samples)]
    counts = np.unique(np.linspace(3, len(samples), points if len(samples) > 2 else 0).round())
    pairs = [(within_run(samples[: int(n)]), independent(samples[: int(n)])) for n in counts]
    table = np.array([(a.u, b.u) for a, b in pairs if a and b]).reshape(-1, 2)
    return counts, table[:, 0], table[:, 1]
