"""What people and programs are told of a sea or a free decay, beyond its measures."""

from typing import TYPE_CHECKING

from processing.analysis.decay.analysis import DecayResult
from processing.analysis.irregular.result import SeaResult
from processing.analysis.irregular.sufficiency import (
    SETTLED,
    WAVES_FOR_EXTREMES,
    WAVES_FOR_POWER,
    sufficiency,
)
from processing.results.catalogue import (
    HM0,
    INCIDENT_HEIGHT,
    LINEAR_DAMPING,
    LOG_DECREMENT,
    MAX,
    MAX_HEIGHT,
    MEAN,
    MIN,
    NATURAL_PERIOD,
    PEAK_PERIOD,
    PERIOD,
    QUADRATIC_DAMPING,
    REFLECTED_HEIGHT,
    REFLECTION,
    SIGNIFICANT_HEIGHT,
    SPREADING,
    STD,
    TE,
    TP,
    TZ,
    WAVE_POWER,
)
from processing.results.run import Key, RunResult

if TYPE_CHECKING:
    from processing.analysis.reflection.spacing import ProbeRow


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
        keys = (HM0, TE, TP, TZ, SIGNIFICANT_HEIGHT, MAX_HEIGHT)
    else:
        keys = (MEAN, STD, MAX, MIN, SIGNIFICANT_HEIGHT, TZ)
    return [key.of(channel) for key in keys]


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
