"""Edit run, the offer after a change of the rig, and the backup, as an operator meets them."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt

from app.gui.amending.dialog import EditRunDialog
from app.gui.importing.dialog import ImportDialog
from app.gui.opening import import_files
from app.gui.safekeeping import SafekeepingDialog
from app.presentation.headline import headline_texts
from app.presentation.wave_entry import TypedWave
from app.workflows.campaign.run_log import log_lines
from config.rig.file import Place
from daq.campaign import Campaign
from daq.campaign.choices import load_choices
from processing.results.catalogue import POWER
from tests.app.gui.test_rig_page import enter
from tests.app.saved_runs import RIG, save_run, waves


@pytest.fixture
def saved(tmp_path):
    """A campaign of two saved runs, whose window is opened on the first."""
    campaign = Campaign(tmp_path / "flume")
    for seed in (1, 2):
        save_run(campaign.runs_folder / f"000{seed}.h5", waves(30.0, 50.0, seed=seed), 50.0)
    campaign.rig_path.write_text(RIG, encoding="utf-8")
    return campaign


def open_on_run(operator, campaign):
    window = operator.open(campaign, campaign.run_paths()[0])
    operator.until(lambda: window.context.runs)
    return window


def dialog_of(window, kind=EditRunDialog):
    return next(each for each in window.findChildren(kind) if each.isVisible())


def save(operator, dialog, reason="a slip"):
    operator.until(lambda: dialog.save.isEnabled() or dialog.message.property("role") == "error")
    assert dialog.save.isEnabled(), dialog.message.text()
    shown = dialog.changes.toPlainText(), dialog.effects.rows()
    dialog.reason.setText(reason)
    dialog.save.click()
    return shown


def test_a_bare_file_gets_its_power_in_the_window(operator, saved, data, tmp_path):
    window = open_on_run(operator, saved)
    import_files(window, [Path(shutil.copy(data / "owc-regular" / "0.8Hz.txt", tmp_path))])
    importing = dialog_of(window, ImportDialog)
    operator.until(importing.start.isEnabled)
    importing.start.click()
    operator.until(importing.edit.isVisible)
    assert "joins the results and the report of this campaign" in importing.destination.text()
    assert (importing.edit.property("role"), importing.replay.property("role")) == ("primary", "")
    importing.edit.click()

    dialog = dialog_of(window)
    assert dialog.tabs.currentWidget() is dialog.settings
    assert dialog.settings.heading.text() == "Chamber: chamber1"
    form = dialog.settings.open(Place("chamber", 0))
    assert form.entries["pressure"].text() == "PT1 mmH20"
    assert dialog.focusWidget() is form.entries["orifice_diameter_mm"].widget
    operator.until(lambda: "needs the orifice area" in dialog.message.text())
    assert dialog.message.line.property("role") != "error"
    typed = {"orifice_diameter_mm": "30",
             "discharge_coefficient": "0,62", "air_density_kg_m3": "1.227"}  # fmt: skip
    for key, text in typed.items():
        enter(operator, form, key, text)
    dialog.form.take_zero_from(data / "owc-regular" / "still.txt")
    assert form.entries["orifice_area_m2"].text() == "0.000706858"
    effects = save(operator, dialog, dialog.reason.text())[1]
    assert any(cells[1] == "Power, chamber1" for cells in effects)
    key, context = POWER.of("chamber1"), window.context
    operator.until(lambda: context.findings.result and key in context.findings.result.measures)
    assert context.findings.result.measures[key].value == pytest.approx(0.7002, rel=0.005)
    operator.settle(window)
    assert (
        "this run's own rig needs the water depth"
        in headline_texts(context.findings, False).details
    )


def test_several_runs_are_edited_together_and_that_is_undone(operator, saved):
    window = open_on_run(operator, saved)
    runs = window.runs.open()
    runs.table.selectAll()
    runs.edit.click()
    dialog = dialog_of(window)
    dialog.form.wave.first.fill(TypedWave("regular", {"height_m": "50", "period_s": "1.6"}))
    dialog.form.model.setCurrentText("Out")
    dialog.form.factors.setText("lid = open")
    assert "model from in to out" in save(operator, dialog, reason=" ")[0]
    assert "only with a reason" in dialog.message.text()
    save(operator, dialog)
    operator.until(lambda: all(entry.choices.amendments for entry in window.context.runs))
    assert [line.condition.factors for line in log_lines(window.context.runs)] == [
        {"lid": "open"}
    ] * 2
    assert not window.station.analysed.setup.with_model

    runs.table.selectAll()
    runs.edit.click()
    dialog = dialog_of(window)
    dialog.undo.click()
    assert "undo: model from in to out" in save(operator, dialog)[0]
    assert [load_choices(path).condition for path in saved.run_paths()] == [None, None]


def test_a_field_that_cannot_be_read_blocks_saving(operator, saved):
    window = open_on_run(operator, saved)
    window.runs.edit()
    dialog = dialog_of(window)
    dialog.form.wave.first.fill(TypedWave("regular", {"height_m": "big"}))
    operator.until(lambda: "big" in dialog.message.text())
    assert not dialog.save.isEnabled()


def test_a_dragged_window_is_an_amendment(operator, saved):
    window = open_on_run(operator, saved)
    window.run_page.views.open("Overview").lanes.window_dropped.emit(12.0, 26.0)
    (amendment,) = load_choices(saved.run_paths()[0]).amendments
    assert amendment.what == ("window from automatic to 12-26 s",)


def test_a_changed_rig_value_is_offered_to_earlier_runs(operator, recorded_basin, tmp_path):
    campaign = Campaign(shutil.copytree(recorded_basin, tmp_path / "basin"))
    window = operator.open(campaign)
    page, banner = window.pages.open("Rig"), window.context.banner
    page.editing.change(lambda: page.editing.draft.set(Place("tank"), "depth_m", 0.4))
    page.save.click()
    operator.until(lambda: "not in 1 earlier run" in banner.message.text())
    banner.accept.click()
    dialog = dialog_of(window)
    dialog.runs.item(0).setCheckState(Qt.CheckState.Unchecked)
    assert not dialog.save.isEnabled()
    dialog.runs.item(0).setCheckState(Qt.CheckState.Checked)
    assert save(operator, dialog)[0].startswith("Water depth (m) from 0.333 to 0.4")
    assert load_choices(campaign.run_paths()[0]).amendments[0].why == "a slip"


def test_damage_and_copies_are_named_and_the_backup_mends_it(operator, saved, tmp_path):
    window = open_on_run(operator, saved)
    status, second = window.statusBar(), saved.run_paths()[1]
    next(a for a in window.menus["File"].actions() if a.text().startswith("Backup")).trigger()
    dialog = dialog_of(window, SafekeepingDialog)
    dialog.back_up_to(tmp_path / "copy")
    operator.until(lambda: "backed up" in status.backup.text())

    whole = second.read_bytes()
    second.write_bytes(whole[:512] + bytes(512) + whole[1024:])
    window.context.reload_runs()
    operator.until(lambda: "0002.h5" in window.context.banner.message.text())
    dialog.check.click()
    operator.until(dialog.repair.isVisible)
    dialog.repair.click()
    operator.until(lambda: dialog.summary.text() == "Repaired.")
    assert second.read_bytes() == whole

    operator.until(lambda: "backed up" in status.backup.text())
    (tmp_path / "copy" / "checksums.json").rename(tmp_path / "unplugged")
    window.context.backups.wake()
    operator.until(lambda: "behind" in status.backup.text())
