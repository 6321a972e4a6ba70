"""Results as the JSON that `analyse` prints: SI units, and null for what is not known."""

import math
from typing import Any

from processing.results import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    KH,
    PERIOD,
    REFLECTED_HEIGHT,
    REFLECTION,
    WAVE_POWER,
    Key,
)
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.quantity import Quantity

# Results whose JSON name carries their unit.
_SUFFIXES = {"W": "_w", "s": "_s"}
# Entries that stand even when the rig switches them off.
_CHANNEL_ENTRIES = {
    "regular": ("height", "amplitude"),
    "irregular": ("hm0", "te_s", "tp_s", "tz_s"),
}


def quantity_document(quantity: Quantity | None) -> dict[str, Any]:
    q = quantity or Quantity(math.nan)
    numbers = {
        "value": q.value,
        "u_a": q.u_a,
        "u_b": q.u_b,
        "u_c": q.u_c,
        "U95": q.u95,
        "dof": q.dof,
    }
    return {
        name: number if number is not None and math.isfinite(number) else None
        for name, number in numbers.items()
    } | {"missing": list(q.missing)}


def assessment_document(assessment: Assessment) -> dict[str, Any]:
    first = assessment.runs[0]
    rig = first.setup.rig
    quantities = assessment.quantities

    def entry(key: Key) -> dict[str, Any]:
        return quantity_document(quantities.get(key))

    def entries(owner: str, always: tuple[str, ...], powers: bool) -> dict[str, Any]:
        return {name: quantity_document(None) for name in always} | {
            key.quantity + _SUFFIXES.get(quantity.unit, "") * _has_suffix(key): entry(key)
            for key, quantity in quantities.items()
            if key.owner == owner and key.quantity.startswith("power") == powers
        }

    always = _CHANNEL_ENTRIES.get(first.kind, ())
    return {
        "kind": first.kind,
        "window_s": list(first.window_s),
        "cycles": sum(run.waves for run in assessment.runs),
        "period_s": entry(PERIOD),
        "kh": entry(KH),
        "channels": {name: entries(name, always, False) for name in rig.names},
        "chambers": {c.name: entries(c.name, ("power_w",), True) for c in rig.chambers},
        "take_offs": {t.name: entries(t.name, ("power_w",), True) for t in rig.take_offs},
        "incident_height_m": entry(INCIDENT_HEIGHT),
        "wave_power_w_m": entry(WAVE_POWER),
        "capture_width_ratio": entry(CAPTURE_WIDTH_RATIO),
        "reflection": {
            "incident_height_m": entry(INCIDENT_HEIGHT if REFLECTION in quantities else REFLECTION),
            "reflected_height_m": entry(REFLECTED_HEIGHT),
            "coefficient": entry(REFLECTION),
        },
        "runs": [
            {"window_s": list(run.window_s), "cycles": run.waves, "steady": run.steady}
            for run in assessment.runs
        ],
        "warnings": list(assessment.warnings),
    }


def _has_suffix(key: Key) -> bool:
    """A channel's own values are in its unit, whatever that is, and so carry none."""
    return key.quantity not in ("height", "amplitude", "mean", "second_harmonic", "third_harmonic")
