"""The charts of the Run page, their windows and their layout, in the real window."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QColor, QImage
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from app.gui.charts.axes import AxesDialog
from app.gui.charts.grouping import GroupsDialog
from app.gui.kit.theme import SERIES, themes
from app.gui.kit.watched import WatchedBadge
from app.gui.layouts.own_window import on_a_screen
from app.workflows.live.states import State
from app.workflows.runs.run_list import folder_warnings
from processing.signals.setup import Selection
from tests.app.gui.test_overview import drag
from tests.app.saved_runs import EVENTS, read_only, save_run, waves

SAMPLE = Path(__file__).parents[2] / "samples" / "layout-v1.json"
PRESSURE = "<b>p & q"


@pytest.fixture
def run(campaign):
    return save_run(campaign.runs_folder / "0001.h5", waves(), events=EVENTS)


def signals(operator, window):
    strips = window.run_page.views.open("Signals")
    operator.until(lambda: strips.tape.isVisible() and not strips.tape.stale)
    return strips


def lines_end_s(strips):
    lines = strips.strips[0].trace_item.lines
    return lines[0].times_s[-1] if lines and len(lines[0].times_s) else -1


def columns_with(widget, colour):
    """Return, for each column of pixels, the mean row that has this colour; NaN if none has."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.frombuffer(image.constBits(), np.uint8).reshape(image.height(), -1, 4)
    # The analysis window's shade tints what is under it.
    found = (abs(pixels[..., 2::-1] - np.array(QColor(colour).getRgb()[:3])) < 32).all(axis=2)
    counts = np.where(found.any(axis=0), found.sum(axis=0), np.nan)
    return np.arange(len(found)) @ found / counts


def shown_dialog(window, kind):
    return next(each for each in window.findChildren(kind) if each.isVisible())


def choose(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def in_own_window(window, plot):
    plot.menu_button.click()
    menu = plot.findChildren(QMenu)[-1]
    menu.actions()[-1].trigger()
    menu.close()
    return window.layouts.windows[-1]


def test_the_sliding_picture_shows_each_sample_at_its_time(operator, campaign, tmp_path):
    samples = waves(arrival_s=-5)
    samples[:, 1] = np.nan
    window = operator.open(campaign, save_run(tmp_path / "sine.h5", samples))
    operator.settle(window)
    strips = signals(operator, window)
    strips.change(span_s=5.0, axes={"Waves (mm)": (-40, 40)})
    # Small steps draw only new columns and wrap the pixmap round; then a jump, and a step back.
    for time_s in (*np.arange(10, 24, 1.3), 50, 48):
        window.station.replay.seek(time_s)
        operator.until(lambda t=time_s: abs(strips.tape.span_s[1] - t) < 0.03)
        lane, tape = strips.strips[0], strips.tape
        rows = columns_with(tape, SERIES[0])[3:-3] - lane.y() - lane.box.y()
        times_s = np.linspace(*tape.span_s, tape.width(), endpoint=False)[3:-3]
        expected = (40 - 30 * np.sin(2 * np.pi * (times_s + 5) / 1.6)) / 80 * lane.box.height()
        assert np.nanmax(abs(rows - expected)) < 0.05 * lane.box.height()
        assert np.isnan(rows).mean() < 0.02


def test_nothing_is_left_on_the_screen_when_a_note_moves_the_lanes(operator, campaign, run):
    window = operator.open(campaign, run)
    operator.settle(window)
    window.station.replay.seek(10)
    strips = signals(operator, window)
    lane, before = strips.strips[1], strips.strips[1].y()
    window.station.replay.seek(15)
    operator.until(lambda: lane.y() != before and not strips.tape.stale)
    frames = strips.tape.frames
    strips.tape.update()
    operator.until(lambda: strips.tape.frames > frames)
    legend = QRect(lane.mapTo(window, QPoint()), QSize(lane.width(), int(lane.box.y()) - 1))
    on_screen = window.screen().grabWindow(window.winId()).copy(legend).toImage()
    assert on_screen == window.grab(legend).toImage().convertToFormat(on_screen.format())


def test_a_drag_pauses_and_goes_back_through_the_run(operator, campaign, run):
    window = operator.open(campaign, run)
    operator.settle(window)
    strips = signals(operator, window)
    strips.zoom_in.click()
    operator.until(lambda: strips.tape.span_s == pytest.approx((50, 60), abs=0.05))
    strips.tape.uncover()  # so that the lanes say where a time is
    drag(strips.strips[0], 52, 55)
    assert strips.pause.paused
    assert strips.hint.text().startswith("PAUSED")
    operator.until(lambda: not window.run_page.badge.isVisible())
    assert strips.lanes.span_s[0] < 49
    for _ in range(3):
        strips.zoom_out.click()
    operator.until(lambda: strips.strips[0].trace_item.lines[0].times_s[0] < 0.1)
    assert strips.lanes.span_s == (0, 60)
    strips.pause_button.click()
    operator.until(lambda: strips.tape.isVisible() and window.run_page.badge.isVisible())
    assert strips.tape.span_s == pytest.approx((50, 60), abs=0.05)


def test_a_pause_outlasts_its_run_and_ends_with_the_next(operator, campaign):
    window = operator.open(campaign)
    strips, station = signals(operator, window), window.station
    spectrum = window.run_page.views.open("Spectrum")
    operator.until(lambda: not spectrum.charts[0].plot.shown.is_empty)
    own = in_own_window(window, spectrum.charts[0].plot)
    window.run_page.views.open("Signals")
    own.content.pause_button.click()
    assert own.content.hint.text() == "PAUSED. These are not the live signals."
    own.activateWindow()
    operator.until(own.isActiveWindow)
    QTest.keyClick(own, Qt.Key.Key_F5)
    operator.until(lambda: station.state is State.RECORDING and not own.content.pause.paused)
    operator.until(lambda: 0 < lines_end_s(strips) <= station.run.now_s)
    strips.pause_button.click()
    assert strips.hint.text() == "PAUSED. The recording goes on."
    later_s = station.run.now_s + 0.3
    operator.until(lambda: station.run.now_s > later_s + 0.3)
    assert lines_end_s(strips) < later_s
    assert own.findChild(WatchedBadge).watched.name == station.run.path.stem
    station.select(Selection((0.0, 1.0)))  # as a drag of the shade does, before the run has a file
    assert not folder_warnings([], campaign)
    QTest.keyClick(own, Qt.Key.Key_F6)
    operator.until(lambda: station.run.path.stem in strips.hint.text())
    assert strips.pause.monitor.path == station.run.path


def test_a_line_that_leaves_a_fixed_axis_is_marked_and_named(operator, campaign, run):
    window = operator.open(campaign, run)
    strips = signals(operator, window)
    lane = strips.strips[0]
    lane.axis_button.click()
    dialog = shown_dialog(window, AxesDialog)
    _, low, high = dialog.axes["Waves (mm)"]
    for field, text in ((low, "20"), (high, "-40")):
        field.clear()
        QTest.keyClicks(field, text)
    dialog.apply.click()
    assert "must be above" in dialog.problem.text()
    low.setText("-40")
    high.setText("20,5")
    dialog.apply.click()
    operator.until(lambda: "Off the fixed axis: wp" in strips.hint.text() and not strips.tape.stale)
    assert lane.box.viewRange()[1] == [-40, 20.5]
    beyond = np.isfinite(columns_with(strips.tape, themes().current.error))
    assert beyond.mean() == pytest.approx(np.arccos(20.5 / 30) / np.pi, abs=0.06)
    lane.axis_button.click()
    shown_dialog(window, AxesDialog).automatic.click()
    operator.until(lambda: lane.box.viewRange()[1][1] > 30 and "Off" not in strips.hint.text())


def test_groups_charts_windows_and_docks_come_back_and_can_be_reset(operator, campaign, run):
    window = operator.open(campaign, run)
    strips = signals(operator, window)
    strips.groups.click()
    dialog = shown_dialog(window, GroupsDialog)
    assert not dialog.channels.item(1).flags() & Qt.ItemFlag.ItemIsEnabled  # Pa beside mm
    dialog.remove.click()
    assert dialog.note.text().endswith("on no chart: wp")
    dialog.add.click()
    QTest.keyClicks(dialog.name, "Mine")
    dialog.channels.item(1).setCheckState(Qt.CheckState.Checked)
    dialog.up.click()
    dialog.apply.click()
    labels = ["Mine (Pa)", "Pressure (Pa)"]
    operator.until(lambda: [lane.group.label for lane in strips.strips] == labels)
    in_own_window(window, strips.strips[0]).setGeometry(place := QRect(40, 60, 700, 400))
    xy = window.run_page.views.open("XY")
    xy.add.click()
    operator.until(xy.charts[1].upward.count)
    choose(xy.charts[1].upward, "wp")
    window.run_page.docks["Channels"].close()
    window.close()
    assert not window.layouts.windows[0].isVisible()

    window = operator.open(campaign, run)
    strips, xy = signals(operator, window), window.run_page.views.open("XY")
    assert [lane.group.label for lane in strips.strips] == labels
    (own,) = window.layouts.windows
    assert own.geometry() == place
    assert [lane.group.label for lane in own.content.strips] == labels[:1]
    wanted = [f"{PRESSURE} (Pa)", "wp (mm)"]
    operator.until(lambda: [chart.plot.shown.y_label for chart in xy.charts] == wanted)
    assert window.run_page.docks["Channels"].isHidden()
    next(a for a in window.menus["View"].actions() if a.text() == "Reset the layout").trigger()
    window.context.banner.accept.click()
    assert (len(xy.charts), strips.arrangement.groups, own.isVisible()) == (1, (), False)
    assert window.run_page.docks["Channels"].isVisible()


def test_a_layout_for_another_rig_and_screen_is_used_as_far_as_it_fits(operator, campaign, run):
    shutil.copy(SAMPLE, campaign.layout_path)
    with read_only(campaign.folder):
        window = operator.open(campaign, run)
        strips = signals(operator, window)
        assert [lane.group.label for lane in strips.strips] == ["Côté mer (mm)", "Pressure (Pa)"]
        (own,) = window.layouts.windows
        assert own.screen().availableGeometry().contains(own.geometry().center())
        operator.until(lambda: own.content.charts[0].plot.legend.entries)
        assert "0.625 Hz" in own.content.charts[0].plot.legend.entries[0][1]
        xy = window.run_page.views.open("XY").charts[0]
        operator.until(lambda: "no signal 'renamed'" in xy.plot.empty)
        choose(xy.across, PRESSURE)
        operator.until(lambda: not xy.plot.shown.is_empty)
        operator.until(
            lambda: "only until the window closes" in window.context.banner.message.text()
        )
        window.close()


def test_a_pages_chart_and_the_figures_go_on_in_their_windows(operator, campaign, run, tmp_path):
    window = operator.open(campaign, run)
    operator.settle(window)
    analysis = window.run_page.views.open("Analysis")
    operator.until(lambda: analysis.tabs.currentWidget().charts.plots)
    in_own_window(window, analysis.tabs.currentWidget().charts.plots[0])
    window.run_page.figures.own_window.click()
    window.close()

    window = operator.open(campaign, run)  # where that view has never been shown
    window.pages.open("Rig")
    operator.until(lambda: len(window.layouts.windows) == 2)
    chart, figures = window.layouts.windows

    def highest(plot):
        layers = plot.shown.layers if plot else ()
        return max((np.nanmax(layer.y) for layer in layers), default=0)

    operator.until(lambda: highest(chart.content.plot) and highest(figures.content.plot))
    before = highest(chart.content.plot), highest(figures.content.plot)
    window.station.open_replay(save_run(tmp_path / "half.h5", waves() / 2))
    operator.until(lambda: 0 < highest(chart.content.plot) < 0.6 * before[0])
    operator.until(lambda: 0 < highest(figures.content.plot) < 0.6 * before[1])
    assert (
        chart.findChild(WatchedBadge).watched.name == figures.content.badge.watched.name == "half"
    )
    assert chart.content.plot.isVisible()
    assert not window.run_page.isVisible()


def test_a_window_comes_back_where_its_title_bar_can_be_reached():
    screens = [QRect(0, 0, 1366, 728), QRect(1366, 0, 1920, 1080)]
    there = QRect(1500, 100, 1700, 900)
    assert on_a_screen(there, screens) == there
    for lost in (there, QRect(QPoint(100, -400), there.size()), QRect(1360, 100, 500, 400)):
        assert screens[0].contains(on_a_screen(lost, screens[:1]).adjusted(0, -25, 0, 0))


def test_the_slider_takes_a_spectrum_back_and_a_zoom_can_be_undone(operator, campaign, tmp_path):
    window = operator.open(campaign, save_run(tmp_path / "late.h5", waves(arrival_s=30)))
    view = window.run_page.views.open("Spectrum")
    chart, box = view.charts[0], view.charts[0].plot.plotItem.getViewBox()
    operator.until(lambda: chart.plot.legend.entries)
    view.moment.setValue(250)
    operator.until(lambda: chart.plot.shown.title == "No clear peak")
    assert view.pause.paused
    box.setXRange(1, 2)
    box.sigRangeChangedManually.emit([True, True])
    view.moment.setValue(600)
    operator.until(lambda: chart.plot.legend.entries)
    assert (chart.axes.text(), box.viewRange()[0][0] > 0.5) == ("Undo zoom", True)
    chart.axes.click()
    assert (chart.axes.text(), box.viewRange()[0][0] <= 0) == ("Axes: auto", True)
