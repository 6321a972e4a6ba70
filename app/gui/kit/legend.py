"""A legend that stands above its plot, where it hides no data, and wraps to the width."""

from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from app.gui.kit.theme import themes

_SAMPLE = 16.0
_GAP = 11.0
_MOST_LINES = 4


class Legend(pg.GraphicsWidget):
    """Has the methods that a PlotItem calls on its legend. Names are plain text."""

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[Any, str]] = []
        self._heading = ""
        self._places: list[QPointF] = []
        self._font, self._bold = QFont(), QFont()
        self._font.setPointSizeF(0.9 * self._font.pointSizeF())
        self._bold.setBold(True)
        self._arrange()

    def set_heading(self, text: str) -> None:
        self._heading = text
        self._arrange()

    def addItem(self, item: Any, name: str) -> None:
        self.entries.append((item, name))
        self._arrange()

    def removeItem(self, item: Any) -> None:
        self.entries = [entry for entry in self.entries if entry[0] is not item]
        self._arrange()

    def clear(self) -> None:
        self.entries = []
        self._arrange()

    def resizeEvent(self, event: Any) -> None:
        self._arrange()

    def _arrange(self) -> None:
        metrics = QFontMetricsF(self._font)
        x = QFontMetricsF(self._bold).horizontalAdvance(self._heading) + _GAP * bool(self._heading)
        line, self._places = 0, []
        for _, name in self.entries:
            width = _SAMPLE + 4 + metrics.horizontalAdvance(name)
            if x and x + width > self.size().width():
                x, line = 0.0, line + 1
            if line == _MOST_LINES:
                break
            self._places.append(QPointF(x, (line + 0.5) * metrics.height()))
            x += width + _GAP
        lines = min(line + 1, _MOST_LINES) if self.entries or self._heading else 0
        self.setFixedHeight(lines * metrics.height() + 1)
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        ink = QColor(themes().current.text)
        height = QFontMetricsF(self._font).height()
        centred = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
        painter.setPen(ink)
        painter.setFont(self._bold)
        painter.drawText(QRectF(0, 0, 1, height), centred, self._heading)
        painter.setFont(self._font)
        for (item, name), place in zip(self.entries, self._places, strict=False):
            _draw_sample(painter, item.opts, place)
            painter.setPen(ink)
            box = QRectF(place.x() + _SAMPLE + 4, place.y() - height / 2, 1, height)
            painter.drawText(box, centred, name)


def _draw_sample(painter: QPainter, style: dict[str, Any], place: QPointF) -> None:
    painter.save()
    painter.translate(place + QPointF(_SAMPLE / 2, 0))
    if "height" in style or "y1" in style:  # bars
        painter.fillRect(QRectF(-_SAMPLE / 2, -4, _SAMPLE, 8), pg.mkBrush(style.get("brush")))
    elif style.get("pen") is not None and "size" not in style:
        pen = pg.mkPen(style["pen"])
        pen.setWidthF(max(2.0, pen.widthF()))
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        painter.setPen(pen)
        painter.drawLine(QPointF(-_SAMPLE / 2, 0), QPointF(_SAMPLE / 2, 0))
    if isinstance(style.get("symbol"), str):
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        pen = pg.mkPen(style.get("symbolPen", style.get("pen")))
        brush = pg.mkBrush(style.get("symbolBrush", style.get("brush")))
        drawSymbol(painter, style["symbol"], 8, pen, brush)
    painter.restore()
