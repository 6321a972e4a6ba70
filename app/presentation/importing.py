"""The chart of a file that is about to be imported."""

import numpy as np

from app.presentation.chart import Chart, axis_label
from app.presentation.layers import ChartLine
from app.workflows.importing import MappingPreview


def preview_chart(look: MappingPreview, column: int) -> Chart:
    """Return the first rows of one of the file's columns."""
    preview = look.preview
    values, found = preview.head[:, column], preview.columns[column]
    name = f"{found.heading or f'Column {column + 1}'}: the first {len(values):,} rows"
    return Chart(
        x_label="Time (s)" if preview.rate_hz else "Row",
        y_label=axis_label("Value", found.unit),
        layers=[ChartLine(np.arange(len(values)) / (preview.rate_hz or 1), values, name)],
    )
