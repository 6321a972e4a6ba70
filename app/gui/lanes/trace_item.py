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
from PySide6.QtWidgets import QWidget

from app.gui.kit.painting import guarded
from app.gui.kit.theme import themes
from daq.runs.header import Event
from processing.arrays import Floats, spans_of

SIGNS = {"note": "✎", "alarm": "⚠", "cleared": "✓", "trigger": "▶", "warning": "!"}
_DOTS_APART = 7  # samples at least this many pixels apart each get a dot
_CROSS = 3  # pixels from the middle of a bad sample's mark to its edge
_BAR = 4  # pixels; the height of the mark of a line that has left the axis
_CAPTION = 282  # pixels, at most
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
        """The line's style, in the form that the legend reads from pyqtgraph's curves."""
        return {"pen": self.colour}


@guarded
class TraceItem(pg.GraphicsObject):
    def __init__(self, box: pg.ViewBox) -> None:
        super().__init__()
        self.lines: Sequence[Line] = ()
        self.events: Sequence[Event] = ()
        self.bad_s: Sequence[
            Floats
        ] = ()  # for each flawed channel, when its bad runs start and end
        self.captions = False  # whether events get their text here
        self.picked = ""
        self.fixed = False  # the y axis does not follow the lines, so they may leave it
        self.covered = False  # another widget shows the lines
        self._start_s, self._per_s, self._seen = 0.0, 1.0, (0.0, 0.0)  # of what is being painted
        self._box = box
        self._area = QRectF()
        self._polygon = QPolygonF()
        self._points: Floats = np.empty((0, 2))  # the polygon's own memory
        self.setParentItem(box)
        self.setZValue(-200)  # under the window's shade and the cursors
        box.sigResized.connect(self._resized)

    @property
    def looks(self) -> object:
        """All that decides the picture, apart from the lines and the span."""
        bad = [spans_s.tobytes() for spans_s in self.bad_s]
        return tuple(self._box.state["viewRange"][1]), self.picked, self.fixed, self.events, bad

    def boundingRect(self) -> QRectF:
        return self._area

    def _resized(self) -> None:
        self.prepareGeometryChange()
        self._area = self._box.rect()

    def paint(self, painter: QPainter, _: object, widget: QWidget | None = None) -> None:
        if self.covered:
            return
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, widget is None)  # for a picture
        (start_s, stop_s), width = self._box.state["viewRange"][0], self._area.width()
        self.paint_part(painter, start_s, width / (stop_s - start_s), 0, width)

    def paint_part(
        self, painter: QPainter, start_s: float, per_s: float, left: float, right: float
    ) -> None:
        """Paint the pixels from `left` to `right`, of which `per_s` are a second from `start_s`."""
        self._start_s, self._per_s, self._seen = start_s, per_s, (left, right)
        picking = any(line.name == self.picked for line in self.lines)
        ratio = painter.device().devicePixelRatioF()
        bottom, top = self._box.state["viewRange"][1]
        down = self._area.height() / (top - bottom)
        times_s, seen = None, slice(0)
        for line in sorted(self.lines, key=lambda line: line.name == self.picked):
            if line.times_s is not times_s:  # the lines usually share one array of times
                times_s, seen = line.times_s, self._place(line.times_s)
            with np.errstate(over="ignore"):  # what is infinitely far is left as a gap
                self._points[:, 1] = (top - line.values[seen]) * down
            bold = picking and line.name == self.picked
            colour = _faded(line.colour) if picking and not bold else QColor(line.colour)
            self._stroke(painter, colour, line.single, ratio, int(ratio) + bold)
            if self.fixed:
                self._paint_excess(painter)
        if self.bad_s:
            self._paint_bad_samples(painter)
        if self.events:
            self._paint_events(painter)

    def _x_pixels(self, times_s: Floats) -> Floats:
        return np.asarray((times_s - self._start_s) * self._per_s)

    def _place(self, times_s: Floats) -> slice:
        """Set the polygon's x from the times that are in view, and return their slice."""
        x = self._x_pixels(times_s)
        first, last = x.searchsorted(self._seen)
        seen = slice(max(0, first - 1), last + 1)
        if len(x[seen]) != len(self._points):
            self._polygon = create_qpolygonf(len(x[seen]))
            # An empty polygon has no memory, so its array could not be written to.
            empty = self._polygon.isEmpty()
            self._points = np.empty((0, 2)) if empty else ndarray_from_qpolygonf(self._polygon)
        self._points[:, 0] = x[seen]
        return seen

    def _stroke(
        self, painter: QPainter, colour: QColor, single: bool, ratio: float, width: int
    ) -> None:
        points = self._points
        dotted = single and len(points) > 1 and points[1, 0] - points[0, 0] >= _DOTS_APART
        whole = len(points) and np.abs(points).max() < _FAR  # False if any point is NaN
        for polygon in [self._polygon] if whole else _unbroken(points):
            # Qt is fast only with lines of one pixel, so a wider line is made of several.
            painter.setPen(QPen(colour, 0))
            painter.drawPolyline(polygon)
            for more in range(1, width):
                painter.drawPolyline(polygon.translated(more / ratio, 0))
                painter.drawPolyline(polygon.translated(0, more / ratio))
            if dotted or polygon.size() == 1:
                painter.setPen(QPen(colour, 4 if dotted else 2, c=Qt.PenCapStyle.RoundCap))
                painter.drawPoints(polygon)

    def _paint_excess(self, painter: QPainter) -> None:
        """Draw a bar along the edge, wherever the line that was just drawn is beyond it."""
        (x, y), height = self._points.T, self._area.height()
        for beyond, edge in ((y < 0, 0.0), (y > height, height - _BAR)):
            for first, stop in spans_of(beyond).tolist() if beyond.any() else ():
                left, right = max(-_FAR, x[first] - 1), min(_FAR, x[stop - 1] + 1)
                bar = QRectF(left, edge, right - left, _BAR)
                painter.fillRect(bar, QColor(themes().current.error))

    def _paint_bad_samples(self, painter: QPainter) -> None:
        """Mark the bad samples along the lane's foot, with a row for each channel."""
        painter.setPen(QPen(QColor(themes().current.error), 0))
        left_px, right_px = self._seen[0] - _CROSS, self._seen[1] + _CROSS
        start_s, stop_s = (self._start_s + x / self._per_s for x in (left_px, right_px))
        for row, spans_s in enumerate(self.bad_s):
            seen = slice(spans_s[:, 1].searchsorted(start_s), spans_s[:, 0].searchsorted(stop_s))
            pixels = self._x_pixels(spans_s[seen]).clip(-_FAR, _FAR)
            # Crosses that would overlap are drawn once.
            pixels = pixels[np.unique(pixels[:, 0] // (2 * _CROSS + 1), return_index=True)[1]]
            y = self._area.height() - (2 * _CROSS + 2) * (row + 0.5)
            for left, right in pixels.tolist():
                x = (left + right) / 2
                painter.drawLines(
                    [
                        QLineF(left, y, right, y),
                        QLineF(x - _CROSS, y - _CROSS, x + _CROSS, y + _CROSS),
                        QLineF(x - _CROSS, y + _CROSS, x + _CROSS, y - _CROSS),
                    ]
                )

    def _paint_events(self, painter: QPainter) -> None:
        theme, metrics = themes().current, painter.fontMetrics()
        colours = {"alarm": theme.error, "warning": theme.warning, "cleared": theme.good}
        left, right = self._seen
        places = self._x_pixels(np.array([event.time_s for event in self.events]))
        seen = np.flatnonzero((places >= left - _CAPTION) & (places <= right + _CAPTION))
        seen = seen[np.unique(places[seen].astype(int), return_index=True)[1]]  # one to a pixel
        ends = [*places[seen][1:], _FAR if self.covered else right]
        for index, end in zip(seen.tolist(), ends, strict=False):
            event, x = self.events[index], float(places[index])
            colour = QColor(colours.get(event.kind, theme.text))
            painter.setPen(QPen(colour, 0, Qt.PenStyle.DashLine))
            painter.drawLine(QLineF(x, 0, x, self._area.height()))
            if self.captions and end - x > 14:
                words = " ".join(event.text.split())
                room = int(min(_CAPTION, end - x) - 22)
                words = metrics.elidedText(words, Qt.TextElideMode.ElideRight, room)
                text = f"{SIGNS.get(event.kind, '')} {words}".strip()
                painter.drawText(QPointF(x + 3, metrics.ascent()), text)


def _faded(name: str) -> QColor:
    """Return the colour mixed with the background. A translucent line would be slower to draw."""
    colour, panel = QColor(name), QColor(themes().current.panel)
    return QColor(
        (colour.red() + 4 * panel.red()) // 5,
        (colour.green() + 4 * panel.green()) // 5,
        (colour.blue() + 4 * panel.blue()) // 5,
    )


def _unbroken(points: Floats) -> Iterator[QPolygonF]:
    """Yield a polygon for each stretch of finite points, so that no line crosses a gap."""
    for start, stop in spans_of(np.isfinite(points[:, 1])).tolist():
        polygon = create_qpolygonf(stop - start)
        ndarray_from_qpolygonf(polygon)[:] = points[start:stop].clip(-_FAR, _FAR)
        yield polygon
