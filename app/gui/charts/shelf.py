"""The base of the views that hold a few charts of the latest samples, side by side."""

import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QComboBox, QGridLayout, QSlider, QWidget

from app.gui.charts.axes import AxesDialog
from app.gui.charts.view import ChartView
from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.context import Context
from app.gui.kit.widgets import ElidedLabel, button, column, label, row, set_items, set_role, tip
from app.gui.lanes.fetcher import Fetcher
from app.presentation.chart import Chart
from app.workflows.charts.layout import SignalChart, ViewLayout, WindowLayout
from app.workflows.live.monitor import Monitor
from app.workflows.overview.outline import earliest_s
from config.errors import InputError
from processing.signals.setup import Setup

_MOST_CHARTS = 4
_REST = 10  # times the work of an update, before the next one
_STEPS_A_SECOND = 10  # of the slider


def signal_box(name: str) -> QComboBox:
    """Return a box for choosing a signal, which no long name can widen."""
    box = QComboBox()
    box.setAccessibleName(name)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(5)
    box.setMaxVisibleItems(24)
    return box


def offer_signals(box: QComboBox, names: list[str], chosen: str) -> None:
    """List the names, and the chosen one even if the rig has lost it."""
    set_items(box, names if chosen in names else [chosen, *names])
    box.setCurrentIndex(box.findData(chosen))
    box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 30)


class ShelfChart(QWidget):
    """One chart, with the controls that choose what it shows."""

    chosen = Signal(object, dict)  # itself, and the fields of its choice that are to change

    def __init__(self) -> None:
        super().__init__()
        self.choice = SignalChart()
        self.plot, self.note = ChartPlot("No signal yet."), ElidedLabel(role="muted", lines=2)
        self.plot.legend.steady = self.plot.keeps_zoom = True
        self.axes = self.plot.add_button("Undo zoom", "Fix this chart's axes, or let them follow.")
        self.axes.clicked.connect(self._choose_axes)
        self.plot.redrawn.connect(self._name_axes)
        self.plot.zoom_changed.connect(self._name_axes)
        self._name_axes()
        self.remove = self.plot.add_button("Remove", "Remove this chart.")

    def offer(self, setup: Setup) -> SignalChart:
        """Set the controls to the choice, and return that with every signal named."""
        raise NotImplementedError

    @staticmethod
    def chart(monitor: Monitor, choice: SignalChart, stop_s: float, span_s: float) -> Chart:
        """Return the chart of the span before `stop_s`. This runs off the window's thread."""
        raise NotImplementedError

    def show_chart(self, chart: Chart) -> None:
        self.plot.show_chart(chart)
        self.note.setText("" if chart.is_empty else chart.note)
        self.axes.setEnabled(not chart.is_empty)

    def _name_axes(self) -> None:
        chart, zoomed = self.plot.shown, self.plot.zoomed
        fixed = self.choice.axes.keys() & {chart.x_label, chart.y_label}
        self.axes.setText("Undo zoom" if zoomed else "Axes: fixed" if fixed else "Axes: auto")
        set_role(self.axes, "corner-alert" if zoomed else "corner")

    def _choose(self, **fields: Any) -> None:
        self.chosen.emit(self, fields)

    def _lay_out(self, *controls: QWidget, stretching: tuple[QWidget, ...]) -> None:
        top = row(*controls)
        for widget in stretching:
            top.setStretchFactor(widget, 1)
        box = column(top, self.plot, self.note)
        box.setStretch(1, 1)
        box.setSpacing(2)
        self.setLayout(box)

    def _choose_axes(self) -> None:
        if self.plot.zoomed:
            self.plot.reset_view()
            return
        chart, (x, y) = self.plot.shown, self.plot.plotItem.viewRange()
        y = [10.0 ** min(end, 300) for end in y] if chart.y_log else y
        shown = {chart.y_label: (y[0], y[1]), chart.x_label: (x[0], x[1])}
        logarithmic = chart.y_label if chart.y_log else ""
        AxesDialog(
            self, shown, self.choice.axes, lambda axes: self._choose(axes=axes), logarithmic
        ).show()


class Shelf(ChartView):
    kind: ClassVar[type[ShelfChart]]
    interval_s: ClassVar[float]  # between updates, at least

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.charts: list[ShelfChart] = []
        self._choices: list[SignalChart] = []  # with every signal named
        self._offered: object = None
        self._asked: object = None
        self._due = 0.0
        self._fetcher: Fetcher[tuple[object, list[Chart], float]] = Fetcher(
            self, self._fetched, self._show_only
        )
        self.add = button("Add a chart", self._add)
        self.moment = QSlider(Qt.Orientation.Horizontal)
        self.moment.setAccessibleName("Moment")
        self.moment.setToolTip(tip("Go back through the run. This pauses the charts."))
        self.moment.setPageStep(5 * _STEPS_A_SECOND)
        self.moment.valueChanged.connect(self._go_to)
        self._until = label(role="muted")
        self._until.setFixedWidth(self.fontMetrics().horizontalAdvance("Up to 88888.8 s"))
        self._grid = QGridLayout()
        self._grid.setColumnStretch(0, 1)
        self._grid.setRowStretch(0, 1)
        body = column(self._grid, row(self._until, self.moment))
        body.setStretch(0, 1)
        self._lay_out([self.add], [], body)

    def arrange(self, arrangement: ViewLayout) -> None:
        choices = arrangement.charts[:_MOST_CHARTS] or self.standard.charts
        while len(self.charts) > len(choices):
            self._grid.removeWidget(gone := self.charts.pop())
            gone.hide()
            gone.deleteLater()
        while len(self.charts) < len(choices):
            self._grid.addWidget(made := self.kind(), *divmod(len(self.charts), 2))
            made.chosen.connect(self._chosen)
            made.remove.clicked.connect(partial(self._remove, len(self.charts)))
            self.charts.append(made)
        for chart, choice in zip(self.charts, choices, strict=True):
            chart.choice = choice
            chart.remove.setVisible(len(choices) > 1)
        self._grid.setColumnStretch(1, len(choices) > 1)
        self._grid.setRowStretch(1, len(choices) > 2)
        self.add.setEnabled(len(choices) < _MOST_CHARTS)
        self._offered = None
        super().arrange(replace(arrangement, charts=choices))

    def window_layout(self, part: QWidget) -> WindowLayout:
        alone = tuple(chart.choice for chart in self.charts if chart.plot is part)
        layout = replace(self.arrangement, charts=alone or self.arrangement.charts)
        return WindowLayout(self.title, layout)

    def _add(self) -> None:
        self.change(charts=(*self.arrangement.charts, self.arrangement.charts[-1]))

    def _remove(self, index: int, *_: object) -> None:
        charts = self.arrangement.charts
        self.change(charts=charts[:index] + charts[index + 1 :])

    def _chosen(self, chart: ShelfChart, fields: dict[str, Any]) -> None:
        new = replace(chart.choice, **fields)
        self.change(charts=tuple(new if each is chart else each.choice for each in self.charts))

    def _go_to(self, step: int) -> None:
        if not self.pause.paused:
            self.toggle_pause()
        self.pause.at_s, self._due = step / _STEPS_A_SECOND, 0.0

    def _pause_turned(self) -> None:
        self._due = 0.0
        for chart in self.charts if not self.pause.paused else ():
            chart.plot.reset_view()

    def _frame(self) -> None:
        self._check_pause()
        idle, monitor = self._fetcher.collect(), self.pause.monitor
        self.pause_button.setEnabled(monitor is not None)
        # A replay has a slider of its own.
        for widget in (self._until, self.moment):
            widget.setVisible(self.pause.paused or not (monitor and monitor.position_s is not None))
        # The monitor itself is not kept, so that a closed run is let go while this is hidden.
        offered = (monitor and monitor.setup.scaling, self.arrangement)
        if offered != self._offered:
            self._offered, self._asked, self._due = offered, None, 0.0
            self._choices = [chart.offer(monitor.setup) for chart in self.charts if monitor]
            if monitor is None:
                self._show_only("No signal yet.")
        if monitor and idle and time.monotonic() >= self._due:
            self._update(monitor)

    def _update(self, monitor: Monitor) -> None:
        stop_s = self.pause.at_s if self.pause.paused else monitor.now_s
        self._due = time.monotonic() + self.interval_s
        self._say("" if monitor.header else "Preview: nothing is being recorded.")
        self._until.setText(f"Up to {stop_s:.1f} s")
        if not self.moment.isSliderDown():
            ends_s = earliest_s(monitor), monitor.history.count / monitor.rate_hz
            with QSignalBlocker(self.moment):
                self.moment.setRange(*(int(end_s * _STEPS_A_SECOND) for end_s in ends_s))
                self.moment.setValue(round(stop_s * _STEPS_A_SECOND))
        if stop_s == self._asked:
            return
        self._asked = stop_s
        offered, choices, span_s = self._offered, self._choices, self.arrangement.span_s
        make = self.kind.chart

        def work() -> tuple[object, list[Chart], float]:
            began_s = time.thread_time()
            charts = [_or_why(make, monitor, choice, stop_s, span_s) for choice in choices]
            return offered, charts, time.thread_time() - began_s

        self._fetcher.start(work)

    def _show_only(self, text: str) -> None:
        for chart in self.charts:
            chart.show_chart(Chart(note=text))

    def _fetched(self, found: tuple[object, list[Chart], float]) -> None:
        offered, charts, took_s = found
        if offered is self._offered:
            for widget, chart in zip(self.charts, charts, strict=True):
                widget.show_chart(chart)
            if not self.pause.paused and took_s * _REST > self.interval_s:
                self._due = time.monotonic() + min(2.0, took_s * _REST)


def _or_why(make: Callable[..., Chart], *arguments: object) -> Chart:
    try:
        return make(*arguments)
    except InputError as error:
        return Chart(note=str(error))
