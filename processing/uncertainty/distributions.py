"""Drawing from the five distributions, and summing up what a Monte Carlo run gave."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from config.distribution import HALF_WIDTHS, Shape
from processing.arrays import Floats

DEFAULT_TRIALS = 10_000
_BINS = 60
_CHECKPOINTS = 24
# The histogram and the convergence are of the first trials only: this many show both well.
_TRACED = 50_000


def generator(seed: int) -> np.random.Generator:
    return np.random.Generator(np.random.SFC64(seed))


def draw(random: np.random.Generator, shape: Shape, size: int, dof: float | None = None) -> Floats:
    """Draw errors about zero, to be multiplied by the standard uncertainty (for t, the scale)."""
    if shape == "t" and dof is not None:
        return random.standard_t(dof, size)
    if shape in ("normal", "t"):
        return random.standard_normal(size)
    if shape == "triangular":
        return (random.random(size) - random.random(size)) * HALF_WIDTHS[shape]
    return from_probability(shape, random.random(size))


def from_probability(shape: Shape, probability: Floats, dof: float | None = None) -> Floats:
    """Return the quantiles, at these probabilities, of the distribution that `draw` samples."""
    if shape in HALF_WIDTHS:
        centred = 2 * probability - 1
        if shape == "arcsine":
            centred = np.sin(np.pi / 2 * centred)
        elif shape == "triangular":
            centred = np.sign(centred) * (1 - np.sqrt(1 - np.abs(centred)))
        return centred * HALF_WIDTHS[shape]
    from scipy.special import ndtri, stdtrit

    return np.asarray(stdtrit(dof, probability) if shape == "t" and dof else ndtri(probability))


def welch_satterthwaite(parts: Iterable[tuple[float, float | None]]) -> float | None:
    """Return the degrees of freedom of a sum of independent (variance, dof). None is infinite."""
    parts = list(parts)
    total = sum(variance for variance, _ in parts)
    weight = sum((variance / total) ** 2 / dof for variance, dof in parts if dof and variance)
    return 1 / weight if weight > 1e-12 else None


@dataclass(frozen=True)
class Trials:
    """A summary of the Monte Carlo trials of one result."""

    count: int
    value: float
    u: float | None  # None where the distribution has no variance
    interval95: tuple[float, float]  # the 2.5 and 97.5 % quantiles
    edges: Floats  # of the histogram, which leaves out the far tails
    density: Floats
    counts: Floats  # the numbers of trials at which convergence is shown
    half_intervals: Floats  # half the 95 % interval after each of `counts`

    @property
    def u95(self) -> float:
        return (self.interval95[1] - self.interval95[0]) / 2


def summarise(values: Floats, has_variance: bool = True) -> Trials:
    """Summarise the trials. `has_variance` is False if an input is a t with dof ≤ 2."""
    early = np.sort(values[:_TRACED])
    outer_low, low_bound, high_bound, outer_high = _quantiles(early, 0.001, 0.04, 0.96, 0.999)
    # Sorting a million trials would take as long as drawing them, so only their tails are sorted.
    low = _tail_quantile(values[values <= low_bound], len(values))
    high = -_tail_quantile(-values[values >= high_bound], len(values))
    # A heavy tail must not squeeze the interval itself into a few bins.
    reach = (high - low) / 2
    edges = np.linspace(max(outer_low, low - reach), min(outer_high, high + reach), _BINS + 1)
    width = float(edges[1] - edges[0]) or math.inf
    counts = np.unique(np.geomspace(min(100, len(early)), len(early), _CHECKPOINTS).astype(int))
    spans = [_quantiles(np.sort(values[:count]), 0.025, 0.975) for count in counts]
    return Trials(
        count=len(values),
        value=float(values.mean() if has_variance else np.median(values)),
        u=float(values.std(ddof=1)) if has_variance else None,
        interval95=(low, high),
        edges=edges,
        density=np.diff(np.searchsorted(early, edges)) / (len(early) * width),
        counts=counts.astype(float),
        half_intervals=np.diff(spans)[:, 0] / 2,
    )


def _tail_quantile(lowest: Floats, count: int) -> float:
    """Return the 2.5 % quantile of `count` trials, from the lowest 4 % or so of them."""
    return _quantiles(np.sort(lowest), min(1.0, 0.025 * (count - 1) / max(1, len(lowest) - 1)))[0]


def _quantiles(ordered: Floats, *shares: float) -> list[float]:
    places = np.array(shares) * (len(ordered) - 1)
    below, above = ordered[np.floor(places).astype(int)], ordered[np.ceil(places).astype(int)]
    return [float(each) for each in below + (above - below) * (places % 1)]
