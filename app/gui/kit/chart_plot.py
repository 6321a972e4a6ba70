"""The widget that draws any chart, and a group of such widgets."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QHelpEvent
from PySide6.QtWidgets import QGraphicsRectItem, QToolTip, QWidget

from app.gui.kit.plot import Plot, translucent
from app.gui.kit.theme import series_colour, themes
from app.gui.kit.widgets import column, row, tip
from app.presentation.chart import Chart, ChartPoint, MatrixCell
from app.presentation.geometry import Geometry, extent, geometry_of
from app.presentation.layers import ChartArea, ChartLayer, ChartLine, ChartMarks, Shape
from app.presentation.terms import explain
from app.presentation.wording import in_window_words

_DASHES = (Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine)
_SYMBOLS: dict[Shape, str] = {
    "circle": "o", "square": "s", "up": "t1", "diamond": "d", "down": "t", "left": "t3",
    "right": "t2", "cross": "x", "ring": "o",
}  # fmt: skip
_DATA = ("x", "y", "name", "x_error", "y_error")  # the fields of a layer that are not its style
_REACH_PX = 12
_CAP = 0.006  # an error bar's cap, as a share of the data's width
_STACKED_AXIS_PX = 58


class ChartPlot(Plot):
    """A plot that draws any Chart. A point of a series, or a cell of a matrix, can be clicked."""

    picked = Signal(object)  # a ChartPoint
    zoom_changed = Signal()

    def __init__(self, empty: str = "") -> None:
        super().__init__(empty)
        self.shown = Chart(note=empty)
        self._geometry = geometry_of(self.shown)
        self._items: list[Any] = []  # one for each layer
        self._styles: object = None  # of the layers that the items were made for
        self._frame: object = None
        self._ring: Any = None
        self.keeps_zoom = False  # even when layers come and go
        self.zoomed = False  # by the user, so some of the chart may be out of view
        self.plotItem.getViewBox().sigRangeChangedManually.connect(self._note_zoom)
        self.scene().sigMouseClicked.connect(self._clicked)
        themes().changed.connect(self._retheme)

    def show_chart(self, chart: Chart) -> None:
        """Draw a chart. If only its data and its names are new, the items and the zoom are kept.

        Making items is most of the cost of a chart that is drawn again at every wave.
        """
        before, self._geometry = self._geometry, geometry_of(chart)
        if chart.points != self.shown.points:
            self.unmark()
        self.shown, self.note = chart, "" if chart.is_empty else in_window_words(chart.note)
        layers = self._layers()
        styles = [_style(layer) for layer in layers], chart.tiles
        anew = styles != self._styles or chart.is_empty
        if anew:
            self._make_items(layers)
        self._styles = styles
        for item, layer in zip(self._items, layers, strict=True):
            x, y = layer.arrays()
            kept = np.isfinite(x + y) | (not isinstance(layer, ChartMarks))  # marks have no gaps
            item.setData(x[kept], y[kept])
        pairs = zip(self._items, layers, strict=True)
        self.legend.set_entries([(item, layer.name) for item, layer in pairs if layer.name])
        self.pick_out(self.legend.picked)
        self._set_frame()
        if (anew and not (self.zoomed and self.keeps_zoom)) or _spans(before) != _spans(
            self._geometry
        ):
            self.reset_view()
        self.redrawn.emit()

    def copy(self, other: "ChartPlot") -> None:
        self.show_chart(other.shown)

    def reset_view(self) -> None:
        self.zoomed = False
        self.zoom_changed.emit()
        x, y = self._geometry.x.limits, self._geometry.y.limits
        box = self.plotItem.getViewBox()
        if x and y and self.shown.equal_scales:
            box.setRange(xRange=x, yRange=y)
            return
        box.enableAutoRange(x=x is None, y=y is None)
        if x:
            box.setXRange(*x, padding=0.02)
        if y:
            box.setYRange(*y)

    def place_of(self, point: ChartPoint) -> QPointF:
        """Return where a point is in the scene."""
        return QPointF(self.plotItem.getViewBox().mapViewToScene(QPointF(point.x, point.y)))

    def meaning_at(self, place: QPoint) -> str:
        """Explain the symbols, such as u_A, in the axis's title or the legend at this place."""
        names = " ".join([self.shown.title, *(name for _, name in self.legend.entries)])
        for item, text in (
            (self.plotItem.getAxis("left"), self.shown.y_label),
            (self.plotItem.getAxis("bottom"), self.shown.x_label),
            (self.legend, names),
        ):
            if item.geometry().contains(self.plotItem.mapFromScene(self.mapToScene(place))):
                return explain(text)
        return ""

    def unmark(self) -> None:
        if self._ring is not None:
            self.plotItem.removeItem(self._ring)
            self._ring = None

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and (point := self._at(self.mapToScene(event.pos()))):
            QToolTip.showText(event.globalPos(), tip(point.text), self)
            return True
        if isinstance(event, QHelpEvent) and (meaning := self.meaning_at(event.pos())):
            QToolTip.showText(event.globalPos(), tip(meaning), self)
            return True
        return bool(super().viewportEvent(event))

    def mouseDoubleClickEvent(self, event: Any) -> None:
        """Undo any zooming."""
        self.reset_view()
        super().mouseDoubleClickEvent(event)

    def _note_zoom(self) -> None:
        self.zoomed = True
        self.zoom_changed.emit()

    def _retheme(self) -> None:
        self._styles = None
        self.show_chart(self.shown)

    def _layers(self) -> list[ChartLayer]:
        """Return the chart's layers, with lines for its error bars and a hidden mark at zero."""
        layers = self._geometry.layers
        barred = [each for each in layers if isinstance(each, ChartMarks) and each.has_errors]
        if not (layers and (barred or self.shown.from_zero)):
            return layers
        low, high = extent([layer.x for layer in layers])
        cap = _CAP * ((high - low) or 1.0)
        bars = [ChartLine(*each.error_bars(cap), "", each.colour) for each in barred]
        zero = [ChartMarks([low], [0.0], size=0)] if self.shown.from_zero else []
        return [*bars, *layers, *zero]

    def _make_items(self, layers: list[ChartLayer]) -> None:
        self.unmark()
        self.wipe(in_window_words(self.shown.note))
        self._items = [self._item(layer) for layer in layers]
        for tile in self.shown.tiles:
            self._tile(tile)

    def _item(self, layer: ChartLayer) -> Any:
        colour, style = series_colour(layer.colour), dict[str, Any](antialias=True)
        depth = 0
        match layer:
            case ChartLine(weight=weight):
                # A pen's width is in device pixels.
                width = 2 * self.devicePixelRatioF() if weight == "normal" else 1
                line_colour = translucent(colour, 170 if weight == "faint" else 255)
                pen = pg.mkPen(line_colour, width=width, style=_DASHES[layer.dash % len(_DASHES)])
                style, depth = {"pen": pen, "antialias": weight != "faint"}, -int(layer.behind)
            case ChartArea():
                edge = translucent(colour, round(255 * layer.edge_opacity))
                style, depth = {"pen": pg.mkPen(edge if edge.alpha() else None)}, -2
                face = translucent(colour, round(255 * layer.opacity))
                style |= {"fillLevel": "enclosed", "brush": face}
            case ChartMarks(shape=shape):
                style |= {
                    "pen": pg.mkPen(colour, width=1.3) if layer.joined else None,
                    "symbol": _SYMBOLS[shape],
                    "symbolSize": layer.size,
                    "symbolBrush": None if shape == "ring" else colour,
                    "symbolPen": pg.mkPen(colour, width=2) if shape == "ring" else None,
                }
                for text, x, y in zip(layer.labels, *layer.arrays(), strict=False):
                    self._write(text, themes().current.muted, x, y, 1.1)
        item = self.plotItem.plot(connect="finite", **style)
        item.setZValue(depth)
        return item

    def _tile(self, tile: MatrixCell) -> None:
        (face, text_colour), point, lines = tile.colours, tile.point, tile.lines
        area = QRectF(point.x - tile.width / 2, point.y - tile.height / 2, tile.width, tile.height)
        item = QGraphicsRectItem(area)
        item.setBrush(pg.mkBrush(face))
        item.setPen(pg.mkPen(themes().current.panel))
        item.setZValue(-10)  # under any marks
        self.plotItem.addItem(item, ignoreBounds=True)
        if len(self.shown.y_ticks) >= 8:  # the rows are too low for three lines
            lines = (" ".join(lines[:2]), *lines[2:])
        self._write("\n".join(lines), text_colour, point.x, point.y, 0.5)

    def _write(self, text: str, colour: str, x: float, y: float, anchor_y: float) -> None:
        item = pg.TextItem(text, colour, anchor=(0.5, anchor_y))
        item.setPos(x, y)
        self.plotItem.addItem(item, ignoreBounds=True)

    def _set_frame(self) -> None:
        chart, (_, x, y) = self.shown, self._geometry
        frame = chart.title, x.label, x.ticks, y.label, y.ticks, chart.equal_scales, len(self.stack)
        if frame == self._frame:
            return
        self._frame = frame
        self.legend.set_heading(chart.title)
        self.set_labels(x.label, y.label)
        bottom, left = (self.plotItem.getAxis(side) for side in ("bottom", "left"))
        for axis, ticks in ((bottom, x.ticks), (left, y.ticks)):
            axis.setTicks([list(ticks)] if ticks else None)
        bottom.setHeight(44 if any("\n" in text for _, text in x.ticks) else None)
        # Ticks with no label beside them are the names of bars, which need room and no grid.
        names = [] if y.label else [self.fontMetrics().horizontalAdvance(t) for _, t in y.ticks]
        stacked = _STACKED_AXIS_PX if len(self.stack) > 1 else None
        left.setWidth(12 + max(names) if names else stacked)
        self.plotItem.showGrid(x=True, y=not names)
        self.plotItem.setAspectLocked(chart.equal_scales)

    def _at(self, place: QPointF) -> ChartPoint | None:
        view = self.plotItem.getViewBox()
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
            return float(np.nan_to_num(math.hypot(gap.x(), gap.y()), nan=math.inf))

        nearest = min(self.shown.points, key=distance, default=None)
        return nearest if nearest and distance(nearest) <= _REACH_PX else None

    def _clicked(self, event: Any) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (point := self._at(event.scenePos())):
            self.picked.emit(point)
            self.unmark()
            pen = pg.mkPen(themes().current.warning, width=2)
            size = 60 if self.shown.tiles else 18
            self._ring = pg.ScatterPlotItem([point.x], [point.y], size=size, pen=pen, brush=None)
            self.plotItem.addItem(self._ring, ignoreBounds=True)


class ChartGroup(QWidget):
    """Any number of charts, side by side or, if `heights` are given, one above another."""

    def __init__(self, heights: Sequence[int] = ()) -> None:
        super().__init__()
        self.plots: list[ChartPlot] = []
        self._heights = heights
        self._box = column() if heights else row()
        if heights:
            self._box.setSpacing(0)
        self.setLayout(self._box)

    def show_charts(self, charts: Sequence[Chart]) -> None:
        for place in range(len(self.plots), len(charts)):
            self.plots.append(ChartPlot())
            self._box.addWidget(self.plots[-1], self._heights[place] if self._heights else 1)
        for place, plot in enumerate(self.plots):
            plot.stack = self.plots if self._heights else [plot]
            plot.setVisible(place < len(charts))
            plot.show_chart(charts[place] if place < len(charts) else Chart())


def _style(layer: ChartLayer) -> object:
    """Return what must stay the same for a layer's item to be reused. Labels cannot be moved."""
    style = {name: value for name, value in vars(layer).items() if name not in _DATA}
    places = [each.tolist() for each in layer.arrays()] if style.get("labels") else None
    return type(layer), style, places


def _spans(geometry: Geometry) -> object:
    """Return the axes' labels and limits. The user's zoom is kept while these stay the same."""
    return geometry.x.label, geometry.x.limits, geometry.y.label, geometry.y.limits
