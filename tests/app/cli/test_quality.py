import pytest

from app.workflows.campaign.creating import create_campaign
from app.workflows.preparing import prepare_run
from config.rig import parse_rig, with_settings
from daq.campaign.choices import load_choices


@pytest.fixture
def campaign(tankdaq, tmp_path):
    """Its orifice is not what the rig says."""
    made = create_campaign(tmp_path / "basin")
    text = with_settings(made.rig_text(), {"simulator.discharge_error": 0.2})
    made.rig_path.write_text(text, encoding="utf-8")
    for seed, wave in enumerate(("H=0.06,T=1.8", "H=0.08,T=2.2")):
        options = ["--seconds", 36, "--fast", "--seed", seed, "--wave", f"regular:{wave}"]
        assert tankdaq("record", made.folder, *options).status == 0
    return made


def test_an_adopted_coefficient_serves_saved_runs_and_the_rig(tankdaq, campaign):
    def gap():
        found = tankdaq("analyse", campaign.run_paths()[0], "--json").json
        powers = found["chambers"]["owc"]
        return powers["power_w"]["value"] / powers["power_level_w"]["value"] - 1, found["warnings"]

    before, _ = gap()
    assert abs(before) > 0.02
    fitted = tankdaq("orifice", *campaign.run_paths(), "--adopt", "--json").json
    cd = fitted["discharge_coefficient"]
    assert cd["value"] == pytest.approx(0.64 / (1 + before), rel=0.005)
    assert 0 < cd["u_a"] < cd["u_b"]
    after, warnings = gap()
    assert after == pytest.approx(0, abs=0.005)
    assert "no independent check" in " ".join(warnings)
    assert campaign.rig().chambers[0].discharge_coefficient == pytest.approx(cd["value"], rel=1e-4)
    assert "Cd = " in tankdaq("orifice", campaign.run_paths()[0], "--adopt").out
    assert campaign.rig().chambers[0].in_situ_relative_u is None
    other = prepare_run(campaign, settings={"chamber.owc.orifice_area_m2": 0.002})
    assert parse_rig(other.rig_text).chambers[0].in_situ is None


def test_a_rejection_needs_a_reason_is_logged_and_can_be_undone(tankdaq, campaign):
    run = campaign.run_paths()[0]
    original = run.read_bytes()

    def cycles():
        return tankdaq("analyse", run, "--json").json["cycles"]

    whole = cycles()
    for options in ([], ["--wave", 20], ["--wave", 1, "--reason", "x"], ["--undo"]):
        assert tankdaq("reject", run, *options).status == 2
    tankdaq("reject", run, "--wave", 20, "--reason", "a splash")
    assert cycles() == whole - 1
    tankdaq("reject", run, "--wave", 20, "--undo")
    assert cycles() == whole
    tankdaq("reject", run, "--reason", "the door was open")
    assert load_choices(run).rejected == "the door was open"
    tankdaq("reject", run, "--undo")
    assert load_choices(run).rejected is None
    assert len(load_choices(run).log) == 4
    assert run.read_bytes() == original
