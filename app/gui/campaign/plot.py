"""A chart of the campaign, whose points can be clicked."""

import math
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QGraphicsRectItem, QToolTip

from app.gui.kit.plot import Plot, translucent
from app.gui.kit.theme import series_colour, themes
from app.gui.kit.widgets import tip
from app.presentation.chart import Box, Chart, ChartPoint, MatrixCell, Series

_SYMBOLS = ("o", "s", "t1", "d", "t", "t3", "t2")
_REACH_PX = 12


class ChartPlot(Plot):
    picked = Signal(object)  # a Point

    def __init__(self) -> None:
        super().__init__("", "")
        self.shown = Chart("", "", "")
        self._ring: Any = None
        self.scene().sigMouseClicked.connect(self._clicked)
        themes().changed.connect(self._draw)

    def show_chart(self, chart: Chart, heading: bool = True) -> None:
        """One that has not changed is left alone, and so keeps its zoom."""
        if chart != self.shown:
            self.shown = chart
            self.legend.set_heading(chart.title if heading else "")
            self._draw()

    def place_of(self, point: ChartPoint) -> QPointF:
        """In the scene."""
        return QPointF(self.chart.getViewBox().mapViewToScene(QPointF(point.x, point.y)))

    def unmark(self) -> None:
        if self._ring is not None:
            self.chart.removeItem(self._ring)
            self._ring = None

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (point := self._at(self.mapToScene(event.pos()))):
            QToolTip.showText(event.globalPos(), tip(point.text), self)
            return True
        return bool(super().viewportEvent(event))

    def _draw(self) -> None:
        chart, self._ring = self.shown, None
        self.wipe(chart.note)
        self.set_labels(chart.x_label, chart.y_label)
        for side, ticks in (("bottom", chart.x_ticks), ("left", chart.y_ticks)):
            self.chart.getAxis(side).setTicks([list(ticks)] if ticks else None)
        self.chart.getAxis("bottom").setHeight(44 if chart.boxes else None)
        if not chart.points:
            return
        for box in chart.boxes:
            self._box(box)
        for tile in chart.tiles:
            self._tile(tile)
        for number, series in enumerate(chart.series):
            self._series(series, number)
        for guide in chart.guides:
            style = Qt.PenStyle.SolidLine if guide.name else Qt.PenStyle.DashLine
            self._add(
                guide.x, guide.y, guide.name, pen=pg.mkPen(themes().current.muted, style=style)
            )
        if chart.from_zero:
            self.chart.addItem(pg.ScatterPlotItem([chart.points[0].x], [0.0], size=0, pen=None))
        self.chart.enableAutoRange()

    def _series(self, series: Series, number: int) -> None:
        if not series.points:
            return
        x, y, wide, high = np.array([(p.x, p.y, p.x_error, p.y_error) for p in series.points]).T
        colour = series_colour(number)
        pen = pg.mkPen(colour, width=2)
        if high.any():
            cap = 0.006 * (np.ptp([point.x for point in self.shown.points]) or 1.0)
            self.chart.addItem(pg.ErrorBarItem(x=x, y=y, height=2 * high, beam=cap, pen=pen))
        if wide.any():
            self.chart.addItem(pg.ErrorBarItem(x=x, y=y, width=2 * wide, pen=pen))
        self._add(
            x,
            y,
            series.name,
            pen=pg.mkPen(colour, width=1.3) if series.joined else None,
            antialias=True,
            symbol=_SYMBOLS[number % len(_SYMBOLS)],
            symbolSize=5 if self.shown.boxes else 7,
            symbolBrush=colour,
            symbolPen=None,
        )

    def _box(self, box: Box) -> None:
        colour, (lower, median, upper) = series_colour(box.series), box.quartiles
        left, (low, high) = box.x - box.width / 2, box.whiskers
        self._rectangle(
            QRectF(left, lower, box.width, upper - lower), translucent(colour, 60), colour
        )
        x = [left, left + box.width, *[box.x] * 4]
        self._add(
            x,
            [median, median, low, lower, upper, high],
            "",
            pen=pg.mkPen(colour, width=2),
            connect="pairs",
        )

    def _tile(self, tile: MatrixCell) -> None:
        (face, ink), point = tile.colours, tile.point
        area = QRectF(point.x - tile.width / 2, point.y - tile.height / 2, tile.width, tile.height)
        self._rectangle(area, face, themes().current.panel)
        lines = (
            tile.lines
            if len(self.shown.y_ticks) < 8
            else (" ".join(tile.lines[:2]), *tile.lines[2:])
        )
        text = pg.TextItem("\n".join(lines), ink, anchor=(0.5, 0.5))
        text.setPos(point.x, point.y)
        self.chart.addItem(text, ignoreBounds=True)

    def _rectangle(self, area: QRectF, face: object, edge: str) -> None:
        item = QGraphicsRectItem(area)
        item.setBrush(pg.mkBrush(face))
        item.setPen(pg.mkPen(edge))
        self.chart.addItem(item, ignoreBounds=True)
        self.chart.addItem(
            pg.ScatterPlotItem(
                [area.left(), area.right()], [area.top(), area.bottom()], size=0, pen=None
            )
        )

    def _at(self, place: QPointF) -> ChartPoint | None:
        view = self.chart.getViewBox()
        if not view.sceneBoundingRect().contains(place):
            return None
        at = view.mapSceneToView(place)
        for tile in self.shown.tiles:
            if (
                abs(at.x() - tile.point.x) <= tile.width / 2
                and abs(at.y() - tile.point.y) <= tile.height / 2
            ):
                return tile.point

        def distance(point: ChartPoint) -> float:
            gap = self.place_of(point) - place
            return math.hypot(gap.x(), gap.y())

        nearest = min(self.shown.points, key=distance, default=None)
        return nearest if nearest and distance(nearest) <= _REACH_PX else None

    def _clicked(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (point := self._at(event.scenePos())):
            self.picked.emit(point)
            self.unmark()
            pen = pg.mkPen(themes().current.warning, width=2)
            size = 60 if self.shown.tiles else 18
            self._ring = pg.ScatterPlotItem([point.x], [point.y], size=size, pen=pen, brush=None)
            self.chart.addItem(self._ring, ignoreBounds=True)
