"""An in-situ fit of a chamber's discharge coefficient or damping, as text, JSON and charts."""

from typing import Any

import numpy as np

from app.presentation.chart import Chart, axis_label
from app.presentation.document import quantity_document
from app.presentation.figures import plus_minus
from app.presentation.layers import GREY, ORANGE, ChartLayer, ChartLine, ChartMarks
from app.workflows.orifice import OrificeFit
from processing.arrays import Floats
from processing.campaign.orifice import RIG_KEYS
from processing.results.quantity import percent

HEADINGS = ("Run", "Value", "Highest |p| (Pa)", "Points kept")
_MOST_POINTS = 2500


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
    """Return a row for HEADINGS for each run in the fit."""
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


def orifice_charts(fit: OrificeFit) -> tuple[Chart, Chart]:
    """Return the coefficient that each sample gives, and the law of pressure against flow."""
    found = fit.found
    pressure = np.concatenate([own.pressure_pa for own in found.fits])
    flow = np.concatenate([own.flow_m3_s for own in found.fits])
    ratios = np.concatenate([own.ratios for own in found.fits])
    kept = np.concatenate([own.kept for own in found.fits])
    # An odd step, so that the points drawn do not all fall on the same phases.
    shown = np.arange(len(kept)) % (len(kept) // _MOST_POINTS | 1) == 0

    def layers(x: Floats, y: Floats, fitted_x: Floats, fitted_y: Floats) -> list[ChartLayer]:
        return [
            ChartMarks(x[shown & ~kept], y[shown & ~kept], "Left out", GREY, "cross", size=5),
            ChartMarks(x[shown & kept], y[shown & kept], "Kept", size=5),
            ChartLine(fitted_x, fitted_y, "Fitted", ORANGE),
        ]

    value, span = found.quantity.value, np.linspace(pressure.min(), pressure.max(), 201)
    name = "Damping" if found.coefficient == "damping" else "Cd"
    samples = Chart(
        "Each sample",
        "Pressure (Pa)",
        axis_label(name, found.quantity.unit),
        layers=layers(pressure, ratios, span[[0, -1]], np.full(2, value)),
        y_limits=(0.6 * value, 1.4 * value),
    )
    law = layers(flow, pressure, found.flow_at(span), span)
    return samples, Chart("The law", "Air flow by level (m³/s)", "Pressure (Pa)", layers=law)
