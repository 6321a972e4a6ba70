import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from app.gui.exporting import ExportDialog
from app.gui.kit.widgets import ElidedLabel
from app.gui.run.stepping import RunStepper
from app.gui.runs.remark import RemarkDialog
from app.presentation.figures import result_text
from app.presentation.run_list import FLAGS, ON_SHOW, RUN, VALUE, WAITING
from app.workflows.campaign.run_log import add_note
from app.workflows.runs.repeats import assess_files
from daq.campaign import Campaign
from processing.results.catalogue import INCIDENT_HEIGHT
from processing.signals.setup import Selection
from tests.app.saved_runs import RIG, save_run, waves


@pytest.fixture
def window(operator, tmp_path):
    """A window that replays the second of three runs, of waves of 120, 60 and 90 mm."""
    campaign = Campaign(tmp_path / "flume")
    for seed, gain in enumerate((2, 1, 1.5), start=1):
        samples = gain * waves(30.0, 50.0, seed=seed)
        save_run(campaign.runs_folder / f"000{seed}.h5", samples, 50.0, height_m=0.06 * gain)
    campaign.rig_path.write_text(RIG, encoding="utf-8")
    window = operator.open(campaign, campaign.run_paths()[1])
    page = window.runs.open()
    operator.until(lambda: len(page.table.rows) == 3 and not page.listing.waiting)
    return window


def cells(page, column):
    return {row.cells[RUN]: row.cells[column] for row in page.table.rows}


def marked(page):
    """Return the runs that are marked as on show, and those that are highlighted."""
    marks = {name: mark.split()[-1] for name, mark in cells(page, ON_SHOW).items() if mark}
    return marks, [row.cells[RUN] for row in page.table.selected()]


def test_the_run_on_show_stays_marked_and_its_figure_is_never_stale(operator, window):
    page, paths = window.runs.open(), window.station.campaign.run_paths()
    page.table.horizontalHeader().setSortIndicator(VALUE, Qt.SortOrder.AscendingOrder)
    assert list(cells(page, VALUE)) == ["0002", "0003", "0001"]
    assert marked(page) == ({"0002": "REPLAY"}, ["0002"])
    page.search.setText("H 90")
    assert (list(cells(page, RUN)), marked(page)) == (["0003"], ({}, []))
    page.search.clear()
    assert marked(page) == ({"0002": "REPLAY"}, ["0002"])
    page.search.setText("H 90")
    window.context.run_wanted.emit(paths[0])
    assert marked(page) == ({"0002": "REPLAY"}, ["0001"])
    window.pages.open("Run")
    assert marked(window.runs.open()) == ({"0002": "REPLAY"}, ["0002"])
    window.context.run_wanted.emit(paths[0])
    page.replay.click()
    assert not page.isVisible()
    earlier, later = window.findChild(RunStepper).buttons
    operator.until(later.isVisible)
    assert not earlier.isEnabled()
    later.click()
    later.click()
    assert marked(window.runs.open()) == ({"0003": "REPLAY"}, ["0003"])

    before = cells(page, VALUE)["0003"]
    window.pages.open("Run")
    window.station.select(Selection(window_s=(12.0, 19.0)))
    assert cells(window.runs.open(), VALUE)["0003"] == WAITING
    operator.until(lambda: cells(page, VALUE)["0003"] != WAITING)
    now = assess_files(paths[2:])
    text = result_text(INCIDENT_HEIGHT, now.quantities[INCIDENT_HEIGHT], now.runs[0].setup.rig)
    assert before != cells(page, VALUE)["0003"] == text
    assert "edited" in cells(page, FLAGS)["0003"]

    add_note(paths[0], "from another program")
    (paths[0].parent / "0004-H060.journal").touch()
    operator.until(lambda: cells(page, FLAGS).get("0004-H060") == "unfinished")
    page.search.setText("from another program")
    operator.until(lambda: list(cells(page, RUN)) == ["0001"])


def test_runs_are_rejected_noted_exported_and_compared(operator, window, tmp_path):
    page, paths = window.runs.open(), window.station.campaign.run_paths()
    page.table.select(paths[:1])
    page.reject.click()
    dialog = page.findChild(RemarkDialog)
    page.table.select(paths[2:])  # the dialog keeps to the run that it names
    dialog.save.click()
    assert "reason" in dialog.complaint.text()
    dialog.text.setText("Spray")
    dialog.save.click()
    operator.until(lambda: "rejected" in cells(page, FLAGS)["0001"])
    assert not page.restore.isEnabled()
    page.table.selectAll()
    assert ": Spray" in page.details.toPlainText()
    page.restore.click()
    operator.until(lambda: not any(entry.rejected for entry in window.context.runs))
    page.note.click()
    dialog = page.findChildren(RemarkDialog)[-1]
    dialog.text.setText("Calm")
    dialog.save.click()
    operator.until(lambda: page.details.toPlainText().count(": Calm") == 3)

    page.search.setText("000 spray")
    page.save_to(tmp_path / "log.csv")
    operator.until((tmp_path / "log.csv").exists)
    _, line = (tmp_path / "log.csv").read_text(encoding="utf-8-sig").splitlines()
    assert ",Incident height,0.12" in line or ",Incident height,0.119" in line
    page.search.clear()
    page.table.select(paths[1:])
    (tmp_path / "0002-samples.csv").write_text("mine")
    page.export.click()
    window.findChild(ExportDialog).save.click()
    window.findChild(QFileDialog).fileSelected.emit(str(tmp_path))
    assert "already holds 1 file" in window.context.banner.message.text()
    window.context.banner.accept.click()
    operator.until(lambda: "Exported 2 runs" in window.context.banner.news.text())
    assert [len(p.read_bytes()) > 10_000 for p in tmp_path.glob("*-samples.csv")] == [True] * 2

    page.compare.click()
    view = page.comparison
    operator.until(lambda: view.compared)
    assert view.table.rows()[0][2].endswith("(+50 %)")
    assert view.table.horizontalScrollBar().maximum() == 0
    assert [layer.name for layer in view.panels[0].plot.shown.layers if layer.name] == [
        "A: 0002",
        "B: 0003",
    ]
    view.first.activated.emit(1)
    assert view.table.rows() == []
    operator.until(lambda: view.compared)
    assert view.table.rows()[0][2].endswith("(-33 %)")
    view.save_to(tmp_path / "comparison.csv")
    operator.until((tmp_path / "comparison.csv").exists)
    assert "(-33 %)" in (tmp_path / "comparison.csv").read_text(encoding="utf-8-sig")
    assert window.minimumSizeHint().width() <= 1366
    assert window.minimumSizeHint().height() <= 728


def test_a_recording_and_a_replay_are_each_marked(operator, campaign):
    old = save_run(campaign.runs_folder / "0001.h5", waves(10.0, 50.0), 50.0)
    window = operator.open(campaign)
    page = window.runs.open()
    operator.until(lambda: page.table.rows)
    assert marked(page) == ({}, [])
    window.controls.record.click()
    operator.until(lambda: window.station.run)
    new = window.station.run.path.stem
    operator.until(lambda: marked(window.runs.open()) == ({new: "RECORDING"}, [new]))
    assert not page.reject.isEnabled()
    window.context.open_run(old)
    assert marked(window.runs.open()) == ({new: "RECORDING", "0001": "REPLAY"}, ["0001"])
    window.station.close_replay()
    operator.until(lambda: marked(page) == ({new: "RECORDING"}, [new]))
    window.station.stop()
    operator.until(page.reject.isEnabled)
    assert marked(page) == ({new: "RUN"}, [new])


def test_a_number_keeps_its_per_cent_sign_on_its_line(qtbot):
    qtbot.addWidget(note := ElidedLabel("Bands are at 95 %.", lines=2))
    note.resize(note.fontMetrics().horizontalAdvance("Bands are at 95") + 2, 40)
    assert note.shown_lines() == ["Bands are at", "95 %."]
