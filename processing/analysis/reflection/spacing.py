"""Where to put probes so that a reflection analysis works at every period of a test."""

from dataclasses import dataclass

import numpy as np

from config.errors import InputError
from processing.analysis.reflection.separation import LEAST_SEPARATION, separation
from processing.arrays import Floats, spans_of
from processing.physics.dispersion import GRAVITY_M_S2, wave_number

MOST_PROBES = 8
LEAST_GAP_M = 0.1  # closer probes disturb each other

_PERIODS = 240
_TRIALS = 1500
_ROUNDS = 6
_SPAN_COST = 0.05  # the penalty on the separation for a row as long as the longest wave


@dataclass(frozen=True)
class ProbeRow:
    """Probes in line, and how well they separate the waves over a range of periods."""

    positions_m: tuple[float, ...]
    periods_s: Floats
    separations: Floats  # see `reflection.separation`

    @property
    def singular_s(self) -> list[tuple[float, float]]:
        """The ranges of period in which the spacing is singular and gives no result."""
        flags = self.separations < LEAST_SEPARATION
        edges = spans_of(flags)
        return [(float(self.periods_s[a]), float(self.periods_s[b - 1])) for a, b in edges]


def judge_layout(
    positions_m: Floats, periods_s: tuple[float, float], depth_m: float, g: float = GRAVITY_M_S2
) -> ProbeRow:
    periods = np.geomspace(*periods_s, 4 * _PERIODS)
    k = wave_number(2 * np.pi / periods, depth_m, g)
    return ProbeRow(tuple(positions_m.tolist()), periods, separation(k, positions_m))


def propose_layout(
    periods_s: tuple[float, float],
    depth_m: float,
    probes: int = 3,
    span_m: float | None = None,
    g: float = GRAVITY_M_S2,
) -> ProbeRow:
    """Return the row of probes, at most `span_m` long, whose worst separation is the best.

    Positions are rounded to the centimetre. Of rows that are nearly as good, the shorter wins: it
    suffers less from an error in the depth.
    """
    if not 0.1 <= periods_s[0] <= periods_s[1] <= 60:
        raise InputError("Periods must lie from 0.1 to 60 s, the shortest first.")
    if not 0.001 <= depth_m <= 11_000:
        raise InputError("The depth must be above zero, in metres.")
    if not 2 <= probes <= MOST_PROBES:
        raise InputError(f"A reflection analysis takes from 2 to {MOST_PROBES} probes.")
    shortest_m = (probes - 1) * LEAST_GAP_M
    if span_m is not None and not span_m >= shortest_m - 1e-9:
        raise InputError(
            f"{probes} probes need a row of at least {shortest_m:g} m. Allow more, or use fewer."
        )
    k = np.unique(wave_number(2 * np.pi / np.geomspace(*periods_s, _PERIODS), depth_m, g))
    longest_m = 2 * np.pi / k[0]
    span_m = max(shortest_m, min(span_m or longest_m, longest_m)) + 1e-9

    # A seeded search: widely at first, and then ever closer round the best rows so far.
    random = np.random.default_rng(0)
    gaps_m = LEAST_GAP_M * (span_m / LEAST_GAP_M) ** random.random((_TRIALS, probes - 1))
    best = np.full((1, probes - 1), LEAST_GAP_M)
    for turn in range(_ROUNDS):
        gaps_m = np.unique(np.vstack([best, gaps_m.round(2).clip(LEAST_GAP_M)]), axis=0)
        gaps_m = gaps_m[gaps_m.sum(axis=1) <= span_m]
        separations = separation(k, np.pad(gaps_m.cumsum(axis=1), ((0, 0), (1, 0))))
        # Where no row avoids every singular period, the one with the fewest wins.
        scores = separations.min(axis=0) - (separations < LEAST_SEPARATION).mean(axis=0)
        scores -= _SPAN_COST * gaps_m.sum(axis=1) / longest_m
        best = gaps_m[np.argsort(-scores, kind="stable")[:8]]
        gaps_m = np.repeat(best, 40, axis=0)
        gaps_m *= np.exp(random.normal(0, 0.25 * 0.6**turn, gaps_m.shape))
    return judge_layout(np.append(0.0, best[0].cumsum()).round(2), periods_s, depth_m, g)
