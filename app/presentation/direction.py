"""What people and programs are told of the waves' directions."""

import math
from dataclasses import fields
from typing import Any

from app.presentation.naming import shown_unit
from config.rig import Rig
from processing.analysis.direction.layout import Layout
from processing.analysis.direction.result import Directions, Estimate, Figures, Method
from processing.results.quantity import Quantity, rounded
from processing.results.run import Key, Measure
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.direction import (
    AssessedDirections,
    assess_directions,
    assess_regular_direction,
    directions_of,
)

METHODS: dict[Method, str] = {"phase_fit": "Phase-difference fit", "mmlm": "MMLM", "mlm": "MLM"}
_CAPTION = "Directions of travel, anticlockwise from +x"
_FIELDS = [field.name for field in fields(Figures)]

Table = tuple[tuple[str, ...], list[tuple[str, ...]]]


def plain(estimate: Estimate, latest: Directions) -> AssessedDirections:
    """Without uncertainties, which only the best suited method has."""

    def bare(measure: Measure) -> Quantity:
        return Quantity(measure.value, measure.unit)

    sea, *systems = (
        Figures(*(bare(getattr(figures, name)) for name in _FIELDS))
        for figures in (estimate.sea, *estimate.systems)
    )
    return AssessedDirections(latest, 1, sea, tuple(systems), bare(estimate.unimodality))


def systems_table(found: AssessedDirections, rig: Rig, together: bool = True) -> Table:
    """A column for each system, and one for several `together`. ± is U95."""
    assert found.latest.layout
    unit, size = shown_unit(Key("hm0", found.latest.layout.probes[0]), "m", rig)
    columns = {f"System {n + 1}": system for n, system in enumerate(found.systems)}
    if together and len(columns) > 1:
        columns["All"] = found.sea
    rows = (
        ("Direction (°)", "direction_deg", 1.0, 1),
        ("Spread (°)", "spread_deg", 1.0, 1),
        (f"Hm0 ({unit})", "hm0_m", size, 4 + round(math.log10(size))),
        ("Te (s)", "te_s", 1.0, 3),
        ("Frequency spread (Hz)", "frequency_spreading_hz", 1.0, 3),
        ("Slope (°/Hz)", "slope_deg_hz", 1.0, 1),
    )
    return ("", *columns), [
        (title, *(_text(getattr(each, name), scale, places) for each in columns.values()))
        for title, name, scale, places in rows
    ]


def _text(quantity: Quantity, size: float, places: int) -> str:
    if not math.isfinite(quantity.value):
        return "–"
    if not quantity.u95:
        return f"{round(quantity.value / size, places) + 0.0:.{max(places, 0)}f}"
    return " ± ".join(rounded(quantity.value / size, quantity.u95 / size))


def overview(found: AssessedDirections, estimate: Estimate) -> str:
    count = len(found.systems)
    systems = "One wave system"
    if count > 1:
        systems = f"{count} wave systems, uni-modality {_text(found.unimodality, 1.0, 2)}"
    return f"{systems}.\n{100 * estimate.outside:.1f} % of the variance is reflected or stray."


def layout_text(layout: Layout) -> str:
    spacings_m = layout.spacings_m
    text = f"{len(layout.probes)} probes, {spacings_m.min():.2f} to {spacings_m.max():.2f} m apart."
    if layout.fault:
        return text
    return text + " They suit peak wavelengths of {:.3g} to {:.3g} m.".format(*layout.suited_m)


def regular_table(quantity: Quantity) -> Table:
    return ("", "Fundamental"), [("Direction (°)", _text(quantity, 1.0, 1))]


def direction_summary(assessment: Assessment) -> tuple[str, Table] | None:
    """A caption and a table; None where there are no directions, of which a warning says why."""
    if regular := assess_regular_direction(assessment):
        return f"{_CAPTION} ({METHODS['phase_fit']}; ± is U95).", regular_table(regular)
    if not (found := assess_directions(assessment)):
        return None
    method = found.latest.method
    assert method
    of_runs = f", from {found.runs} of the runs" if len(assessment.runs) > found.runs else ""
    caption = (
        f"{_CAPTION} ({METHODS[method]}{of_runs}; ± is U95).\n"
        f"{overview(found, found.latest.estimates[method])}"
    )
    return caption, systems_table(found, assessment.runs[-1].setup.rig)


def direction_document(assessment: Assessment) -> dict[str, Any]:
    """The JSON's `direction`, if the rig has an array. Angles are in degrees."""
    from app.presentation.document import quantity_document

    def entries(figures: Figures[Quantity] | None) -> dict[str, Any]:
        return {name: quantity_document(getattr(figures, name, None)) for name in _FIELDS}

    if not (latest := directions_of(assessment.runs[-1])):
        return {}
    if assessment.runs[-1].kind == "regular":
        wave = quantity_document(assess_regular_direction(assessment))
        return {"direction": {"direction_deg": wave, "array": _array(latest)}}
    found = assess_directions(assessment)
    latest = found.latest if found else latest
    return {
        "direction": {
            "method": latest.method,
            "runs": found.runs if found else 0,
            **entries(found.sea if found else None),
            "unimodality": quantity_document(found.unimodality if found else None),
            "systems": [entries(system) for system in (found.systems if found else ())],
            "methods": {name: _method(each) for name, each in latest.estimates.items()},
            "skipped": latest.skipped,
            "array": _array(latest),
        }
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
        found = {name: getattr(figures, name).value for name in _FIELDS}
        return {name: value if math.isfinite(value) else None for name, value in found.items()}

    return {
        **values(estimate.sea),
        "unimodality": estimate.unimodality.value,
        "systems": [values(system) for system in estimate.systems],
        "resolved_hz": estimate.spectrum.hz[[0, -1]].tolist(),
        "outside_share": estimate.outside,
        "unexplained_share": estimate.unexplained,
    }
