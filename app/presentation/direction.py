"""The directions of the waves as text, tables, charts and JSON."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from app.presentation.chart import Chart, Table
from app.presentation.figures import plus_minus, result_unit
from app.presentation.layers import DASHED, GREEN, ORANGE, ChartLayer, ChartLine, ChartMarks
from config.rig import Rig
from processing.analysis.direction.layout import Layout
from processing.analysis.direction.result import Directions, Estimate, Figures, Method
from processing.analysis.regular.analysis import RegularResult
from processing.results.catalogue import (
    ANGULAR_SPREADING,
    CATALOGUE,
    DIRECTION,
    DIRECTION_SLOPE,
    HM0,
    SYSTEM_HM0,
    SYSTEM_SPREADING,
    SYSTEM_TE,
    UNIMODALITY,
)
from processing.results.quantity import Quantity
from processing.results.run import Key, Measure
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.direction import directions_of, measures_of, system_name

METHODS: dict[Method, str] = {"phase_fit": "Phase-difference fit", "mmlm": "MMLM", "mlm": "MLM"}
_CAPTION = "Directions of travel, anticlockwise from +x"
_OF_A_SYSTEM = [entry for entry in CATALOGUE.entries if entry.owner == "system"]
# The table's first rows, with titles short enough to fit beside the polar plot.
_ROWS = {
    DIRECTION: "Direction",
    ANGULAR_SPREADING: "Spread",
    SYSTEM_HM0: "Hm0",
    SYSTEM_TE: "Te",
    SYSTEM_SPREADING: "Frequency spread",
    DIRECTION_SLOPE: "Slope",
}


def without_intervals(estimate: Estimate) -> dict[Key, Quantity]:
    """Return an estimate's bare values. Only the best suited method has uncertainties."""
    return {key: Quantity(m.value, m.unit) for key, m in measures_of(estimate).items()}


def systems_table(
    quantities: Mapping[Key, Quantity], count: int, layout: Layout, rig: Rig, together: bool = True
) -> Table:
    """Return a column for each of `count` wave systems and, with `together`, one for them all."""
    columns = {system_name(n).capitalize(): system_name(n) for n in range(count)}
    if together and count > 1:
        columns["All"] = ""
    titles = _ROWS | {Key(e.quantity): _ROWS.get(Key(e.quantity), e.title) for e in _OF_A_SYSTEM}
    rows = []
    for key, name in titles.items():
        found = [quantities.get(key.of(owner)) for owner in columns.values()]
        typical = next(filter(None, found), Quantity(0.0, CATALOGUE[key].unit))
        unit, size = result_unit(HM0.of(layout.probes[0]), typical, rig)
        rows.append((f"{name} ({unit})", *(plus_minus(each, size) for each in found)))
    return Table("", ("", *columns), tuple(rows))


def regular_table(quantity: Quantity) -> Table:
    return Table("", ("", "Fundamental"), (("Direction (°)", plus_minus(quantity)),))


def systems_text(quantities: Mapping[Key, Quantity], estimate: Estimate) -> str:
    """Say how many wave systems there are, and how much of the variance belongs to none."""
    systems = "One wave system"
    if (count := len(estimate.systems)) > 1:
        systems = f"{count} wave systems, uni-modality {plus_minus(quantities.get(UNIMODALITY))}"
    return f"{systems}.\n{100 * estimate.outside:.1f} % of the variance is reflected or stray."


def layout_text(layout: Layout) -> str:
    spacings_m = layout.spacings_m
    text = f"{len(layout.probes)} probes, {spacings_m.min():.2f} to {spacings_m.max():.2f} m apart."
    if layout.fault:
        return text
    return text + " They suit peak wavelengths of {:.3g} to {:.3g} m.".format(*layout.suited_m)


def array_charts(layout: Layout | None, wavelength_m: float | None) -> list[Chart]:
    """Return where the probes stand, and their co-array beside half the peak wavelength."""
    if layout is None:
        return [
            Chart(note="The probes of the direction array appear here once they have positions.")
        ]
    x_m, y_m = np.transpose(layout.places_m)
    room_m = 0.15 * layout.spacings_m.max()  # for the probes' names
    probes = Chart(
        x_label="x (m)",
        y_label="y (m)",
        layers=[ChartMarks(x_m, y_m, "Probes", labels=layout.probes)],
        x_limits=(x_m.min() - room_m, x_m.max() + room_m),
        y_limits=(y_m.min() - room_m, y_m.max() + room_m),
        equal_scales=True,
    )
    lags_m = layout.co_array_m
    lags: list[ChartLayer] = [ChartMarks(lags_m[:, 0], lags_m[:, 1], "Co-array", ORANGE)]
    if wavelength_m:
        circle = wavelength_m / 2 * np.exp(1j * np.linspace(0, 2 * np.pi, 121))
        lags.append(ChartLine(circle.real, circle.imag, "Half the peak wavelength", GREEN, DASHED))
    return [probes, Chart("", "Lag in x (m)", "Lag in y (m)", layers=lags, equal_scales=True)]


def direction_summary(assessment: Assessment) -> Table | None:
    """Return the table of directions, or None if there are none; a warning then says why."""
    found, quantities = assessment.directions, assessment.quantities
    if not (found and found.latest.layout):
        return None
    if (method := found.latest.method) is None:
        caption = f"{_CAPTION} ({METHODS['phase_fit']}; ± is U95)."
        return replace(regular_table(quantities[DIRECTION]), title=caption)
    runs, estimate = len(found.repeats.runs), found.latest.estimates[method]
    of_runs = f", from {runs} of the runs" if len(assessment.runs) > runs else ""
    caption = f"{_CAPTION} ({METHODS[method]}{of_runs}; ± is U95).\n"
    rig = assessment.runs[-1].setup.rig
    table = systems_table(quantities, len(estimate.systems), found.latest.layout, rig)
    return replace(table, title=caption + systems_text(quantities, estimate))


def direction_keys(assessment: Assessment) -> list[Key]:
    """Return the directional results that the JSON lists, whether or not they are known."""
    latest, found = assessment.runs[-1], assessment.directions
    if not (found or directions_of(latest)):
        return []
    if isinstance(latest, RegularResult):
        return [DIRECTION]
    if found and found.latest.method:
        return list(measures_of(found.latest.estimates[found.latest.method]))
    return [*(Key(entry.quantity) for entry in _OF_A_SYSTEM), UNIMODALITY]


def direction_facts(assessment: Assessment) -> dict[str, Any]:
    """Return the JSON's `direction` section before its results are added; {} without an array."""
    found = assessment.directions
    latest = directions_of(assessment.runs[-1]) or (found.latest if found else None)
    if latest is None:
        return {}
    if isinstance(assessment.runs[-1], RegularResult):
        return {"array": _array(latest)}
    latest = found.latest if found else latest
    systems = latest.estimates[latest.method].systems if latest.method else ()
    return {
        "method": latest.method,
        "runs": len(found.repeats.runs) if found else 0,
        "systems": [{} for _ in systems],
        "methods": {name: _method(each) for name, each in latest.estimates.items()},
        "skipped": latest.skipped,
        "array": _array(latest),
    }


def _array(directions: Directions) -> dict[str, Any] | None:
    if (layout := directions.layout) is None:
        return None
    return {
        "probes": list(layout.probes),
        "co_array_m": layout.co_array_m.round(6).tolist(),
        "suited_wavelengths_m": None if layout.fault else list(layout.suited_m),
        "peak_wavelength_m": directions.wavelength_m,
    }


def _method(estimate: Estimate) -> dict[str, Any]:
    def values(figures: Figures[Measure]) -> dict[str, float | None]:
        found = {entry.json: getattr(figures, entry.json).value for entry in _OF_A_SYSTEM}
        return {name: value if math.isfinite(value) else None for name, value in found.items()}

    return {
        **values(estimate.sea),
        "unimodality": estimate.unimodality.value,
        "systems": [values(system) for system in estimate.systems],
        "resolved_hz": estimate.spectrum.hz[[0, -1]].tolist(),
        "outside_share": estimate.outside,
        "unexplained_share": estimate.unexplained,
    }
