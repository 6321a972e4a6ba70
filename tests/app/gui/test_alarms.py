from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from app.gui.alarms.bar import AlarmBar, WaitingBar
from app.gui.alarms.notes import NoteBar
from app.workflows.live.states import State
from config.rig import with_settings
from daq.campaign.choices import load_choices
from daq.runs.file import Run


def choose(window, *titles):
    """Pick an entry of the Simulator menu."""
    menu = window.findChild(QMenu, "simulator")
    menu.aboutToShow.emit()
    for title in titles[:-1]:
        menu = next(m for m in reversed(menu.findChildren(QMenu)) if m.title() == title)
    next(action for action in menu.actions() if action.text() == titles[-1]).trigger()


def tile(window, name):
    return next((t.alarm for t in window.run_page.channels.tiles if t.name == name), None)


def test_an_alarm_is_shown_saved_and_replayed_with_the_notes(operator, campaign, qtbot):
    window = operator.open(campaign)
    bar, notes, station = window.findChild(AlarmBar), window.findChild(NoteBar), window.station
    choose(window, "Overload", "fx")
    operator.until(lambda: "fx: past its limit" in bar.headline.text() and bar.seen.isVisible())
    operator.until(lambda: tile(window, "fx") == "past its limit")
    bar.seen.click()
    assert (bar.isVisible(), bar.seen.isVisible()) == (True, False)

    window.controls.record.click()
    operator.until(lambda: station.state is State.RECORDING and station.run.now_s > 0.5)
    choose(window, "Spikes", "p1")
    operator.until(lambda: "p1: spikes" in bar.headline.text() and bar.seen.isVisible())
    notes.open()
    noted_s = station.run.now_s
    qtbot.keyClicks(notes.text, "<b>cable</b> moved")
    qtbot.keyClick(notes.text, Qt.Key.Key_Return)
    notes.open()
    qtbot.keyClicks(notes.text, "too late")
    choose(window, "Mend all channels")
    station.stop()
    operator.until(lambda: window.context.runs)
    qtbot.keyClick(notes.text, Qt.Key.Key_Return)

    (path,) = campaign.run_paths()
    with Run(path) as run:
        assert run.status == "complete"
        times = {event.check or event.text: event.time_s for event in reversed(run.events)}
    assert times["limit"] == 0 < times["spikes"] < times["<b>cable</b> moved"] <= noted_s
    assert load_choices(path).log[0].endswith("too late")

    window.context.open_run(path)
    station.disconnect()  # or the tiles would stay live
    operator.until(lambda: station.replay.loaded == 1)
    station.replay.seek(times["spikes"] / 2)
    operator.until(lambda: (tile(window, "fx"), tile(window, "p1")) == ("past its limit", ""))
    operator.until(lambda: not bar.isVisible())


def test_an_armed_run_waits_and_then_stops_by_its_waves(operator, campaign):
    level = {"start": "level", "level_channel": "wp_phase", "level": 200}
    settings = {f"acquisition.{key}": value for key, value in level.items()}
    campaign.rig_path.write_text(with_settings(campaign.rig_text(), settings), encoding="utf-8")
    window = operator.open(campaign, paced=False)
    controls, waiting = window.controls, window.findChild(WaitingBar)
    controls.length.setText("5")
    controls.length_unit.setCurrentText("waves")
    assert "Arm" in controls.record.text()
    controls.record.click()
    operator.until(lambda: "wp_phase crossing 200 mm" in waiting.headline.text())
    operator.until(controls.start_now.isVisible)
    controls.start_now.click()
    operator.until(lambda: window.context.runs and not waiting.isVisible())
    with Run(campaign.run_paths()[0]) as run:
        assert (run.status, run.events[-1].text) == ("complete", "Started by hand.")
        assert 5 * 1.7 < run.count / run.rate_hz < 20


def test_an_unplugged_card_is_plain_to_see_until_it_is_back(operator, campaign):
    window = operator.open(campaign)
    waiting, banner = window.findChild(WaitingBar), window.context.banner
    window.controls.record.click()
    operator.until(lambda: window.station.state is State.RECORDING and window.station.run.now_s)
    choose(window, "Unplug the card")
    operator.until(lambda: waiting.isVisible() and "No signal" in waiting.headline.text())
    choose(window, "Plug the card in again")
    operator.until(lambda: window.controls.zero.isEnabled() and not waiting.isVisible())
    assert banner.isVisible()
    assert "0001-H060-T180.h5 was interrupted" in banner.message.text()
