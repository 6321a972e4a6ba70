"""Strip charts: the channels by kind, on one time axis, with the steady window shaded."""

from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QComboBox, QSizePolicy, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.widgets import column, label, row, tip
from app.gui.lanes.analysed import AnalysedWindow
from app.gui.lanes.fetcher import Fetcher
from app.gui.lanes.groups import channel_groups
from app.gui.lanes.lane import Lane
from app.gui.lanes.lanes import Lanes
from app.workflows.overview.envelope import Traces
from app.workflows.overview.scroll import Scroll

_SPANS_S = (5, 10, 30, 60, 120, 300)
_LEAST_STEP_PIXELS = 3.5


class StripCharts(QWidget):
    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._scroll: Scroll | None = None
        self._asked: tuple[Scroll, int] | None = None
        self._problem = ""
        self.lanes = Lanes()
        self._window = AnalysedWindow(context, self.lanes)
        self._fetcher: Fetcher[Traces] = Fetcher(self, self._draw, self._fail)
        self.span = QComboBox()
        for seconds in _SPANS_S:
            self.span.addItem(f"Last {seconds} s", seconds)
        self.span.setCurrentIndex(_SPANS_S.index(30))
        self.hint = label("No signal yet.", "muted")
        self.hint.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        top = row(self.hint, self._window.automatic, self.span)
        top.setStretch(0, 1)
        box = column(top, self.lanes, margin=3)
        box.setStretch(1, 1)
        box.setSpacing(3)
        self.setLayout(box)
        follow(self, self._frame, context.framed)

    @property
    def strips(self) -> list[Lane]:
        return self.lanes.lanes

    def hideEvent(self, event: QHideEvent) -> None:
        """Release the run, so that its file and its memory are freed when it is closed."""
        self._scroll = self._asked = None

    def _frame(self) -> None:
        if not self._fetcher.collect():
            return
        monitor = self._context.station.shown
        if monitor is None:
            self._scroll = self._asked = None
            self.lanes.arrange([])
            self.hint.setText("No signal yet.")
            return
        shape = (self.span.currentData(), self.lanes.pixels)
        scroll = self._scroll
        if scroll is None or scroll.monitor is not monitor or scroll.shape != shape:
            scroll = self._scroll = Scroll(monitor, *shape)
            self.lanes.arrange(channel_groups(monitor.setup))
        stop = scroll.rows_to_draw()
        if self._asked and self._asked[0] is scroll and monitor.position_s is None:
            # Drawing is most of the live cost, and a shorter step than this is hardly seen.
            least = _LEAST_STEP_PIXELS * shape[0] * monitor.rate_hz / max(1, shape[1])
            if not monitor.final and stop - self._asked[1] < min(least, monitor.rate_hz / 2):
                stop = self._asked[1]
        if (scroll, stop) != self._asked:
            self._asked = (scroll, stop)
            self._fetcher.start(lambda: scroll.traces(stop))
        hint = "" if monitor.header else "Preview: nothing is being recorded."
        if window_s := self._window.show_for(monitor):
            hint = "Shaded: analysed, {:.1f} to {:.1f} s. Drag it.".format(*window_s)
        self.hint.setText(self._problem or hint)
        self.lanes.show_events(monitor.past_events)

    def _draw(self, traces: Traces) -> None:
        if self._asked is None:
            return
        scroll, stop = self._asked
        names, span_s = scroll.monitor.setup.rig.names, scroll.shape[0]
        self._fail("")
        if not self.lanes.dragging:  # or the shade would slide from under the pointer
            start_s = max(0.0, stop / scroll.monitor.rate_hz - span_s)
            self.lanes.show_span(start_s, start_s + span_s)
        self.lanes.show_channels(traces, names)

    def _fail(self, problem: str) -> None:
        if problem != self._problem:
            self._problem = problem
            self.hint.setToolTip(tip(problem))
            for lane in self.strips:
                lane.draw([], steady=True)
