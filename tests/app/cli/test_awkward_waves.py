"""Made-up records with the faults of real files, against the answers that come with them."""

import numpy as np
import pytest


@pytest.fixture
def analysed(tankdaq, data, tmp_path):
    def run(name):
        path = tmp_path / "run.h5"
        assert tankdaq("import", data / "awkward-records" / f"{name}.csv", "-o", path).status == 0
        return tankdaq("analyse", path, "--json")

    return run


def test_a_beat_holds_its_truth(tankdaq, data, tmp_path):
    folder = data / "real-tank" / "beat"
    options = "--rig", folder / "rig.toml", "--zero", folder / "still.txt"
    tankdaq("import", *sorted(folder.glob("run?.txt")), "-o", tmp_path / "runs", *options)
    found = tankdaq("analyse", *sorted((tmp_path / "runs").glob("*.h5")), "--json").json
    power = found["chambers"]["owc"]["power_w"]
    assert abs(power["value"] - 0.600) < power["U95"] < 0.04


@pytest.mark.parametrize("name", ["three-levels-a", "three-levels-b"])
def test_the_window_keeps_to_one_of_three_levels(analysed, name):
    found = analysed(name).json
    assert found["kind"] == "regular"
    assert 12 <= found["window_s"][0] < 20
    assert 68 < found["window_s"][1] <= 75
    assert found["period_s"]["value"] == pytest.approx(1.25, rel=0.002)
    assert found["channels"]["wp"]["height"]["value"] == pytest.approx(0.020, rel=0.015)


def test_probes_without_a_unit_are_waited_for(analysed):
    found = analysed("no-units").json
    assert found["window_s"][0] == pytest.approx(36, abs=2.1)
    for name in ("near", "far"):
        assert found["channels"][name]["height"]["value"] == pytest.approx(0.040, rel=0.005)


def test_a_caught_decay_ends_there(analysed):
    found = analysed("decay-caught").json
    assert (found["kind"], found["decay"]["channel"]) == ("decay", "roll")
    assert 48 < found["window_s"][1] < 50.1
    assert found["period_s"]["value"] == pytest.approx(2.0, rel=0.001)
    assert found["decay"]["log_decrement"]["value"] == pytest.approx(0.080, rel=0.005)
    assert "caught" in " ".join(found["warnings"])


@pytest.mark.parametrize(
    ("name", "height", "count"),
    [
        ("dropouts", 0.012, 480),
        ("dropouts-on-one-probe", 0.012, 480),
        ("dropouts-in-volts", 0.6, 3),
    ],
)
def test_dropouts_are_left_out_and_counted(analysed, data, name, height, count):
    found = analysed(name).json
    assert found["kind"] == "regular"
    assert found["period_s"]["value"] == pytest.approx(0.4, rel=0.001)
    for channel in found["channels"].values():
        assert channel["height"]["value"] == pytest.approx(height, rel=0.005)
    far = np.loadtxt(data / "awkward-records" / f"{name}.csv", delimiter=",", skiprows=1)[:, -1]
    assert (far < -8).sum() == pytest.approx(count, abs=count // 200)
    bad = {"count": count, "share": count / 4000, "unbridged": 0}
    assert found["runs"][0]["bad_samples"] == {"far": bad}
    assert any(
        text.startswith("far has") and f"{count} samples" in text for text in found["warnings"]
    )


def test_a_repeated_block_gives_no_period(analysed):
    outcome = analysed("repeated-block")
    assert outcome.status == 2
    assert "The rows repeat" in outcome.err
    assert "64 rows" in outcome.err


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("owc-regular/1.1Hz.txt", ()),
        ("flume-regular/empty-flume.csv", ()),
        ("flume-irregular/r2d470.dat", ("--rate", 20)),
        ("roll-decay/model_test_21337.csv", ()),
        ("tow/cse1_neg_020.asc", ()),
    ],
)
def test_real_records_lose_no_sample(tankdaq, data, tmp_path, name, options):
    tankdaq("import", data / name, "-o", tmp_path / "run.h5", *options)
    found = tankdaq("analyse", tmp_path / "run.h5", "--json").json
    assert found["runs"][0]["bad_samples"] == {}
