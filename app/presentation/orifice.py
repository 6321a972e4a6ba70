"""An in-situ fit as text and as JSON."""

from typing import Any

from app.presentation.document import quantity_document
from app.presentation.figures import plus_minus
from app.workflows.orifice import OrificeFit
from processing.campaign.orifice import RIG_KEYS
from processing.results.quantity import percent

HEADINGS = ("Run", "Value", "Highest |p| (Pa)", "Points kept")


def orifice_sentence(fit: OrificeFit) -> str:
    found, q = fit.found, fit.found.quantity
    shown = f"{plus_minus(q)} {q.unit}".strip()
    parts = (f"{n} {percent(u, q.value) or 'unknown'}" for n, u in (("u_A", q.u_a), ("u_B", q.u_b)))
    stated = getattr(found.chamber, RIG_KEYS[found.coefficient])
    return (
        f"{'Damping' if found.coefficient == 'damping' else 'Cd'} = {shown} at 95 % "
        f"({', '.join(parts)}); in use: {f'{stated:g}' if stated else 'none'}"
    )


def orifice_remarks(fit: OrificeFit) -> list[str]:
    missing = fit.found.quantity.missing
    return [*fit.warnings, *([f"Not in the uncertainty: {', '.join(missing)}."] if missing else [])]


def orifice_rows(fit: OrificeFit) -> list[tuple[str, ...]]:
    """Under HEADINGS."""
    return [
        (
            run.name,
            f"{own.value:.5g}",
            f"{abs(own.pressure_pa).max():.0f}",
            f"{own.kept.sum()} of {len(own.kept)}",
        )
        for run, own in zip(fit.runs, fit.found.fits, strict=True)
    ]


def orifice_document(fit: OrificeFit) -> dict[str, Any]:
    found = fit.found
    return {
        "chamber": found.chamber.name,
        RIG_KEYS[found.coefficient]: quantity_document(found.quantity),
        "runs": {run.name: own.value for run, own in zip(fit.runs, found.fits, strict=True)},
        "warnings": list(fit.warnings),
    }
