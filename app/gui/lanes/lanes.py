"""Lanes on one time axis, with the analysis window shaded."""

from collections.abc import Sequence

import pyqtgraph as pg
from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QWidget

from app.gui.kit.plot import translucent
from app.gui.kit.theme import series_colour
from app.gui.kit.widgets import column
from app.gui.lanes.groups import ChannelGroup
from app.gui.lanes.lane import Lane
from app.gui.lanes.trace_item import Line
from app.workflows.overview.envelope import Traces
from daq.runs.header import Event
from processing.results.run import RunResult

_LEAST_PIXELS = 260  # of height; however many lanes there are, they ask for no more
_AXIS_PIXELS = 64  # the part of a lane's width that its y axis and margins take


def line_of(
    traces: Traces, column: int, size: float, name: str, series: int, offset: float = 0.0
) -> Line:
    """Return one channel's line, in a unit of this `size` that reads 0 at `offset`."""
    times_s = traces.times_s
    if traces.shifts_s is not None:
        times_s = times_s + traces.shifts_s[column]
    values = (traces.values[:, column] - offset) / size
    return Line(name, series_colour(series), times_s, values, traces.single)


def channel_lines(traces: Traces, group: ChannelGroup, names: Sequence[str]) -> list[Line]:
    return [
        line_of(traces, column, group.size, names[column], series, group.offset)
        for series, column in enumerate(group.columns)
    ]


class Lanes(QWidget):
    """A stack of lanes. Times are in seconds from the first sample, at model scale."""

    arranged = Signal()  # the lanes are new
    picked = Signal(str)  # the name of the line that is now picked out, or nothing
    window_moved = Signal(float, float)  # emitted throughout a drag
    window_dropped = Signal(float, float)

    def __init__(self) -> None:
        super().__init__()
        self.lanes: list[Lane] = []
        self.picked_name = ""
        self.window_s: tuple[float, float] | None = None
        self._bad_samples: object = None
        self._placing = False
        self._box = column()
        self._box.setSpacing(0)
        self.setLayout(self._box)

    @property
    def pixels(self) -> int:
        return max(100, self.width() - _AXIS_PIXELS)

    @property
    def dragging(self) -> bool:
        shades = (lane.window_shade for lane in self.lanes)
        return any(s.moving or s.lines[0].moving or s.lines[1].moving for s in shades)

    def arrange(self, groups: Sequence[ChannelGroup]) -> bool:
        """Make a lane for each group, unless these lanes exist. Return True if they are new."""
        if list(groups) == [lane.group for lane in self.lanes]:
            return False
        for lane in self.lanes:
            self._box.removeWidget(lane)
            lane.hide()
            lane.deleteLater()
        self.lanes, self.window_s, self._bad_samples = [], None, None
        self.lanes += [Lane(group, self.lanes) for group in groups]
        for lane in self.lanes:
            self._box.addWidget(lane)
            lane.setMinimumHeight(min(lane.minimumHeight(), _LEAST_PIXELS // len(groups)))
            lane.pick_out(self.picked_name)
            lane.legend.geometryChanged.connect(self._share_height)
            lane.name_clicked.connect(self.toggle_pick)
            lane.window_shade.sigRegionChanged.connect(self._shade_moved)
            lane.window_shade.sigRegionChangeFinished.connect(self._shade_dropped)
        if self.lanes:
            self.lanes[0].trace_item.captions = True
            self.lanes[-1].plotItem.showAxis("bottom")
            self.lanes[-1].set_labels("Time (s)", "")
            self._share_height()
        self.arranged.emit()
        return True

    def set_covered(self, covered: bool) -> None:
        """Say whether another widget shows the lines, so that the lanes need not paint them."""
        for lane in self.lanes:
            lane.trace_item.covered = covered
            lane.trace_item.update()
            # The ticks at the two ends would show from under the cover.
            lane.plotItem.getAxis("bottom").setTickPen(translucent("black", 0) if covered else None)

    def show_channels(self, traces: Traces, names: Sequence[str]) -> None:
        """Draw the channels as a strip chart, with a steady y scale."""
        for lane in self.lanes:
            lane.draw(channel_lines(traces, lane.group, names), steady=True)

    def show_span(self, start_s: float, stop_s: float) -> None:
        for lane in self.lanes:
            lane.show_span(start_s, stop_s)

    def show_events(self, events: Sequence[Event]) -> None:
        if self.lanes and self.lanes[0].trace_item.events != events:
            for lane in self.lanes:
                lane.show_events(events)
            self._share_height()

    def show_bad_samples(self, result: RunResult | None) -> None:
        """Mark the samples that this result left out."""
        found = result.bad_samples if result and result.bad_samples else None
        if found is self._bad_samples:
            return
        self._bad_samples = found
        for lane in self.lanes:
            names = [result.setup.rig.names[n] for n in lane.group.columns] if result else []
            lane.show_bad_samples(
                {n: found[n].spans_s for n in names if found and n in found and found[n].count}
            )

    def show_window(self, window_s: tuple[float, float] | None) -> None:
        """Shade the analysis window, unless the operator is dragging it."""
        if window_s != self.window_s and not self.dragging:
            self._place(window_s, None)

    def pick_out(self, name: str) -> None:
        if name != self.picked_name:
            self.picked_name = name
            for lane in self.lanes:
                lane.pick_out(name)
            self.picked.emit(name)

    def toggle_pick(self, name: str) -> None:
        self.pick_out("" if name == self.picked_name else name)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._share_height()

    def _share_height(self) -> None:
        """Give the lanes equal plot heights, after allowing for legends, captions and time axis."""
        line = self.fontMetrics().height()
        extras = [
            lane.legend.maximumHeight()
            + line * (lane.trace_item.captions and bool(lane.trace_item.events))
            + line * 2.6 * (lane is self.lanes[-1])
            for lane in self.lanes
        ]
        for index, extra in enumerate(extras):
            share = max(10, self.height() - sum(extras)) / len(extras)
            self._box.setStretch(index, round(share + extra))

    def _place(self, window_s: tuple[float, float] | None, but: object) -> None:
        self.window_s, self._placing = window_s, True
        for lane in self.lanes:
            lane.window_shade.setVisible(window_s is not None)
            if window_s and lane.window_shade is not but:
                lane.window_shade.setRegion(window_s)
        self._placing = False

    def _shade_moved(self, shade: pg.LinearRegionItem) -> None:
        if not self._placing:
            self._place(shade.getRegion(), shade)
            self.window_moved.emit(*shade.getRegion())

    def _shade_dropped(self, shade: pg.LinearRegionItem) -> None:
        if not self._placing:
            self.window_dropped.emit(*shade.getRegion())
