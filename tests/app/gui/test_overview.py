import weakref
import xml.etree.ElementTree as ET

import h5py
import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QImage, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu

from app.gui.kit.theme import SERIES
from app.workflows.runs.analysing import analyse_run
from tests.app.gui.dropping import drop
from tests.app.saved_runs import EVENTS, read_only, save_run, waves

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
SAMPLES = waves()
SAMPLES[11_800, 1] = 4.0


@pytest.fixture
def run(campaign):
    return save_run(campaign.runs_folder / "0001.h5", SAMPLES, events=EVENTS)


def overview(operator, window):
    view = window.run_page.views.open("Overview")
    operator.settle(window)
    drawn(operator, view)
    return view


def drawn(operator, view):
    operator.until(lambda: view.picture and view.picture.built == 1 and view.lanes.lanes)
    operator.until(lambda: view.picture.view.span_s == view.lanes.span_s)
    operator.until(lambda: laid_out(view.lanes))


def laid_out(lanes):
    for _ in range(3):
        QApplication.processEvents()
    return all(lane.isVisible() and lane.box.width() > lanes.width() - 80 for lane in lanes.lanes)


def at(lane, time_s):
    place = lane.box.mapViewToScene(QPointF(time_s, sum(lane.box.viewRange()[1]) / 2))
    return lane.mapFromScene(place)


def drag(lane, start_s, end_s):
    QTest.mouseMove(lane.viewport(), at(lane, start_s))
    QTest.qWait(20)
    QTest.mousePress(lane.viewport(), LEFT, PLAIN, at(lane, start_s))
    for place in [at(lane, time_s) for time_s in np.linspace(start_s, end_s, 4)[1:]]:
        QTest.qWait(20)  # pyqtgraph passes over moves that come faster
        QTest.mouseMove(lane.viewport(), place)
    QTest.mouseRelease(lane.viewport(), LEFT, PLAIN, place)


def choose(window, path):
    dialog = next(d for d in window.findChildren(QFileDialog) if d.isVisible())
    dialog.fileSelected.emit(str(path))
    dialog.close()


def test_the_overview_zooms_from_the_whole_run_to_a_single_sample(operator, campaign, run):
    window = operator.open(campaign, run)
    view = overview(operator, window)
    lane = view.lanes.lanes[1]
    assert view.lanes.span_s == (0, 60)
    assert [name for _, name in lane.legend.entries] == ["<b>p & q"]
    while not lane.trace_item.lines[0].single or np.ptp(view.lanes.span_s) > 0.2:
        assert lane.trace_item.lines[0].values.min() == -400
        place, turn = QPointF(at(lane, 59)), QPoint(0, 480)
        wheel = QWheelEvent(
            place, lane.viewport().mapToGlobal(place), QPoint(), turn, Qt.MouseButton.NoButton,
            PLAIN, Qt.ScrollPhase.NoScrollPhase, False,
        )  # fmt: skip
        QApplication.sendEvent(lane.viewport(), wheel)
        drawn(operator, view)
    assert view.lanes.lanes[0].box.viewRange()[0] == pytest.approx(view.lanes.span_s)

    view.toggles["Notes"].click()
    assert view.events.rows()[0] == ["12.0", "✎ Note: <i>paddle</i> noise"]
    view.events.cellClicked.emit(1, 0)
    assert window.station.replay.position_s == pytest.approx(np.mean(view.lanes.span_s)) == 20


def test_readouts_follow_the_cursors_and_the_scale(operator, campaign, run):
    view = overview(operator, operator.open(campaign, run))
    view.toggles["Cursors"].click()
    operator.until(lambda: view.cursors.rowCount() and laid_out(view.lanes))
    drag(view.lanes.lanes[0], 21, 30.5)
    operator.until(lambda: abs(float(view.cursors.rows()[0][1]) - 30.5) < 0.4)
    time_s = view.lanes.markers["A"][1].value()
    volts = SAMPLES[round(time_s * 200)]
    for units, names, expected in (
        ("Model scale", ["wp (mm)", "<b>p & q (Pa)"], [time_s, *volts * (20, -100)]),
        ("Raw readings", ["wp (V)", "<b>p & q (V)"], [time_s, *volts]),
        ("Full scale", ["wp (m)", "<b>p & q (kPa)"], [5 * time_s, *volts * (0.5, -2.5625)]),
    ):
        view.scale.units.setCurrentText(units)
        operator.until(lambda names=names: [row[0] for row in view.cursors.rows()[2:]] == names)
        shown = [float(row[1]) for row in view.cursors.rows() if row[1]]
        assert shown == pytest.approx(expected, rel=2e-3)
    view.toggles["Results"].click()
    operator.until(view.results.rowCount)
    results = dict(view.results.rows())
    assert float(results["Period"].split()[0]) == pytest.approx(8, rel=1e-3)
    assert float(results["Height, wp"].split()[0]) == pytest.approx(1.5, rel=0.01)
    assert "1:25" in view.status.text()
    assert "compressibility" in view.status.text()


def test_a_window_dragged_on_read_only_media_is_used_and_kept(operator, campaign, run):
    files = {path: path.read_bytes() for path in campaign.folder.rglob("*") if path.is_file()}
    with read_only(campaign.folder):
        window = operator.open(campaign, run)
        view = overview(operator, window)
        context, lane = window.context, view.lanes.lanes[0]
        operator.until(lane.window_shade.isVisible)
        found_s = context.findings.result.window_s
        drag(lane, found_s[1], 40)
        operator.until(lambda: 38 < context.findings.result.window_s[1] < 40.2)
        assert analyse_run(run).window_s == pytest.approx(context.findings.result.window_s)
        assert "read-only" in context.banner.news.text()
        assert "window is saved" in context.banner.message.text()
        view.window_choice.automatic.click()
        operator.until(lambda: context.findings.result.window_s == found_s)
        assert not context.banner.isVisible()
        window.close()
    assert files == {p: p.read_bytes() for p in campaign.folder.rglob("*") if p.is_file()}


def test_repeats_and_channels_are_chosen_from_menus(operator, campaign, run):
    save_run(campaign.runs_folder / "0002.h5", waves(arrival_s=7.5, seed=2))
    window = operator.open(campaign, run)
    view = overview(operator, window)
    operator.until(lambda: len(window.context.runs) == 2)
    for chooser, entry in ((view.repeats, "All of this condition"), (view.channels, "<b>p && q")):
        chooser.ticks.aboutToShow.emit()
        next(action for action in chooser.ticks.actions() if action.text() == entry).trigger()
    operator.until(lambda: "moved by -2.500 s" in view.status.text())
    (lane,) = view.lanes.lanes
    assert [name for _, name in lane.legend.entries] == ["0001", "0002"]


def test_keys_drive_the_replay_and_the_panels_follow(operator, campaign, run):
    window = operator.open(campaign, run)
    replay, transport, page = window.station.replay, window.run_page.transport, window.run_page
    page.views.open("Signals")
    window.activateWindow()
    operator.until(transport.play.hasFocus)
    QTest.keyClick(transport.play, Qt.Key.Key_Home)
    for modifier in (Qt.KeyboardModifier.ShiftModifier,) * 2 + (PLAIN,):
        QTest.keyClick(transport.play, Qt.Key.Key_Right, modifier)
    assert replay.position_s == 21
    operator.until(lambda: [t.name for t in page.channels.tiles if t.alarm] == ["wp"])
    operator.until(lambda: page.strips.strips and page.strips.strips[0].trace_item.lines)
    operator.until(lambda: 20.9 < page.strips.strips[0].trace_item.lines[0].times_s[-1] < 21)
    transport.time.setText("27,5")
    QTest.keyClick(transport.time, Qt.Key.Key_Return)
    assert replay.position_s == 27.5
    operator.until(lambda: not any(tile.alarm for tile in page.channels.tiles))
    QTest.keyClick(transport.play, Qt.Key.Key_BracketLeft)
    QTest.keyClick(transport.play, Qt.Key.Key_Space)
    assert (replay.playing, replay.speed) == (True, 0.5)
    transport.speed.setCurrentText("Fastest")
    operator.until(lambda: not replay.playing)
    operator.settle(window)
    assert window.context.findings.result.waves == analyse_run(run).waves


def test_a_dropped_or_chosen_file_is_opened_or_explained(operator, campaign, run, tmp_path):
    window = operator.open(campaign, run)
    banner, whole = window.context.banner, run.read_bytes()
    (tmp_path / "cut.h5").write_bytes(whole[: len(whole) // 2])
    (tmp_path / "newer.h5").write_bytes(whole)
    with h5py.File(tmp_path / "newer.h5", "r+") as file:
        file.attrs["format_version"] = 99
    for name, complaint in (
        ("cut.h5", "is cut short"),
        ("newer.h5", "Update tankdaq"),
    ):
        drop(window, tmp_path / name)
        operator.until(lambda name=name: name in banner.message.text() and banner.isVisible())
        assert complaint in banner.message.text()
        assert window.station.replay.run.path == run

    (renamed := tmp_path / "run.backup").write_bytes(whole)
    drop(window, renamed)
    operator.until(lambda: window.station.replay.run.path == renamed)
    assert not banner.isVisible()
    next(a for a in window.menus["File"].actions() if a.shortcut() == "Ctrl+O").trigger()
    choose(window, run)
    assert window.station.replay.run.path == run


def test_a_dropped_table_goes_to_the_import_dialog(operator, campaign, run, tmp_path, monkeypatch):
    asked = []
    monkeypatch.setattr("app.gui.opening.import_files", lambda _, paths: asked.append(paths))
    (table := tmp_path / "old.csv").write_text("t,wp\n0,1\n", encoding="utf-8")
    drop(operator.open(campaign, run), table)
    operator.until(lambda: asked == [[table]])


def test_damaged_samples_are_named_in_the_overview(operator, campaign, run):
    damaged = bytearray(run.read_bytes())
    damaged[damaged.index(SAMPLES[6000].tobytes())] ^= 1
    run.write_bytes(damaged)
    view = operator.open(campaign, run).run_page.views.open("Overview")
    operator.until(lambda: "damaged samples between" in view.status.text())
    assert view.status.isVisible()


@pytest.mark.parametrize("length", [0, 1, 3])
def test_a_run_with_next_to_no_samples_opens(operator, campaign, length):
    run = save_run(campaign.runs_folder / "0001.h5", SAMPLES[:length], 1000.0)
    window = operator.open(campaign, run)
    overview(operator, window).grab()
    assert not window.context.banner.isVisible()


def test_a_run_that_is_no_longer_shown_is_let_go(operator, campaign, run, tmp_path):
    window = operator.open(campaign, run)
    overview(operator, window)
    strips = window.run_page.views.open("Signals")
    operator.until(lambda: strips.strips)
    window.run_page.views.open("Results")
    store = weakref.ref(window.station.replay.monitor.store)  # the file closes with it
    window.context.open_run(save_run(tmp_path / "next.h5", SAMPLES))
    operator.settle(window)
    operator.until(lambda: store() is None)


def test_the_strip_charts_can_be_painted_at_the_very_start(operator, campaign, run):
    window = operator.open(campaign, run)
    strips = window.run_page.views.open("Signals")
    for time_s in (30, 0):
        window.station.replay.seek(time_s)
        operator.until(lambda: strips.strips and strips.strips[0].trace_item.lines)
        operator.until(
            lambda t=time_s: bool(len(strips.strips[0].trace_item.lines[0].values)) == bool(t)
        )
        assert not strips.grab().isNull()


def test_a_channel_is_picked_out_everywhere_and_plots_are_saved(operator, campaign, run, tmp_path):
    window = operator.open(campaign, run)
    lane = overview(operator, window).lanes.lanes[0]
    entry = lane.legend.mapToScene(lane.legend.place_of("wp").center())
    QTest.mouseClick(lane.viewport(), LEFT, PLAIN, lane.mapFromScene(entry))
    assert lane.trace_item.picked == window.run_page.strips.lanes.picked_name == "wp"
    window.run_page.channels.clicked.emit("wp")
    assert lane.trace_item.picked == ""

    for number, (plot, words) in enumerate(
        ((lane, {"<b>p & q", "Waves (mm)"}), (window.run_page.figures.plot, {"Phase (°)"}))
    ):
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, QPoint(99, 40), QPoint(99, 40))
        QApplication.sendEvent(plot.viewport(), event)
        menu = plot.findChild(QMenu)
        for action, suffix in zip(menu.actions()[:2], ("png", "svg"), strict=True):
            action.trigger()
            choose(window, tmp_path / f"{number}.{suffix}")
        menu.close()
        drawing = ET.parse(tmp_path / f"{number}.svg")
        assert words <= {text.text.strip() for text in drawing.findall(".//{*}text")}
        assert not drawing.findall(".//{*}image")
        assert SERIES[0] in {group.get("stroke") for group in drawing.findall(".//{*}g")}
        assert QImage(str(tmp_path / f"{number}.png")).width() == 2 * plot.width()


def test_a_run_without_samples_says_so(operator, campaign):
    window = operator.open(campaign, save_run(campaign.runs_folder / "0001.h5", SAMPLES[:0]))
    view = window.run_page.views.open("Overview")
    operator.until(lambda: "before any samples" in view.summary.text())


def test_bad_samples_are_marked_in_their_lane(operator, campaign, run):
    view = overview(operator, operator.open(campaign, run))
    probe, pressure = view.lanes.lanes
    operator.until(lambda: pressure.trace_item.bad_s)
    assert pressure.trace_item.bad_s[0].tolist() == [[59.0, 59.005]]
    assert not probe.trace_item.bad_s
