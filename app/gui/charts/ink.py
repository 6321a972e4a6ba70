"""A lane's lines and marks, painted in pixels as one item.

An item for each curve would cost more in bookkeeping than the painting does.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyqtgraph as pg
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from app.gui.kit.theme import themes
from daq.runs.header import Event
from processing.arrays import Floats

SIGNS = {"note": "✎", "alarm": "⚠", "cleared": "✓", "trigger": "▶", "warning": "!"}
_DOTS_APART = 7  # pixels between samples, from which each gets a dot
_FAR = 1e5  # pixels; Qt is slow, and then wrong, with points far outside the picture


@dataclass(frozen=True)
class Line:
    name: str
    colour: str
    times_s: Floats
    values: Floats  # in the lane's unit
    single: bool = False  # each point is one sample

    @property
    def opts(self) -> dict[str, Any]:
        """How a legend learns the look of a curve."""
        return {"pen": self.colour}


class Ink(pg.GraphicsObject):
    def __init__(self, box: pg.ViewBox) -> None:
        super().__init__()
        self.lines: Sequence[Line] = ()
        self.events: Sequence[Event] = ()
        self.captions = False  # whether events get their text here
        self.picked = ""
        self._box = box
        self._area = QRectF()
        self.setParentItem(box)
        self.setZValue(-200)  # under the window's shade and the cursors
        box.sigResized.connect(self._resized)

    def boundingRect(self) -> QRectF:
        return self._area

    def _resized(self) -> None:
        self.prepareGeometryChange()
        self._area = self._box.rect()

    def paint(self, painter: QPainter, *_: Any) -> None:
        picking = any(line.name == self.picked for line in self.lines)
        for line in sorted(self.lines, key=lambda line: line.name == self.picked):
            colour = QColor(line.colour)
            if picking and line.name != self.picked:
                colour = _faded(colour)
            self._paint_line(painter, line, colour, picking and line.name == self.picked)
        if self.events:
            self._paint_events(painter)

    def _across(self, times_s: Floats) -> Floats:
        start_s, stop_s = self._box.state["viewRange"][0]
        return np.asarray((times_s - start_s) * (self._area.width() / (stop_s - start_s)))

    def _paint_line(self, painter: QPainter, line: Line, colour: QColor, bold: bool) -> None:
        x = self._across(line.times_s)
        first, last = np.searchsorted(x, (0, self._area.width()))
        seen = slice(max(0, first - 1), last + 1)
        bottom, top = self._box.state["viewRange"][1]
        x, y = x[seen], (top - line.values[seen]) * (self._area.height() / (top - bottom))
        dotted = line.single and len(x) > 1 and x[1] - x[0] >= _DOTS_APART
        for polygon in _unbroken(x, y):
            # One pixel wide is Qt's fast way; a bold line is that line three times over.
            painter.setPen(QPen(colour, 0))
            painter.drawPolyline(polygon)
            if bold:
                painter.drawPolyline(polygon.translated(1, 0))
                painter.drawPolyline(polygon.translated(0, 1))
            if dotted or polygon.size() == 1:
                painter.setPen(QPen(colour, 4 if dotted else 2, c=Qt.PenCapStyle.RoundCap))
                painter.drawPoints(polygon)

    def _paint_events(self, painter: QPainter) -> None:
        theme, metrics = themes().current, painter.fontMetrics()
        colours = {"alarm": theme.error, "warning": theme.warning, "cleared": theme.good}
        places = self._across(np.array([event.time_s for event in self.events]))
        seen = np.flatnonzero((places >= 0) & (places <= self._area.width()))
        seen = seen[np.unique(places[seen].astype(int), return_index=True)[1]]  # one to a pixel
        ends = [*places[seen][1:], self._area.width()]
        for index, end in zip(seen, ends, strict=False):
            event, x = self.events[index], float(places[index])
            colour = QColor(colours.get(event.kind, theme.text))
            painter.setPen(QPen(colour, 0, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, 0, x, self._area.height()))
            if self.captions and end - x > 14:
                words = " ".join(event.text.split())
                room = int(min(260, end - x - 22))
                words = metrics.elidedText(words, Qt.TextElideMode.ElideRight, room)
                text = f"{SIGNS.get(event.kind, '')} {words}".strip()
                box = QRectF(x + 1, 0, metrics.horizontalAdvance(text) + 4, metrics.height())
                painter.fillRect(box, QColor(theme.panel))
                painter.drawText(QPointF(x + 3, metrics.ascent()), text)


def _faded(colour: QColor) -> QColor:
    """Mixed with the background, since a translucent line is slower to draw."""
    panel = QColor(themes().current.panel)
    return QColor(
        (colour.red() + 4 * panel.red()) // 5,
        (colour.green() + 4 * panel.green()) // 5,
        (colour.blue() + 4 * panel.blue()) // 5,
    )


def _unbroken(x: Floats, y: Floats) -> Iterator[QPolygonF]:
    """No line is drawn across a gap in the data."""
    known = np.isfinite(y)
    stretches = [(0, len(y))]
    if not known.all():
        edges = np.flatnonzero(np.diff(known, prepend=False, append=False))
        stretches = edges.reshape(-1, 2).tolist()
    for start, stop in stretches:
        if stop > start:
            polygon = create_qpolygonf(stop - start)
            points = ndarray_from_qpolygonf(polygon)
            points[:, 0], points[:, 1] = x[start:stop], y[start:stop]
            points.clip(-_FAR, _FAR, out=points)
            yield polygon
