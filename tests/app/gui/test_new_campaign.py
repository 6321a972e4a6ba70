import math

import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from app.gui.start import WindowHolder
from app.gui.starting.dialog import NewCampaignDialog
from app.workflows.live.states import State
from app.workflows.preparing import prepare_run
from app.workflows.runs.analysing import analyse_run
from config.rig.file import Place
from daq.campaign import Campaign
from processing.results.run import Key
from tests.app.gui.test_rig_page import enter
from tests.daq.sources.ni.standin import StandIn

POWER = Key("power", "owc")


class Newcomer:
    """Starts the program on a campaign, and presses New campaign."""

    def __init__(self, operator, campaign, monkeypatch):
        from app.gui import start

        made = start.Window
        monkeypatch.setattr(start, "Window", lambda *given: made(*given, paced=False))
        self.operator, self.holder = operator, WindowHolder(campaign.folder)
        self.first = self.holder.window
        operator.windows.append(self.first)
        self.entry("New campaign…").trigger()
        self.dialog = self.first.findChild(NewCampaignDialog)
        self.dialog.activateWindow()
        self.dialog.origin.name.setText("mine")
        self.campaign = Campaign(campaign.folder.parent / "mine")
        operator.until(lambda: self.dialog.card.list.count() and self.dialog.origin.about.text())

    def entry(self, text):
        return next(a for a in self.holder.window.menus["File"].actions() if a.text() == text)

    def next(self):
        self.operator.qtbot.mouseClick(self.dialog.next, Qt.MouseButton.LeftButton)
        return self.dialog.message.text()

    def choose(self, opening):
        (item,) = self.dialog.card.list.findItems(opening, Qt.MatchFlag.MatchStartsWith)
        self.dialog.card.list.setCurrentItem(item)

    def create(self):
        assert self.dialog.next.text() == "Create"
        self.next()
        self.operator.until(lambda: self.holder.window is not self.first)
        self.operator.windows[:] = [self.holder.window]
        return self.holder.window

    def describe_tank_and_chamber(self):
        dialog, operator = self.dialog, self.operator
        assert self.next() == "The wave's power needs the water depth."
        enter(operator, dialog.tank.tank, "depth_m", "deep", finish=False)
        assert "not a number" in self.next()
        enter(operator, dialog.tank.tank, "depth_m", "0,5")
        enter(operator, dialog.tank.positions[0], "x_m", "4", finish=False)
        assert self.next() == ""
        assert "needs the orifice area and discharge coefficient" in self.next()
        enter(operator, dialog.chamber.form, "orifice_diameter_mm", "40", finish=False)
        enter(operator, dialog.chamber.form, "discharge_coefficient", "0.62")
        self.next()
        assert "✓ Absorbed power" in dialog.last.summary.text()
        assert "Record the same wave without the model" in dialog.last.summary.text()
        assert "calibrate" in dialog.last.next.text()
        assert not self.campaign.folder.exists()


def record(operator, window, seconds):
    window.station.record(prepare_run(window.station.campaign, seconds=seconds))
    operator.until(lambda: window.context.runs and window.station.state is State.READY)
    return analyse_run(window.context.runs[0].path)


def test_three_channels_on_the_simulated_tank_give_a_power(operator, campaign, monkeypatch):
    user = Newcomer(operator, campaign, monkeypatch)
    assert not user.dialog.isModal()
    user.next()
    assert "driver is not installed" in user.dialog.card.found.text()
    user.choose("Simulated tank")
    user.next()
    enter(operator, user.dialog.channels.channels.form, "name", "front")
    user.next()
    user.describe_tank_and_chamber()
    window = user.create()

    rig, store = user.campaign.rig(), user.campaign.calibrations
    assert (rig.names, rig.analysis.incident) == (["front", "wp_chamber", "p1"], "front")
    assert (rig.tank.depth_m, rig.channel("front").x_m) == (0.5, 4)
    assert rig.chambers[0].orifice_area_m2 == pytest.approx(math.pi * 0.02**2, rel=1e-5)
    assert (store.history(), store.zero()) == ([], None)
    operator.until(window.controls.zero.isEnabled)
    assert "calibrate" in window.context.banner.message.text()
    window.context.banner.accept.click()
    assert window.pages.tabText(window.pages.currentIndex()) == "Calibrate"
    stages = window.pages.open("Calibrate").open("Wizard")
    for due in ("front", "p1"):
        assert stages.choose.chosen()[0] == due
        operator.until(lambda: window.controls.state.headline.text() == "Calibrate first")
        stages.choose.temperature.setText("18")
        stages.choose.steps.setPlainText("0 50 100 -50 -100")
        stages.choose.start.click()
        stages.steps.do_all.setChecked(True)
        operator.until(lambda: stages.currentWidget() is stages.review)
        stages.review.accept_all.click()
        stages.review.finish.click()
    assert len(store.current()) == 3
    operator.until(window.controls.zero.isEnabled)
    window.station.zero()
    operator.until(lambda: store.zero() and window.station.state is State.READY)
    assert 0.01 < record(operator, window, 25).value(POWER) < 10

    recent = window.findChild(QMenu, "recent")
    recent.aboutToShow.emit()
    (earlier,) = recent.actions()
    earlier.trigger()
    operator.until(lambda: user.holder.window is not window)
    operator.windows[:] = [user.holder.window]
    assert user.holder.window.station.campaign.folder == campaign.folder


def test_three_channels_on_a_card_give_the_power_of_its_signal(
    operator, campaign, monkeypatch, tmp_path
):
    StandIn(tmp_path).activate(monkeypatch).set(signal="wave", speed=20)
    user = Newcomer(operator, campaign, monkeypatch)
    user.next()
    user.choose("NI 9237")  # looking at a bridge module must leave no trace
    user.choose("PCI-6254 (Dev2)")
    user.next()
    user.next()
    user.describe_tank_and_chamber()
    window = user.create()

    rig, store = user.campaign.rig(), user.campaign.calibrations
    assert [(c.input, c.measurement) for c in rig.inputs] == [
        (f"Dev2/ai{n}", "voltage") for n in range(3)
    ]
    assert (rig.acquisition.backend, store.history(), store.zero()) == ("ni", [], None)
    operator.until(window.controls.zero.isEnabled)
    form = window.pages.open("Calibrate").open("Maker's figures").certificate
    for name, gain in (("wp_incident", "10"), ("wp_chamber", "10"), ("p1", "100")):
        form.channel.setCurrentText(name)
        form.name.setText("Maker")
        form.way.setCurrentText("Pa per V" if name == "p1" else "mm per V")
        form.sensitivity.setText(gain)
        form.file.click()
    assert len(store.current()) == 3
    # A sine of 2 V is 200 Pa, and the mean of |sin|^1.5 is 0.5564.
    expected = 0.62 * math.pi * 0.02**2 * math.sqrt(2 / 1.2) * 0.5564 * 200**1.5
    assert record(operator, window, 20).value(POWER) == pytest.approx(expected, rel=0.02)


def test_a_campaign_for_imported_files_opens_every_page(operator, campaign, monkeypatch):
    user = Newcomer(operator, campaign, monkeypatch)
    user.next()
    user.choose("Nothing")
    user.next()
    window = user.create()
    assert (window.station.recorder, user.campaign.rig().inputs) == (None, ())
    assert window.context.banner.accept.text() == "Import"
    for title in window.pages.titles:
        window.pages.open(title)
        operator.qtbot.wait(20)
        operator.until(lambda: not window.context.tasks.busy)
    assert window.context.banner.accept.text() == "Import"  # no error has taken its place


@pytest.mark.parametrize("bring", [True, False])
def test_a_copy_says_whether_calibrations_come_along(operator, campaign, monkeypatch, bring):
    user = Newcomer(operator, campaign, monkeypatch)
    origin = user.dialog.origin
    origin.copy.click()
    assert "17 channels" in origin.about.text()
    assert "never used with a real card" in origin.about.text()
    origin.calibrations.setChecked(bring)
    for name, refusal in ((campaign.folder.name, "already holds"), ("a/b", "a name"), ("", "name")):
        origin.name.setText(name)
        assert refusal in user.next()
    origin.name.setText("mine")
    user.create()
    store = user.campaign.calibrations
    assert user.campaign.rig_text() == campaign.rig_text()
    assert store.current() == (campaign.calibrations.current() if bring else ())
    assert store.zero() is None


def test_the_demonstration_is_calibrated_and_planned(operator, campaign, monkeypatch):
    user = Newcomer(operator, campaign, monkeypatch)
    user.dialog.origin.demo.click()
    user.dialog.origin.runs.setChecked(False)
    user.create()
    assert user.campaign.plan_path.is_file()
    assert prepare_run(user.campaign).warnings == ()


def test_a_rig_with_no_chamber_can_be_set_up(operator, campaign, monkeypatch):
    user = Newcomer(operator, campaign, monkeypatch)
    user.dialog.editing.draft.set(Place("tank"), "depth_m", 1)
    for _ in range(4):
        user.next()
    user.dialog.chamber.present.setChecked(False)
    user.next()
    assert "Absorbed power: needs" in user.dialog.last.summary.text()
    user.create()
    assert user.campaign.rig().chambers == ()
