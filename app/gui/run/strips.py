"""Strip charts: the channels by kind, on one time axis, with the steady window shaded."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import Plot, axis_label, translucent
from app.gui.kit.theme import SERIES, series_colour
from app.gui.kit.widgets import STRETCH, button, column, label, row
from app.gui.run.groups import Group, channel_groups
from app.workflows.live.monitor import Monitor, Traces

_SPANS_S = (5, 10, 30, 60, 120, 300)


class _Strip(Plot):
    def __init__(self, group: Group, names: list[str]) -> None:
        super().__init__("", "")
        self.group = group
        self.setMinimumHeight(56)
        self.chart.setContentsMargins(2, 3, 10, 0)
        self.chart.showGrid(x=False, y=False)
        self.chart.setMouseEnabled(x=False, y=False)
        self.chart.disableAutoRange()
        self.chart.getAxis("left").setWidth(44)
        self.chart.hideAxis("bottom")
        self.legend.set_heading(axis_label(group.title, group.unit))
        self.curves = []
        for place, index in enumerate(group.columns):
            curve = pg.PlotCurveItem(pen=series_colour(place), name=names[index])
            self.chart.addItem(curve, ignoreBounds=True)
            self.curves.append(curve)
        self.window_shade = pg.LinearRegionItem(
            brush=translucent(SERIES[2], 34),
            hoverBrush=translucent(SERIES[2], 54),
            pen=translucent(SERIES[2], 160),
        )
        self.window_shade.setZValue(-10)
        self.window_shade.hide()
        self.chart.addItem(self.window_shade, ignoreBounds=True)
        self._limits = (0.0, 0.0)

    def draw(self, traces: Traces, span_s: tuple[float, float]) -> None:
        values = traces.values[:, self.group.columns].T / self.group.size
        known = np.isfinite(values)
        whole = bool(known.all())
        for curve, series in zip(self.curves, values, strict=True):
            curve.setData(
                traces.times_s, series, connect="all" if whole else "finite", skipFiniteCheck=whole
            )
        self.chart.setXRange(*span_s, padding=0)
        if known.any():
            self._fit(float(np.nanmin(values)), float(np.nanmax(values)))

    def _fit(self, low: float, high: float) -> None:
        """The scale moves in steps, and never blows noise up to look like waves."""
        spare = max(0.0, self.group.least_span - (high - low)) / 2
        low, high = low - spare, high + spare
        span = high - low or 1.0
        bottom, top = self._limits
        if low < bottom or high > top or span < 0.45 * (top - bottom):
            self._limits = (low - 0.15 * span, high + 0.15 * span)
            self.chart.setYRange(*self._limits, padding=0)


class StripCharts(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._drawn: object = None
        self._groups: object = None
        self.strips: list[_Strip] = []
        self._span = QComboBox()
        for seconds in _SPANS_S:
            self._span.addItem(f"Last {seconds} s", seconds)
        self._span.setCurrentIndex(_SPANS_S.index(30))
        self._hint = label(role="muted")
        self.automatic = button("Find the window again", lambda: self._choose(None))
        self.automatic.hide()
        self._stack = column()
        self._stack.setSpacing(0)
        box = column(row(self._hint, self.automatic, STRETCH, self._span), self._stack, margin=3)
        box.setStretch(1, 1)
        box.setSpacing(3)
        self.setLayout(box)
        follow(self, self._draw, context.framed)

    def _draw(self) -> None:
        monitor = self._context.station.shown
        if monitor is None:
            self._hint.setText("No signal yet.")
            return
        span_s = self._span.currentData()
        findings = self._context.findings
        state = (monitor, monitor.now_s, span_s, id(findings), monitor.selection)
        if state == self._drawn:
            return
        self._drawn = state
        self._arrange(monitor)
        start_s = max(0.0, monitor.now_s - span_s)
        traces = monitor.traces(start_s, max(200, self.width() // 2), span_s)
        found = findings.result.window_s if findings.result else None
        window_s = (monitor.selection.window_s or found) if findings.monitor is monitor else None
        for strip in self.strips:
            strip.draw(traces, (start_s, start_s + span_s))
            shade = strip.window_shade
            shade.setVisible(window_s is not None)
            if window_s and not (shade.moving or any(edge.moving for edge in shade.lines)):
                shade.blockSignals(True)
                shade.setRegion(window_s)
                shade.blockSignals(False)
        self.automatic.setVisible(monitor.selection.window_s is not None)
        if window_s:
            self._hint.setText("Shaded: analysed, {:.1f} to {:.1f} s. Drag it.".format(*window_s))
        else:
            self._hint.setText("" if monitor.header else "Preview: nothing is being recorded.")

    def _arrange(self, monitor: Monitor) -> None:
        names, groups = monitor.setup.rig.names, channel_groups(monitor.setup)
        if (names, groups) == self._groups:
            return
        self._groups = (names, groups)
        for strip in self.strips:
            self._stack.removeWidget(strip)
            strip.hide()
            strip.deleteLater()
        self.strips = [_Strip(group, names) for group in groups]
        for strip in self.strips:
            self._stack.addWidget(strip, 145 if strip is self.strips[-1] else 100)
            strip.window_shade.sigRegionChangeFinished.connect(self._dragged)
        self.strips[-1].chart.showAxis("bottom")
        self.strips[-1].chart.setLabel("bottom", "Time (s)")

    def _dragged(self, shade: pg.LinearRegionItem) -> None:
        start_s, end_s = shade.getRegion()
        self._choose((max(0.0, round(start_s, 2)), max(0.01, round(end_s, 2))))

    def _choose(self, window_s: tuple[float, float] | None) -> None:
        if monitor := self._context.station.analysed:
            self._context.station.select(replace(monitor.selection, window_s=window_s))
            self._context.reload_runs()
