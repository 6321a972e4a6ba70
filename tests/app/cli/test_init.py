import pytest

from daq.campaign import open_campaign


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_new_campaign_is_calibrated_and_zeroed(tankdaq, tmp_path):
    folder = tmp_path / "bassin à houle" / "one"
    outcome = tankdaq("init", folder)
    assert outcome.status == 0
    assert f'tankdaq record "{folder}"' in outcome.out
    campaign = open_campaign(folder)
    names, calibrations = set(campaign.rig().names), campaign.calibrations.current()
    assert {name for c in calibrations for name in c.channels} == names
    assert all(c.simulated and c.points and c.reference.relative_u for c in calibrations)
    assert set(campaign.calibrations.zero().readings) == names


@pytest.mark.parametrize("held", ["rig.toml", "runs/0001-still.h5"])
def test_an_existing_campaign_is_left_alone(tankdaq, tmp_path, held):
    (tmp_path / "runs").mkdir()
    (tmp_path / held).write_bytes(b"mine")
    outcome = tankdaq("init", tmp_path)
    assert outcome.status == 2
    assert "already holds a campaign" in outcome.err
    assert contents(tmp_path) == {tmp_path / held: b"mine"}


def test_an_interrupted_start_can_be_repeated(tankdaq, tmp_path):
    tankdaq("init", tmp_path)
    (tmp_path / "rig.toml").unlink()
    assert tankdaq("init", tmp_path).status == 0


@pytest.mark.parametrize("name", ["notes.txt", "notes.txt/basin"])
def test_a_file_is_no_place_for_a_campaign(tankdaq, tmp_path, name):
    (tmp_path / "notes.txt").write_bytes(b"mine")
    outcome = tankdaq("init", tmp_path / name)
    assert outcome.status == 2
    assert "is a file" in outcome.err
