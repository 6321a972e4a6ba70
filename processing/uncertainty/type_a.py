"""Type A uncertainty of a mean: within one run, and across repeats."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from processing.arrays import Floats
from processing.results.quantity import coverage_factor
from processing.results.run import Measure
from processing.uncertainty.distributions import welch_satterthwaite

_LEAST_WAVES = 3
_NOISE_DOF = 20  # the noise is well known, but its effect on a peak only to about 15 %
_CORRELATIONS = 1 - np.geomspace(1, 0.02, 160)


@dataclass(frozen=True)
class TypeA:
    u: float
    dof: float

    @property
    def u95(self) -> float:
        return coverage_factor(self.dof) * self.u


def independent(samples: Floats) -> TypeA | None:
    """Return s/√n. For successive waves, which are correlated, this is too small."""
    samples = samples[np.isfinite(samples)]
    if len(samples) < 2:
        return None
    return TypeA(float(samples.std(ddof=1) / np.sqrt(len(samples))), len(samples) - 1)


def from_within_runs(runs: Sequence[Measure]) -> TypeA | None:
    """Return the Type A of the mean of the runs from the scatter within them: a lower bound."""
    if all(run.u_noise for run in runs):
        u = sum(run.u_noise**2 for run in runs) ** 0.5 / len(runs)
        return TypeA(u, _NOISE_DOF * len(runs))
    if not all(run.independent for run in runs):
        return _autocorrelated([run.scattered for run in runs])
    parts = [part for run in runs if (part := independent(run.samples))]
    if len(parts) < len(runs):
        return None
    dof = welch_satterthwaite((part.u**2, part.dof) for part in parts) or parts[0].dof
    return TypeA(sum(part.u**2 for part in parts) ** 0.5 / len(parts), dof)


def from_run_means(runs: Sequence[Measure]) -> TypeA | None:
    """Return s(run means)/√m for m runs, with m − 1 degrees of freedom."""
    return independent(np.array([run.value for run in runs]))


def across_runs(runs: Sequence[Measure]) -> TypeA | None:
    """Return the Type A from the run means, unless that within runs has the wider interval."""
    return wider(from_run_means(runs), from_within_runs(runs))


def wider(*estimates: TypeA | None) -> TypeA | None:
    """Return the estimate with the widest 95 % interval."""
    return max(filter(None, estimates), key=lambda estimate: estimate.u95, default=None)


def rolling(measures: Sequence[Measure], points: int = 40) -> tuple[Floats, Floats, Floats]:
    """Return growing counts of waves, run after run, and u_A and the plain s/√n at each count."""
    runs = [measure.scattered[np.isfinite(measure.samples)] for measure in measures]
    firsts = np.cumsum([0, *map(len, runs)])
    rows = []
    # The counts stay the same as waves are added, so that a live update computes only the last.
    step = 1 << (int(firsts[-1]) // points).bit_length()
    for count in [*range(_LEAST_WAVES, firsts[-1], step), firsts[-1]]:
        parts = [run[: max(0, count - first)] for run, first in zip(runs, firsts, strict=False)]
        packed = tuple(part.tobytes() for part in parts if len(part) >= _LEAST_WAVES)
        if packed and (both := _so_far(packed, measures[0].independent)):
            rows.append((count, *both))
    counts, judged, each_wave = np.array(rows, dtype=float).reshape(-1, 3).T
    return counts, judged, each_wave


@lru_cache(maxsize=256)
def _so_far(packed: tuple[bytes, ...], unrelated: bool) -> tuple[float, float] | None:
    parts = [np.frombuffer(each) for each in packed]
    found = across_runs([Measure(float(p.mean()), p, independent=unrelated) for p in parts])
    plain = independent(np.concatenate(parts))
    return (found.u, plain.u) if found and plain else None


def _autocorrelated(runs: Sequence[Floats]) -> TypeA | None:
    """Return the Type A of the mean of the runs' means, for waves with a lag-1 correlation r.

    A dozen waves say little about r, and one estimate of it makes the interval leap from wave to
    wave. So every r is tried, weighted by its restricted likelihood and a prior of 2·(1 − r).
    u² is the weighted geometric mean, and its spread over r takes away degrees of freedom.
    """
    r = _CORRELATIONS
    innovations, log_weights, inflation = np.zeros((3, len(r)))
    freedom = 0
    for samples in runs:
        samples = samples[np.isfinite(samples)]
        n = len(samples)
        if n < 2:
            return None
        d = samples - samples.mean()
        information = (1 - r) * (n - (n - 2) * r)
        innovations += d @ d - 2 * r * (d[1:] @ d[:-1]) + r**2 * (d[1:-1] @ d[1:-1])
        innovations -= (r * (1 - r) * (d[0] + d[-1])) ** 2 / information
        log_weights += np.log((1 - r**2) / information) / 2
        inflation += ((1 + r) / (1 - r) - 2 * r * (1 - r**n) / (n * (1 - r) ** 2)) / n
        freedom += n - 1
    if innovations.min() <= 0:
        return TypeA(0.0, freedom)
    # One factor of 1 − r is the prior, and the other the spacing of the grid.
    log_weights += 2 * np.log(1 - r) - freedom / 2 * np.log(innovations)
    weights = np.exp(log_weights - log_weights.max())
    weights /= weights.sum()
    logs = np.log(innovations / freedom / (1 - r**2) * inflation / len(runs) ** 2)
    mean = float(weights @ logs)
    spread = float(weights @ (logs - mean) ** 2)
    # The logarithm of a variance with ν degrees of freedom has a variance of about 2/(ν − 1).
    return TypeA(float(np.exp(mean / 2)), 1 + (freedom - 1) / (1 + (freedom - 1) * spread / 2))
