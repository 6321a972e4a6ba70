import itertools
import re
import sys

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.chart_plot import ChartPlot
from app.gui.kit.widgets import row, set_items
from app.gui.lanes.groups import ChannelGroup
from app.gui.lanes.lane import Lane
from app.gui.lanes.trace_item import Line
from app.presentation.budget_charts import shares_chart
from app.presentation.chart import Chart, ChartPoint, Series
from app.presentation.layers import ChartLine, ChartMarks, band, histogram
from app.report.drawing import svg

ODD = [
    [],
    [1.0],
    [np.nan] * 3,
    [np.inf, -np.inf, np.inf],
    [0.0, np.inf, 1.0, np.nan, 2.0],
    [-1.7e308, 0.0, 1.7e308],
    [0.0, 5e-324, 0.0],
    [1e29, 1e29, 1e29],
    [0.0, 0.0, 0.0],
]


@pytest.fixture
def plot(qtbot):
    made, holder = ChartPlot("Nothing yet."), QWidget()
    qtbot.addWidget(holder)  # closing a plot itself would leave it half torn down
    holder.setLayout(row(made))
    holder.resize(600, 200)
    holder.show()
    yield made
    holder.hide()


@pytest.mark.parametrize("values", ODD, ids=str)
def test_any_numbers_can_be_drawn(qtbot, plot, values):
    odd, even = np.array(values), np.arange(len(values), dtype=float)
    charts = [shares_chart([("a source", share) for share in values if not abs(share) > 1])]
    for x, y, log in itertools.product((odd, even), (odd, even), (False, True)):
        layers = [
            ChartLine(x, y, "line"),
            ChartMarks(x, y, "points"),
            band(x, y, even, "band"),
            histogram(x, y[1:], "bars"),
        ]
        limits = (x[0], x[-1]) if len(x) and log else None
        charts.append(Chart(layers=layers, x_limits=limits, y_log=log))
    for chart in charts:
        plot.show_chart(chart)
        plot.grab()
        assert not re.search(r"nan|inf", svg(chart, wide=False))

    lane = Lane(ChannelGroup("Waves", "mm", 1.0, 1.0, [0]), [])
    plot.parent().layout().addWidget(lane)
    lane.show()
    for steady in (False, True):
        lane.draw([Line("a", "red", even, odd, single=True)], steady)
        lane.grab()
    qtbot.wait(1)  # for any fault to be reported


@pytest.mark.parametrize("failing", ["tickStrings", "dataBounds"])
def test_a_fault_in_painting_is_reported_once_and_survived(qtbot, plot, monkeypatch, failing):
    reported = []
    monkeypatch.setattr(sys, "excepthook", lambda kind, *_: reported.append(kind))
    marks = pg.ScatterPlotItem([0, 1], [0, 1])
    plot.plotItem.addItem(marks, ignoreBounds=True)
    item = marks if failing == "dataBounds" else plot.plotItem.getAxis("left")
    monkeypatch.setattr(item, failing, lambda *_, **__: 1 / 0)
    for top in (2, 3):
        plot.plotItem.setYRange(0, top)
        plot.grab()
    qtbot.waitUntil(lambda: bool(reported))
    assert reported == [ZeroDivisionError]


def test_a_wiped_plot_keeps_nothing_of_what_it_showed(plot):
    fresh = plot.grab().toImage()
    plot.show_chart(Chart("", "Time (s)", "Power (W)", layers=[ChartLine([1, 2], [3, 4], "A run")]))
    assert plot.grab().toImage() != fresh
    plot.show_chart(Chart(note="Nothing yet."))
    assert plot.grab().toImage() == fresh


def test_new_data_keep_the_items_the_zoom_and_the_picked_line(plot):
    def chart(top, label="y", dash=0):
        line = ChartLine([0, 1], [0, top], "line", dash=dash)
        return Chart(y_label=label, layers=[line, band([0, 1], 0, top, f"up to {top}")])

    plot.show_chart(chart(1))
    items = plot.plotItem.listDataItems()
    plot.plotItem.setYRange(0.2, 0.3, padding=0)
    plot.pick_out("line")
    plot.show_chart(chart(5))
    plot.grab()
    assert plot.plotItem.listDataItems() == items
    assert items[0].yData.tolist() == [0, 5]
    assert [name for _, name in plot.legend.entries] == ["line", "up to 5"]
    assert [item.opacity() for item in items] == [1.0, 0.2]
    assert plot.plotItem.viewRange()[1] == [0.2, 0.3]

    plot.show_chart(chart(5, "another quantity"))
    plot.grab()
    assert plot.plotItem.viewRange()[1][1] >= 5
    plot.show_chart(chart(5, dash=1))
    assert not set(plot.plotItem.listDataItems()) & set(items)


def test_the_view_holds_the_error_bars_and_zero(plot):
    series = [Series("", (ChartPoint(1, 5, y_error=2), ChartPoint(2, 6)))]
    plot.show_chart(Chart(series=series, from_zero=True))
    plot.grab()
    assert plot.plotItem.viewRange()[1] == pytest.approx([-0.4, 7.4], abs=0.39)


def test_a_choice_outlasts_a_change_of_the_list(qtbot):
    box = QComboBox()
    qtbot.addWidget(box)
    set_items(box, ["a", "b"])
    box.setCurrentText("b")
    set_items(box, ["c", "a", "b"])
    assert box.currentText() == "b"
    set_items(box, ["c"])
    assert box.currentText() == "c"
