"""The XY view: any signal against any other."""

from dataclasses import replace

from app.gui.charts.shelf import Shelf, ShelfChart, offer_signals, signal_box
from app.gui.kit.widgets import label
from app.presentation.chart import Chart
from app.presentation.live_charts import xy_chart
from app.workflows.charts.layout import SignalChart, ViewLayout
from app.workflows.charts.signals import latest_values, plotted_signals, usual_pair
from app.workflows.live.monitor import Monitor
from processing.signals.setup import Setup


class XyChart(ShelfChart):
    def __init__(self) -> None:
        super().__init__()
        self.upward, self.across = signal_box("Upward"), signal_box("Across")
        for box in (self.upward, self.across):
            box.activated.connect(self._pick)
        boxes = self.upward, self.across
        self._lay_out(self.upward, label("against"), self.across, stretching=boxes)
        self.note.hide()

    def offer(self, setup: Setup) -> SignalChart:
        names, (x, y) = list(plotted_signals(setup)), usual_pair(setup)
        choice = replace(self.choice, x=self.choice.x or x, y=self.choice.y or y)
        offer_signals(self.across, names, choice.x)
        offer_signals(self.upward, names, choice.y)
        return choice

    @staticmethod
    def chart(monitor: Monitor, choice: SignalChart, stop_s: float, span_s: float) -> Chart:
        known = plotted_signals(monitor.setup)
        for name in (choice.y, choice.x):
            if name not in known:
                return Chart(note=f"There is no signal '{name}' here. Choose another above.")
        pair = known[choice.x], known[choice.y]
        values = latest_values(monitor, pair, stop_s, span_s)
        return xy_chart(monitor.setup, pair, values, choice.axes)

    def _pick(self) -> None:
        self._choose(x=self.across.currentData(), y=self.upward.currentData())


class XyView(Shelf):
    title, kind, interval_s = "XY", XyChart, 0.09
    standard = ViewLayout(span_s=10.0, charts=(SignalChart(),))
