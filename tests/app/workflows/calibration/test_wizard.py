from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from app.workflows.calibration.directions import direction, suspect_texts, waiting_text
from app.workflows.calibration.session import unfinished_session
from app.workflows.calibration.simulated_operator import SimulatedOperator, Slip
from app.workflows.calibration.wizard import Wizard
from app.workflows.live.states import State
from app.workflows.preparing import prepare_run
from config.errors import InputError
from config.rig import with_settings
from daq.sources.simulated import truth
from daq.sources.simulated.controls import InjectFault, MoveProbes
from processing.calibration.record import Reference
from processing.calibration.suspects import Cause
from processing.calibration.validity import in_force

PAIR = ("owc1", "owc2")


def in_use(campaign, name):
    return in_force(campaign.rig(), campaign.calibrations.current())[name]


def forget_calibrations(campaign):
    for path in campaign.calibrations.folder.glob("*.json"):
        path.unlink()


def test_one_person_alone_follows_the_words_and_gets_the_right_sign(campaign, new_bench):
    forget_calibrations(campaign)
    bench = new_bench()
    wizard, height_m = bench.begin(channels=PAIR), 0.0
    assert direction(wizard).order == "Set the probes at their working position"
    assert bench.wait(3)
    while wizard.current is not None:
        assert not bench.wait(3), "a point was taken before the probes moved"
        verb, _, _, millimetres, _ = direction(wizard).order.split()
        height_m += {"Raise": 1, "Lower": -1}[verb] * float(millimetres) / 1000
        bench.simulate(MoveProbes(PAIR, height_m))
        assert bench.wait(6)
    for name in PAIR:
        wizard.accept(name)
        assert in_use(campaign, name).gain(name) == pytest.approx(
            truth.gains(bench.rig)[name], rel=3e-3
        )


def test_a_pause_halfway_or_a_probe_still_to_be_moved_is_not_taken_for_the_step(bench):
    wizard = bench.begin(channels=PAIR)
    assert bench.wait(3)
    bench.simulate(MoveProbes(PAIR, 0.02))
    assert not bench.wait(6)
    bench.simulate(MoveProbes(("owc1",), 0.04))
    assert not bench.wait(6)
    assert waiting_text(wizard) == "Waiting for the move: owc2"
    bench.simulate(MoveProbes(("owc2",), 0.04))
    assert bench.wait(6)


def test_the_key_waits_for_a_steady_reading_unless_overruled(bench):
    wizard = bench.begin(channels=PAIR, automatic=False)
    assert not bench.wait(5)
    assert waiting_text(wizard) == "Steady: press Space"
    wizard.take()
    for turn in range(6):
        bench.simulate(MoveProbes(PAIR, 0.003 * (-1) ** turn))
        assert not bench.wait(1)
    wizard.take_now()
    bench.finish()
    assert "not steady: 1" in wizard.outcomes[0].remarks[0]


def test_no_point_is_taken_during_a_run(bench):
    wizard = bench.begin(channels=PAIR)
    bench.state = State.RECORDING
    assert not bench.wait(5)
    assert "Paused" in waiting_text(wizard)
    with pytest.raises(InputError, match="no reading"):
        wizard.take_now()


@pytest.mark.parametrize(
    ("slip", "text"),
    [
        (Slip.WRONG_WAY, "all moved the wrong way"),
        (Slip.MISS, "all did not move: was the step missed?"),
        (Slip.LEAVE_ONE, "owc2 did not move"),
        (Slip.SHORT, "all missed the fit by 12"),
    ],
)
def test_a_slip_is_named_at_once_and_mended_by_a_retake(bench, slip, text):
    wizard = bench.begin(channels=PAIR)
    for number in range(6):
        bench.step(slip if number == 5 else None)
    assert list(suspect_texts(wizard)) == [5]
    assert suspect_texts(wizard)[5].startswith(text)
    # Nobody knows where the probes are now, so a relative move would mislead.
    assert direction(wizard).order == "Set the probes 80 mm below their working position"
    bench.finish()
    with pytest.raises(InputError, match=r"owc2 keeps its last calibration\. At step 6"):
        wizard.accept("owc2")
    wizard.retake(5)
    bench.step()
    assert wizard.current is None
    assert all(outcome.passes for outcome in wizard.outcomes)


def test_nothing_takes_effect_until_accepted_probe_by_probe(bench, campaign):
    before = campaign.calibrations.history()
    wizard = bench.begin(channels=PAIR, temperature_c=20.0, operator="Shift A")
    for number in range(9):
        bench.step(Slip.LEAVE_ONE if number == 2 else None)
    assert campaign.calibrations.history() == before
    wizard.accept("owc1")
    wizard.use(2, False)
    first, second = wizard.outcomes
    assert all(point.used for point in first.calibration.points)
    assert [point.used for point in second.calibration.points].count(False) == 1
    assert second.passes
    # Two degrees make the probe 4 % more sensitive, so each volt is fewer millimetres.
    assert first.verdicts[0].gain_change == pytest.approx(1.02**-2 - 1, abs=0.004)
    wizard.close()
    *old, new = campaign.calibrations.history()
    assert (old, new.channels, new.operator, new.simulated) == (before, ("owc1",), "Shift A", True)
    assert (unfinished_session(campaign), bench.muted) == (None, ())
    water, zero = prepare_run(campaign).warnings
    assert "(18 to 20 °C, about 4 %" in water
    assert "owc2" in water
    assert "owc1" not in water
    assert zero == "No zero since these probes were calibrated: owc1."


def test_a_whole_schedule_made_upside_down_is_queried(bench, campaign):
    wizard = bench.begin(channels=("owc1",))
    while wizard.current is not None:
        bench.simulate(MoveProbes(("owc1",), -wizard.job.steps[wizard.current].amount / 1000))
        assert bench.wait(6) or wizard.take() or bench.wait(6)
    with pytest.raises(InputError, match="changed sign"):
        wizard.accept("owc1")
    wizard.accept("owc1", anyway=True)
    assert "changed sign" in in_use(campaign, "owc1").note
    assert not in_use(campaign, "owc1").faults


def test_a_dead_probe_does_not_hold_up_its_group_and_cannot_be_accepted(bench):
    bench.simulate(InjectFault("owc2", "flat"))
    wizard = bench.begin(channels=PAIR)
    bench.step()
    bench.step()
    while wizard.current is not None:
        bench.simulate(MoveProbes(PAIR, wizard.job.steps[wizard.current].amount / 1000))
        assert bench.wait(6)
    assert wizard.outcomes[0].passes
    with pytest.raises(InputError, match="readings of owc2 are equal"):
        wizard.accept("owc2", anyway=True)


def test_a_step_beyond_the_cards_range_fails_and_flags_runs_if_accepted(bench):
    wizard = bench.begin(steps="0 50 100 300 -50", channels=("owc1",))
    bench.finish()
    assert {i: s.cause for i, s in wizard.outcomes[0].suspects.items()} == {3: Cause.CLIPPED}
    wizard.accept("owc1", anyway=True)
    assert "accepted although it failed" in prepare_run(bench.campaign).warnings[0]


def test_an_interrupted_wizard_resumes_and_its_schedule_is_remembered(bench, new_bench, campaign):
    bench.begin(steps="0 25,5 51 -51", channels=PAIR, together=False, order=2)
    for _ in range(6):
        bench.step()
    later = new_bench()
    wizard = later.wizard = Wizard(later, unfinished_session(campaign))
    later.hands = SimulatedOperator(wizard)
    assert direction(wizard).caption == "Step 3 of 4: owc2"
    assert direction(wizard).order == "Set the probe 51 mm above its working position"
    assert not later.wait(5)
    later.finish()
    assert [len(o.calibration.curves[0].coefficients) for o in wizard.outcomes if o.passes] == [
        3,
        3,
    ]
    job = later.job()
    assert ([s.amount for s in job.steps], job.channels) == ([0, 25.5, 51, -51], PAIR)


def test_a_half_done_or_stale_calibration_does_not_pass(bench):
    wizard = bench.begin(channels=("owc1",))
    for _ in range(2):
        bench.step()
    assert "too few" in wizard.outcomes[0].problem
    bench.step()
    assert wizard.outcomes[0].faults == ("Steps not taken: 6 of 9.",)
    bench.finish()
    first, *rest = wizard.session.stops
    old = replace(first.readings["owc1"], taken=wizard.session.started - timedelta(days=2))
    session = replace(wizard.session, stops=(replace(first, readings={"owc1": old}), *rest))
    assert "older than" in Wizard(bench, session).outcomes[0].faults[0]


def test_pressure_sensors_against_a_calibrator_whose_setting_is_corrected(bench, campaign):
    wizard = bench.begin("Pressure", reference=Reference("Calibrator", 5e-4))
    for number in range(9):
        bench.step(Slip.SHORT if number == 1 else None)
    assert list(suspect_texts(wizard)) == [1]
    wizard.correct(1, 0.7 * 900)
    wizard.accept("p2")
    calibration = in_use(campaign, "p2")
    assert calibration.gain("p2") == pytest.approx(truth.gains(bench.rig)["p2"], rel=5e-3)
    assert calibration.reference == Reference("Calibrator", 5e-4)


def test_a_load_cell_against_weights(campaign, new_bench):
    cell = '\n[[channel]]\nname = "drag"\nkind = "force"\ninput = "Dev1/ai17"\n'
    campaign.rig_path.write_text(campaign.rig_text() + cell, encoding="utf-8")
    bench = new_bench()
    wizard = bench.begin("Load cells", "0 10 20 10 0", unit="kg")
    bench.step()
    assert direction(wizard).order == "Hang 10 kg in all"
    bench.finish()
    (outcome,) = wizard.outcomes
    assert outcome.points[1].applied == pytest.approx((10 * 9.80665 * (1 - 1.2 / 8000),), rel=1e-12)
    assert outcome.verdicts[0].gain == pytest.approx(truth.gains(bench.rig)["drag"], rel=5e-3)


def test_a_balance_is_offered_loads_until_every_see_passes(campaign, new_bench):
    text = with_settings(campaign.rig_text(), {"calibration.balance_see_percent": 1e-4})
    campaign.rig_path.write_text(text, encoding="utf-8")
    bench = new_bench()
    wizard = bench.begin("Balance")
    for _ in range(19):
        bench.step()
    assert [stop.proposed for stop in wizard.session.stops] == [False] * 17 + [True] * 3
    assert direction(wizard).detail.startswith("Proposed")
    for stop in wizard.session.stops[17:]:
        assert (np.abs(wizard.applied(stop.step)) <= [250] * 3 + [100] * 3).all()


def test_a_balance_whose_only_loads_of_one_kind_are_left_out_is_offered_that_kind(bench):
    wizard = bench.begin("Balance")
    bench.finish()
    assert wizard.outcomes[0].passes
    for index, point in wizard.outcomes[0].points.items():
        if point.applied[5]:
            wizard.use(index, False)
    assert "No load changes Mz" in wizard.outcomes[0].problem
    wizard.add_load()
    bench.finish()
    assert wizard.outcomes[0].passes


def test_the_evening_check_measures_the_drift_and_changes_no_calibration(bench, campaign):
    wizard = bench.begin(channels=PAIR)
    bench.finish()
    wizard.accept("owc1")
    wizard.close()
    morning, noon = campaign.calibrations.history(), wizard.outcomes[0].calibration.made
    wizard = bench.begin(channels=PAIR, temperature_c=19.0, check=True)
    assert direction(wizard).order == "Raise the probes 80 mm"
    bench.step()
    bench.step(Slip.LEAVE_ONE)
    wizard.accept("owc1", anyway=True)
    with pytest.raises(InputError, match="did not move"):
        wizard.accept("owc2", anyway=True)
    (check,) = campaign.calibrations.checks()
    assert check.drift == pytest.approx(0.02, abs=0.003)
    assert campaign.calibrations.history() == morning
    assert len(bench.job().steps) == 9
    for started, drift in ((noon, check.drift), (check.made + timedelta(seconds=1), None)):
        (found,) = campaign.calibrations.with_drift(morning[-1:], started)
        assert found.curve("owc1").drift == drift


@pytest.mark.parametrize(
    ("title", "steps", "changes", "cause"),
    [
        ("Wave", "0 40", {}, "2 steps are too few"),
        ("Wave", "", {}, "0 steps are too few"),
        ("Wave", "40 40 40", {}, "needs 2 different steps"),
        ("Wave", "0 40 80 40 0", {"order": 3}, "needs 4 different steps"),
        ("Wave", "0,40,80", {}, "Put spaces between"),
        ("Wave", "0 4O 80", {}, "Step 2 is '4O'"),
        ("Wave", None, {"channels": ()}, "No channel"),
        ("Wave", None, {"temperature_c": None}, "temperature"),
        ("Wave", None, {"temperature_c": 64.0}, "0 to 45"),
        ("Wave", None, {"depth_m": 333.0}, "in metres"),
        ("Pressure", "0 1000 3000", {}, "Step 3 gives p1 3000 Pa, beyond"),
        ("Balance", "0\n" + "9 +x\n9 +y\n9 +z\n" * 3, {}, "No load changes Mx, My or Mz"),
        ("Balance", "100 N +x", {}, "Step 1, '100 n \\+x', is not a load"),
        ("Balance", "100 +x at z=40 mm", {}, "is not a load"),
        ("Balance", "100", {}, "no direction"),
        ("Balance", None, {"check": True}, "cannot check a balance"),
    ],
)
def test_a_job_that_cannot_work_is_refused_and_changes_nothing(bench, title, steps, changes, cause):
    campaign, rig_text = bench.campaign, bench.campaign.rig_text()
    with pytest.raises(InputError, match=cause):
        bench.begin(title, steps, **changes)
    assert (campaign.rig_text(), unfinished_session(campaign)) == (rig_text, None)
