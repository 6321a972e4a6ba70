"""The frame round the pages: the next run's fields, the message strip, and whose figures show."""

import pytest
from PySide6.QtCore import QPoint

from app.gui.alarms.bar import AlarmBar
from app.gui.kit.wave_fields import WaveFields
from app.presentation.wave_entry import TypedWave
from app.workflows.live.states import State
from app.workflows.runs.rejecting import reject_run
from config.errors import InputError
from config.wave import parse_wave
from daq.runs.file import Run
from daq.sources.simulated.controls import InjectFault


@pytest.mark.parametrize("full_scale", [False, True])
@pytest.mark.parametrize(
    "text",
    [
        "regular:H=0.06,T=1.461,dir=-15",
        "jonswap:Hs=0.08333,Tp=1.8,s=10,repeat=128,gamma=2+bretschneider:Hs=0.03,Tp=3,dir=40",
        "focused:A=0.05,Tp=1.8,x=0",
        "solitary:H=0.04",
        "still",
        "decay",
    ],
)
def test_every_target_goes_through_the_fields_unchanged(qtbot, text, full_scale):
    qtbot.addWidget(fields := WaveFields(30))
    fields.set_wave(parse_wave("jonswap:Hs=0.1,Tp=2,dir=5+regular:H=0.01,T=1"))
    fields.set_wave(parse_wave(text), full_scale)
    assert fields.wave() == parse_wave(text)


def test_a_wave_at_full_scale_is_scaled_by_froudes_law(qtbot):
    qtbot.addWidget(fields := WaveFields(25))
    fields.scale.setCurrentIndex(1)
    fields.first.fill(TypedWave("regular", {"height_m": "1,5", "period_s": "8"}))
    assert str(fields.wave()) == "regular:H=0.06,T=1.6"
    fields.scale.setCurrentIndex(0)
    assert fields.first.typed.texts == {"height_m": "60", "period_s": "1.6", "direction_deg": ""}


def test_the_wave_is_checked_as_it_is_typed(operator, campaign):
    window = operator.open(campaign)
    controls, fields = window.controls, window.controls.wave.first.fields
    # 2 × 28 m at a group velocity of 1.463 m/s is 21 periods, of which 5 are for settling.
    assert "about 16 clean waves" in controls.outlook.text()
    fields["period_s"].setText("2,88")
    assert "after about 6 steady waves" in controls.outlook.text()
    fields["height_m"].setText("600")
    assert "Would break" in controls.outlook.text()
    fields["height_m"].setText("0.06")
    assert "This field is in millimetres" in controls.outlook.text()
    assert fields["height_m"].property("role") == "wrong"
    with pytest.raises(InputError, match="millimetres"):
        controls.start()
    controls.wave.set_wave(parse_wave("focused:A=0.05,Tp=1.8"), full_scale=True)
    assert window.minimumSizeHint().width() <= 1366


def test_a_timed_run_is_extended_while_it_runs(operator, campaign):
    window = operator.open(campaign)
    controls, station = window.controls, window.station
    controls.length.setText("2")
    controls.record.click()
    operator.until(controls.state.longer.isVisible)
    controls.state.longer.click()
    operator.until(lambda: controls.state.headline.text().endswith("of 0:12"))
    controls.state.no_limit.click()
    operator.until(lambda: station.request.seconds is None and station.run.now_s > 2.3)
    assert station.state is State.RECORDING
    station.stop()
    operator.until(lambda: window.context.runs)
    with Run(campaign.run_paths()[0]) as run:
        assert (run.status, run.count / run.rate_hz > 2.3) == ("complete", True)


def test_a_replay_never_passes_for_the_run_being_recorded(operator, campaign, tankdaq):
    tankdaq("record", campaign.folder, "--seconds", "30", "--fast")
    (old,) = campaign.run_paths()
    window = operator.open(campaign)
    page, figures = window.run_page, window.run_page.figures
    assert not page.views.offers("Results")
    window.controls.record.click()
    operator.until(lambda: figures.badge.name.text() == "Recording 0002-H060-T180")
    assert "LIVE" in figures.badge.liveness.text()
    place = window.pages.geometry(), window.controls.record.mapTo(window, QPoint())

    window.context.open_run(old)
    operator.settle(window)
    for badge in (page.badge, figures.badge):
        assert (badge.liveness.text(), badge.name.text()) == ("▶ REPLAY", old.stem)
    assert (page.views.offers("Results"), page.views.offers("Direction")) == (True, False)
    tiles = page.channels.tiles
    operator.until(lambda: page.channels.tiles != tiles)
    window.station.simulate(InjectFault("fx", "overload"))
    operator.until(lambda: [t.name for t in page.channels.tiles if t.alarm] == ["fx"])
    assert page.docks["Channels"].windowTitle() == "Channels: LIVE"
    window.context.tell("This is long. " * 80, "warning")
    operator.until(window.context.banner.read_all.isVisible)
    assert window.findChild(AlarmBar).isVisible()

    window.controls.state.back.click()
    operator.until(lambda: "LIVE" in figures.badge.liveness.text())
    assert figures.value.text() == "–"
    operator.until(lambda: figures.advice.text().startswith("fx: past its limit"))
    assert (window.pages.geometry(), window.controls.record.mapTo(window, QPoint())) == place

    window.context.banner.read_all.click()
    past = window.notices.list.list
    assert past.item(0).text().endswith("Warning: " + "This is long. " * 80)
    assert "fx" in past.item(1).text()


def test_a_window_dragged_in_replay_holds_on_every_page(operator, campaign, tankdaq):
    window = operator.open(campaign, paced=False)
    first, second, third = (operator.record(window, seconds=32) for _ in range(3))
    context, figures = window.context, window.run_page.figures

    def same_as_analyse():
        found = tankdaq("analyse", first, second, third, "--json").json["verdict"]["text"]
        operator.until(lambda: context.findings.assessment.verdict.text == found)

    for path, start_s in ((third, 1), (first, 2)):
        context.open_run(path)
        operator.settle(window)
        window.run_page.strips.strips[0].window_shade.setRegion((start_s, 16))
        context.leave_replay()
        operator.until(lambda: "LAST RUN" in figures.badge.liveness.text())
        operator.settle(window)
        same_as_analyse()
        assert context.findings.assessment.verdict.run == path.stem
        if path is third:
            assert context.findings.result.window_s[1] <= 16
            tankdaq("amend", third, "--undo")  # as another program would
            operator.until(lambda: context.findings.result.window_s[1] > 16)
    operator.until(lambda: first.stem in figures.advice.text())
    assert (figures.show_run.isVisible(), figures.show_run.text()) == (True, f"Replay {first.stem}")
    figures.show_run.click()
    assert window.station.replay.run.path == first


def test_the_headline_is_made_smaller_rather_than_clipped(operator, campaign):
    value = operator.open(campaign).run_page.figures.value
    value.setText("−1234.56789 kN·m/rad")
    assert value.fontMetrics().horizontalAdvance(value.text()) > value.width()
    assert value.shown_lines() == [value.text()]


def test_results_at_full_scale_and_what_their_interval_lacks(operator, campaign, tankdaq):
    tankdaq("record", campaign.folder, "--seconds", "30", "--fast")
    (path,) = campaign.run_paths()
    window = operator.open(campaign, path)
    view = window.run_page.views.open("Results")
    operator.settle(window)
    assert "its ± leaves out scatter between runs" in view.warnings.toPlainText()
    watts = float(view.table.rows()[0][1].split()[0])
    view.full_scale.setChecked(True)
    value, *_, unit = view.table.rows()[0][1].split()
    assert (float(value), unit) == (pytest.approx(watts * 30**3.5 * 1.0264e-3, rel=0.005), "kW")

    reject_run(path, "Spray")
    window.context.reload_choices()
    operator.until(lambda: "rejected" in window.run_page.figures.advice.text())
    assert window.run_page.figures.target.text().startswith("REJECTED")
