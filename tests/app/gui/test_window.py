import pytest

from app.gui.start import Desk
from app.workflows.analysing import analyse_run
from app.workflows.live.station import State
from daq.runs.file import Run
from processing.results import Key

POWER = Key("power", "owc")


def figures(window):
    return [
        (f.name.text(), f.value.text(), f.interval.text()) for f in window.run_page.figures.figures
    ]


def test_a_first_start_shows_moving_channels_with_their_see(operator):
    window = Desk(None).window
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
    operator.until(lambda: window.context.banner.news.text() == "Zero taken.")
    operator.until(window.controls.zero.isEnabled)
    window.controls.record.click()
    operator.until(lambda: window.station.run and window.station.run.now_s > 1)
    operator.until(window.controls.record.isEnabled)
    assert "Stop" in window.controls.record.text()
    window.controls.record.click()
    operator.until(lambda: window.run_page.run_list.table.rowCount() == 1)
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

    window.run_page.run_list.replay.click()
    transport = window.run_page.transport
    transport.slider.setValue(0)
    operator.until(lambda: figures(window)[0][1] == "–")
    transport.speed.setCurrentText("50×")
    transport.play.click()
    operator.settle(window)
    assert figures(window) == shown
    assert window.run_page.figures.cycle.legend.entries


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
    curve, _ = window.run_page.figures.cycle.legend.entries[0]
    assert curve.yData[:-1].mean() == pytest.approx(0.700, rel=0.01)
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
