"""The two pictures of a budget: the trials' histogram, and each source's share."""

from collections.abc import Iterable

import numpy as np
import pyqtgraph as pg

from app.gui.kit.plot import Plot
from app.gui.kit.theme import SERIES
from processing.results.quantity import Quantity
from processing.uncertainty.distributions import Trials

_MOST_BARS = 9
_FEWEST_PLACES = 5  # so that a lone bar does not fill the plot


def draw_histogram(
    plot: Plot, trials: Trials, size: float = 1.0, first_order: Quantity | None = None
) -> None:
    """`size` is that of the shown unit, in SI."""
    plot.wipe()
    edges, density = trials.edges / size, trials.density * size
    plot.bars(edges, density, f"{trials.count:,} trials")
    intervals = [("Monte Carlo 95 %", trials.interval95)]
    if first_order and first_order.u95 is not None:
        value, half = first_order.value, first_order.u95
        intervals.append(("First order 95 %", (value - half, value + half)))
    top = 1.05 * density.max()
    for dash, (name, (low, high)) in enumerate(intervals):
        x = np.array([low, low, np.nan, high, high]) / size
        plot.line(x, [0, top, np.nan, 0, top], name, 1 + dash, dash)


def draw_shares(plot: Plot, shares: Iterable[tuple[str, float]]) -> None:
    """Bars of each named share (0 to 1) of the variance, largest first."""
    plot.wipe()
    ranked = sorted((pair for pair in shares if np.isfinite(pair[1])), key=lambda pair: -pair[1])
    if len(ranked) > _MOST_BARS:
        rest = ranked[_MOST_BARS - 1 :]
        ranked[_MOST_BARS - 1 :] = [(f"{len(rest)} others", sum(share for _, share in rest))]
    places = -np.arange(len(ranked))
    names = [f"{name[:34]}  {100 * share:.0f} %" for name, share in ranked]
    axis = plot.chart.getAxis("left")
    axis.setTicks([list(zip(places, names, strict=True))])
    axis.setWidth(12 + max(map(plot.fontMetrics().horizontalAdvance, names), default=0))
    plot.set_labels("Share of the variance (%)", "")
    plot.chart.showGrid(x=True, y=False)
    if ranked:
        widths = [100 * share for _, share in ranked]
        plot.chart.addItem(
            pg.BarGraphItem(
                x0=0, y=places, width=widths, height=0.7, brush=SERIES[0], pen=SERIES[0]
            )
        )
        foot = 0.4 - max(len(ranked), _FEWEST_PLACES)
        plot.chart.setRange(xRange=(0, 100), yRange=(foot, 0.6), padding=0)
