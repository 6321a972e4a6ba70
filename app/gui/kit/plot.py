"""The plot that all panels use: themed, labelled, with a legend and a hint when empty."""

import html
from typing import Any

import pyqtgraph as pg
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QPainter
from PySide6.QtWidgets import QMenu

from app.gui.kit.legend import Legend
from app.gui.kit.pictures import offer_pictures
from app.gui.kit.theme import series_colour, themes

_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)


def translucent(colour: str, alpha: int) -> QColor:
    made = QColor(colour)
    made.setAlpha(alpha)
    return made


def axis_label(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


class Plot(pg.PlotWidget):
    """Labels and names are plain text. `empty` is shown while nothing is drawn.

    A click on a legend entry picks its line out, and the context menu saves a picture.
    """

    def __init__(self, x_label: str, y_label: str, empty: str = "") -> None:
        super().__init__(enableMenu=False)
        self.empty = empty
        self.chart = self.getPlotItem()
        self.chart.hideButtons()
        self.chart.showGrid(x=True, y=True, alpha=0.12)
        self.chart.setContentsMargins(2, 3, 10, 2)
        self.legend = self.chart.legend = Legend()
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
        pen = pg.mkPen(series_colour(series), width=2, style=_DASHES[dash % len(_DASHES)])
        return self._add(x, y, name, pen=pen, antialias=True, connect="finite")

    def points(
        self, x: ArrayLike, y: ArrayLike, name: str = "", series: int = 0, symbol: str = "o"
    ) -> Any:
        brush = series_colour(series)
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

    def pick_out(self, name: str) -> None:
        """Fade every other named line, if this plot has one of that name."""
        self.legend.set_picked(name)
        names = [each for _, each in self.legend.entries]
        for item, each in self.legend.entries:
            item.setOpacity(0.2 if name in names and each != name else 1.0)

    def pictured(self) -> list["Plot"]:
        """The plots that make one picture with this one, from top to bottom."""
        return [self]

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        offer_pictures(menu, self.window(), self.pictured())
        menu.popup(event.globalPos())

    def drawForeground(self, painter: QPainter, rect: QRectF) -> None:
        if not self.chart.items:
            area = self.chart.getViewBox().sceneBoundingRect().adjusted(8, 0, -8, 0)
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
        item = self.chart.plot(x, y, name=name or None, **style)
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
