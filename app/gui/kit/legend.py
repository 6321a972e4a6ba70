"""A legend that stands above its plot, where it hides no data, and wraps to the width."""

from collections.abc import Iterator
from typing import Any

import pyqtgraph as pg
from pyqtgraph.graphicsItems.ScatterPlotItem import drawSymbol
from PySide6.QtCore import QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPainter

from app.gui.kit.painting import guarded
from app.gui.kit.theme import themes

_SAMPLE = 16.0
_GAP = 11.0
_MOST_LINES = 4
_NARROW = 40.0  # buttons wider than this take a line to themselves, if a name needs all of one


@guarded
class Legend(pg.GraphicsWidget):
    """A replacement for pyqtgraph's legend, with the methods a PlotItem calls. It shows no HTML."""

    clicked = Signal(str)  # an entry's name

    def __init__(self) -> None:
        super().__init__()
        self.entries: list[tuple[Any, str]] = []
        self.picked = ""
        self.spare = 0.0  # the width at the right of the first line that buttons take
        self.steady = False  # it keeps its height when entries go, so that the plot does not jump
        self._lines = 0
        self._heading = ""
        self._places: list[QRectF] = []
        self._font, self._bold = QFont(), QFont()
        self._font.setPointSizeF(0.9 * self._font.pointSizeF())
        self._bold.setBold(True)
        self.setToolTip("Click a name to pick its line out.")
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

    def set_entries(self, entries: list[tuple[Any, str]]) -> None:
        if entries != self.entries:
            self.entries = entries
            self._arrange()

    def set_picked(self, name: str) -> None:
        if name != self.picked:
            self.picked = name
            self.update()

    def place_of(self, name: str) -> QRectF | None:
        """Return the rectangle of an entry, or None if there was no room for it."""
        return next((place for (_, n), place in self._shown() if n == name), None)

    def mouseClickEvent(self, event: Any) -> None:
        for (_, name), place in self._shown():
            if event.button() == Qt.MouseButton.LeftButton and place.contains(event.pos()):
                event.accept()
                self.clicked.emit(name)
                return

    def _shown(self) -> Iterator[tuple[tuple[Any, str], QRectF]]:
        return zip(self.entries, self._places, strict=False)

    def resizeEvent(self, event: Any) -> None:
        if event.newSize().width() != event.oldSize().width():
            self._lines = 0
        self._arrange()

    def _arrange(self) -> None:
        metrics = QFontMetricsF(self._font)
        x = QFontMetricsF(self._bold).horizontalAdvance(self._heading) + _GAP * bool(self._heading)
        line, self._places = 0, []
        for _, name in self.entries:
            width = _SAMPLE + 4 + metrics.horizontalAdvance(name)
            spare = 0 if line else self.spare
            if (x or spare > _NARROW) and x + width > self.size().width() - spare:
                x, line = 0.0, line + 1
            if line == _MOST_LINES:
                self._places.pop()  # make room for the "+N more" text
                break
            self._places.append(QRectF(x, line * metrics.height(), width, metrics.height()))
            x += width + _GAP
        lines = min(line + 1, _MOST_LINES) if self.entries or self._heading else 0
        self._lines = lines = max(lines, self._lines if self.steady else 0)
        self.setFixedHeight(lines * metrics.height() + 1)
        self.update()

    def paint(self, painter: QPainter, *_: Any) -> None:
        text_colour = QColor(themes().current.text)
        height = QFontMetricsF(self._font).height()
        centred = Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextDontClip
        painter.setPen(text_colour)
        painter.setFont(self._bold)
        painter.drawText(QRectF(0, 0, 1, height), centred, self._heading)
        painter.setFont(self._font)
        picking = self.place_of(self.picked) is not None
        for (item, name), place in self._shown():
            painter.setOpacity(0.5 if picking and name != self.picked else 1.0)
            _draw_sample(painter, item.opts, QPointF(place.left(), place.center().y()))
            painter.setPen(text_colour)
            painter.drawText(place.adjusted(_SAMPLE + 4, 0, 0, 0), centred, name)
            if name == self.picked:
                painter.drawLine(place.bottomLeft(), place.bottomRight())
        if self._places and (more := len(self.entries) - len(self._places)):
            painter.setOpacity(1.0)
            last = self._places[-1]
            beside = last.top() > (_MOST_LINES - 1.5) * height
            corner = last.topRight() + QPointF(_GAP, 0) if beside else QPointF(0, last.bottom())
            painter.drawText(QRectF(corner.x(), corner.y(), 1, height), centred, f"+{more} more")


def _draw_sample(painter: QPainter, style: dict[str, Any], place: QPointF) -> None:
    painter.save()
    painter.translate(place + QPointF(_SAMPLE / 2, 0))
    if style.get("fillLevel") == "enclosed":  # an area
        painter.fillRect(QRectF(-_SAMPLE / 2, -4, _SAMPLE, 8), pg.mkBrush(style["fillBrush"]))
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
