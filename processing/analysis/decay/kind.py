"""Free decay as a kind of run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from config.rig import Rig
from processing.analysis.decay.analysis import DecayAnalysis, DecayResult
from processing.analysis.decay.swings import Swings, find_swings
from processing.analysis.kind import Advice, Recording, RunKind, Stretch
from processing.analysis.profile import bridged
from processing.analysis.recognition import VIBRATION_S, Glimpse
from processing.arrays import Floats
from processing.results.catalogue import DAMPING_RATIO, LINEAR_DAMPING, NATURAL_PERIOD
from processing.results.run import Key

_CONVINCING_SWINGS = 9
_LONE_CREST = 5.0  # times the next trough; a decay would need a damping ratio of 0.45


class FreeDecay(RunKind[DecayResult]):
    name = "decay"
    title = heading = "Free decay"
    counts = "cycles of free decay"
    same_period = 0.05

    def fit(self, glimpse: Glimpse) -> float:
        swings = find_swings(glimpse.series, glimpse.rate_hz)
        return 1.0 if swings and _decays(swings, glimpse) else 0.0

    def analysis(self, recording: Recording) -> Callable[[Stretch], DecayResult]:
        return DecayAnalysis(recording).result

    def headline(self, result: DecayResult) -> list[Key]:
        return [NATURAL_PERIOD, DAMPING_RATIO]

    def advise(self, result: DecayResult, final: bool) -> Advice:
        if LINEAR_DAMPING not in result.measures:
            text = "Too few swings to part linear from quadratic damping."
            return Advice(text, "warning" if final else "")
        step = "Repeat it to learn the scatter." if final else "Stop once it has died down."
        return Advice(
            f"Free decay of {result.reference} over {result.waves} cycles. {step}", "good"
        )

    def contents(self, result: DecayResult) -> str:
        return f"{super().contents(result)} of {result.reference}"

    def details(self, result: DecayResult) -> dict[str, dict[str, Any]]:
        return {"decay": {"channel": result.reference}}


def _decays(swings: Swings, glimpse: Glimpse) -> bool:
    """Return whether the swings start at their largest and then keep shrinking, unlike waves."""
    series, fall = bridged(glimpse.series), _least_fall(glimpse.rig, glimpse.column)
    sizes = np.abs(np.diff(swings.values))
    if fall is None or len(sizes) < 3 or sizes[-1] > (1 - fall) * sizes[0]:
        return False
    rows = swings.times_s * glimpse.rate_hz
    period = 2 * float(np.median(np.diff(rows)))
    traits = glimpse.channel.traits
    if period < VIBRATION_S * glimpse.rate_hz and not (traits.motion or traits.probe):
        return False  # a load that rings after a slam
    few, pushed = len(sizes) < _CONVINCING_SWINGS, _pushed(series, swings, period, glimpse)
    # Before a push there may have been other releases, which have died down since.
    earlier = series[: max(0, round(rows[0] - 2.5 * period))]
    if _largest_swing(earlier[-round(4 * period) if pushed else 0 :], period) > 0.6 * sizes[0]:
        return False
    if few and traits.target:
        return False  # a load that is taken off
    peak, rebound = np.abs(swings.values[:2] - swings.values[-2:].mean())
    if max(peak, rebound) > (_LONE_CREST if few else _LONE_CREST / 2) * min(peak, rebound):
        return False  # a solitary wave, and its wake or its reflections
    # An event dies down as quickly as a well-damped model, but nothing holds it beforehand.
    opening = series[: round(period / 4) + 2] - swings.values[-2:].mean()
    at_once = rows[0] < period + 1 and np.abs(opening).max() > sizes[0] / 3
    if (few or sizes[4] < 0.5 * sizes[0]) and not (pushed or at_once):
        return False
    # A wave group in a sea also dies down, but others follow. A decay is repeated after a pause.
    if few or (glimpse.rhythm and glimpse.rhythm.roughness > 0.27):
        quiet = len(series) - rows[-1] > 2 * period or sizes[-1] < 0.1 * sizes[0]
        later = series[round(rows[-1]) :][: round(3 * period) if pushed else None]
        left = max(sizes[-1], _largest_swing(later, period))
        if pushed and swings.caught:
            left = _largest_swing(later[round(period) :], period)
        if not quiet or left > 0.2 * sizes[0]:
            return False
    # Damping takes a similar share in each quarter. In the last, the model may have been caught.
    logs = np.interp(np.arange(4) * (len(sizes) - 1) / 4, np.arange(len(sizes)), np.log(sizes))
    first, *others = -np.diff(logs)
    return all(0.15 * first < drop < 3 * first for drop in others)


def _pushed(series: Floats, swings: Swings, period: float, glimpse: Glimpse) -> bool:
    """Return whether the record shows a one-way push before the swings, and no other swing."""
    release = round(swings.times_s[0] * glimpse.rate_hz - period / 2)
    rest = swings.values[-2:].mean()
    if release < period / 2 + 1 or series[release] == rest:
        return False
    before = series[max(0, release - round(1.5 * period)) : release + 1] - rest
    before /= before[-1]
    held = before[-round(period / 2) - 1] > 0.45
    return bool(before.min() > -0.25 and (held or glimpse.channel.traits.motion))


def _least_fall(rig: Rig, column: int) -> float | None:
    """Return the share of its swing that a decay must lose; None for a probe of the open waves."""
    channel = rig.channels[column]
    if any(channel.name in names for names in rig.analysis.roles().values()):
        return None
    inside = any(channel.name in chamber.level for chamber in rig.chambers)
    return 0.55 if channel.traits.probe and not inside else 0.3


def _largest_swing(series: Floats, period: float) -> float:
    """Return the largest rise and fall within one period. A one-way push does not count."""
    half = max(1, round(period / 2))
    if len(series) <= 2 * half:
        return 0.0
    steps = series[half:] - series[:-half]
    there, back = steps[:-half], steps[half:]
    return float(np.minimum(np.abs(there), np.abs(back)).max(initial=0.0, where=there * back < 0))
