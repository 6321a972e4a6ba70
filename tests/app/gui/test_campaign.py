import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices

from app.gui.amending.dialog import EditRunDialog
from app.gui.campaign.reporting import ReportDialog
from app.workflows.runs.rejecting import reject_run
from daq.campaign import Campaign
from daq.formats.importing import ImportOptions, import_file
from tests.app.saved_runs import RIG, save_run, waves


def choose(box, text):
    box.setCurrentIndex(box.findText(text))
    box.activated.emit(box.currentIndex())


def test_results_follow_the_runs_and_lead_back_to_them(operator, campaign, qtbot, monkeypatch):
    window = operator.open(campaign, paced=False)
    page = window.pages.open("Campaign")
    operator.until(lambda: "No results yet" in page.empty.text())
    plot = page.panels["Curves"].plots[0]
    (campaign.runs_folder / "broken.h5").write_bytes(b"nothing")
    window.context.reload_runs()
    operator.until(lambda: "broken" in page.skipped.text())
    for wave in ("regular:H=0.06,T=1.8", "regular:H=0.06,T=1.8", "regular:H=0.06,T=1.5"):
        operator.record(window, wave, 28)
    operator.until(lambda: len(plot.shown.runs) == 3)
    assert plot.shown.title == "Capture width ratio against T"

    choose(page.result, "Power, owc")
    choose(page.scale, "Full scale")
    assert plot.shown.y_label == "Power, owc (kW)"
    assert "1:30" in page.status.text()
    for place in reversed(range(page.tabs.count())):
        page.tabs.setCurrentIndex(place)
        assert not window.grab().isNull()
    assert len(page.panels["Matrix"].plots[0].shown.tiles) == 2
    assert "needs 4 conditions" in page.fitting.note.text()
    assert [row[1] for row in page.panels["Table"].table.rows()] == ["1", "2"]
    assert window.minimumSizeHint().width() <= 1366
    assert window.minimumSizeHint().height() <= 728

    place = plot.mapFromScene(plot.place_of(plot.shown.points[1]))
    qtbot.mouseClick(plot.viewport(), Qt.MouseButton.LeftButton, pos=place)
    paths = campaign.run_paths()[:2]
    assert [page.runs.item(n).text() for n in range(page.runs.count())] == [p.stem for p in paths]
    second = page.runs.visualItemRect(page.runs.item(1)).center()
    qtbot.mouseClick(page.runs.viewport(), Qt.MouseButton.LeftButton, pos=second)
    assert window.station.replay.run.path == paths[1]

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    next(a for a in window.menus["File"].actions() if a.text() == "Write report…").trigger()
    report = window.findChild(ReportDialog)
    assert not report.open_page.isEnabled()
    report.editor.text.setPlainText("To find the **power**.")
    report.write.click()
    operator.until(lambda: opened)
    assert opened[0].fileName() == "report-full-scale.html"
    written = (campaign.reports_folder / "report-full-scale.html").read_text("utf-8")
    assert "Power, owc (kW)" in written
    assert "To find the <strong>power</strong>." in written
    assert "broken was skipped" in report.outcome.toPlainText()
    report.open_page.click()
    assert opened == [opened[0]] * 2

    window.pages.open("Campaign")
    operator.until(lambda: not window.context.tasks.busy)
    shown = []
    window.context.runs_changed.connect(lambda: shown.append(plot.isVisible()))
    reject_run(paths[0], "Spray")
    window.context.reload_choices()
    operator.until(lambda: plot.isVisible() and len(plot.shown.runs) == 2)
    assert shown[0] is False  # the old figures went at once


def test_an_import_without_a_scale_is_named_and_left_out(operator, tmp_path, monkeypatch):
    campaign = Campaign(tmp_path / "flume")
    own = save_run(campaign.runs_folder / "0001.h5", waves(30.0, 50.0), 50.0)
    campaign.rig_path.write_text(RIG, encoding="utf-8")
    source = tmp_path / "theirs.csv"
    np.savetxt(source, 20 * waves(30.0, 50.0)[:, 0], header="probe [mm]", comments="")
    import_file(source, campaign.runs_folder / "theirs.h5", ImportOptions(rate_hz=50))
    window = operator.open(campaign, own)
    page = window.pages.open("Campaign")
    operator.until(lambda: "2 conditions" in page.status.text() and window.context.runs)
    choose(page.result, "Incident height")
    assert "(theirs): no value for “Incident height”" in page.status.text()
    choose(page.scale, "Full scale")
    assert "1 condition, 1 run. Full scale by Froude's law at 1:25" in page.status.text()
    assert "imported with theirs" in page.unscaled.text()
    page.unscaled.needs.buttons[0].click()
    editing = window.findChild(EditRunDialog)
    assert editing.windowTitle() == "Edit theirs"
    assert editing.focusWidget().accessibleName().lower().endswith("scale")
    editing.reject()

    monkeypatch.setattr(QDesktopServices, "openUrl", lambda _: False)
    earlier = campaign.reports_folder / "report.html"
    earlier.parent.mkdir()
    earlier.write_text('<meta name="generator" content="tankdaq report">at model scale')
    next(a for a in window.menus["File"].actions() if a.text() == "Write report…").trigger()
    report = window.findChild(ReportDialog)
    report.write.click()
    operator.until(lambda: "Writing" not in report.outcome.toPlainText())
    written, told = earlier.with_name("report-full-scale.html"), report.outcome.toPlainText()
    assert "No web browser could be started" in told
    assert str(written.resolve()) in told.splitlines()[0]
    assert "report.md" not in told
    assert report.needs.needs == page.unscaled.needs.needs
    assert "Left out, for want of a model scale: theirs." in written.read_text("utf-8")
    assert earlier.read_text().endswith("at model scale")
