"""Strip charts: groups of channels on one time axis, with the steady window shaded."""

import time
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from PySide6.QtGui import QHideEvent, QKeySequence, QShortcut
from PySide6.QtWidgets import QWidget

from app.gui.charts.view import ChartView
from app.gui.kit.context import Context
from app.gui.kit.widgets import button
from app.gui.lanes.analysed import AnalysedWindow
from app.gui.lanes.fetcher import Fetcher
from app.gui.lanes.groups import arranged_groups
from app.gui.lanes.lane import Lane
from app.gui.lanes.tape import Tape
from app.gui.lanes.zooming import ZoomingLanes
from app.workflows.charts.layout import OwnGroup, ViewLayout, WindowLayout
from app.workflows.charts.pausing import MOST_LAG_S, glide
from app.workflows.live.monitor import Monitor
from app.workflows.overview.envelope import Traces
from app.workflows.overview.outline import Outline, earliest_s
from app.workflows.overview.scroll import Scroll


class _Lines(NamedTuple):
    turn: int
    traces: Traces
    stop_s: float
    settled_s: float  # up to when they will not change


class StripCharts(ChartView):
    """Running charts are drawn from a `Scroll`, on the tape; paused ones from an `Outline`."""

    title = "Signals"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._source: Scroll | Outline | None = None
        self._shape: object = None  # what the source and the lanes were made for
        self._asked: object = None
        self._turn = 0  # counts the sources, so that an earlier one's lines are not drawn
        self._problem = ""
        self._stop_s = self._settled_s = self._now_s = 0.0  # of the lines, and of the view
        self._fresh = False  # the lanes hold something that the tape does not
        self._clock_s = time.monotonic()
        self.lanes = ZoomingLanes(shade_slides=False)
        self.span.setPlaceholderText("Zoomed")
        self.tape = Tape(self.lanes)
        self._window = AnalysedWindow(context, self.lanes)
        self._fetcher: Fetcher[_Lines] = Fetcher(self, self._fetched, self._failed)
        self.zoom_in = button("+", partial(self.zoom, 1), hint="Zoom in (+, or the wheel).")
        self.zoom_out = button("−", partial(self.zoom, -1), hint="Zoom out (−, or the wheel).")
        for each in (self.zoom_in, self.zoom_out):
            each.setFixedWidth(28)
        for key, step in (("+", 1), ("=", 1), ("-", -1)):
            QShortcut(QKeySequence(key), self).activated.connect(partial(self.zoom, step))
        self.groups = button("Groups…", self._regroup, hint="Choose which channels share a chart.")
        self.tape.wheeled.connect(self.zoom)
        self.lanes.panned.connect(self._panned)
        self.lanes.arranged.connect(self._offer_axes)
        self.lanes.picked.connect(self.tape.forget)
        self._lay_out(
            [self.zoom_out, self.zoom_in, self.groups], [self._window.automatic], self.lanes
        )
        context.ticked.connect(self._show_marks)

    @property
    def strips(self) -> list[Lane]:
        return self.lanes.lanes

    def arrange(self, arrangement: ViewLayout) -> None:
        super().arrange(arrangement)
        self._shape = None

    def choose_span(self, span_s: float) -> None:
        super().choose_span(span_s)
        if self.pause.paused:
            self.lanes.show_span(self.lanes.span_s[1] - span_s, self.lanes.span_s[1])

    def zoom(self, step: int) -> None:
        """Zoom in by one step, or out if `step` is -1. Running charts keep running."""
        if self.pause.paused:
            self.lanes.zoom(2.0**step)
        elif span_s := self.span.itemData(self.span.currentIndex() - step):
            self.choose_span(span_s)

    def window_layout(self, part: QWidget) -> WindowLayout:
        layout, monitor = self.arrangement, self.pause.monitor
        if isinstance(part, Lane) and monitor:
            names = tuple(monitor.setup.rig.names[column] for column in part.group.columns)
            layout = replace(layout, groups=(OwnGroup(part.group.title, names),), only_groups=True)
        return WindowLayout(self.title, layout)

    def hideEvent(self, event: QHideEvent) -> None:
        """Release the run, so that its file and its memory are freed when it is closed."""
        self._source = self._shape = self._asked = None

    def _pause_turned(self) -> None:
        self.tape.uncover()
        self.span.setCurrentIndex(self.span.findData(self.arrangement.span_s))
        self._source = self._shape = self._asked = None

    def _panned(self) -> None:
        if not self.pause.paused:
            self.toggle_pause()

    def _frame(self) -> None:
        self._check_pause()
        idle, monitor = self._fetcher.collect(), self.pause.monitor
        shape = (monitor, self.lanes.pixels)
        if shape != self._shape:
            self._shape, self._asked = shape, None
            self._watch(monitor)
        source = self._source
        if isinstance(source, Outline):
            self._browse(source, idle)
        elif source and not self.tape.grabbed:
            self._scroll(source, idle)

    def _watch(self, monitor: Monitor | None) -> None:
        old, layout = self._source, self.arrangement
        self.lanes.arrange(arranged_groups(monitor.setup, layout) if monitor else [])
        for lane in self.strips:
            lane.fix(layout.axes.get(lane.group.label))
        self.groups.setEnabled(monitor is not None)
        self.pause_button.setEnabled(monitor is not None)
        self._stop_s, self._problem, self._turn = -1.0, "", self._turn + 1
        self.tape.forget()
        if monitor is None:
            self._source = None
        elif not self.pause.paused:
            span_s = layout.span_s + MOST_LAG_S
            self._source = Scroll(
                monitor, span_s, round(self.lanes.pixels * span_s / layout.span_s)
            )
        elif not (old and old.monitor is monitor):
            self._source = Outline(monitor)
        self._show_marks()

    def _scroll(self, scroll: Scroll, idle: bool) -> None:
        monitor, span_s = scroll.monitor, self.arrangement.span_s
        if idle and (stop := scroll.rows_to_draw()) != self._asked:
            self._asked, turn = stop, self._turn

            def read() -> _Lines:
                settled_s = monitor.settled_rows / monitor.rate_hz
                return _Lines(turn, scroll.traces(stop), stop / monitor.rate_hz, settled_s)

            self._fetcher.start(read)
        before_s, self._clock_s = self._clock_s, time.monotonic()
        if self._stop_s < 0:
            return
        live = monitor.position_s is None and not monitor.final
        self._now_s = (
            glide(self._now_s, self._stop_s, self._clock_s - before_s) if live else self._stop_s
        )
        if self._fresh or self.tape.stale:
            self._fresh = False
            self.lanes.extent = (0.0, max(self._stop_s, span_s), monitor.setup.rate_hz)
            self.tape.draw(self._now_s, span_s, self._stop_s, self._settled_s)
        else:
            self.tape.slide(self._now_s, live)

    def _browse(self, outline: Outline, idle: bool) -> None:
        monitor, (start_s, stop_s) = outline.monitor, self.lanes.span_s
        latest_s, pixels = monitor.history.count / monitor.rate_hz, self.lanes.pixels
        view = start_s, stop_s
        unzoomed = abs(stop_s - start_s - self.arrangement.span_s) < 0.01 * self.arrangement.span_s
        if not self.span.view().isVisible():
            self.span.setCurrentIndex(
                self.span.findData(self.arrangement.span_s) if unzoomed else -1
            )
        first_s = min(start_s, earliest_s(monitor))
        self.lanes.extent = (first_s, max(latest_s, stop_s), monitor.setup.rate_hz)
        if idle and view != self._asked:
            self._asked, turn = view, self._turn

            def read() -> _Lines:
                outline.build()
                return _Lines(turn, outline.traces(start_s, stop_s, pixels, False), stop_s, stop_s)

            self._fetcher.start(read)

    def _fetched(self, found: _Lines) -> None:
        source, (turn, traces, stop_s, settled_s) = self._source, found
        if source is None or turn != self._turn:
            return
        if self.tape.grabbed and not self.pause.paused:
            self._asked = None
            return
        self._stop_s, self._settled_s, self._fresh, self._problem = stop_s, settled_s, True, ""
        self.lanes.show_channels(traces, source.monitor.setup.rig.names)
        if isinstance(source, Outline) and source.built < 1:
            self._asked = ()

    def _failed(self, problem: str) -> None:
        self._problem = problem
        self.tape.uncover()
        for lane in self.strips:
            lane.draw([], steady=True)

    def _show_marks(self) -> None:
        """Show the analysis window, the events and the hint, which seldom change."""
        if not self.isVisible():
            return
        if self._source is None:
            self._say("No signal yet.")
            return
        monitor, before = self._source.monitor, self._marks()
        hint = "" if monitor.header else "Preview: nothing is being recorded."
        if window_s := self._window.show_for(monitor):
            hint = "Shaded: analysed, {:.1f} to {:.1f} s. Drag its edges.".format(*window_s)
        self.lanes.show_events(monitor.past_events)
        self._fresh |= self._marks() != before
        beyond = ", ".join(dict.fromkeys(name for lane in self.strips for name in lane.beyond))
        worry = self._problem or (beyond and f"⚠ Off the fixed axis: {beyond}")
        hint = hint if self.strips else "No channel is on a chart. Choose some under Groups."
        self._say(worry or hint, bool(worry))

    def _marks(self) -> object:
        return self.lanes.window_s, [lane.trace_item.looks for lane in self.strips]

    def _offer_axes(self) -> None:
        for lane in self.strips:
            lane.offer_axis().clicked.connect(partial(self._choose_axis, lane))

    def _choose_axis(self, lane: Lane) -> None:
        from app.gui.charts.axes import AxesDialog

        shown = {lane.group.label: tuple(lane.box.viewRange()[1])}
        AxesDialog(self, shown, self.arrangement.axes, lambda axes: self.change(axes=axes)).show()

    def _regroup(self) -> None:
        from app.gui.charts.grouping import GroupsDialog

        if monitor := self.pause.monitor:
            GroupsDialog(self, monitor.setup, self.arrangement, self.change).show()
