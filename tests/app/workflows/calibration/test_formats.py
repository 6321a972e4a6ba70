"""Files that earlier versions wrote must stay readable."""

from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import pytest

from app.workflows.calibration.filing import file_calibration
from app.workflows.calibration.schedule import families
from app.workflows.calibration.session import proposed_job, unfinished_session
from config.errors import InputError
from config.rig import parse_rig, preset_text
from daq.campaign import Campaign

SAMPLES = Campaign(Path(__file__).parents[3] / "samples" / "calibrations-v1")


def test_a_history_of_version_1_is_read():
    store = SAMPLES.calibrations
    (calibration,), (check,) = store.history(), store.checks()
    assert [point.applied for point in calibration.points] == [(0.0,), (-0.05,), (0.05,)]
    for point in calibration.points:
        offset, gain = calibration.curve("owc1").coefficients
        assert offset + gain * point.readings[0] == pytest.approx(point.applied[0], abs=3e-4)
    assert (check.calibrated, check.temperature_c) == (calibration.made, 19.0)
    assert check.drift == pytest.approx(0.02, abs=0.003)
    assert (store.zero().seconds, list(store.zero().readings)) == (3.0, ["owc1"])


def test_a_wizard_and_a_schedule_of_version_1_are_read():
    rig = parse_rig(preset_text())
    job = proposed_job(SAMPLES, rig, families(rig)[0])
    assert [step.amount for step in job.steps] == [0, 50, -50]
    session = unfinished_session(SAMPLES)
    assert (session.job.check, session.accepted, len(session.stops)) == (True, ("owc1",), 2)


def test_a_calibration_dated_before_the_one_in_use_is_refused_not_ignored(campaign):
    current = campaign.calibrations.current()[0]
    with pytest.raises(InputError, match="clock"):
        file_calibration(campaign, replace(current, made=current.made - timedelta(hours=1)))
