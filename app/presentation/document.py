"""Results as the JSON that `analyse` prints: SI units, and null for what is not known."""

import math
from typing import Any

from app.presentation.budget import main_keys
from app.presentation.direction import direction_document
from app.presentation.naming import title
from app.presentation.sea import sea_document
from processing.results.quantity import Quantity
from processing.results.run import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    KH,
    PERIOD,
    REFLECTED_HEIGHT,
    REFLECTION,
    WAVE_POWER,
    Key,
)
from processing.uncertainty.assessment import SEPARATED_HEIGHT, Assessment
from processing.uncertainty.repeats import Repeats
from processing.uncertainty.type_a import TypeA
from processing.uncertainty.type_b.sensitivity import is_timing

# Results whose JSON name carries their unit.
_SUFFIXES = {"W": "_w", "s": "_s", "Hz": "_hz"}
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
    rig = assessment.runs[-1].setup.rig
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
    separated = SEPARATED_HEIGHT if assessment.without_model else INCIDENT_HEIGHT
    verdict = assessment.verdict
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
            "incident_height_m": entry(separated if REFLECTION in quantities else REFLECTION),
            "reflected_height_m": entry(REFLECTED_HEIGHT),
            "coefficient": entry(REFLECTION),
        },
        **sea_document(assessment),
        **direction_document(assessment),
        "runs": _runs(assessment.repeats),
        "runs_without_model": _runs(assessment.without_model),
        "scatter": "reproducibility" if assessment.reproducibility else "repeatability",
        "verdict": {
            "state": verdict.state,
            "text": verdict.text,
            "more_runs": verdict.more_runs,
            "run": verdict.run,
        },
        "trials": assessment.trials,
        "seed": assessment.seed,
        "budgets": [_budget(assessment, key) for key in main_keys(assessment)],
        "warnings": list(assessment.warnings),
    }


def _runs(repeats: Repeats | None) -> list[dict[str, Any]]:
    return [
        {"name": name, "window_s": list(run.window_s), "cycles": run.waves, "steady": run.steady}
        for run, name in (zip(repeats.runs, repeats.names, strict=True) if repeats else ())
    ]


def _budget(assessment: Assessment, key: Key) -> dict[str, Any]:
    budget, scatter = assessment.budgets[key], assessment.scatter(key)
    trials = budget.trials and budget.trials()
    measures = [run.measures[key] for run in assessment.repeats_behind(key).runs if scatter]
    return {
        "result": title(key, assessment.runs[0].kind),
        "unit": budget.quantity.unit,
        "taylor": quantity_document(budget.first_order),
        "monte_carlo": trials
        and {"value": trials.value, "u_c": trials.u, "interval95": list(trials.interval95)},
        "type_a": scatter
        and {
            "run_means": [measure.value for measure in measures],
            "between_runs": _type_a(scatter.between),
            "within_runs": _type_a(scatter.within),
            "each_wave_a_repeat": _type_a(scatter.each_wave),
        },
        "sources": [
            {"name": s.name, "type": s.evaluation, "u": s.u, "dof": s.dof, "share": s.share}
            for s in budget.shares
            if s.u is not None
        ],
    }


def _type_a(estimate: TypeA | None) -> dict[str, float] | None:
    return {"u": estimate.u, "dof": estimate.dof} if estimate else None


def _has_suffix(key: Key) -> bool:
    """A channel's own values are in its unit, whatever that is, and so carry none."""
    return key.quantity.startswith("power") or is_timing(key)
