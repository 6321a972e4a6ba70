"""A row of reflection probes, in words and as a chart."""

from collections.abc import Sequence

from app.presentation.chart import Chart
from app.presentation.layers import GREY, ChartLine, band
from processing.analysis.reflection.separation import LEAST_SEPARATION
from processing.analysis.reflection.spacing import ProbeRow


def layout_verdict(layout: ProbeRow) -> str:
    """Name the row's singular periods or, if it has none, say how much it amplifies noise."""
    if not (bands := layout.singular_s):
        gain = layout.separations.min() ** -0.5
        return f"No singular period; noise grows at most {gain:.1f} times over an ideal row."
    named = ", ".join(
        f"{low:.2f}" if high - low < 0.005 else f"{low:.2f} to {high:.2f}"
        for low, high in bands[-5:]
    )
    more = f" and {len(bands) - 5} shorter ranges" if len(bands) > 5 else ""
    return f"Singular at {named} s{more}."


def layout_text(layout: ProbeRow) -> str:
    places = ", ".join(f"{x_m:.2f}" for x_m in layout.positions_m)
    advice = " Use more probes, or a longer row." if layout.singular_s else ""
    return f"Put the probes at {places} m along the waves. {layout_verdict(layout)}{advice}"


def separation_chart(layouts: Sequence[ProbeRow]) -> Chart:
    """Plot how well each row separates incident from reflected waves. The first is the proposal."""
    ends_s = layouts[0].periods_s[[0, -1]] * (0.99, 1.01)
    lines = [
        ChartLine(row.periods_s, row.separations, "The rig's own" if n else "Proposed", n, dash=n)
        for n, row in enumerate(layouts)
    ]
    return Chart(
        x_label="Period (s)",
        y_label="Separation (1 is ideal)",
        layers=[band(ends_s, 0, LEAST_SEPARATION, "Singular", GREY), *lines],
        y_limits=(0, 1),
    )
