import shutil

import h5py
import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from app.gui.exporting import ExportDialog
from app.gui.importing.columns import COLUMN, NAME, POSITION, UNIT
from app.gui.importing.dialog import ImportDialog
from app.gui.opening import Opener
from app.presentation.wave_entry import TypedWave
from config.text import read_text
from daq.formats.importing import ImportOptions, import_file
from daq.runs.file import Run

WAVE = np.round(20 * np.sin(np.arange(600) * 2 * np.pi / 50), 4)


@pytest.fixture
def folder(tmp_path):
    """Two logs with no time and no units, and a file that is no log."""
    made = tmp_path / "old logs é"
    made.mkdir()
    for name, gain in (("a.csv", 1), ("b.csv", 2)):
        (made / name).write_text("<b>P1,P2\n" + "".join(f"{gain * v},0.5\n" for v in WAVE))
    (made / "notes.csv").write_text("nothing here\n")
    return made


@pytest.fixture
def window(operator, campaign, folder):
    """On a replay, so that no recorder need start."""
    run = folder.with_name("first.h5")
    import_file(folder / "a.csv", run, ImportOptions(rate_hz=50))
    return operator.open(campaign, run)


def trigger(window, text):
    next(action for action in window.menus["File"].actions() if action.text() == text).trigger()


def choose(parent, path):
    chooser = next(d for d in parent.findChildren(QFileDialog) if d.isVisible())
    chooser.fileSelected.emit(str(path))
    chooser.close()


def open_import(operator, window, path):
    trigger(window, "Import…")
    choose(window, path)
    dialog = next(d for d in window.findChildren(ImportDialog) if d.isVisible())
    wait(operator, dialog)
    return dialog


def wait(operator, dialog):
    operator.until(lambda: not dialog.status.text().endswith("…"))


def test_columns_are_mapped_once_for_a_whole_folder(operator, window, folder, qtbot):
    dialog = open_import(operator, window, folder / "a.csv")
    assert "“Rate”" in dialog.status.text()
    np.testing.assert_array_equal(dialog.plot.plotItem.listDataItems()[0].yData, WAVE)
    table = dialog.table
    for place, text in ((NAME, "wp"), (UNIT, "mm"), (POSITION, "2,5")):
        table.cell(0, place).setText(text)
    table.cell(1, COLUMN).setCheckState(Qt.CheckState.Unchecked)
    dialog.incident.setCurrentText("wp")
    dialog.water_depth.setText("0.6")
    qtbot.keyClicks(dialog.reading.rate, "50")
    qtbot.keyClick(dialog.reading.rate, Qt.Key.Key_Return)
    wait(operator, dialog)
    dialog.folder.setChecked(True)
    dialog.start.click()
    wait(operator, dialog)
    assert dialog.status.text() == "Imported 2 of 3 files. For a power, describe its chamber next."
    assert "notes.csv has no rows of numbers" in dialog.log.toPlainText()
    operator.until(lambda: len(window.context.runs) == 2)
    with Run(window.context.runs[1].path) as run:
        rig = run.header.rig
        np.testing.assert_allclose(run.header.scaling(run.read(0, 600))[:, 0], 2e-3 * WAVE)
    assert (rig.names, rig.channels[0].x_m, rig.analysis.incident) == (["wp"], 2.5, "wp")
    assert (run.rate_hz, rig.tank.depth_m) == (50, 0.6)
    dialog.close()

    again = open_import(operator, window, folder / "b.csv")
    assert [(one.name, one.used) for one in again.table.assignments()] == [
        ("wp", True),
        ("P2", False),
    ]
    assert again.status.text().startswith("About 50 Hz")
    again.start.click()
    wait(operator, again)
    assert "“Replace earlier imports”" in again.log.toPlainText()


def test_a_folders_own_rig_is_kept_whole_and_the_run_replays(operator, window, data):
    folder = data / "owc-regular"
    dialog = open_import(operator, window, folder / "0.8Hz.txt")
    dialog.zero.click()
    choose(dialog, folder / "still.txt")
    dialog.start.click()
    wait(operator, dialog)
    dialog.replay.click()
    with Run(window.station.analysed.path) as run:
        assert run.header.rig_text == (folder / "rig.toml").read_text()
        assert run.header.zero.readings.keys() == {"wp", "level", "p"}


def test_a_wrong_mapping_or_file_is_explained_and_cannot_be_imported(
    operator, window, folder, data
):
    shutil.copy(data / "owc-regular" / "rig.toml", folder)
    dialog = open_import(operator, window, folder / "a.csv")
    dialog.table.kind_box(0).setCurrentText("pressure")
    assert "state the column's unit" in dialog.status.text()
    assert not dialog.start.isEnabled()
    dialog.table.cell(0, UNIT).setText("kPa")
    assert dialog.start.isEnabled()
    dialog.close()
    dialog = open_import(operator, window, folder / "notes.csv")
    assert "no rows of numbers" in dialog.status.text()
    assert not dialog.start.isEnabled()


def test_an_import_can_be_cancelled(operator, window, data, monkeypatch):
    def until_cancelled(_campaign, _sources, _text, _options, progress):
        while True:
            progress(0.5)

    dialog = open_import(operator, window, data / "owc-regular" / "0.8Hz.txt")
    monkeypatch.setattr("app.gui.importing.dialog.import_into", until_cancelled)
    dialog.start.click()
    assert not dialog.table.isEnabled()
    dialog.stop.click()
    operator.until(lambda: not window.context.tasks.busy)
    assert dialog.start.isEnabled()
    assert dialog.status.text().startswith("Cancelled")


def test_the_watched_run_is_exported_from_the_menu(operator, window, tmp_path):
    trigger(window, "Export run…")
    dialog = window.findChild(ExportDialog)
    dialog.what.setCurrentText("A row for each wave")
    dialog.save.click()
    choose(dialog, tmp_path / "waves.csv")
    operator.until(lambda: "Exported" in window.context.banner.news.text())
    rows = [x for x in (tmp_path / "waves.csv").read_text("utf-8-sig").splitlines() if x[0] != "#"]
    periods = np.loadtxt(rows[1:], delimiter=",")[:, rows[0].split(",").index("period [s]")]
    np.testing.assert_allclose(periods, 1.0, rtol=0.01)


def test_another_programs_hdf5_is_imported_as_an_empty_run(operator, window, tmp_path):
    with h5py.File(tmp_path / "empty.h5", "w") as file:
        file["time"], file["wp"] = np.arange(len(WAVE)) / 50, WAVE
    window.findChild(Opener).open([tmp_path / "empty.h5"])
    dialog = window.findChild(ImportDialog)
    wait(operator, dialog)
    dialog.wave.first.fill(TypedWave("regular", {"height_m": "60"}))
    assert not dialog.start.isEnabled()
    dialog.wave.first.fields["period_s"].setText("1,8")
    dialog.with_model.setChecked(False)
    dialog.start.click()
    wait(operator, dialog)
    with Run(window.context.campaign.runs_folder / "import-empty.h5") as run:
        condition = run.header.condition
    assert (condition.wave, condition.with_model) == ("regular:H=0.06,T=1.8", False)


def test_a_guessed_encoding_is_named_in_the_window(operator, window, tmp_path):
    (tmp_path / "notes.md").write_bytes("Gdańsk".encode("cp1250"))
    read_text(tmp_path / "notes.md")
    window.context.banner.hide()
    operator.until(lambda: "notes.md: its encoding" in window.context.banner.message.text())
