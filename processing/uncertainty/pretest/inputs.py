"""Drawing a budget's inputs, with their correlations."""

import itertools
from collections.abc import Mapping, Sequence

import numpy as np

from config.errors import InputError
from config.pretest import Correlation, Input
from processing.arrays import Floats
from processing.uncertainty.distributions import draw, from_probability


class Inputs:
    """A budget's inputs. `names` lists the uncertain ones, and `groups` the correlated sets."""

    def __init__(self, inputs: Mapping[str, Input], correlations: Sequence[Correlation]) -> None:
        self.values = {name: each.value for name, each in inputs.items()}
        self.names = [name for name, each in inputs.items() if each.standard]
        self.spreads = [inputs[name] for name in self.names]
        self.correlation = np.eye(len(self.names))
        stated: dict[frozenset[str], float] = {}
        for correlation in correlations:
            for pair in itertools.combinations(correlation.inputs, 2):
                r = _coefficient(correlation, pair, inputs)
                if pair[0] == pair[1] or stated.setdefault(frozenset(pair), r) != r:
                    raise InputError(f"The correlation of {' and '.join(pair)} is given twice.")
                if set(pair) <= set(self.names):
                    a, b = map(self.names.index, pair)
                    self.correlation[a, b] = self.correlation[b, a] = r
        self.groups = _connected(self.correlation != 0)
        self._mixes = [self._mix(group) if len(group) > 1 else None for group in self.groups]

    def draw(self, random: np.random.Generator, size: int) -> dict[str, Floats | float]:
        drawn: dict[str, Floats | float] = dict(self.values)
        for group, mix in zip(self.groups, self._mixes, strict=True):
            spreads = [self.spreads[index] for index in group]
            if mix is None:
                rows = [draw(random, spreads[0].distribution, size, spreads[0].dof)]
            else:
                normals = mix @ random.standard_normal((len(group), size))
                if dof := _shared_dof(spreads):
                    rows = list(normals / np.sqrt(random.chisquare(dof, size) / dof))
                else:
                    rows = list(map(_from_normal, spreads, normals))
            for index, spread, row in zip(group, spreads, rows, strict=True):
                row *= spread.standard
                row += spread.value
                drawn[self.names[index]] = row
        return drawn

    def _mix(self, group: list[int]) -> Floats:
        """Return the matrix that turns independent normal draws into correlated ones."""
        wanted = self.correlation[np.ix_(group, group)]
        spreads = [self.spreads[index] for index in group]
        names = ", ".join(self.names[index] for index in group)
        if np.linalg.eigvalsh(wanted).min() < -1e-9:
            raise InputError(
                f"The correlations among {names} are impossible together: their matrix is not "
                "positive semi-definite. Check their signs and sizes."
            )
        if not _shared_dof(spreads):
            for a, b in itertools.combinations(range(len(group)), 2):
                wanted[a, b] = wanted[b, a] = _normal_correlation(
                    spreads[a], spreads[b], wanted[a, b]
                )
        strengths, directions = np.linalg.eigh(wanted)
        mix = directions * np.sqrt(strengths.clip(0))
        return np.asarray(mix / np.linalg.norm(mix, axis=1, keepdims=True))


def _coefficient(
    correlation: Correlation, pair: tuple[str, str], inputs: Mapping[str, Input]
) -> float:
    if correlation.r is not None:
        return correlation.r
    a, b = (inputs[name].observations for name in pair)
    if not a or len(a) != len(b):
        raise InputError(
            f"The correlation of {' and '.join(pair)} needs r, or observations of both that were "
            "made together (lists of one length)."
        )
    return float(np.corrcoef(a, b)[0, 1]) if np.ptp(a) and np.ptp(b) else 0.0


def _connected(linked: np.ndarray) -> list[list[int]]:
    while not np.array_equal(wider := linked @ linked, linked):
        linked = wider
    return [np.flatnonzero(row).tolist() for row in dict.fromkeys(map(tuple, linked))]


def _shared_dof(spreads: Sequence[Input]) -> float | None:
    """Return the dof if the inputs share a multivariate t, as joint observations do, or None."""
    kinds = {(spread.distribution, spread.dof) for spread in spreads}
    return spreads[0].dof if len(kinds) == 1 and spreads[0].distribution == "t" else None


def _from_normal(spread: Input, normals: Floats) -> Floats:
    if spread.distribution == "normal":
        return normals
    from scipy.special import ndtr

    return from_probability(spread.distribution, ndtr(normals.clip(-8, 8)), spread.dof)


def _normal_correlation(a: Input, b: Input, wanted: float) -> float:
    """Return the correlation of two normals that gives `wanted` once mapped to these shapes."""
    heavy = any(each.distribution == "t" and (each.dof or 0) <= 4 for each in (a, b))
    if not wanted or heavy or a.distribution == b.distribution == "normal":
        return wanted
    # Mehler's expansion: the correlation is a power series in that of the normals.
    nodes, weights = np.polynomial.hermite_e.hermegauss(60)
    basis = np.polynomial.hermite_e.hermevander(nodes, 15)[:, 1:]
    basis /= np.sqrt(weights @ basis**2)
    first, second = ((weights * _from_normal(each, nodes)) @ basis for each in (a, b))
    series = first * second / np.sqrt((first @ first) * (second @ second))
    tried = np.linspace(-1, 1, 401)
    return float(np.interp(wanted, np.polynomial.polynomial.polyval(tried, [0, *series]), tried))
