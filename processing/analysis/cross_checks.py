"""Cross-checks on a run's results, each of which gives a warning."""

from collections.abc import Iterator

import numpy as np

from config.rig import Rig
from processing.arrays import Floats
from processing.quality.modulation import has_trend
from processing.quality.outliers import grubbs
from processing.results.catalogue import (
    HEIGHT,
    INCIDENT_HEIGHT,
    PERIOD,
    POWER_BY_LEVEL,
    POWER_BY_ORIFICE,
    REFLECTION,
)
from processing.results.run import Key, Measure
from processing.signals.setup import Setup, probe_columns

_DRIFT = 0.03
_METHOD_GAP = 0.10
_OUTLYING = 0.03
_SLOSHING = 0.25
_LEAST_SAMPLES_A_WAVE = 20
_MOST_REFLECTION = 1.1
_TREND = 0.1
_TREND_CYCLES = 8


def drifts(measures: dict[Key, Measure], reference: str) -> list[str]:
    """Return a warning for each wave height or power that differs between the window's halves."""
    return [
        f"Not steady: {name} changes by {100 * change:+.1f} % from the first half of the window "
        "to the second. Choose a shorter window, or repeat the run."
        for key, name in _watched(measures, reference).items()
        if (change := halves_differ(measures[key]))
    ]


def unsettled(measures: dict[Key, Measure], rig: Rig) -> Iterator[str]:
    """Yield a warning that names the channels whose waves grow or decay throughout the window."""

    def trends(heights: Floats) -> bool:
        heights = heights[np.isfinite(heights)]
        steps = np.diff(heights)
        return bool(abs(steps.sum()) > max(_TREND * heights.mean(), np.abs(steps).sum() / 2))

    # In a few cycles, a load or a motion that is only noise often seems to have a trend.
    many = len(measures[PERIOD].samples) >= _TREND_CYCLES
    judged = rig.names if many else [rig.names[column] for column in probe_columns(rig)]
    heights = {name: measures.get(HEIGHT.of(name)) for name in judged}
    if names := [name for name, height in heights.items() if height and trends(height.scattered)]:
        yield (
            f"The waves at {', '.join(names)} are still changing in this window. To measure them "
            "there, choose another."
        )


def outliers(measures: dict[Key, Measure], reference: str, starts_s: Floats) -> Iterator[str]:
    """Yield warnings for waves that fail Grubbs's test and lie over 3 % from the mean."""
    middles_s = starts_s + measures[PERIOD].samples / 2
    for key, name in _watched(measures, reference).items():
        measure = measures[key]
        far = np.abs(measure.samples - measure.value) > _OUTLYING * abs(measure.value)
        if far.any() and len(times_s := middles_s[far & grubbs(measure.samples, 0.01)]):
            listed = ", ".join(f"{time_s:.1f} s" for time_s in times_s[:5])
            later = " and later" if len(times_s) > 5 else ""
            yield (
                f"Outlier in {name} at {listed}{later}. It stays in "
                "unless you reject that wave, with a reason."
            )


def _watched(measures: dict[Key, Measure], reference: str) -> dict[Key, str]:
    height = INCIDENT_HEIGHT if INCIDENT_HEIGHT in measures else HEIGHT.of(reference)
    watched = {height: "the wave height"} if height in measures else {}
    return watched | {k: f"the power of '{k.owner}'" for k in measures if k.quantity == "power"}


def sloshing(curves: Floats) -> float:
    """Return the RMS departure of a chamber's probes from their mean, over that mean's RMS."""
    motion = curves - curves.mean(axis=0)
    piston = motion.mean(axis=1, keepdims=True)
    return float(np.sqrt(np.mean((motion - piston) ** 2) / max(np.mean(piston**2), 1e-300)))


def doubts(measures: dict[Key, Measure], average: Floats, setup: Setup) -> Iterator[str]:
    """Yield warnings of a low sample rate, excess reflection, disagreeing powers and sloshing.

    `average` is the phase-averaged cycle (phases by channels), or an excerpt of a sea.
    """
    rig = setup.rig
    samples = measures[PERIOD].value * setup.rate_hz
    if samples < _LEAST_SAMPLES_A_WAVE:
        yield f"Only {samples:.0f} samples a wave; use a rate that gives {_LEAST_SAMPLES_A_WAVE}."
    if REFLECTION in measures and measures[REFLECTION].value > _MOST_REFLECTION:
        yield (
            "More is reflected than arrives, so the incident height is in doubt. Check that x_m "
            "rises from the wavemaker to the beach, and the probes' signs."
        )
    for chamber in rig.chambers if setup.with_model else ():
        by_level = measures.get(POWER_BY_LEVEL.of(chamber.name))
        by_orifice = measures.get(POWER_BY_ORIFICE.of(chamber.name))
        if by_level and by_orifice and min(by_level.value, by_orifice.value) > 0:
            gap = by_level.value / by_orifice.value - 1
            if abs(gap) > _METHOD_GAP:
                yield (
                    f"In chamber '{chamber.name}', power by level is {100 * gap:+.0f} % off power "
                    "by orifice. Check the discharge coefficient, the areas and for leaks."
                )
        if len(chamber.level) > 1 and setup.scaled(*chamber.level):
            spread = sloshing(average[:, [rig.index(name) for name in chamber.level]])
            if spread > _SLOSHING:
                yield (
                    f"The probes of chamber '{chamber.name}' differ by {100 * spread:.0f} % of "
                    "their motion (sloshing), so its power by level is less sure."
                )


def halves_differ(measure: Measure) -> float | None:
    """Return the relative change between the halves' means, if it is over 3 % and no chance."""
    samples = measure.scattered[np.isfinite(measure.samples)]
    half = len(samples) // 2
    if half < 2 or samples.mean() == 0:
        return None
    early, late = samples[:half], samples[-half:]
    change = late.mean() - early.mean()
    if abs(change) <= _DRIFT * abs(samples.mean()):
        return None
    chance = np.sqrt((early.var(ddof=1) + late.var(ddof=1)) / half)
    real = abs(change) > 4 * chance if measure.independent else has_trend(samples)
    return float(change / abs(samples.mean())) if real else None
