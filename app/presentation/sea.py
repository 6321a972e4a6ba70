"""What people and programs are told of a sea or a free decay, beyond its measures."""

from typing import TYPE_CHECKING, Any, Literal

from processing.analysis.decay.analysis import (
    DAMPING_RATIO,
    LINEAR_DAMPING,
    LOG_DECREMENT,
    NATURAL_PERIOD,
    QUADRATIC_DAMPING,
    DecayResult,
)
from processing.analysis.irregular.result import PEAK_PERIOD, SPREADING, SeaResult
from processing.analysis.irregular.sufficiency import (
    SETTLED,
    WAVES_FOR_EXTREMES,
    WAVES_FOR_POWER,
    sufficiency,
)
from processing.results.run import (
    INCIDENT_HEIGHT,
    PERIOD,
    REFLECTED_HEIGHT,
    REFLECTION,
    WAVE_POWER,
    Key,
    RunResult,
)

if TYPE_CHECKING:
    from processing.analysis.reflection.spacing import ProbeRow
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
        return f"Keep going for about {_duration(state.remaining_s)}: {lacking}.", ""
    return f"Keep going: {lacking}.", ""


def sea_progress(result: SeaResult) -> str:
    """Each test of a sea's length, against what it asks for."""
    state = sufficiency(result)
    moments = "too soon to say" if state.change is None else f"within {100 * state.change:.1f} %"
    full_scale = "state [model] scale in the rig"
    if state.full_scale_s is not None:
        full_scale = f"{state.full_scale_s / 60:.1f} min (30 are wanted)"
    return (
        f"Waves: {state.waves} ({WAVES_FOR_POWER} for means, {WAVES_FOR_EXTREMES} for extremes)\n"
        f"Moments over the last quarter: {moments} ({100 * SETTLED:g} % is wanted)\n"
        f"At full scale: {full_scale}"
    )


def shown_keys(result: RunResult, channel: str | None, reflection: bool) -> list[Key]:
    """The figures to show beside the plots of a channel, of the reflection, or of the run."""
    if isinstance(result, DecayResult):
        return [NATURAL_PERIOD, LOG_DECREMENT, LINEAR_DAMPING, QUADRATIC_DAMPING]
    if reflection:
        return [INCIDENT_HEIGHT, REFLECTED_HEIGHT, REFLECTION]
    if channel is None:
        return [INCIDENT_HEIGHT, PERIOD, PEAK_PERIOD, SPREADING, WAVE_POWER]
    if result.setup.rig.channel(channel).kind == "elevation":
        names = ("hm0", "te", "tp", "tz", "significant_height", "max_height")
    else:
        names = ("mean", "std", "max", "min", "significant_height", "tz")
    return [Key(name, channel) for name in names]


def _duration(seconds: float) -> str:
    return f"{max(1, round(seconds))} s" if seconds < 100 else f"{seconds / 60:.0f} min"


def sea_document(assessment: "Assessment") -> dict[str, Any]:
    """Entries for the top level of the JSON. Those that are no quantity are of the first run."""
    from app.presentation.document import quantity_document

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


def layout_verdict(layout: "ProbeRow") -> str:
    """How a row of reflection probes does over its periods."""
    if not (bands := layout.singular_s):
        gain = layout.separations.min() ** -0.5
        return f"No singular period; noise grows at most {gain:.1f} times over an ideal row."
    named = ", ".join(
        f"{low:.2f}" if high - low < 0.005 else f"{low:.2f} to {high:.2f}"
        for low, high in bands[-5:]
    )
    more = f" and {len(bands) - 5} shorter ranges" if len(bands) > 5 else ""
    return f"Singular at {named} s{more}."


def layout_text(layout: "ProbeRow") -> str:
    places = ", ".join(f"{x_m:.2f}" for x_m in layout.positions_m)
    advice = " Use more probes, or a longer row." if layout.singular_s else ""
    return f"Put the probes at {places} m along the waves. {layout_verdict(layout)}{advice}"
