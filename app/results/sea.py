"""What people and programs are told of a sea or a free decay, beyond its measures."""

from typing import TYPE_CHECKING, Any, Literal

from processing.decay import (
    DAMPING_RATIO,
    LINEAR_DAMPING,
    LOG_DECREMENT,
    NATURAL_PERIOD,
    QUADRATIC_DAMPING,
    DecayResult,
)
from processing.irregular.result import PEAK_PERIOD, SPREADING, SeaResult
from processing.irregular.sufficiency import WAVES_FOR_EXTREMES, sufficiency
from processing.results import Key, RunResult

if TYPE_CHECKING:
    from processing.uncertainty.assessment import Assessment

Tone = Literal["", "good", "warning"]

NAMES = {
    "significant_height": "H1/3",
    "max_height": "Hmax",
    "std": "Standard deviation",
    "max": "Highest",
    "min": "Lowest",
    "peak_period": "Tp",
}
# A channel's own figures that are too many for a summary.
DETAILS = {"frequency_spreading", "mean"}


def sea_headline(result: RunResult) -> list[Key]:
    """The results that lead in a decay; none for another kind of run."""
    return [NATURAL_PERIOD, DAMPING_RATIO] if isinstance(result, DecayResult) else []


def sea_advice(result: RunResult, final: bool) -> tuple[str, Tone]:
    """Whether a sea or a decay is long enough yet, in one sentence."""
    if not isinstance(result, SeaResult):
        if LINEAR_DAMPING not in result.measures:
            return (
                "Too few swings to part linear from quadratic damping.",
                "warning" if final else "",
            )
        step = "Repeat it to learn the scatter." if final else "Stop once it has died down."
        return f"Free decay over {result.waves} cycles. {step}", "good"
    state = sufficiency(result)
    lacking = ", ".join(state.lacking)
    if state.enough and state.waves >= WAVES_FOR_EXTREMES:
        return "Long enough, for extremes too.", "good"
    if state.enough:
        return f"Long enough for mean figures. Extremes need {WAVES_FOR_EXTREMES} waves.", "good"
    if final:
        return f"Too short: {lacking}.", "warning"
    if state.remaining_s:
        return f"Keep going for about {duration(state.remaining_s)}: {lacking}.", ""
    return f"Keep going: {lacking}.", ""


def duration(seconds: float) -> str:
    return f"{max(1, round(seconds))} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def sea_document(assessment: "Assessment") -> dict[str, Any]:
    """Entries for the top level of the JSON. Those that are no quantity are of the first run."""
    from app.results.document import quantity_document

    def entries(**keys: Key) -> dict[str, Any]:
        return {name: quantity_document(assessment.quantities.get(k)) for name, k in keys.items()}

    first = assessment.runs[0]
    if isinstance(first, DecayResult):
        found = entries(
            natural_period_s=NATURAL_PERIOD,
            log_decrement=LOG_DECREMENT,
            damping_ratio=DAMPING_RATIO,
            linear_damping_per_s=LINEAR_DAMPING,
            quadratic_damping=QUADRATIC_DAMPING,
        )
        return {"decay": {"channel": first.channel, **found}}
    if not isinstance(first, SeaResult):
        return {}
    state = sufficiency(first)
    return {
        "sea": {
            "reference": first.reference,
            "band_hz": list(first.band_hz),
            "whole_repeats": first.repeats,
            **entries(tp_s=PEAK_PERIOD, frequency_spreading_hz=SPREADING),
            "singular_hz": first.reflection and [*map(list, first.reflection.singular_hz)],
            "moment_change": state.change,
            "full_scale_duration_s": state.full_scale_s,
            "long_enough": state.enough,
        }
    }
