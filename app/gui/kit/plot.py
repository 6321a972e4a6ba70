"""The plot that all panels use: themed, labelled, with a legend and a hint when empty."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from numpy.typing import ArrayLike, NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QPainter
from PySide6.QtWidgets import QVBoxLayout, QWidget

from app.gui.kit.legend import Legend
from app.gui.kit.painting import guard_pyqtgraph
from app.gui.kit.pictures import offer_pictures
from app.gui.kit.theme import series_colour, themes

_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
GREATEST = 1e30  # beyond it are loggers' marks for a missing value, and no axis is readable
_HINT_WIDTH = 440.0

guard_pyqtgraph()


def _drawable(values: ArrayLike) -> NDArray[np.float64]:
    """With NaN, which leaves a gap, for whatever no axis can hold."""
    numbers = np.asarray(values, dtype=float)
    return np.where(np.abs(numbers) < GREATEST, numbers, np.nan)


def translucent(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


def axis_label(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


class Plot(pg.PlotWidget):
    """Labels and names are plain text. While nothing is drawn, `empty` is all that is shown.

    A click on a legend entry picks its line out, and the context menu saves a picture.
    """

    def __init__(self, x_label: str, y_label: str, empty: str = "", title: str = "") -> None:
        super().__init__(enableMenu=False)
        self.empty = empty
        self.stack: Sequence[Plot] = [self]  # those that make one picture, from top to bottom
        self._blank = False
        self.chart = self.getPlotItem()
        self.chart.hideButtons()
        self.chart.showGrid(x=True, y=True, alpha=0.12)
        self.chart.setContentsMargins(2, 3, 10, 2)
        self.legend = self.chart.legend = Legend()
        self.legend.set_heading(title)
        self.chart.layout.removeItem(self.chart.titleLabel)
        self.chart.layout.addItem(self.legend, 0, 1)
        self.chart.layout.setRowMaximumHeight(0, 100)
        for side in ("left", "bottom"):
            self.chart.getAxis(side).enableAutoSIPrefix(False)
            self.chart.getAxis(side).setStyle(maxTickLevel=1)
        self.setMinimumSize(160, 70)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.legend.clicked.connect(self._legend_clicked)
        self.set_labels(x_label, y_label)
        self._restyle()
        themes().changed.connect(self._restyle)

    def set_labels(self, x_label: str, y_label: str) -> None:
        for side, text in (("bottom", x_label), ("left", y_label)):
            axis = self.chart.getAxis(side)
            if axis.labelText != html.escape(text):
                axis.setLabel(html.escape(text))

    def wipe(self, empty: str | None = None) -> None:
        self.chart.clear()
        self.legend.clear()
        self.empty = self.empty if empty is None else empty
        self.viewport().update()

    def line(
        self, x: ArrayLike, y: ArrayLike, name: str = "", series: int = 0, dash: int = 0
    ) -> Any:
        """`dash` is 0 for solid, 1 for dashed and 2 for dotted."""
        width = 2 * self.devicePixelRatioF()  # a pen's pixels are the screen's own
        pen = pg.mkPen(series_colour(series), width=width, style=_DASHES[dash % len(_DASHES)])
        return self._add(x, y, name, pen=pen, antialias=True, connect="finite")

    def points(
        self, x: ArrayLike, y: ArrayLike, name: str = "", series: int = 0, symbol: str = "o"
    ) -> Any:
        brush, known = series_colour(series), np.isfinite(_drawable(x) + _drawable(y))
        x, y = np.asarray(x)[known], np.asarray(y)[known]
        return self._add(
            x, y, name, pen=None, symbol=symbol, symbolSize=8, symbolBrush=brush, symbolPen=None
        )

    def band(
        self, x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str = "", series: int = 0
    ) -> None:
        colour = translucent(series_colour(series), 70)
        edges = [self._add(x, edge, "", pen=pg.mkPen(None)) for edge in (low, high)]
        self.chart.addItem(pg.FillBetweenItem(*edges, brush=colour))
        self._add([], [], name, pen=pg.mkPen(colour, width=9))

    def bars(self, edges: ArrayLike, heights: ArrayLike, name: str) -> None:
        """A histogram. Bins that have no place or no height are left out."""
        sides, tops = _drawable(edges), _drawable(heights)
        known = np.isfinite(sides[:-1] + sides[1:] + tops)
        if known.any():
            colour = translucent(series_colour(0), 150)
            shape = {"x0": sides[:-1][known], "x1": sides[1:][known], "height": tops[known]}
            self.chart.addItem(pg.BarGraphItem(**shape, brush=colour, pen=colour, name=name))

    def pick_out(self, name: str) -> None:
        """Fade every other named line, if this plot has one of that name."""
        self.legend.set_picked(name)
        names = [each for _, each in self.legend.entries]
        for item, each in self.legend.entries:
            item.setOpacity(0.2 if name in names and each != name else 1.0)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.chart.items:
            offer_pictures([plot for plot in self.stack if plot.isVisible()], event.globalPos())

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if self._blank != (not self.chart.items):
            self._blank = not self._blank
            self.viewport().update()  # Qt would paint only where the items are
        if self._blank:  # axes would have nothing to measure, or be those of the run before
            painter.fillRect(rect, self.backgroundBrush())
            side = max(12.0, (self.width() - _HINT_WIDTH) / 2)
            area = self.sceneRect().adjusted(side, 0, -side, 0)
            painter.setPen(QColor(themes().current.muted))
            painter.drawText(
                area, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.empty
            )

    def mouseDoubleClickEvent(self, event: Any) -> None:
        """Undo any zooming."""
        if any(self.chart.getViewBox().mouseEnabled()):
            self.chart.enableAutoRange()
        super().mouseDoubleClickEvent(event)

    def _add(self, x: ArrayLike, y: ArrayLike, name: str, **style: Any) -> Any:
        item = self.chart.plot(_drawable(x), _drawable(y), name=name or None, **style)
        if self.legend.picked:  # it stays picked out when a live plot is drawn anew
            self.pick_out(self.legend.picked)
        return item

    def _legend_clicked(self, name: str) -> None:
        self.pick_out("" if name == self.legend.picked else name)

    def _restyle(self) -> None:
        theme = themes().current
        self.setBackground(theme.panel)
        for side in ("left", "bottom"):
            axis = self.chart.getAxis(side)
            axis.setPen(theme.muted)
            axis.setTextPen(theme.muted)
        self.legend.update()


def stack_plots(parent: QWidget, *shared: tuple[Plot, int]) -> None:
    """Fill `parent` with plots above each other, each with its share of the height."""
    box = QVBoxLayout(parent)
    box.setContentsMargins(0, 0, 0, 0)
    box.setSpacing(0)
    for plot, share in shared:
        plot.stack = [each for each, _ in shared]
        plot.chart.getAxis("left").setWidth(58)
        box.addWidget(plot, share)
