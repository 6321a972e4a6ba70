import pytest
from PySide6.QtCore import Qt

from app.gui.rig.channels import LIVE
from app.workflows.live.states import State
from config.rig import with_settings
from config.rig.file import Place
from daq.runs.file import Run
from tests.daq.sources.ni.standin import StandIn, load_instead


@pytest.fixture
def driver(tmp_path, monkeypatch):
    made = StandIn(tmp_path).activate(monkeypatch)
    made.set(signal="wave")
    return made


def open_page(operator, campaign):
    window = operator.open(campaign)
    window.activateWindow()
    page = window.pages.open("Rig")
    operator.until(lambda: "Looking" not in page.found.text())
    return window, page


def enter(operator, form, key, text, finish=True):
    entry = form.entries[key]
    if entry.line is None:
        index = entry.list.findText(text)
        assert index >= 0
        entry.list.setCurrentIndex(index)
        entry.list.activated.emit(index)
    else:
        entry.widget.setFocus()
        entry.line.selectAll()
        operator.qtbot.keyClicks(entry.widget, text)
        if finish:
            operator.qtbot.keyClick(entry.widget, Qt.Key.Key_Return)


def tick(page, label):
    next(box for role, box in page.channels.roles.items() if role.label == label).click()


def save(operator, page):
    operator.until(page.save.isEnabled)
    operator.qtbot.mouseClick(page.save, Qt.MouseButton.LeftButton)
    operator.until(lambda: not page.editing.busy and "sampling at" in page.message.text())


def test_a_real_rig_is_wired_and_recorded_without_opening_a_file(driver, operator, campaign):
    comments = [line for line in campaign.rig_text().splitlines() if line.startswith("#")]
    window, page = open_page(operator, campaign)
    channels, form = page.channels, page.channels.form
    assert "Dev2, cDAQ1, cDAQ2" in page.found.text()
    enter(operator, page.source, "backend", "NI cards")
    channels.select(list(range(3, 17)))
    channels.remove.click()
    channels.select([0, 1, 2])
    enter(operator, form, "input", "cDAQ1Mod1/ai4")
    enter(operator, form, "range_v", "5")
    enter(operator, form, "terminal", "NRSE")
    tick(page, "reflection row")
    channels.select([2])
    channels.add.click()
    for key, text in (("name", "<b>load"), ("input", "cDAQ1Mod2/ai1"), ("kind", "force")):
        enter(operator, form, key, text)
    enter(operator, form, "excitation_v", "3,3")
    enter(operator, form, "x_m", "7.5")
    tick(page, "phase reference")
    page.tabs.setCurrentWidget(page.settings)
    enter(operator, page.settings.open(Place("tank")), "depth_m", "0.45")
    enter(operator, page.settings.open(Place("chamber", 0)), "direction", "inhale")
    page.tabs.setCurrentWidget(channels)
    assert {row[LIVE] for row in channels.table.rows()} == {"save to see"}
    save(operator, page)

    assert "1612.9 Hz" in page.message.text()
    operator.until(lambda: channels.table.rows()[3][LIVE].endswith("mV/V"))
    volts = [float(row[LIVE].split()[0]) for row in channels.table.rows()[:3]]
    assert volts == pytest.approx([volts[0]] * 3, abs=0.01)
    assert [line for line in campaign.rig_text().splitlines() if line.startswith("#")] == comments
    window.controls.length.setText("1")
    operator.until(window.controls.record.isEnabled)
    window.controls.record.click()
    if window.context.banner.accept.isVisible():
        window.context.banner.accept.click()
    operator.until(lambda: window.context.runs and window.station.state is State.READY)
    with Run(campaign.run_paths()[0]) as run:
        rig, source = run.header.rig, run.header.source
    assert [c.input for c in rig.channels][1:] == [
        "cDAQ1Mod1/ai5",
        "cDAQ1Mod1/ai6",
        "cDAQ1Mod2/ai1",
    ]
    assert source.ranges == ((-5, 5),) * 3 + ((-25, 25),)
    assert (rig.channels[0].terminal, rig.channels[3].excitation_v) == ("nrse", 3.3)
    assert rig.analysis.reflection == ("wp_incident", "wp_phase", "owc1")
    assert rig.analysis.phase_reference == "<b>load"
    assert (rig.tank.depth_m, rig.chambers[0].direction, rig.balances) == (0.45, "inhale", ())


def test_mistakes_are_explained_and_never_saved(driver, operator, campaign):
    text = campaign.rig_text()
    window, page = open_page(operator, campaign)
    form = page.channels.form
    enter(operator, form, "x_m", "far", finish=False)
    operator.qtbot.mouseClick(page.save, Qt.MouseButton.LeftButton)
    assert "not a number" in page.message.text()
    assert (form.entries["x_m"].text(), page.editing.task) == ("6", None)
    enter(operator, form, "limits", "5; 1")
    assert "Cannot be saved yet: channel 'wp_incident': limits" in page.message.text()
    page.save.click()
    page.undo.click()
    enter(operator, page.source, "backend", "NI cards")
    enter(operator, form, "input", "Dev1/ai40")
    assert "has ai0 to ai31" in page.message.text()
    assert page.channels.table.rows()[0][0] == "⚠ wp_incident"
    assert campaign.rig_text() == text

    campaign.rig_path.write_text(with_settings(text, {"tank.depth_m": 0.7}), encoding="utf-8")
    page.save.click()
    assert "changed elsewhere" in window.context.banner.message.text()
    page.discard.click()
    enter(operator, form, "y_m", "2,5", finish=False)
    save(operator, page)
    assert (window.station.rig.tank.depth_m, window.station.rig.channels[0].y_m) == (0.7, 2.5)

    for index in range(page.settings.list.count()):
        page.settings.list.setCurrentRow(index)
    assert not page.editing.draft.changed
    window.controls.record.click()
    if window.context.banner.accept.isVisible():
        window.context.banner.accept.click()
    operator.until(lambda: window.station.state is State.RECORDING and not page.save.isEnabled())


def test_the_self_test_borrows_the_card_and_gives_it_back(driver, operator, campaign, monkeypatch):
    from daq.sources.cards import Inventory
    from daq.sources.ni import discover

    text = with_settings(campaign.rig_text(), {"acquisition.backend": "ni"})
    campaign.rig_path.write_text(text, encoding="utf-8")
    monkeypatch.setattr("daq.sources.ni.discover", lambda: Inventory("", discover().cards[:1]))
    window, page = open_page(operator, campaign)
    assert (driver.in_use(), window.station.state) == (True, State.READY)
    page.tabs.setCurrentWidget(page.cards)
    operator.until(page.cards.test.isEnabled)
    page.cards.test.click()
    operator.until(lambda: "checks passed" in page.cards.report.toPlainText())
    assert "9 checks passed and 0 failed" in page.cards.report.toPlainText()
    operator.until(lambda: window.station.state is State.READY)


def test_with_no_driver_the_page_says_so_and_still_works(driver, operator, campaign, monkeypatch):
    load_instead(None, monkeypatch)
    _, page = open_page(operator, campaign)
    assert "driver is not installed" in page.cards.report.toPlainText()
    page.channels.select([16])
    page.channels.add.click()
    save(operator, page)
    operator.until(lambda: page.channels.table.rows()[17][LIVE].endswith(" V"))
    assert campaign.rig().channels[17].input == "Dev1/ai17"


def test_an_own_source_is_added_and_removed_on_the_page(operator, campaign):
    _, page = open_page(operator, campaign)
    before, text = campaign.rig().tolerances.sources, campaign.rig_text()
    page.tabs.setCurrentWidget(page.settings)
    page.settings.add["tolerances.source"].click()
    place = Place("tolerances.source", len(before))
    for key, typed in (("name", "Blockage"), ("results", "fx; wave power"), ("u", "2,5 %")):
        enter(operator, page.settings.open(place), key, typed)
    save(operator, page)
    *kept, added = campaign.rig().tolerances.sources
    assert (tuple(kept), added.name, added.results) == (before, "Blockage", ("fx", "wave power"))
    assert added.tolerance.of(2.0) == pytest.approx(0.05)
    page.settings.open(place)
    page.settings.remove.click()
    assert page.editing.draft.text == text


def test_a_computed_channel_is_added_and_shown_live(operator, campaign):
    window, page = open_page(operator, campaign)
    page.settings.add["computed"].click()
    form = page.settings.open(Place("computed", 0))
    enter(operator, form, "formula", "lowpass(wp_incident - owc, 5)")
    operator.until(lambda: "unknown name 'owc'" in page.message.text())
    enter(operator, form, "formula", "lowpass(wp_incident - owc1, 5) + 0.25")
    enter(operator, form, "unit", "cm")
    save(operator, page)
    window.pages.open("Run")
    board = window.run_page.channels
    operator.until(lambda: board.tiles and board.tiles[-1].value.startswith(("24.", "25.")))
    assert (board.tiles[-1].name, board.tiles[-1].calibration) == ("computed1", "computed")


def test_the_run_output_and_an_analog_trigger_are_offered(driver, operator, campaign):
    _, page = open_page(operator, campaign)
    page.tabs.setCurrentWidget(page.settings)
    form = page.settings.open(Place("acquisition"))
    for key, offered, withheld in [
        ("run_output", "cDAQ2Mod1/port0/line4", "Dev1/ai20"),
        ("trigger_input", "Dev3/ai3", "/Dev3/PFI0"),
    ]:
        offers = form.entries[key].list
        assert offers.findText(offered) >= 0 > offers.findText(withheld)
    enter(operator, form, "run_output", "Dev1/port0/line0")
    save(operator, page)
    assert campaign.rig().acquisition.run_output == "Dev1/port0/line0"
    assert driver.output() is None  # the rig is still on the simulator
