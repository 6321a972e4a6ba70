"""The four charts that show whether a result's values scatter as Type A assumes."""

from collections.abc import Sequence

import numpy as np

from app.presentation.chart import Chart, ChartPoint, Series
from app.presentation.layers import (
    DASHED,
    ORANGE,
    RED,
    ChartLayer,
    ChartLine,
    ChartMarks,
    histogram,
)
from processing.quality.scatter import WaveValues, correlation


def scatter_charts(
    series: WaveValues, names: Sequence[str], label: str, size: float, part: str
) -> list[Chart]:
    """Return the run order, the lag plot, the histogram and the normal probability plot.

    `names` are the runs' names. `label` is the label of the value axis, and `size` is the size of
    its unit in SI. `part` says what each value stands for, such as a wave.
    """
    values, each = series.values / size, part.capitalize()
    numbers = np.arange(1, len(values) + 1)
    points = list(map(ChartPoint, numbers.tolist(), values.tolist()))
    runs = [
        Series(name, tuple(points[n] for n in np.flatnonzero(series.runs == run)))
        for run, name in enumerate(names)
    ]
    flagged = series.by_chauvenet | series.by_grubbs
    rings = ChartMarks(numbers[flagged], values[flagged], "Outlier", RED, "ring", size=17)

    before, after = series.lagged()
    r = correlation(before, after)
    pairs = ChartMarks(before / size, after / size, f"r = {r:.2f}" if np.isfinite(r) else "Pairs")

    counts, edges = np.histogram(values, min(40, max(5, round(len(values) ** 0.5))))
    scores, ordered = series.normal_scores()
    bars: list[ChartLayer] = [histogram(edges, counts, "Measured")]
    normal: list[ChartLayer] = [ChartMarks(scores, ordered / size, "Measured")]
    if spread := values.std(ddof=1):
        z, mean = np.linspace(-3, 3, 61), values.mean()
        expected = len(values) * np.diff(edges)[0] * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
        bars.append(ChartLine(mean + spread * z, expected / spread, "Normal", ORANGE, DASHED))
        normal.append(ChartLine(scores, mean + spread * scores, "Normal", ORANGE, DASHED))
    return [
        Chart("Run order", f"{each} number", label, "", runs, [rings] if flagged.any() else []),
        Chart("Lag plot", f"{label} of the {part} before", label, layers=[pairs]),
        Chart("Histogram", label, f"{each}s", layers=bars),
        Chart("Normal probability", "Normal score (σ)", label, layers=normal),
    ]
