import shutil

import pytest
from PySide6.QtCore import QTimer
from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QApplication

from app.gui.display import magnification
from app.gui.opening import Opener
from app.gui.start import WindowHolder
from app.workflows.live.states import State
from app.workflows.runs.analysing import analyse_run
from config.home import log_path
from daq.runs.file import Run
from processing.results.run import Key

POWER = Key("power", "owc")


class FromTheDesktop(QCloseEvent):
    def spontaneous(self):
        return True


def figures(window):
    panel = window.run_page.figures
    return [(panel.name.text(), panel.value.text(), panel.interval.text())]


def test_a_first_start_shows_moving_channels_with_their_see(operator):
    window = WindowHolder(None).window
    operator.windows.append(window)
    board = window.run_page.channels
    operator.until(lambda: len(board.tiles) == 17 and window.controls.simulated.isVisible())
    assert all("SEE" in tile.calibration for tile in board.tiles)
    first = board.tiles
    operator.until(lambda: board.tiles != first)
    assert "Record" in window.run_page.figures.advice.text()


def test_zero_record_and_stop(operator, campaign):
    window = operator.open(campaign)
    old = campaign.calibrations.zero()
    window.controls.zero.click()
    window.controls.record.click()  # it waits for the zero
    assert window.controls.state.headline.text() == "Zeroing, then recording"
    operator.until(lambda: window.context.banner.news.text() == "Zero taken.")
    operator.until(lambda: window.station.run and window.station.run.now_s > 1)
    operator.until(window.controls.record.isEnabled)
    assert "Stop" in window.controls.record.text()
    window.controls.record.click()
    operator.until(lambda: len(window.context.runs) == 1)
    operator.settle(window)
    assert figures(window)[0][1] == "–"
    assert "no waves" in window.run_page.figures.advice.text()
    with Run(campaign.run_paths()[0]) as run:
        assert (run.status, run.header.source.simulated) == ("complete", True)
        assert run.header.zero.taken > old.taken
        assert run.count > 200


def test_a_run_replays_to_the_figures_that_it_ended_with(operator, campaign):
    window = operator.open(campaign, paced=False)
    path = operator.record(window)
    live, shown = window.context.findings.result, figures(window)
    saved = analyse_run(path)
    assert live.measures[POWER].value == pytest.approx(saved.measures[POWER].value, rel=1e-12)
    assert (live.waves, live.warnings) == (saved.waves, saved.warnings)
    assert float(shown[0][1].split()[0]) == pytest.approx(saved.measures[POWER].value, rel=0.01)

    window.runs.open().replay.click()
    transport = window.run_page.transport
    transport.slider.setValue(0)
    operator.until(lambda: figures(window)[0][1] == "–")
    transport.speed.setCurrentText("50×")
    transport.play.click()
    operator.settle(window)
    assert figures(window) == shown
    assert window.run_page.figures.plot.legend.entries


def test_a_dragged_window_is_used_and_saved(operator, campaign):
    window = operator.open(campaign, paced=False)
    path = operator.record(window)
    window.context.open_run(path)
    operator.settle(window)
    window.run_page.strips.strips[0].window_shade.setRegion((15, 25))
    operator.until(lambda: window.context.findings.result.window_s[1] <= 25)
    assert analyse_run(path).window_s == pytest.approx(window.context.findings.result.window_s)


def test_the_real_owc_run_is_replayed_with_its_power(operator, campaign, tankdaq, data, tmp_path):
    folder, run = data / "owc-regular", tmp_path / "owc.h5"
    options = ["--rig", folder / "rig.toml", "--zero", folder / "still.txt"]
    tankdaq("import", folder / "0.8Hz.txt", "-o", run, *options)
    window = operator.open(campaign, run)
    operator.settle(window)
    assert float(figures(window)[0][1].removesuffix(" W")) == pytest.approx(0.700, rel=0.01)
    curve, _ = window.run_page.figures.plot.legend.entries[0]
    assert curve.yData[:-1].mean() == pytest.approx(0.700, rel=0.01)
    assert "leaves out the reflection" in window.run_page.figures.caveat.text()
    assert window.station.state is State.OFFLINE
    assert not window.controls.simulated.isVisible()


def test_closing_the_window_finishes_the_run(operator, campaign):
    window = operator.open(campaign)
    window.controls.record.click()
    operator.until(lambda: window.station.run and window.station.run.now_s > 0.5)
    window.close()
    with Run(campaign.run_paths()[0]) as run:
        assert run.status == "complete"
        assert run.count > 100


def test_a_slip_on_the_close_button_costs_neither_a_run_nor_the_rigs_changes(operator, campaign):
    window = operator.open(campaign)
    banner, editing = window.context.banner, window.pages.open("Rig").editing
    editing.draft.text += "# a change\n"
    window.controls.record.click()
    operator.until(lambda: window.station.run and window.station.run.now_s > 0.5)
    window.closeEvent(FromTheDesktop())
    assert (window.isVisible(), window.station.state) == (True, State.RECORDING)
    assert "run is in progress" in banner.message.text()
    assert "Rig page" in banner.message.text()
    banner.accept.click()
    operator.until(lambda: not window.isVisible())
    with Run(campaign.run_paths()[0]) as run:
        assert run.status == "complete"


def test_moving_water_holds_back_a_zero_but_never_a_run(operator, campaign):
    window = operator.open(campaign)
    controls, banner, station = window.controls, window.context.banner, window.station
    operator.record(window, seconds=7)
    operator.until(lambda: controls.state.headline.text() == "Let the tank settle")
    controls.zero.click()
    assert (station.state, banner.accept.text()) == (State.READY, "Zero anyway")
    controls.record.click()
    operator.until(lambda: "may not be a fair run" in banner.message.text())
    station.stop()
    operator.until(lambda: len(campaign.run_paths()) == 2)
    with Run(campaign.run_paths()[1]) as run:
        assert run.header.warnings[-1].startswith("Started with the tank still moving by ±")
        assert [e.text for e in run.events if e.kind == "note"] == [run.header.warnings[-1]]


def test_a_run_that_another_program_records_is_listed(operator, campaign, tankdaq):
    window = operator.open(campaign)
    tankdaq("record", campaign.folder, "--seconds", "2", "--fast")
    operator.until(lambda: len(window.context.runs) == 1)


def test_a_campaign_that_has_gone_is_named(operator, campaign):
    WindowHolder(campaign.folder).window.close()
    shutil.rmtree(campaign.folder)
    window = WindowHolder(None).window
    operator.windows.append(window)
    assert campaign.folder.name in window.context.banner.message.text()


def test_a_damaged_rig_can_be_mended_without_starting_again(operator, campaign):
    WindowHolder(campaign.folder).window.close()
    good, told = campaign.rig_path.read_bytes(), []
    campaign.rig_path.write_bytes(b"rate_hz = fast")

    def mend():
        box = QApplication.activeModalWidget()
        told.append(box.text())
        campaign.rig_path.write_bytes(good)
        next(button for button in box.buttons() if button.text() == "Try again").click()

    QTimer.singleShot(0, mend)
    window = WindowHolder(None).window
    operator.windows.append(window)
    assert "rate_hz = fast" in told[0]
    assert window.station.campaign.folder == campaign.folder.resolve()


def test_an_unexpected_error_is_shown_and_logged_and_the_run_goes_on(operator, campaign):
    desk = WindowHolder(campaign.folder)
    operator.windows.append(window := desk.window)
    operator.until(window.controls.zero.isEnabled)
    window.controls.record.click()
    operator.until(lambda: window.station.run and window.station.run.now_s > 0.2)
    desk.report(KeyError, KeyError("stray"), None)
    assert "Unexpected KeyError" in window.context.banner.message.text()
    assert "stray" in log_path().read_text(encoding="utf-8")
    then_s = window.station.run.now_s
    operator.until(lambda: window.station.run.now_s > then_s + 0.2)


@pytest.mark.parametrize(
    ("screen", "factor"),
    [
        ((1280, 720), 1),
        ((1366, 768), 1),
        ((1920, 1080), 1.25),
        ((1080, 1920), 1),
        ((3840, 2160), 1.5),
    ],
)
def test_a_large_screen_is_magnified(screen, factor):
    assert magnification(*screen) == factor


def test_dropping_a_campaign_asks_before_unsaved_edits_are_lost(operator, campaign):
    window, wanted = operator.open(campaign), []
    window.campaign_wanted.connect(wanted.append)
    campaign.runs_folder.mkdir(exist_ok=True)
    opener = window.findChild(Opener)
    opener.open([campaign.folder])
    window.losses.append(lambda: "The rig is not saved.")
    opener.open([campaign.folder])
    assert wanted == [campaign]
    assert "The rig is not saved." in window.context.banner.message.text()


def test_a_runs_first_warning_stands_beside_its_figures(
    operator, campaign, tankdaq, data, tmp_path
):
    tankdaq("import", data / "awkward-records" / "dropouts.csv", "-o", run := tmp_path / "r.h5")
    window = operator.open(campaign, run)
    operator.settle(window)
    warning = window.run_page.figures.caveat
    assert warning.text().startswith("⚠ far has dropouts")
