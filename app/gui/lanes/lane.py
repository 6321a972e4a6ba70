"""One group of channels against time."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMoveEvent
from PySide6.QtWidgets import QGraphicsItem, QToolButton

from app.gui.kit.plot import Plot, translucent
from app.gui.kit.theme import SERIES
from app.gui.kit.widgets import set_role
from app.gui.lanes.groups import ChannelGroup
from app.gui.lanes.trace_item import Line, TraceItem
from app.presentation.chart import Limits
from app.presentation.geometry import GREATEST
from daq.runs.header import Event
from processing.arrays import Floats

_OFF_AXIS = "⚠ Off the axis"


def tick_texts(values: Sequence[float], scale: float, spacing: float) -> list[str]:
    """Return tick labels with enough digits to differ, even 1 µs apart and hours into a run."""
    places = max(0, -math.floor(math.log10(spacing * scale) + 1e-9))
    places += abs(round(spacing * scale, places) / (spacing * scale) - 1) > 1e-6
    texts = [f"{round(value * scale, places) + 0.0:.{places}f}" for value in values]
    return texts if max(map(len, texts), default=0) < 14 else [f"{v * scale:.3g}" for v in values]


def round_step(least: float) -> float:
    """Return the smallest round distance between ticks that is at least this."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(step * decade for step in (1, 2, 2.5, 5, 10) if step * decade >= least)


def _spaced_ticks(low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
    """Return y ticks. pyqtgraph's own would overlap in a low lane, and be cut off at its bottom."""
    if not (high > low and pixels > 0):
        return []
    pixel = (high - low) / pixels
    spacing = round_step(pixel * max(14, min(pixels / 4, 40)))
    steps = range(math.ceil((low + 5 * pixel) / spacing), math.floor(high / spacing) + 1)
    return [(spacing, [step * spacing for step in steps])]


class Lane(Plot):
    name_clicked = Signal(str)
    double_clicked = Signal(float)  # the time
    moved = Signal()

    def __init__(self, group: ChannelGroup, stack: Sequence[Plot]) -> None:
        super().__init__()
        self.group = group
        self.stack = stack
        self.beyond: list[str] = []  # the lines that leave a fixed axis
        self.axis_button: QToolButton | None = None
        self._fixed: Limits | None = None
        self._limits = (0.0, 0.0)
        self._named: list[tuple[str, str]] = []
        self.setMinimumHeight(44)
        self.plotItem.setContentsMargins(2, 3, 10, 0)
        self.plotItem.showGrid(x=False, y=False)
        self.plotItem.setMouseEnabled(x=False, y=False)
        self.plotItem.disableAutoRange()
        self.plotItem.hideAxis("bottom")
        for side in ("left", "bottom"):
            self.plotItem.getAxis(side).tickStrings = tick_texts
            self.plotItem.getAxis(side).setStyle(tickLength=3)  # outward, clear of the lines
        self.plotItem.getAxis("bottom").setTickDensity(0.7)  # room for many digits
        self.plotItem.getAxis("left").setWidth(50)
        self.plotItem.getAxis("left").tickValues = _spaced_ticks
        self.legend.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)  # for panning
        self.legend.set_heading(group.label)
        self.box = self.plotItem.getViewBox()
        self.trace_item = TraceItem(self.box)
        self.box.sigResized.connect(self._set_range)
        self.window_shade = pg.LinearRegionItem(
            brush=translucent(SERIES[2], 30),
            hoverBrush=translucent(SERIES[2], 50),
            pen=translucent(SERIES[2], 190),
            hoverPen=pg.mkPen(SERIES[2], width=3),
        )
        for edge in self.window_shade.lines:
            edge.setCursor(Qt.CursorShape.SizeHorCursor)
        self.window_shade.hide()
        self.plotItem.addItem(self.window_shade, ignoreBounds=True)

    def draw(self, lines: Sequence[Line], steady: bool, legend: bool = True) -> None:
        """Draw the lines. A `steady` y scale changes in steps, and never magnifies mere noise."""
        named = [(line.name, line.colour) for line in lines if legend]
        if named != self._named:
            self._named = named
            self.legend.clear()
            for line in lines if legend else ():
                self.legend.addItem(line, line.name)
        self.trace_item.lines = lines
        if not self.trace_item.covered:
            self.trace_item.update()
        if self._fixed:
            low, high = self._fixed
            beyond = [n.name for n in lines if ((n.values < low) | (n.values > high)).any()]
            if beyond != self.beyond:
                self.beyond = beyond
                self._name_axis()
            return
        values = np.concatenate([np.empty(0), *(line.values for line in lines)])
        values = values[np.abs(values) < GREATEST]
        if len(values):
            self._fit(float(values.min()), float(values.max()), steady)

    def offer_axis(self) -> QToolButton:
        """Add a button that says whether the y axis is fixed, and return it."""
        self.axis_button = self.add_button(_OFF_AXIS, "Fix this chart's axis, or let it follow.")
        self._name_axis()
        return self.axis_button

    def fix(self, limits: Limits | None) -> None:
        """Hold the y axis at these limits. With None, it follows the lines."""
        if limits != self._fixed:
            self._fixed, self._limits, self.beyond = limits, (0.0, 0.0), []
            self.trace_item.fixed = limits is not None
            self._set_range()
            self._name_axis()

    def show_span(self, start_s: float, stop_s: float) -> None:
        if self.box.state["viewRange"][0] != [start_s, stop_s]:
            self.box.setXRange(start_s, stop_s, padding=0)
        # Update the geometry now. If Qt did it while painting, it would paint a second time.
        self.box.updateMatrix()
        if self.window_shade.isVisible():
            for item in (self.window_shade, *self.window_shade.lines):
                item.boundingRect()

    def show_events(self, events: Sequence[Event]) -> None:
        self.trace_item.events = events
        self.trace_item.update()
        self._set_range()

    def show_bad_samples(self, spans_s: Mapping[str, Floats]) -> None:
        """Mark the bad samples of these channels, and name them in the heading."""
        self.trace_item.bad_s = list(spans_s.values())
        self.trace_item.update()
        heading = self.group.label
        self.legend.set_heading(
            f"{heading}   × bad samples of {', '.join(spans_s)}" if spans_s else heading
        )

    def pick_out(self, name: str) -> None:
        self.legend.set_picked(name)
        self.trace_item.picked = name
        self.trace_item.update()

    def mouseDoubleClickEvent(self, event: Any) -> None:
        place = self.mapToScene(event.position().toPoint())
        if self.box.sceneBoundingRect().contains(place):
            self.double_clicked.emit(self.box.mapSceneToView(place).x())

    def moveEvent(self, event: QMoveEvent) -> None:
        self.moved.emit()

    def _name_axis(self) -> None:
        if self.axis_button:
            calm = "Axis: fixed" if self._fixed else "Axis: auto"
            self.axis_button.setText(_OFF_AXIS if self.beyond else calm)
            set_role(self.axis_button, "corner-alert" if self.beyond else "corner")

    def _legend_clicked(self, name: str) -> None:
        self.name_clicked.emit(name)

    def _fit(self, low: float, high: float, steady: bool) -> None:
        least = max(self.group.least_span * steady, 1e-9 * max(abs(low), abs(high)))
        spare = max(0.0, least - (high - low)) / 2
        low, high = low - spare, high + spare
        span = high - low if high - low > 1 / GREATEST else 1.0
        bottom, top = self._limits
        if low < bottom or high > top or span < (0.45 if steady else 0.7) * (top - bottom):
            margin = (0.15 if steady else 0.08) * span
            self._limits = (low - margin, high + margin)
            self._set_range()

    def _set_range(self) -> None:
        """Set the y range, with room above the lines so that the events' captions hide nothing."""
        bottom, top = self._limits
        if self._fixed:
            self.box.setYRange(*self._fixed, padding=0)
        elif top > bottom:
            caption = (
                self.fontMetrics().height()
                if self.trace_item.captions and self.trace_item.events
                else 0
            )
            top += (top - bottom) * caption / max(10.0, self.box.height() - caption)
            self.box.setYRange(bottom, top, padding=0)
