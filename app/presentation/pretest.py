"""A pre-test budget as JSON, as rows of text and as a chart."""

from typing import Any

import numpy as np

from app.presentation.chart import Chart, axis_label
from app.presentation.document import quantity_document
from app.presentation.layers import ChartLine
from processing.results.quantity import percent, rounded
from processing.uncertainty.pretest.propagation import Propagation

HEADINGS = ("Output", "Method", "Value", "u_c", "U95", "U95 (%)", "dof")


def pretest_document(found: Propagation) -> dict[str, Any]:
    document: dict[str, Any] = {
        "outputs": {
            name: {
                "taylor": quantity_document(output.first_order),
                "monte_carlo": {
                    "value": output.monte_carlo.value,
                    "u_c": output.monte_carlo.u,
                    "interval95": list(output.monte_carlo.interval95),
                    "trials": output.monte_carlo.count,
                },
                "shares": output.shares,
            }
            for name, output in found.outputs.items()
        },
        "seed": found.seed,
        "warnings": list(found.warnings),
    }
    if sweep := found.budget.sweep:
        curves = [
            {"case": c.case, "output": c.output, "value": c.values.tolist(), "U95": c.u95.tolist()}
            for c in found.sweep
        ]
        document["sweep"] = {"input": sweep.input, "values": list(sweep.values), "curves": curves}
    return document


def output_rows(found: Propagation) -> list[tuple[str, ...]]:
    """Return two rows for HEADINGS for each output: Monte Carlo, then first order."""
    rows = []
    for name, output in found.outputs.items():
        first, trials = output.first_order, output.monte_carlo
        dof = "–" if first.u_c is None else "∞" if first.dof is None else f"{first.dof:.3g}"
        for title, method, value, u, u95, freedom in (
            (name, "Monte Carlo", trials.value, trials.u, trials.u95, ""),
            ("", "First order", first.value, first.u_c, first.u95, dof),
        ):
            shown = f"{rounded(value, u or u95)[0]} {first.unit}".strip()
            sizes = (rounded(0, each)[1] or ("–" if each is None else "0") for each in (u, u95))
            rows.append((title, method, shown, *sizes, percent(u95, value) or "–", freedom))
    return rows


def sweep_rows(found: Propagation) -> list[tuple[str, ...]]:
    """Return the headings, then a row for each case and output: U95 (%) at each swept value."""
    assert found.budget.sweep
    rows = [("Case", "Output", *(f"{value:g}" for value in found.budget.sweep.values))]
    for curve in found.sweep:
        shares = map(percent, curve.u95, curve.values)
        rows.append((curve.case, curve.output, *(s.removesuffix(" %") or "–" for s in shares)))
    return rows


def sweep_chart(found: Propagation) -> Chart:
    """Return each output's U95 over the swept input: a colour for a case, a dash for an output."""
    if (sweep := found.budget.sweep) is None:
        return Chart(note="Add a [sweep] to compare outputs over an input's range.")
    cases = list(dict.fromkeys(curve.case for curve in found.sweep))
    outputs = list(dict.fromkeys(curve.output for curve in found.sweep))
    lines = [
        ChartLine(
            sweep.values,
            100 * curve.u95 / np.where(curve.values, np.abs(curve.values), np.nan),
            f"{curve.output}: {curve.case}",
            cases.index(curve.case),
            outputs.index(curve.output),
        )
        for curve in found.sweep
    ]
    label = axis_label(sweep.input, found.budget.units.get(sweep.input, ""))
    return Chart("", label, "U95 (%)", layers=lines)
