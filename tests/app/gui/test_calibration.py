from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QDesktopServices

from app.gui.controls import TankLight
from app.workflows.live.states import State
from app.workflows.runs.analysing import analyse_run
from daq.runs.file import Run
from daq.sources.simulated import truth
from daq.sources.simulated.controls import MoveProbes


def tab(window, title):
    return window.pages.open("Calibrate").open(title)


def take(operator, steps, action):
    before = steps.wizard.session
    action()
    operator.until(lambda: steps.wizard.session is not before)


def age(campaign, name, days):
    store = campaign.calibrations
    calibration = next(c for c in store.history() if c.channels == (name,))
    next(store.folder.glob(f"*-{name}.json")).unlink()
    store.add(replace(calibration, made=calibration.made - timedelta(days=days)))
    return calibration


def tile(window, name):
    return next((t for t in window.run_page.channels.tiles if t.name == name), None)


def test_a_morning_from_the_wizard_to_the_first_run(operator, campaign, qtbot):
    window = operator.open(campaign, paced=False)
    next(action for action in window.menus["Run"].actions() if action.shortcut() == "F7").trigger()
    assert window.pages.tabText(window.pages.currentIndex()) == "Calibrate"
    stages = tab(window, "Wizard")
    choose, before = stages.choose, campaign.calibrations.history()
    choose.temperature.setText("warm")
    choose.start.click()
    assert "not a number" in choose.reply.text()
    choose.temperature.setText("21,5")
    choose.automatic.setChecked(False)
    choose.start.click()

    steps, review = stages.steps, stages.review
    window.activateWindow()
    operator.until(window.isActiveWindow)
    take(operator, steps, lambda: qtbot.keyClick(steps.take, Qt.Key.Key_Space))
    assert steps.order.text() == "Raise the probes 40 mm"
    wrong_way = steps.slips.actions()[0].trigger
    for number in range(2, 10):
        take(operator, steps, wrong_way if number == 4 else steps.do_step.click)
    assert steps.doubt.text() == "⚠ Step 4: all moved the wrong way"
    steps.results.click()
    assert (review.summary.text(), review.accept_all.isEnabled()) == ("0 of 8 pass", False)
    review.accept_one.click()
    assert "Press Accept again" in review.reply.text()
    review.back.click()
    steps.retake.click()
    take(operator, steps, steps.do_step.click)
    assert (stages.currentWidget(), review.summary.text()) == (review, "8 of 8 pass")
    assert campaign.calibrations.history() == before
    review.accept_one.click()
    assert len(campaign.calibrations.history()) == len(before) + 1
    review.accept_all.click()
    review.finish.click()

    choose.family.setCurrentIndex(2)
    choose.start.click()
    stages.steps.do_all.setChecked(True)
    operator.until(lambda: stages.currentWidget() is stages.review)
    assert stages.review.change.isVisible()
    stages.review.accept_all.click()
    stages.review.finish.click()

    *probes, balance = new = campaign.calibrations.history()[len(before) :]
    rig = campaign.rig()
    assert (len(probes), rig.tank.water_temperature_c) == (8, 21.5)
    for probe in probes:
        (name,) = probe.channels
        assert probe.gain(name) == pytest.approx(truth.gains(rig)[name], rel=0.003)
    hidden = truth.balance_matrix(rig, "balance")
    found = np.array([curve.coefficients[1:] for curve in balance.curves])
    assert np.abs((found - hidden) / hidden.diagonal()[:, None]).max() < 0.01

    light, zero = window.findChild(TankLight), campaign.calibrations.zero()
    since_s = window.station.preview.now_s
    operator.until(
        lambda: window.station.preview.now_s > since_s + 45 and "settled" in light.text()
    )
    window.controls.zero.click()
    operator.until(lambda: campaign.calibrations.zero() != zero)
    with Run(operator.record(window, seconds=30)) as run:
        assert all(calibration in run.header.calibrations for calibration in new)
        assert (run.header.warnings, run.header.rig.tank.water_temperature_c) == ((), 21.5)

    operator.until(lambda: window.controls.state.headline.text() == "Ready to zero")
    choose.family.setCurrentIndex(0)
    choose.temperature.setText("22")
    choose.check.click()
    stages.steps.do_all.setChecked(True)
    operator.until(lambda: stages.currentWidget() is stages.review)
    stages.review.accept_all.click()
    assert [c.drift for c in campaign.calibrations.checks()] == pytest.approx([0.01] * 8, abs=0.003)
    history = tab(window, "History")
    assert [cells[2] for cells in history.table.rows()] == ["21.5 °C", "18 °C"]
    assert history.table.rows()[0][7].startswith("+")
    history.channel.setCurrentText("fz")
    history.refresh()
    assert history.change.isVisible()


def test_an_expired_probe_is_marked_confirmed_once_and_mended_later(operator, campaign):
    good = age(campaign, "owc2", days=2)
    window = operator.open(campaign, paced=False)
    operator.until(lambda: tile(window, "owc2"))
    assert tile(window, "owc2").calibration == "expired · 2 d old"
    assert [t.name for t in window.run_page.channels.tiles if t.doubtful] == ["owc2"]
    window.controls.length.setText("25")
    window.controls.record.click()
    banner = window.context.banner
    assert "Expired calibration" in banner.message.text()
    assert window.station.state is State.READY
    banner.accept.click()
    operator.until(lambda: window.context.runs)
    path = operator.record(window, seconds=25)
    assert any("Expired" in warning for warning in analyse_run(path).warnings)

    campaign.calibrations.add(replace(good, made=good.made + timedelta(hours=1)))
    later = tab(window, "Apply to runs")
    for button, flagged in ((later.apply, False), (later.undo, True)):
        later.table.selectRow(1)
        button.click()
        operator.until(lambda flagged=flagged: bool(later.table.rows()[1][3]) == flagged)
        operator.settle(window)
        assert any("Expired" in text for text in window.context.findings.result.warnings) == flagged


def test_a_wizard_is_resumed_in_a_new_window(operator, campaign):
    age(campaign, "owc5", days=2)
    window = operator.open(campaign, paced=False)
    stages = tab(window, "Wizard")
    stages.choose.choose(("owc1",))
    stages.choose.automatic.setChecked(False)
    stages.choose.start.click()
    for _ in range(3):
        take(operator, stages.steps, stages.steps.do_step.click)
    window.close()

    stages = tab(operator.open(campaign, paced=False), "Wizard")
    assert stages.choose.chosen() == ("owc1",)
    stages.choose.start.click()
    assert "unfinished" in stages.choose.reply.text()
    stages.choose.resume.click()
    steps = stages.steps
    assert steps.caption.text() == "Step 4 of 9: owc1"
    assert " mm" in steps.channels.rows()[0][2]
    steps.table.selectRow(1)
    steps.leave_out.click()
    assert steps.table.rows()[1][3] == "left out"
    steps.results.click()
    for _ in range(2):
        assert stages.steps is steps
        stages.review.finish.click()
    assert not stages.choose.resume.isVisible()
    assert stages.choose.chosen() == ("owc5",)


def test_makers_figures_the_water_and_the_sheet(operator, campaign, tmp_path, monkeypatch):
    window = operator.open(campaign)
    makers = tab(window, "Maker's figures")
    form = makers.certificate
    form.name.setText("Maker, no. 12")
    form.sensitivity.setText("0,004")
    form.way.setCurrentText("V per Pa")
    form.zero_output.setText("0,1")
    form.u.setText("0,25")
    form.file.click()
    typed = campaign.calibrations.current()[-1]
    assert typed.curve("p1").coefficients == pytest.approx((-25, 250))
    assert typed.reference.relative_u == pytest.approx(0.0025)
    form.way.setCurrentText("Pa per V")
    form.file.click()
    assert "The gain has changed" in form.reply.text()
    assert (form.anyway.isVisible(), campaign.calibrations.current()[-1]) == (True, typed)

    np.savetxt(tmp_path / "matrix.txt", 25 * np.eye(6))
    makers.matrix.path.setText(str(tmp_path / "matrix.txt"))
    makers.matrix.file.click()
    assert campaign.calibrations.current()[-1].gain("my") == 25

    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    tab(window, "History").all_sheets.click()
    operator.until(lambda: opened)
    (page,) = campaign.reports_folder.glob("*.html")
    assert "Maker, no. 12, u = 0.25 %" in page.read_text(encoding="utf-8")

    choose = tab(window, "Wizard").choose
    choose.temperature.setText("19,2")
    choose.note_water.click()
    assert "18 to 19.2 °C" in choose.reply.text()
    window.pages.open("Run")
    operator.until(lambda: tile(window, "owc1") and "water" in tile(window, "owc1").calibration)
    window.station.simulate(MoveProbes(("owc1",), 0.005))
    operator.until(lambda: "moving" in window.findChild(TankLight).text())
