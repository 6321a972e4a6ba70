import itertools
import sys

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtWidgets import QComboBox, QWidget

from app.gui.kit.plot import Plot
from app.gui.kit.uncertainty_plots import draw_shares
from app.gui.kit.widgets import row, set_items
from app.gui.lanes.groups import ChannelGroup
from app.gui.lanes.lane import Lane
from app.gui.lanes.trace_item import Line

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
    made, holder = Plot("x", "y", "Nothing yet."), QWidget()
    qtbot.addWidget(holder)  # closing a plot itself would leave it half torn down
    holder.setLayout(row(made))
    holder.resize(600, 200)
    holder.show()
    yield made
    holder.hide()


@pytest.mark.parametrize("values", ODD, ids=str)
def test_any_numbers_can_be_drawn(qtbot, plot, values):
    odd, even = np.array(values), np.arange(len(values), dtype=float)
    for x, y in itertools.product((odd, even), repeat=2):
        plot.wipe()
        plot.line(x, y, "line")
        plot.points(x, y, "points")
        plot.band(x, y, even, "band")
        plot.bars(x, y[1:], "bars")
        plot.grab()
    draw_shares(plot, [("a source", share) for share in values if not abs(share) > 1])
    plot.grab()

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
    plot.chart.addItem(marks, ignoreBounds=True)
    item = marks if failing == "dataBounds" else plot.chart.getAxis("left")
    monkeypatch.setattr(item, failing, lambda *_, **__: 1 / 0)
    for top in (2, 3):
        plot.chart.setYRange(0, top)
        plot.grab()
    qtbot.waitUntil(lambda: bool(reported))
    assert reported == [ZeroDivisionError]


def test_a_wiped_plot_keeps_nothing_of_what_it_showed(plot):
    fresh = plot.grab().toImage()
    plot.set_labels("Time (s)", "Power (W)")
    plot.line([10, 20], [300, 400], "A run")
    assert plot.grab().toImage() != fresh
    plot.wipe()
    assert plot.grab().toImage() == fresh


def test_a_choice_outlasts_a_change_of_the_list(qtbot):
    box = QComboBox()
    qtbot.addWidget(box)
    set_items(box, ["a", "b"])
    box.setCurrentText("b")
    set_items(box, ["c", "a", "b"])
    assert box.currentText() == "b"
    set_items(box, ["c"])
    assert box.currentText() == "c"
