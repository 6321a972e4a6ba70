"""The moving picture of the strip charts, which is drawn once and then slid along.

Painting a lane costs about a millisecond, however little of it is new. So while the charts run, one
plain widget covers the lanes' plots and their time axis. Only the new columns are drawn, on a long
pixmap, and a frame is one copy from that. The lanes beneath still get the pointer's events.
"""

import math
from dataclasses import dataclass

from PySide6.QtCore import QEvent, QLineF, QObject, QPointF, QRect, QRectF, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPixmap,
    QRegion,
    QTransform,
    QWheelEvent,
)
from PySide6.QtWidgets import QWidget

from app.gui.kit.theme import themes
from app.gui.lanes.lane import Lane, round_step, tick_texts
from app.gui.lanes.zooming import ZoomingLanes

_AHEAD = 400  # pixels beyond the view, for the captions and the samples that are about to enter it
_OVERLAP = 3  # pixels that are drawn again, so that the lines join
_TICKS_APART = 80  # pixels, at least
_NOTCH = 120  # of the mouse's wheel


@dataclass
class _Track:
    """One lane's part of the pixmap."""

    lane: Lane
    area: QRect
    looks: object = None  # what it was drawn with, apart from the lines and the shade
    window_s: tuple[float, float] | None = None


class Tape(QWidget):
    wheeled = Signal(int)  # 1 for a notch that zooms in, and -1 for one that zooms out

    def __init__(self, lanes: ZoomingLanes) -> None:
        super().__init__(lanes)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.hide()
        self.grabbed = False  # the pointer holds the lanes, which stand still and uncovered
        self.span_s = (0.0, 1.0)
        self.frames = 0  # painted so far
        self._lanes = lanes
        self._tracks: list[_Track] = []
        self._axis = QRect()
        self._pixmap = QPixmap()
        self._width_s = self._per_s = 0.0  # the span, and the device's pixels to a second
        # These count the device's pixels from the start of the run.
        self._origin = self._left = self._edge = 0  # of the pixmap, the view and the lines in view
        self._settled = self._drawn = self._ticked = 0  # how far lines and ticks are drawn
        self._step_s, self._label_width = 1.0, 0  # of the time axis's ticks
        self._turned = 0
        lanes.arranged.connect(self._adopt)
        themes().changed.connect(self.forget)

    def forget(self) -> None:
        """Draw everything afresh, the next time that anything is drawn."""
        self._width_s = 0.0

    def uncover(self) -> None:
        """Leave the painting to the lanes, at the span that is in view."""
        if not self.isHidden():
            self._align_lanes()
            self.hide()
            self._lanes.set_covered(False)
        self.forget()

    @property
    def stale(self) -> bool:
        return not self._width_s

    def draw(self, now_s: float, width_s: float, stop_s: float, settled_s: float) -> None:
        """Draw what is new in the lanes, whose lines end at `stop_s`, and show `now_s`.

        What lies before `settled_s` will not change, so it is not drawn again.
        """
        if width_s != self._width_s or self._pixmap.devicePixelRatio() != self.devicePixelRatio():
            self._measure(width_s)
        if self.stale:
            return
        width = round(self._width_s * self._per_s)
        left, stop = max(0, self._column(now_s) - width), self._column(stop_s)
        end = max(stop, left + width) + _OVERLAP
        if left < self._left or stop < self._drawn or left > self._drawn:
            self._origin = self._ticked = self._settled = left
        elif end + _AHEAD // 2 > self._origin + self._pixmap.width():
            self._pixmap.scroll(self._origin - left, 0, self._pixmap.rect())
            self._origin, self._ticked = left, left
        with QPainter(self._pixmap) as painter:
            painter.setFont(self.font())
            for track in self._tracks:
                self._draw_track(painter, track, left, end)
            if end > self._ticked:
                self._draw_ticks(painter)
        self._drawn, self._settled = stop, min(stop, self._column(settled_s))
        self.slide(now_s, now_s < stop_s)
        self.update()

    def slide(self, now_s: float, growing: bool = True) -> None:
        """Show the span that ends at `now_s`. If it is `growing`, show no line past that."""
        if self.stale:
            return
        width, edge = round(self._width_s * self._per_s), self._column(now_s)
        left = max(0, edge - width)
        edge = edge if growing else left + width
        self.span_s = (left / self._per_s, left / self._per_s + self._width_s)
        if (left, edge) != (self._left, self._edge):
            self._left, self._edge = left, edge
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        self.frames += 1
        ratio, panel = self._pixmap.devicePixelRatio(), QColor(themes().current.panel)
        with QPainter(self) as painter:
            painter.drawPixmap(QPointF((self._origin - self._left) / ratio, 0), self._pixmap)
            if (edge := (self._edge - self._left) / ratio) < self.width() - 1:
                blank = QRectF(edge + 1, 0, self.width(), self._axis.top())
                painter.fillRect(blank, panel)
            for end_s in self.span_s:  # half a number would be read as another one
                tick_s = round(end_s / self._step_s) * self._step_s
                x, half = (tick_s - self.span_s[0]) * self._per_s / ratio, self._label_width / 2
                if not half < x < self.width() - half:
                    painter.fillRect(QRectF(x - half, self._axis.top() + 4, 2 * half, 99), panel)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QMouseEvent) and event.button() == Qt.MouseButton.LeftButton:
            self.grabbed = event.type() != QEvent.Type.MouseButtonRelease
            self.uncover()
        elif event.type() == QEvent.Type.Leave:
            self.grabbed = False
        elif self.isHidden():
            pass
        elif event.type() == QEvent.Type.MouseMove:
            self._align_lanes()  # so that the pointer finds the shade where it is seen
        elif isinstance(event, QWheelEvent):
            self._turned += event.angleDelta().y()
            if abs(self._turned) >= _NOTCH:
                self.wheeled.emit(1 if self._turned > 0 else -1)
                self._turned = 0
            return True
        return False

    def _adopt(self) -> None:
        self._tracks, self.grabbed = [], False
        self.hide()
        self.forget()
        for lane in self._lanes.lanes:
            lane.viewport().installEventFilter(self)
            lane.box.sigResized.connect(self.forget)
            lane.moved.connect(self.forget)
            lane.picturing.connect(self.uncover)

    def _align_lanes(self) -> None:
        if not self.isHidden():
            self._lanes.show_span(*self.span_s)

    def _column(self, time_s: float) -> int:
        return math.floor(time_s * self._per_s)

    def _measure(self, width_s: float) -> None:
        """Cover the lanes as they now stand, with an empty pixmap."""
        lanes = self._lanes.lanes
        if not (lanes and lanes[0].isVisible()):
            return
        areas = [lane.box.geometry().toAlignedRect().translated(lane.pos()) for lane in lanes]
        left, width, ratio = areas[0].left(), areas[0].width(), self.devicePixelRatio()
        if width < 1:
            return
        self.hide()  # or Qt would go on taking the old mask for covered, and paint nothing there
        self.setGeometry(left, 0, width, self._lanes.height())
        areas = [area.translated(-left, 0) for area in areas]
        self._tracks = [_Track(lane, area) for lane, area in zip(lanes, areas, strict=True)]
        self._axis = QRect(0, areas[-1].bottom() + 1, width, self.fontMetrics().height() + 5)
        mask = QRegion(self._axis)
        for area in areas:
            mask += area
        self.setMask(mask)
        self._width_s, self._per_s = width_s, round(width * ratio) / width_s
        self._pixmap = QPixmap(round((2 * width + _AHEAD) * ratio), round(self.height() * ratio))
        self._pixmap.setDevicePixelRatio(ratio)
        self._pixmap.fill(themes().current.panel)
        self._drawn = -1
        self._lanes.set_covered(True)
        self.show()
        self.raise_()

    def _draw_track(self, painter: QPainter, track: _Track, left: int, end: int) -> None:
        lane, ratio, window_s = track.lane, self._pixmap.devicePixelRatio(), self._lanes.window_s
        start = self._settled
        looks = lane.trace_item.looks, window_s is None
        if looks != track.looks:
            start = left
        elif window_s and track.window_s:
            edges = zip(window_s, track.window_s, strict=True)
            start = min([start, *(self._column(min(e)) for e in edges if e[0] != e[1])])
        track.looks, track.window_s = looks, window_s
        first, last = ((x - self._origin) / ratio for x in (max(left, start) - _OVERLAP, end))
        part = QRectF(first, 0, last - first, track.area.height())
        start_s, per_s = self._origin / self._per_s, self._per_s / ratio
        painter.setTransform(QTransform.fromTranslate(0, track.area.top()))
        painter.setClipRect(part)
        painter.fillRect(part, QColor(themes().current.panel))
        lane.trace_item.paint_part(painter, start_s, per_s, first, last)
        if window_s:
            low, high = (min(max((t - start_s) * per_s, first - 2), last + 2) for t in window_s)
            painter.fillRect(QRectF(low, 0, high - low, part.height()), lane.window_shade.brush)
            painter.setPen(lane.window_shade.lines[0].pen)
            painter.drawLines([QLineF(x, 0, x, part.height()) for x in (low, high)])

    def _draw_ticks(self, painter: QPainter) -> None:
        """Draw the time axis along the whole pixmap."""
        theme, ratio = themes().current, self._pixmap.devicePixelRatio()
        step_s = self._step_s = round_step(_TICKS_APART * self._width_s / self.width())
        self._ticked = self._origin + self._pixmap.width()
        first, last = (x / self._per_s / step_s for x in (self._origin, self._ticked))
        times_s = [step * step_s for step in range(max(1, math.floor(first)), math.ceil(last))]
        area = QRectF(0, self._axis.top(), self._pixmap.width() / ratio, self._axis.height())
        painter.resetTransform()
        painter.setClipping(False)
        painter.fillRect(area, QColor(theme.panel))
        painter.setPen(QColor(theme.muted))
        painter.drawLine(area.topLeft(), area.topRight())
        texts = tick_texts(times_s, 1, step_s)
        self._label_width = 2 + max(map(self.fontMetrics().horizontalAdvance, texts), default=0)
        for time_s, text in zip(times_s, texts, strict=True):
            x = (time_s * self._per_s - self._origin) / ratio
            painter.drawLine(QLineF(x, area.top(), x, area.top() + 3))
            place = QRectF(x - 50, area.top() + 2, 100, area.height())
            painter.drawText(place, Qt.AlignmentFlag.AlignHCenter, text)
