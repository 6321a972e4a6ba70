"""The four plots that show whether values scatter as Type A assumes, and their correlations."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QGridLayout, QHeaderView, QTableWidgetItem, QWidget

from app.gui.kit.plot import Plot, translucent
from app.gui.kit.theme import SERIES
from app.gui.kit.widgets import TextTable
from processing.arrays import Floats
from processing.checks.scatter import Series, correlation

_SYMBOLS = ("o", "s", "t1", "d", "p")


class FourPlots(QWidget):
    picked = Signal(int)  # a place in the series, clicked in the run-order plot

    def __init__(self) -> None:
        super().__init__()
        empty = "Record or replay a run to check its waves."
        self.order, self.lag, self.histogram, self.normal = (Plot("", "", empty) for _ in range(4))
        self._plots = (self.order, self.lag, self.histogram, self.normal)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, plot in enumerate(self._plots):
            grid.addWidget(plot, *divmod(place, 2))

    def wipe(self) -> None:
        for plot in self._plots:
            plot.wipe()

    def draw(self, series: Series, names: Sequence[str], what: str, size: float, each: str) -> None:
        """`what` labels the values' axis, whose unit is `size` in SI; `each` is wave or part."""
        self.wipe()
        values = series.values / size
        numbers = np.arange(1, len(values) + 1)
        self.order.set_labels(f"Run order: {each} number", what)
        for run, name in enumerate(names):
            own = series.runs == run
            item = self.order.points(numbers[own], values[own], name, run, _SYMBOLS[run % 5])
            item.sigPointsClicked.connect(self._clicked)
        flagged = series.by_chauvenet | series.by_grubbs
        if flagged.any():
            rings = self.order.points(numbers[flagged], values[flagged], "outlier")
            rings.setSymbolBrush(None)
            rings.setSymbolPen(pg.mkPen(SERIES[4], width=2))
            rings.setSymbolSize(17)
            rings.sigPointsClicked.connect(self._clicked)

        before, after = series.lagged()
        r = correlation(before, after)
        self.lag.set_labels(f"Lag plot: the {each} before", what)
        self.lag.points(before / size, after / size, f"r = {r:.2f}" if np.isfinite(r) else "pairs")

        counts, edges = np.histogram(values, min(40, max(5, round(len(values) ** 0.5))))
        brush = translucent(SERIES[0], 150)
        self.histogram.set_labels(f"Histogram: {what}", f"{each.capitalize()}s")
        self.histogram.chart.addItem(
            pg.BarGraphItem(
                x0=edges[:-1], x1=edges[1:], height=counts, brush=brush, name="measured"
            )
        )
        scores, ordered = series.normal_scores()
        self.normal.set_labels("Normal probability: score (σ)", what)
        self.normal.points(scores, ordered / size, "measured")
        if spread := values.std(ddof=1):
            z = np.linspace(-3, 3, 61)
            expected = len(values) * np.diff(edges)[0] * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
            self.histogram.line(values.mean() + spread * z, expected / spread, "normal", 1, 1)
            self.normal.line(scores, values.mean() + spread * scores, "normal", 1, 1)

    def _clicked(self, _: object, points: Sequence[pg.SpotItem]) -> None:
        self.picked.emit(round(points[0].pos().x()) - 1)


class CorrelationTable(TextTable):
    def __init__(self) -> None:
        super().__init__(("Correlation",))

    def draw(self, names: Sequence[str], matrix: Floats) -> None:
        self.setColumnCount(len(names) + 1)
        self.setHorizontalHeaderLabels(["Correlation", *map(str, range(1, len(names) + 1))])
        self.setRowCount(len(names))
        for place, (name, row) in enumerate(zip(names, matrix, strict=True)):
            self.setItem(place, 0, QTableWidgetItem(f"{place + 1}  {name}"))
            for column, r in enumerate(row, start=1):
                item = QTableWidgetItem(f"{r:.2f}" if np.isfinite(r) else "–")
                item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
                strength = round(140 * abs(np.nan_to_num(r)))
                item.setBackground(translucent(SERIES[0 if r > 0 else 1], strength))
                self.setItem(place, column, item)
        header = self.horizontalHeader()
        header.setStretchLastSection(False)
        header.setMinimumSectionSize(20)
        header.setDefaultAlignment(Qt.AlignmentFlag.AlignCenter)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
