"""Least squares of a result on sea-state parameters, their squares and their interactions."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from config.errors import NoResultError
from processing.arrays import Floats
from processing.results.quantity import coverage_factor

# A term lists the columns that it multiplies: () is the constant, and (1, 1) is a square.
Term = tuple[int, ...]

_SPARE = 2  # degrees of freedom that must be left for the residuals
_ALIASED = 0.02  # a term with a smaller independent share is aliased with those before it
_SIGNIFICANCE = 0.05


@dataclass(frozen=True)
class Coefficient:
    term: Term
    value: float
    u: float
    u95: float
    p: float  # the two-sided p-value
    effect: float  # how far the term moves the result over the observations


@dataclass(frozen=True)
class Regression:
    """A fitted regression. Parameters are centred, so the constant is the result at their means."""

    centres: Floats
    coefficients: tuple[Coefficient, ...]
    undetermined: tuple[Term, ...]  # terms that were asked for, but that the data cannot fix
    dropped: tuple[Term, ...]  # terms that were removed as not significant
    fitted: Floats
    residuals: Floats
    leverage: Floats
    see: float
    dof: int
    r_squared: float

    @property
    def standardised(self) -> Floats:
        """Each residual over its own standard deviation; zero where the leverage is 1."""
        spread = self.see * np.sqrt((1 - self.leverage).clip(0))
        free = spread > 1e-6 * self.see
        return np.asarray(np.where(free, self.residuals / np.where(free, spread, 1), 0.0))


def model_terms(parameters: int, squares: bool, interactions: bool) -> list[Term]:
    """Return the model's terms, simplest first. With few observations, the first are kept."""
    columns = range(parameters)
    terms: list[Term] = [(), *((n,) for n in columns)]
    if interactions:
        terms += combinations(columns, 2)
    return terms + [(n, n) for n in columns if squares]


def regress(x: Floats, y: Floats, terms: Sequence[Term], simplify: bool = False) -> Regression:
    """Fit `y` by least squares. `x` is observations by parameters; `terms` start with ().

    To `simplify` is to drop the least significant term again and again until all are significant
    at 5 %, keeping any parameter whose square or interaction stays.
    """
    if len(y) < 2 + _SPARE:
        raise NoResultError(f"A regression needs {2 + _SPARE} conditions; there are {len(y)}.")
    centres = x.mean(axis=0)
    varies = np.ptp(x, axis=0) > 1e-9 * np.abs(centres)
    columns = {term: ((x - centres) * varies)[:, list(term)].prod(axis=1) for term in terms}
    kept: list[Term] = []
    for term in terms:
        parents = len(term) < 2 or all((n,) in kept for n in term)
        if parents and len(kept) < len(y) - _SPARE and _adds(term, kept, columns):
            kept.append(term)
    if len(kept) < 2:
        raise NoResultError("None of the chosen parameters varies. Choose others.")
    undetermined = tuple(term for term in terms if term not in kept)
    dropped: list[Term] = []
    while True:
        design = np.column_stack([columns[term] for term in kept])
        coefficients, fitted, leverage, see = _solve(design, y, kept)
        free = [
            c
            for c in coefficients[1:]
            if not any(set(c.term) <= set(t) and len(t) > len(c.term) for t in kept)
        ]
        worst = max(free, key=lambda c: c.p, default=None)
        if not (simplify and worst and worst.p > _SIGNIFICANCE):
            break
        kept.remove(worst.term)
        dropped.append(worst.term)
    dof, total = len(y) - len(kept), float(np.sum((y - y.mean()) ** 2))
    r_squared = 1 - see**2 * dof / total if total else 0.0
    return Regression(
        centres,
        coefficients,
        undetermined,
        tuple(dropped),
        fitted,
        y - fitted,
        leverage,
        see,
        dof,
        r_squared,
    )


def common_slope(groups: Sequence[tuple[Floats, Floats]]) -> tuple[float, float] | None:
    """Return the slope of y on x common to all groups, and its U95. Each has its own intercept."""
    dof = sum(len(x) - 1 for x, _ in groups) - 1
    if dof < 1:
        return None
    x, y = (np.concatenate([group[n] - group[n].mean() for group in groups]) for n in (0, 1))
    if not (spread := float(x @ x)):
        return None
    slope = float(x @ y) / spread
    return slope, coverage_factor(dof) * float(np.sqrt(np.sum((y - slope * x) ** 2) / dof / spread))


def _adds(term: Term, kept: Sequence[Term], columns: dict[Term, Floats]) -> bool:
    column = columns[term]
    if not kept or not column.any():
        return not kept
    basis, _ = np.linalg.qr(np.column_stack([columns[each] for each in kept]))
    own = column - basis @ (basis.T @ column)
    return bool(np.linalg.norm(own) > _ALIASED * np.linalg.norm(column))


def _solve(
    design: Floats, y: Floats, terms: Sequence[Term]
) -> tuple[tuple[Coefficient, ...], Floats, Floats, float]:
    from scipy.special import stdtr

    q, r = np.linalg.qr(design)
    inverse, dof = np.linalg.inv(r), len(y) - len(terms)
    values = inverse @ (q.T @ y)
    fitted = design @ values
    see = float(np.sqrt(np.sum((y - fitted) ** 2) / dof))
    errors = see * np.linalg.norm(inverse, axis=1)
    coefficients = tuple(
        Coefficient(
            term,
            value,
            u,
            coverage_factor(dof) * u,
            float(2 * stdtr(dof, -abs(value) / u)) if u else float(value == 0),
            abs(value) * float(np.ptp(column)),
        )
        for term, value, u, column in zip(
            terms, values.tolist(), errors.tolist(), design.T, strict=True
        )
    )
    return coefficients, fitted, np.sum(q**2, axis=1), see
