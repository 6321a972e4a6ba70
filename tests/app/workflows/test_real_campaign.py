"""No road leads the simulator's calibrations or zero onto a real card."""

import json
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from app.workflows.campaign.creating import copy_campaign, create_campaign
from app.workflows.preparing import prepare_run
from config.rig import with_settings


def record_from(campaign, backend):
    text = with_settings(campaign.rig_text(), {"acquisition.backend": backend})
    campaign.rig_path.write_text(text, encoding="utf-8")


@pytest.mark.parametrize("older", [False, True])
def test_changing_to_a_card_sets_them_aside_and_changing_back_restores_them(tmp_path, older):
    campaign = create_campaign(tmp_path / "c")
    if older:  # its zero does not say where it was taken
        (path,) = campaign.calibrations.folder.glob("zeros/*.json")
        stored = json.loads(path.read_text(encoding="utf-8"))
        del stored["simulated"]
        path.write_text(json.dumps(stored), encoding="utf-8")
    before = prepare_run(campaign)
    record_from(campaign, "ni")
    request = prepare_run(campaign)
    assert (request.calibrations, request.zero) == ((), None)
    assert "simulator's calibrations are not used" in request.warnings[0]

    now = datetime.now(UTC)
    real = replace(before.calibrations[0], simulated=False, made=now)
    campaign.calibrations.add(real)
    campaign.calibrations.add_zero(replace(before.zero, taken=now))
    request = prepare_run(campaign)
    assert (request.calibrations, request.zero.taken) == ((real,), now)

    copy = copy_campaign(tmp_path / "copy", campaign, with_calibrations=True)
    record_from(copy, "simulated")  # which would show any that had come along
    assert copy.calibrations.history() == [real]
    record_from(campaign, "simulated")
    assert set(before.calibrations[1:]) <= set(campaign.calibrations.history())


def test_a_campaign_for_imported_files_refuses_to_record(tmp_path, tankdaq):
    campaign = create_campaign(tmp_path / "c")
    record_from(campaign, "none")
    outcome = tankdaq("record", campaign.folder, "--seconds", "1")
    assert (outcome.status, "[acquisition] backend" in outcome.err) == (2, True)
