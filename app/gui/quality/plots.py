"""The four plots that show whether values scatter as Type A assumes, and their correlations."""

from collections.abc import Sequence

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHeaderView, QTableWidgetItem, QWidget

from app.gui.kit.plot import Plot, translucent
from app.gui.kit.theme import SERIES
from app.gui.kit.widgets import TextTable, panels
from processing.arrays import Floats
from processing.quality.scatter import WaveValues, correlation

_SYMBOLS = ("o", "s", "t1", "d", "p")
_TITLES = ("Run order", "Lag plot", "Histogram", "Normal probability")


class FourPlots(QWidget):
    picked = Signal(int)  # a place in the series, clicked in the run-order plot

    def __init__(self) -> None:
        super().__init__()
        self._plots = [Plot("", "", title=title) for title in _TITLES]
        self.order, self.lag, self.histogram, self.normal = self._plots
        self._box = panels(self._plots[:2], self._plots[2:])
        self._box.setContentsMargins(0, 0, 0, 0)
        self.setLayout(self._box)

    def wipe(self, why: str) -> None:
        """One panel says why there is nothing to check."""
        self._box.setStretch(1, 0 if why else 1)
        for plot in self._plots:
            plot.wipe(why)
            plot.setVisible(plot is self.order or not why)

    def draw(
        self, series: WaveValues, names: Sequence[str], what: str, size: float, each: str
    ) -> None:
        """`what` labels the values' axis, whose unit is `size` in SI; `each` is wave or part."""
        self.wipe("")
        values = series.values / size
        numbers = np.arange(1, len(values) + 1)
        self.order.set_labels(f"{each.capitalize()} number", what)
        for run, name in enumerate(names):
            own = series.runs == run
            item = self.order.points(numbers[own], values[own], name, run, _SYMBOLS[run % 5])
            item.sigPointsClicked.connect(self._clicked)
        flagged = series.by_chauvenet | series.by_grubbs
        if flagged.any():
            rings = self.order.points(numbers[flagged], values[flagged], "Outlier")
            rings.setSymbolBrush(None)
            rings.setSymbolPen(pg.mkPen(SERIES[4], width=2))
            rings.setSymbolSize(17)
            rings.sigPointsClicked.connect(self._clicked)

        before, after = series.lagged()
        r = correlation(before, after)
        self.lag.set_labels(f"{what} of the {each} before", what)
        self.lag.points(before / size, after / size, f"r = {r:.2f}" if np.isfinite(r) else "Pairs")

        counts, edges = np.histogram(values, min(40, max(5, round(len(values) ** 0.5))))
        self.histogram.set_labels(what, f"{each.capitalize()}s")
        self.histogram.bars(edges, counts, "Measured")
        scores, ordered = series.normal_scores()
        self.normal.set_labels("Normal score (σ)", what)
        self.normal.points(scores, ordered / size, "Measured")
        if spread := values.std(ddof=1):
            z = np.linspace(-3, 3, 61)
            expected = len(values) * np.diff(edges)[0] * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
            self.histogram.line(values.mean() + spread * z, expected / spread, "Normal", 1, 1)
            self.normal.line(scores, values.mean() + spread * scores, "Normal", 1, 1)

    def _clicked(self, _: object, points: Sequence[pg.SpotItem]) -> None:
        self.picked.emit(round(points[0].pos().x()) - 1)


class CorrelationTable(TextTable):
    def __init__(self) -> None:
        super().__init__(("Correlation",), "How the results vary together appears here.")

    def draw(self, names: Sequence[str], matrix: Floats) -> None:
        self.setColumnCount(len(names) + 1)
        self.setHorizontalHeaderLabels(["Correlation", *map(str, range(1, len(names) + 1))])
        self.setRowCount(len(names))
        for place, (name, row) in enumerate(zip(names, matrix, strict=True)):
            self.setItem(place, 0, QTableWidgetItem(f"{place + 1}  {name}"))
            for column, r in enumerate(row, start=1):
                item = QTableWidgetItem(f"{r:z.2f}" if np.isfinite(r) else "–")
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
