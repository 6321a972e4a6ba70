"""From a result's sources to its uncertainty, to first order and by Monte Carlo."""

import hashlib
import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from config.distribution import Shape
from processing.arrays import Floats
from processing.results.quantity import Quantity, coverage_factor
from processing.uncertainty.distributions import (
    Trials,
    from_probability,
    generator,
    summarise,
    welch_satterthwaite,
)
from processing.uncertainty.sources import (
    SCATTER,
    Branch,
    ErrorSource,
    Evaluation,
    Sources,
    Uncertain,
)

_STEP = 1e-2  # of a standard uncertainty, for the derivatives
# Relative effects below this are rounding: the source cancels in the result.
_NO_EFFECT = 1e-8


@dataclass(frozen=True)
class Share:
    """One row of a budget: what the sources with one title add to a result, to first order."""

    branch: Branch
    title: str
    owners: tuple[str, ...]
    evaluation: Evaluation
    cause: str
    u: float | None  # in the result's unit; None where it is missing
    dof: float | None
    share: float  # of the combined variance
    likely_u: float = 0.0  # of a missing source: what it usually amounts to
    remedy: str = ""

    @property
    def name(self) -> str:
        return f"{self.title} ({', '.join(self.owners)})" if self.owners else self.title

    def scaled(self, factor: float) -> "Share":
        return replace(self, u=self.u and self.u * factor, likely_u=self.likely_u * factor)


@dataclass(frozen=True)
class Budget:
    """A result's budget. Its `quantity` has u_c and dof to first order, and U95 by Monte Carlo."""

    quantity: Quantity
    first_order_u95: float | None  # t(dof)·u_c
    interval95: tuple[float, float] | None
    type_b_u95: float  # to first order: what would be left after any number of runs
    shares: tuple[Share, ...]  # largest first, then the missing
    # This repeats the trials, for their histogram and convergence. None with no known source.
    trials: Callable[[], Trials] | None
    model: Uncertain  # what was propagated

    @property
    def first_order(self) -> Quantity:
        return replace(self.quantity, u95=self.first_order_u95)


class MonteCarlo(NamedTuple):
    trials: int
    seed: int

    def values(self, model: Uncertain) -> Floats:
        """Return the model's values, as points by trials. Each source has its own seeded stream."""
        dates = defaultdict(set)
        for source in model.sources:
            dates[source.title, source.owner].add(source.made_s)
        # Dates are replaced by their rank, so that equal campaigns give equal figures on any day.
        # Degrees of freedom are rounded to two digits, so that live updates reuse their draws.
        streams = {
            source: source._replace(
                made_s=sorted(dates[source.title, source.owner]).index(source.made_s),
                dof=source.dof and float(f"{source.dof:.2g}"),
            )
            for source in model.sources
        }
        return model.evaluate(lambda some: np.concatenate([_draw(streams[s], *self) for s in some]))


def propagate(
    model: Uncertain, value: float, unit: str, sampler: MonteCarlo, missing: Sources = ()
) -> Budget:
    """Return a result's budget. `missing` lists sources of unknown size that `model` lacks."""
    variances = {
        source: variance
        for source, variance in variances_of(model).items()
        if variance > (_NO_EFFECT * value) ** 2
    }
    known = {s: variance for s, variance in variances.items() if s.evaluation != "missing"}
    shares = _shares(dict.fromkeys(missing, 0.0) | variances, sum(known.values()))
    absent = tuple(share.name for share in shares if share.u is None)
    if not known:
        return Budget(Quantity(value, unit, missing=absent), None, None, 0.0, shares, None, model)
    u_a, _ = _summed((s, v) for s, v in known.items() if s.evaluation == "A")
    u_b, dof_b = _summed((s, v) for s, v in known.items() if s.evaluation == "B")
    u_c, dof = _summed(known.items())
    low, high = interval95(sampler.values(model))[:, 0].tolist()
    has_variance = not any(s.shape == "t" and s.dof and s.dof <= 2 for s in known)
    return Budget(
        Quantity(value, unit, u_a or None, u_b or None, u_c, (high - low) / 2, dof, absent),
        coverage_factor(dof) * u_c,
        (low, high),
        coverage_factor(dof_b) * u_b,
        shares,
        cache(lambda: summarise(sampler.values(model)[0], has_variance)),
        model,
    )


def propagate_curve(
    type_b: Uncertain, u_a: Floats, dof_a: Floats, unit: str, missing: Sources = ()
) -> tuple[list[Quantity], str]:
    """Return each point of a curve to first order, and the source that is largest over all.

    Trials for each of a sea's many bins and channels would take too long.
    """
    from scipy.special import stdtrit

    values = type_b.evaluate(lambda some: np.zeros((sum(s.size for s in some), 1)))[:, 0]
    variances = {
        source: each
        for source, each in _variances_by_point(type_b).items()
        if (each > (_NO_EFFECT * values) ** 2).any()
    }
    known = {s: each for s, each in variances.items() if s.evaluation != "missing"}
    of_b = sum(known.values(), np.zeros(len(values)))
    total = (of_b + u_a**2).clip(1e-300)
    weight = sum(((v / total) ** 2 / s.dof for s, v in known.items() if s.dof), 1e-12)
    dof = 1 / (weight + (u_a**2 / total) ** 2 / dof_a)
    typical = {source: float(np.mean(each / total)) for source, each in variances.items()}
    typical[ErrorSource(SCATTER, "scatter", evaluation="A")] = float(np.mean(u_a**2 / total))
    shares = _shares(dict.fromkeys(missing, 0.0) | typical, 1.0)
    absent = tuple(share.name for share in shares if share.u is None)
    u_c = np.sqrt(of_b + u_a**2)
    columns = np.column_stack([values, u_a, np.sqrt(of_b), u_c, stdtrit(dof, 0.975) * u_c, dof])
    return [
        Quantity(value, unit, a or None, b or None, c, u95, freedom, absent)
        for value, a, b, c, u95, freedom in columns.tolist()
    ], largest_source(shares)


def interval95(values: Floats) -> Floats:
    """Return the 2.5 and 97.5 % quantiles at each point. `values` are points by trials."""
    # Single precision sorts twice as fast, and is ample for the differences from one trial.
    origin = values[:, :1]
    ordered = np.sort((values - origin).astype(np.float32), axis=1)
    places = np.array([0.025, 0.975]) * (values.shape[1] - 1)
    below, above = (ordered[:, side(places).astype(int)] for side in (np.floor, np.ceil))
    return np.asarray(origin + below + (above - below) * (places % 1)).T


def likely_u(model: Uncertain) -> float:
    """Return the standard uncertainty to first order, with missing sources at their likely size."""
    return math.sqrt(sum(variances_of(model).values()))


def largest_source(shares: Iterable[Share]) -> str:
    """Return a budget's largest known source and its share of the variance; empty without one."""
    return next((f"{s.name}, {100 * s.share:.0f} %" for s in shares if s.u is not None), "")


def likely_missing_u(shares: Iterable[Share]) -> float:
    """Return what the sources that a budget lacks usually amount to, together."""
    return math.hypot(*(share.likely_u for share in shares))


def variances_of(model: Uncertain) -> dict[ErrorSource, float]:
    """Return what each source adds to the variance, to first order."""
    return {source: float(each[0]) for source, each in _variances_by_point(model).items()}


def _variances_by_point(model: Uncertain) -> dict[ErrorSource, Floats]:
    if not model.sources:
        return {}
    firsts = np.cumsum([0, *(source.size for source in model.sources)])
    nudges = _STEP * np.eye(firsts[-1])
    nudges = np.hstack([nudges, -nudges])
    rows = {s: nudges[at : at + s.size] for s, at in zip(model.sources, firsts, strict=False)}
    moved = model.evaluate(lambda some: np.concatenate([rows[s] for s in some]))
    up, down = np.split(moved.T, 2)
    squares = np.add.reduceat(((up - down) / (2 * _STEP)) ** 2, firsts[:-1])
    return dict(zip(model.sources, squares, strict=True))


def _summed(variances: Iterable[tuple[ErrorSource, float]]) -> tuple[float, float | None]:
    parts = [(variance, source.dof) for source, variance in variances]
    return math.sqrt(sum(variance for variance, _ in parts)), welch_satterthwaite(parts)


def _shares(variances: dict[ErrorSource, float], total: float) -> tuple[Share, ...]:
    groups: dict[tuple[str, Evaluation], list[ErrorSource]] = defaultdict(list)
    for source in variances:
        groups[source.title, source.evaluation].append(source)
    shares = []
    for (title, evaluation), sources in groups.items():
        owners = tuple(dict.fromkeys(source.owner for source in sources if source.owner))
        u, dof = _summed((source, variances[source]) for source in sources)
        first = sources[0]
        about = first.branch, title, owners, evaluation, first.cause or title
        if evaluation == "missing":
            shares.append(Share(*about, None, None, 0.0, u, first.remedy))
        else:
            shares.append(Share(*about, u, dof, u**2 / total, remedy=first.remedy))
    return tuple(sorted(shares, key=lambda share: -share.share))


@lru_cache(maxsize=256)
def _draw(source: ErrorSource, trials: int, seed: int) -> Floats:
    """Draw a source's errors, stratified: plain draws place the tails of t only to about 5 %."""
    if source.evaluation == "missing":
        return np.broadcast_to(np.zeros(1, np.float32), (source.size, trials))
    name = "\0".join((str(seed), source.title, source.owner, str(source.made_s)))
    random = generator(int.from_bytes(hashlib.sha256(name.encode()).digest()[:16]))
    joint = source.shape == "t" and source.size > 1
    strata = _strata(*(("normal", None) if joint else (source.shape, source.dof)), trials)
    errors = np.array([random.permutation(strata) for _ in range(source.size)])
    if joint and source.dof:
        errors *= np.sqrt(source.dof / random.chisquare(source.dof, trials))
    return errors


@lru_cache(maxsize=32)
def _strata(shape: Shape, dof: float | None, trials: int) -> Floats:
    """Return the middle of each of `trials` equally likely slices of a distribution."""
    middles = (np.arange(trials) + 0.5) / trials
    if shape != "t":
        return np.asarray(from_probability(shape, middles), np.float32)
    # Student's quantiles are slow to find, but smooth against the normal's.
    knots = _knots(trials)
    normal = _strata("normal", None, trials)
    bent = np.arcsinh(from_probability("t", middles[knots], dof))
    return np.asarray(np.sinh(np.interp(normal, normal[knots], bent)), np.float32)


@cache
def _knots(trials: int) -> list[int]:
    normal = _strata("normal", None, trials)
    places = np.searchsorted(normal, np.linspace(normal[0], normal[-1], 200)).clip(0, trials - 1)
    return sorted(set(places.tolist()))
