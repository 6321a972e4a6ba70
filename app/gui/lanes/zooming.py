"""Lanes that zoom and pan together, with vertical markers that can be dragged."""

from collections.abc import Mapping, Sequence
from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal

from app.gui.kit.theme import themes
from app.gui.lanes.groups import ChannelGroup
from app.gui.lanes.lanes import Lanes

NOW, CURSORS = "now", ("A", "B")
_FEWEST_SAMPLES = 8


class ZoomingLanes(Lanes):
    marker_moved = Signal(str, float)  # NOW or one of CURSORS, and its time
    double_clicked = Signal(float)
    panned = Signal()  # the operator has dragged or zoomed the lanes

    def __init__(self, shade_slides: bool = True) -> None:
        """Unless the `shade_slides`, a drag within the analysis window pans too."""
        super().__init__()
        self._shade_slides = shade_slides
        self.span_s = (0.0, 1.0)
        self.markers: dict[str, list[pg.InfiniteLine]] = {}
        self.extent = (0.0, 1.0, 1.0)  # the first and last time that can be shown, and the rate
        themes().changed.connect(self._restyle)

    @property
    def whole(self) -> bool:
        return self.span_s[1] - self.span_s[0] >= (self.extent[1] - self.extent[0]) * (1 - 1e-9)

    def arrange(self, groups: Sequence[ChannelGroup]) -> bool:
        if not super().arrange(groups):
            return False
        self.markers = {name: [] for name in (NOW, *CURSORS)}
        for lane in self.lanes:
            lane.box.setMouseEnabled(x=True, y=False)
            lane.double_clicked.connect(self.double_clicked)
            for name, lines in self.markers.items():
                text = name if lane is self.lanes[-1] else None
                line = pg.InfiniteLine(movable=True, label=text, labelOpts={"position": 0.85})
                line.setCursor(Qt.CursorShape.SplitHCursor)
                line.setZValue(10)
                line.hide()
                line.sigDragged.connect(partial(self._dragged, name))
                lane.plotItem.addItem(line, ignoreBounds=True)
                lines.append(line)
        self._restyle()
        self.show_span(*self.span_s)
        for lane in self.lanes:
            lane.box.sigRangeChangedManually.connect(partial(self._zoomed, lane.box))
        return True

    def set_extent(self, length_s: float, rate_hz: float) -> None:
        """Set the run's length and rate. A view of the whole run widens as the run grows."""
        extent = (0.0, max(length_s, _FEWEST_SAMPLES / rate_hz), rate_hz)
        if extent != self.extent:
            whole, self.extent = self.whole, extent
            self.show_span(*(extent[:2] if whole else self.span_s))

    def set_clock(self, factor: float, text: str) -> None:
        """Label the time axis, whose seconds are `factor` times the model's."""
        for lane in self.lanes[-1:]:
            lane.plotItem.getAxis("bottom").setScale(factor)
            lane.set_labels(text, "")

    def show_span(self, start_s: float, stop_s: float) -> None:
        first_s, last_s, rate_hz = self.extent
        least_s = _FEWEST_SAMPLES / rate_hz
        width_s = min(max(stop_s - start_s, least_s), last_s - first_s)
        start_s = min(max((start_s + stop_s - width_s) / 2, first_s), last_s - width_s)
        self.span_s = (start_s, start_s + width_s)
        super().show_span(*self.span_s)
        self._free_shade()

    def show_whole(self) -> None:
        self.show_span(*self.extent[:2])

    def zoom(self, factor: float) -> None:
        """Zoom about the middle of the view. A `factor` above 1 zooms in."""
        middle_s, half_s = sum(self.span_s) / 2, (self.span_s[1] - self.span_s[0]) / 2 / factor
        self.show_span(middle_s - half_s, middle_s + half_s)

    def show_window(self, window_s: tuple[float, float] | None) -> None:
        super().show_window(window_s)
        self._free_shade()

    def _free_shade(self) -> None:
        window_s = self.window_s
        # Zoomed in within the window, a drag is meant to pan. Its edges can always be dragged.
        inside = bool(window_s and self.span_s[0] <= window_s[0] and window_s[1] <= self.span_s[1])
        for lane in self.lanes if not self.dragging else ():
            lane.window_shade.movable = inside and self._shade_slides

    def show_markers(self, times_s: Mapping[str, float]) -> None:
        """Place the named markers at these times, and hide the others."""
        for name, lines in self.markers.items():
            for line in lines:
                line.setVisible(name in times_s)
                if name in times_s and not line.moving:
                    line.setValue(times_s[name])

    def _zoomed(self, box: pg.ViewBox, _: object) -> None:
        self.show_span(*box.viewRange()[0])
        self.panned.emit()

    def _dragged(self, name: str, line: pg.InfiniteLine) -> None:
        self.marker_moved.emit(name, min(max(line.value(), 0.0), self.extent[1]))

    def _restyle(self) -> None:
        theme = themes().current
        for name, lines in self.markers.items():
            colour = theme.accent if name == NOW else theme.text
            for line in lines:
                line.setPen(colour, width=2 if name == NOW else 1)
                line.setHoverPen(colour, width=3)
                if text := getattr(line, "label", None):
                    text.setColor(colour)
                    text.fill = pg.mkBrush(theme.panel)
