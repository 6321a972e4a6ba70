"""Version 1 of each stored format opens through the released commands and names."""

import hashlib
import math
import shutil
from pathlib import Path

import numpy as np
import pytest

from app.notebook import open_run
from config.rig import parse_rig
from daq.campaign import Campaign
from tests.released.facts import released

SAMPLES = Path(__file__).parents[1] / "samples"
RAW = np.arange(300).reshape(100, 3) / 64 - 2


@pytest.fixture
def campaign(tmp_path):
    """A campaign with the sample rig, and nothing else."""
    (tmp_path / "runs").mkdir()
    shutil.copy(SAMPLES / "rig-v1.toml", tmp_path / "rig.toml")
    return tmp_path


def test_no_sample_was_rewritten():
    """A new version of a format gets a new sample, and a new line in `samples.sha256`."""
    stated = {name: digest for digest, name in map(str.split, released("samples.sha256"))}
    found = {name: hashlib.sha256((SAMPLES / name).read_bytes()).hexdigest() for name in stated}
    assert found == stated


def assert_is_the_sample_run(path):
    with open_run(path) as run:
        assert (run.names, run.rate_hz) == (("wp", "p", "spare"), 50)
        assert (run.header.operator, run.header.condition.factors) == (
            "day shift",
            {"lip": "round"},
        )
        assert [(e.time_s, e.kind) for e in run.events][:2] == [(0.5, "note"), (1.0, "alarm")]
        np.testing.assert_array_equal(run.read(raw=True).values, RAW)
        # The pressure sensor gives 0.2 kPa a volt, and its zero is at 0.5 V.
        np.testing.assert_allclose(run.read()["p"], 200 * (RAW[:, 1] - 0.5), atol=1e-12)


def test_a_run():
    assert_is_the_sample_run(SAMPLES / "run-v1.h5")


def test_a_journal(campaign, tankdaq):
    shutil.copy(SAMPLES / "run-v1.journal", campaign / "runs" / "0001-run.journal")
    assert tankdaq("recover", campaign).status == 0
    assert_is_the_sample_run(campaign / "runs" / "0001-run.h5")


def test_choices(tmp_path):
    shutil.copy(SAMPLES / "run-v1.h5", tmp_path / "run.h5")
    text = (SAMPLES / "choices-v1.choices.json").read_text(encoding="utf-8")
    # The sample's calibration is the run's own, so its gain is changed to show that it is used.
    (tmp_path / "run.choices.json").write_text(text.replace("0.02,", "0.04,"), encoding="utf-8")
    volts = RAW[:, 0]
    with open_run(tmp_path / "run.h5") as run:
        expected_m = 0.04 * (volts - 1) + 0.0005 * (volts**2 - 1)
        np.testing.assert_allclose(run.read()["wp"], expected_m, atol=1e-12)


def test_a_rig_and_its_calibrations(campaign, tankdaq):
    shutil.copytree(SAMPLES / "calibrations-v1", campaign, dirs_exist_ok=True)
    assert tankdaq("calibrate", "sheet", campaign, "-o", campaign / "sheet.html").status == 0
    sheet = (campaign / "sheet.html").read_text(encoding="utf-8")
    assert [text for text in ("owc1", "Probe staff", "Morning shift") if text not in sheet] == []
    rig = parse_rig(Campaign(campaign).rig_path.read_text(encoding="utf-8"))
    status = tankdaq("calibrate", "status", campaign).out
    assert (len(rig.names), [name for name in rig.names if name not in status]) == (17, [])


def test_a_plan(campaign, tankdaq):
    shutil.copy(SAMPLES / "plan-v1.csv", campaign / "plan.csv")
    outcome = tankdaq("plan", campaign)
    assert outcome.status == 0, outcome.err
    assert "6 conditions, 10 runs" in outcome.out
    assert [text for text in ("léger", "0.0008", "dir=-15") if text not in outcome.out] == []


def test_a_budget(tankdaq):
    found = tankdaq("budget", SAMPLES / "budget-v1.toml", "--trials", 20000, "--json").json
    ratio, area = (found["outputs"][name]["taylor"] for name in ("ratio", "area"))
    assert ratio["value"] == pytest.approx(0.6 * 5 * 20 / 1000 / (1000 * 0.05**2 * 0.5))
    by_width, by_length = 2 * 0.003 / math.sqrt(3), 0.5 * 0.012 / math.sqrt(6)
    variance = by_width**2 + by_length**2 + 2 * 0.5 * by_width * by_length
    assert area["u_c"] == pytest.approx(math.sqrt(variance))
    assert [curve["case"] for curve in found["sweep"]["curves"]] == ["1 mm", "2 mm"]


@pytest.mark.parametrize("name", ["export-v1.csv", "export-v1.mat"])
def test_an_export(name, tankdaq, tmp_path):
    assert tankdaq("import", SAMPLES / name, "-o", tmp_path / "run.h5").status == 0
    with open_run(tmp_path / "run.h5") as run:
        assert (run.names, run.rate_hz) == (("wp", "=my"), 100)
        assert run.header.condition.wave == "regular:H=0.06,T=1.6"
        expected_m = 0.03 * np.sin(2 * np.pi * np.arange(8) / 160)
        np.testing.assert_allclose(run.read()["wp"], expected_m, atol=1e-12)
