"""The Overview: the whole of the watched run, at any zoom."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QSplitter, QStackedWidget, QToolButton, QWidget

from app.gui.kit.context import Context, follow
from app.gui.kit.own_window import own_window_button
from app.gui.kit.widgets import STRETCH, button, column, label, row, say, tip
from app.gui.lanes.analysed import AnalysedWindow
from app.gui.lanes.fetcher import Fetcher
from app.gui.lanes.zooming import CURSORS, NOW, ZoomingLanes
from app.gui.overview.choosers import ChannelChooser, RepeatChooser, ScaleChooser
from app.gui.overview.readouts import CursorTable, EventTable, ResultTable
from app.gui.overview.showing import Showing, lines_of, one_channel_each
from app.presentation.figures import result_text
from app.presentation.summary import extent
from app.workflows.live.monitor import Monitor
from app.workflows.overview.overview import Overview, Picture, Viewport
from processing.analysis.kinds import headline
from processing.uncertainty.assessment import Assessment

_EMPTY = "Record a run, or open one (Ctrl+O, or drop it here), to see the whole of it."
_HOW = "The wheel, + and − zoom, and dragging pans. A double click takes the replay there."


class OverviewView(QWidget):
    title = "Overview"

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        self._source: Overview | None = None
        self._asked: tuple[Overview, Viewport, int] | None = None
        self._drawn: object = None
        self._texts_shown_for: object = None
        self._problem = ""
        self._cursors_s: dict[str, float] = {}
        self.picture: Picture | None = None
        self._fetcher: Fetcher[Picture] = Fetcher(self, self._fetched, self._failed)

        self.lanes = ZoomingLanes()
        self.lanes.marker_moved.connect(self._marker_moved)
        self.lanes.double_clicked.connect(partial(self._marker_moved, NOW))
        self.window_choice = AnalysedWindow(context, self.lanes)
        self.channels, self.repeats = ChannelChooser(context), RepeatChooser(context)
        self.scale = ScaleChooser()
        self.whole = button("Whole run", self.lanes.show_whole, hint=_HOW)
        self.analyse = button(
            "Analyse this view",
            lambda: self.window_choice.choose(self.lanes.span_s),
            hint="Set the analysis window to the span that is in view.",
        )
        self.cursors, self.events, self.results = CursorTable(), EventTable(), ResultTable()
        self.events.chosen.connect(self._go_to)
        self._side = QStackedWidget()
        self._side.hide()
        self.toggles = {
            name: self._toggle(name, table)
            for name, table in zip(
                ("Cursors", "Notes", "Results"),
                (self.cursors, self.events, self.results),
                strict=True,
            )
        }
        self.summary, self.status = label(wrap=True), label(_EMPTY, "muted", wrap=True)
        self._lay_out()
        for key, factor in (("+", 2.0), ("=", 2.0), ("-", 0.5)):
            QShortcut(QKeySequence(key), self).activated.connect(partial(self.lanes.zoom, factor))
        self._watch(None)
        follow(self, self._frame, context.framed)
        context.findings_changed.connect(self._mark_texts_stale)
        context.ticked.connect(self._release_closed_run)

    def _lay_out(self) -> None:
        splitter = QSplitter(Qt.Orientation.Horizontal, childrenCollapsible=False)
        splitter.addWidget(self.lanes)
        splitter.addWidget(self._side)
        splitter.setStretchFactor(0, 1)
        splitter.setSizes([430, 330])
        choosers = (self.channels, self.repeats, self.scale, self.whole)
        self.own_window = own_window_button(self)
        foot = row(self.summary, self.window_choice.automatic, self.analyse, self.own_window)
        foot.setStretch(0, 1)
        box = column(row(*choosers, STRETCH, *self.toggles.values()), splitter, foot, margin=3)
        box.addWidget(self.status)
        box.setStretch(1, 1)
        box.setSpacing(3)
        self.setLayout(box)

    def _toggle(self, name: str, table: QWidget) -> QToolButton:
        self._side.addWidget(table)
        made = QToolButton()
        made.setText(name)
        made.setCheckable(True)
        made.setStyleSheet("QToolButton:checked { background: palette(highlight); color: white; }")
        made.clicked.connect(lambda on: self._open_side(name if on else "", table))
        return made

    def _open_side(self, name: str, table: QWidget) -> None:
        for each, toggle in self.toggles.items():
            toggle.setChecked(each == name)
        self._side.setCurrentWidget(table)
        self._side.setVisible(bool(name))
        self._mark_texts_stale()
        start_s, stop_s = self.lanes.span_s
        self._cursors_s = {}
        if table is self.cursors and name:
            for cursor, share in zip(CURSORS, (0.35, 0.65), strict=True):
                self._marker_moved(cursor, start_s + share * (stop_s - start_s))

    def _marker_moved(self, name: str, time_s: float) -> None:
        if name != NOW and self._source:
            rate_hz = self._source.monitor.setup.rate_hz
            self._cursors_s[name] = round(time_s * rate_hz) / rate_hz
        elif name == NOW and (replay := self._context.station.replay):
            replay.seek(time_s)

    def _go_to(self, time_s: float) -> None:
        half_s = min(15.0, (self.lanes.span_s[1] - self.lanes.span_s[0]) / 2)
        self.lanes.show_span(time_s - half_s, time_s + half_s)
        self._marker_moved(NOW, time_s)

    def _frame(self) -> None:
        idle = self._fetcher.collect()
        monitor = self._context.station.analysed
        if monitor is not (self._source and self._source.monitor):
            self._watch(monitor)
        if monitor is None or self._source is None:
            return
        showing = self.scale.showing(monitor)
        length_s = monitor.length_s or monitor.history.count / monitor.rate_hz
        replay = self._context.station.replay
        self.lanes.set_extent(replay.length_s if replay else length_s, monitor.setup.rate_hz)
        self._draw(monitor, showing)
        window_s = self.window_choice.show_for(monitor)
        self.lanes.show_events(monitor.events[:])
        moment = {NOW: replay.position_s} if replay and not monitor.final else {}
        self.lanes.show_markers(self._cursors_s | moment)
        self._show_texts(monitor, showing)
        if idle:
            self._request_picture(self._source, showing, window_s[0] if window_s else 0.0)

    def _release_closed_run(self) -> None:
        """Release a closed run while the view is hidden, to free its file and its memory."""
        source = self._source
        if source and not self.isVisible() and source.monitor is not self._context.station.analysed:
            self._watch(None)

    def _watch(self, monitor: Monitor | None) -> None:
        """Switch to this monitor. If it is of the same run, keep the zoom and the repeats."""
        old = self._source and self._source.monitor
        self._source, self._asked = Overview(monitor) if monitor else None, None
        self.picture, self._problem, self._drawn, self._texts_shown_for = None, "", None, None
        for control in (self.whole, self.analyse, self.repeats, *self.toggles.values()):
            control.setEnabled(monitor is not None)
        if old and monitor and old.path == monitor.path:
            return
        self.lanes.arrange([])
        self.lanes.show_whole()
        self.repeats.choose([])
        self._open_side("", self.cursors)
        self.summary.clear()
        self.window_choice.automatic.hide()
        self._set_status(_EMPTY, False)
        if monitor:
            self.scale.start_from(monitor)

    def _request_picture(self, source: Overview, showing: Showing, steady_from_s: float) -> None:
        cursors_s = tuple(self._cursors_s.values())
        view = Viewport(
            self.lanes.span_s, self.lanes.pixels, showing.raw, cursors_s, self.repeats.chosen
        )
        asked = (source, view, source.monitor.history.count)
        building = self.picture is not None and self.picture.built < 1 and not self._problem
        if asked != self._asked or building:
            self._asked = asked
            self._fetcher.start(lambda: source.picture(view, steady_from_s))

    def _fetched(self, picture: Picture) -> None:
        if self._asked and self._asked[0] is self._source:
            self.picture, self._problem = picture, ""

    def _failed(self, problem: str) -> None:
        if self._asked and self._asked[0] is self._source:
            self._problem = problem

    def _draw(self, monitor: Monitor, showing: Showing) -> None:
        picture, names = self.picture, monitor.setup.rig.names
        if picture is None or picture.view.raw != showing.raw:
            return
        state = (self._fetcher.finished, showing, self.channels.hidden, self.lanes.picked_name)
        if state == self._drawn:
            return
        self._drawn = state
        groups = showing.groups(monitor.setup, self.channels.hidden)
        if picture.readings:
            self.cursors.fill(picture, groups, showing)
        if picture.view.repeats:
            groups = one_channel_each(groups, names, self.lanes.picked_name)
        self.lanes.arrange(groups)
        self.lanes.set_clock(showing.clock, showing.time_label)
        for lane in self.lanes.lanes:
            # With repeats, the lines of every lane are the same runs.
            legend = not picture.view.repeats or lane is self.lanes.lanes[0]
            lane.draw(lines_of(picture, lane.group), steady=False, legend=legend)

    def _mark_texts_stale(self) -> None:
        self._texts_shown_for = None

    def _show_texts(self, monitor: Monitor, showing: Showing) -> None:
        findings = self._context.findings
        self.events.fill(monitor.events[:], showing)
        self.toggles["Notes"].setText(f"Notes ({len(monitor.events)})")
        own = findings.own if findings.monitor is monitor else None
        if showing != self._texts_shown_for:
            self._texts_shown_for = showing
            if self.toggles["Results"].isChecked():
                self.results.fill(own, showing)
            waiting = (findings.notice if findings.monitor is monitor else "") or "Analysing…"
            self.summary.setText(_summary(own, showing) if own else waiting.partition(". ")[0])
            self.summary.setToolTip(tip("" if own else waiting))
        notes, worrying = _remarks(self.picture, showing)
        if self.picture and not self.lanes.lanes:
            notes.append("No channel is ticked under Channels.")
        self._set_status(self._problem or " ".join(notes), bool(self._problem) or worrying)

    def _set_status(self, text: str, worrying: bool) -> None:
        say(self.status, text, "warning" if worrying else "muted")


def _summary(assessment: Assessment, showing: Showing) -> str:
    result = assessment.runs[0]
    figures = [
        f"{assessment.title(key)}: "
        + result_text(key, assessment.quantities[key], result.setup.rig, showing.froude)
        for key in headline(result)[:1]
        if key in assessment.quantities
    ]
    return ".  ".join([f"Shaded: {extent(result, showing.clock)}", *figures])


def _remarks(picture: Picture | None, showing: Showing) -> tuple[list[str], bool]:
    """Return the notes to show under the lanes, and whether any of them is a warning."""
    if picture is None:
        return ["Reading the run…"], False
    notes = [f"Reading: {100 * picture.built:.0f} %."] if picture.built < 0.999 else []
    notes += [showing.froude.statement] if showing.froude else []
    moved = [(layer.name, layer.alignment) for layer in picture.layers if layer.alignment]
    if moved:
        shifts = ", ".join(f"{a.shift_s * showing.clock:+z.3f}" for _, a in moved)
        notes.append(f"Repeats are aligned on {moved[0][1].channel}, moved by {shifts} s.")
    worries = [
        f"{name} has other waves (correlation {alignment.correlation:.2f})."
        for name, alignment in moved
        if alignment.doubtful
    ]
    worries += picture.problems
    return notes + worries, bool(worries)
