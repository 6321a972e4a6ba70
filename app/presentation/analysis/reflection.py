"""The charts of incident and reflected waves, in a sea and in regular waves."""

import numpy as np

from app.presentation.analysis.irregular import FREQUENCY, density_label
from app.presentation.channel_units import channel_unit
from app.presentation.chart import Chart, axis_label
from app.presentation.layers import (
    BLUE,
    DASHED,
    DOTTED,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    ChartArea,
    ChartLine,
    ChartMarks,
    rectangles,
)
from app.workflows.runs.excerpts import shown_top_hz
from processing.analysis.irregular.result import SeaResult
from processing.analysis.regular.analysis import RegularResult
from processing.analysis.regular.standing import standing_wave
from processing.results.catalogue import REFLECTION
from processing.results.run import RunResult

_NOT_SET_UP = (
    "Name two or more probes in line, each with its x_m, under [analysis] reflection in the rig. "
    "The tab Probe spacing proposes where to put them."
)
_FAINTEST = 0.005  # below this share of the incident peak, a reflection coefficient is noise


def sea_reflection_charts(result: SeaResult) -> list[Chart]:
    """Return the incident and the reflected spectrum, and the coefficient at each frequency."""
    if (sea := result.reflection) is None:
        return [_no_reflection(result)]
    unit, size = channel_unit(result.setup, result.setup.rig.analysis.reflection[0])
    hz, overall = sea.incident.hz, result.measures[REFLECTION].value
    incident, reflected = (each.density / size**2 for each in (sea.incident, sea.reflected))
    strong = incident > _FAINTEST * np.nanmax(incident, initial=0.0)
    coefficients = np.where(strong, sea.coefficients, np.nan)
    limits = hz[0], shown_top_hz(sea.incident)
    peak = np.nanmax([incident, reflected], initial=0.0)
    top = 1.1 * np.nanmax(coefficients, initial=overall)

    def singular(height: float, name: str) -> list[ChartArea]:
        """Return the shading of the singular bands, which reaches beyond the axis."""
        starts_hz, stops_hz = np.reshape(sea.singular_hz, (-1, 2)).T
        area = ChartArea(*rectangles(starts_hz, stops_hz, -height, 2 * height), name, GREY)
        return [area] if sea.singular_hz else []

    spectra = [
        ChartLine(hz, incident, "Incident"),
        ChartLine(hz, reflected, "Reflected", ORANGE, DASHED),
    ]
    ratios = [
        ChartLine(hz, coefficients, "At each frequency", GREEN),
        ChartLine(hz[[0, -1]], [overall] * 2, f"Of Hm0: {overall:.3f}", PINK, DASHED),
    ]
    return [
        Chart(
            y_label=density_label(unit),
            layers=[*spectra, *singular(peak, "Singular: left out")],
            x_limits=limits,
            y_limits=(0, peak),
        ),
        Chart(
            x_label=FREQUENCY,
            y_label="Coefficient",
            layers=[*ratios, *singular(top, "")],
            x_limits=limits,
            y_limits=(0, top),
        ),
    ]


def standing_wave_chart(result: RegularResult) -> Chart:
    """Return a chart of the height of incident plus reflected wave along the row of probes."""
    if REFLECTION not in result.measures:
        return _no_reflection(result)
    unit, size = channel_unit(result.setup, result.setup.rig.analysis.reflection[0])
    wave, coefficient = standing_wave(result), result.measures[REFLECTION].value
    ends_m = wave.x_m[[0, -1]]
    return Chart(
        x_label="Position x (m)",
        y_label=axis_label("Height of the fundamental", unit),
        layers=[
            ChartLine(
                wave.x_m, wave.heights_m / size, f"Both, reflection {coefficient:.3f}", GREEN
            ),
            ChartLine(ends_m, [wave.incident_m / size] * 2, "Incident", BLUE, DASHED),
            ChartLine(ends_m, [wave.reflected_m / size] * 2, "Reflected", ORANGE, DOTTED),
            ChartMarks(wave.probes_m, wave.probe_heights_m / size, "Probes", PINK),
        ],
        y_limits=(0, 1.05 * wave.heights_m.max() / size),
    )


def _no_reflection(result: RunResult) -> Chart:
    reasons = (text for text in result.warnings if text.startswith("No reflection"))
    return Chart(note=next(reasons, _NOT_SET_UP))
