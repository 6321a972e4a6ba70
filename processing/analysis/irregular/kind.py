"""An irregular sea as a kind of run."""

from collections.abc import Callable
from typing import Any

import numpy as np

from config.rig.targets import Targets
from processing.analysis.irregular.analysis import SeaAnalysis
from processing.analysis.irregular.result import SeaResult
from processing.analysis.irregular.sufficiency import WAVES_FOR_EXTREMES, sufficiency
from processing.analysis.kind import Advice, Recording, Stretch
from processing.analysis.profile import bridged
from processing.analysis.recognition import SLOW_VIBRATION_S, VIBRATION_S, Glimpse
from processing.analysis.rhythm import grade
from processing.analysis.waves import WaveKind
from processing.results.catalogue import HM0


class IrregularSea(WaveKind[SeaResult]):
    name = "irregular"
    title, heading = "Irregular sea", "Irregular seas"
    counts = "waves (irregular)"
    same_period = 0.1
    size = height = HM0
    symbols = ("Hm0", "Te")

    def fit(self, glimpse: Glimpse) -> float:
        """Ask for waves that differ in height and phase, and whose spectrum has a peak."""
        rhythm = glimpse.rhythm
        if rhythm is None or (rhythm.period_s < VIBRATION_S and not glimpse.of_probe):
            return 0.0
        # A few waves are a doubtful sea, and in a live run they may yet be a regular train's ramp.
        few = 0.7 * grade(rhythm.waves, 2.5, 4) + 0.3 * grade(rhythm.waves, 8, 16)
        shaking = rhythm.period_s < SLOW_VIBRATION_S and not glimpse.of_probe
        return (0.6 if shaking and _shifts(glimpse) else 0.95) * min(
            max(grade(rhythm.roughness, 0.17, 0.33), grade(rhythm.misfit or 0.0, 0.03, 0.08)),
            grade(rhythm.grouping, 0.025, 0.07),
            grade(rhythm.prominence, 2, 6),
            few if glimpse.final else grade(rhythm.waves, 9, 11),
        )

    def analysis(self, recording: Recording) -> Callable[[Stretch], SeaResult]:
        return SeaAnalysis(recording).result

    def advise(self, result: SeaResult, final: bool) -> Advice:
        state = sufficiency(result)
        lacking = ", ".join(state.lacking)
        if state.enough and state.waves >= WAVES_FOR_EXTREMES:
            return Advice("Long enough, for extremes too.", "good")
        if state.enough:
            text = f"Long enough for mean figures. Extremes need {WAVES_FOR_EXTREMES} waves."
            return Advice(text, "good")
        if final:
            return Advice(f"Too short: {lacking}.", "warning")
        if state.remaining_s:
            return Advice(f"Keep going for about {_duration(state.remaining_s)}: {lacking}.")
        return Advice(f"Keep going: {lacking}.")

    def least_waves(self, targets: Targets) -> int:
        return targets.sea_waves

    def type_a_meaning(self, result: SeaResult) -> str:
        if result.repeats:
            return super().type_a_meaning(result)
        return "how far another stretch of the same sea would differ"

    def details(self, result: SeaResult) -> dict[str, dict[str, Any]]:
        state = sufficiency(result)
        facts = {
            "reference": result.reference,
            "band_hz": list(result.band_hz),
            "whole_repeats": result.repeats,
            "singular_hz": result.reflection and [*map(list, result.reflection.singular_hz)],
            "moment_change": state.change,
            "full_scale_duration_s": state.full_scale_s,
            "long_enough": state.enough,
        }
        return {"sea": facts}


def _duration(seconds: float) -> str:
    return f"{max(1, round(seconds))} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def _shifts(glimpse: Glimpse) -> bool:
    """Return whether the channel's level moves by more than it swings, as it does in a tow."""
    parts = glimpse.profile.split(12)
    return bool(np.ptp(bridged(parts.means)) > np.nanmedian(parts.deviations))
