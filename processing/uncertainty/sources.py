"""Sources of error, and results as functions of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from config.distribution import Shape
from processing.arrays import Floats

# A branch of the cause-and-effect diagram. Each kind of sensor has its own.
Branch = str
SCATTER: Branch = "Scatter"

Evaluation = Literal["A", "B", "missing"]


class ErrorSource(NamedTuple):
    """One cause of error. Equal sources share one draw, which holds for a whole trial.

    A missing source is never drawn. It is given its likely size all the same, to find which results
    it would move, and whether by enough to matter.
    """

    branch: Branch
    title: str  # such as "pressure calibration fit"
    owner: str = ""  # the channel, device or instrument
    evaluation: Evaluation = "B"
    shape: Shape = "normal"
    dof: float | None = None
    size: int = 1  # how many numbers are drawn; they share the degrees of freedom
    cause: str = ""  # the heading under which a verdict blames it: "pressure calibration"
    made_s: float = 0.0  # when its calibration or zero was made, which tells one from the next
    remedy: str = ""  # a sentence on what would settle it, if it is missing or dominates


Sources = tuple[ErrorSource, ...]
# A function that gives the sources' errors in standard uncertainties: drawn numbers by trials.
Draws = Callable[[Sources], Floats]


@dataclass(frozen=True)
class Uncertain:
    """A result, or a curve, as a function of its sources. `evaluate` gives points by trials."""

    sources: Sources
    evaluate: Callable[[Draws], Floats]

    @property
    def nominal(self) -> float:
        """The value with no error."""
        return float(self.evaluate(lambda some: np.zeros((sum(s.size for s in some), 1)))[0, 0])


@dataclass(frozen=True)
class Linear:
    """A value for each point, and how one standard uncertainty of each source moves it."""

    value: Floats
    slopes: Mapping[Sources, Floats] = field(default_factory=dict)  # points by drawn numbers

    def scaled(self, factor: float) -> "Linear":
        return Linear(factor * self.value, {s: factor * m for s, m in self.slopes.items()})

    def __add__(self, other: "Linear") -> "Linear":
        slopes = dict(self.slopes)
        for sources, matrix in other.slopes.items():
            slopes[sources] = slopes[sources] + matrix if sources in slopes else matrix
        return Linear(self.value + other.value, slopes)

    def uncertain(self) -> Uncertain:
        def evaluate(draws: Draws) -> Floats:
            moves = (
                matrix.astype(errors.dtype) @ errors
                for sources, matrix in self.slopes.items()
                for errors in [draws(sources)]
            )
            return np.asarray(self.value[:, None] + sum(moves))

        return Uncertain(_each_once(list(self.slopes)), evaluate)


def varying(value: float, u: float | Floats, source: ErrorSource) -> Linear:
    """Return a value with one source, whose standard uncertainty is `u` (at each point)."""
    return Linear(np.array([value]), {(source,): np.reshape(u, (-1, 1))})


def combine(formula: Callable[..., Floats], *inputs: Uncertain) -> Uncertain:
    """Return `formula` of the inputs. It is evaluated in full for each trial, not linearised."""
    return Uncertain(
        _each_once([each.sources for each in inputs]),
        lambda draws: formula(*(each.evaluate(draws) for each in inputs)),
    )


def product(first: Uncertain, *factors: Uncertain) -> Uncertain:
    """Return the product of uncertain numbers."""
    return combine(lambda *drawn: reduce(np.multiply, drawn), first, *factors) if factors else first


def _each_once(groups: Sequence[Sources]) -> Sources:
    return tuple(dict.fromkeys(source for group in groups for source in group))
