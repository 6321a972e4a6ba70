import pytest


@pytest.fixture
def owc(tankdaq, data, tmp_path):
    def imported(name, still="still"):
        folder, run = data / "owc-regular", tmp_path / f"{name}.h5"
        options = ["--rig", folder / "rig.toml", "--zero", folder / f"{still}.txt"]
        assert tankdaq("import", folder / f"{name}.txt", "-o", run, *options).status == 0
        return run

    return imported


@pytest.mark.parametrize(
    ("name", "still", "period", "power", "wave", "pressure"),
    [
        ("0.5Hz", "still", 2.000, 0.3104, 0.03425, 100.0),
        ("0.8Hz", "still", 1.250, 0.7002, 0.02888, 173.7),
        ("0.8Hz-repeat", "still-repeat", 1.250, 0.6577, 0.02718, 166.5),
        ("1.1Hz", "still", 0.910, 0.3548, 0.01747, 109.8),
    ],
)
def test_the_real_owc_runs(tankdaq, owc, name, still, period, power, wave, pressure):
    found = tankdaq("analyse", owc(name, still), "--window", "5:55", "--json").json
    assert found["kind"] == "regular"
    assert found["period_s"]["value"] == pytest.approx(period, rel=0.002)
    assert found["chambers"]["owc"]["power_w"]["value"] == pytest.approx(power, rel=0.005)
    assert found["channels"]["wp"]["amplitude"]["value"] == pytest.approx(wave, rel=0.005)
    assert found["channels"]["p"]["amplitude"]["value"] == pytest.approx(pressure, rel=0.005)
    assert found["capture_width_ratio"]["value"] is None
    assert "width_m" in " ".join(found["warnings"])


def test_the_real_owc_run_unaided(tankdaq, owc):
    run = owc("0.8Hz")
    found = tankdaq("analyse", run, "--json").json
    assert found["period_s"]["value"] == pytest.approx(1.250, rel=0.01)
    assert found["chambers"]["owc"]["power_w"]["value"] == pytest.approx(0.700, rel=0.01)
    assert "Power, owc" in tankdaq("analyse", run).out


def test_the_flume_steady_window_is_found_unaided(tankdaq, data, tmp_path):
    folder, run = data / "flume-regular", tmp_path / "flume.h5"
    tankdaq("import", folder / "empty-flume.csv", "-o", run, "--rig", folder / "rig.toml")
    found = tankdaq("analyse", run, "--json").json
    assert 31 < found["window_s"][0] < 35
    assert 44 < found["window_s"][1] < 49
    assert found["period_s"]["value"] == pytest.approx(1.158, rel=0.002)
    found = tankdaq("analyse", run, "--window", "35:45", "--json").json
    assert found["channels"]["wp3"]["height"]["value"] == pytest.approx(0.0393, rel=0.005)
    assert found["reflection"]["incident_height_m"]["value"] == pytest.approx(0.0394, rel=0.005)
    assert found["reflection"]["coefficient"]["value"] == pytest.approx(0.013, abs=0.002)


def test_bad_input_gets_one_message(tankdaq, owc, data):
    run = owc("0.8Hz")
    for arguments, cause in [
        ([owc("still")], "still"),
        ([run, "--window", "5:7", "--kind", "regular"], "three"),
        ([run, "--window", "55:5"], "forwards"),
        ([run, "--window", "5-55"], "colon"),
        ([run, run], "twice"),
        ([data / "owc-regular/rig.toml"], "not a tankdaq run"),
    ]:
        outcome = tankdaq("analyse", *arguments, "--json")
        assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
        assert cause in outcome.err


def test_the_two_real_runs_as_repeats_are_not_enough(tankdaq, owc, data, tmp_path):
    runs = [owc("0.8Hz"), owc("0.8Hz-repeat", "still-repeat"), "--window", "5:55"]
    found = tankdaq("analyse", *runs, "--json").json
    power = found["chambers"]["owc"]["power_w"]
    assert power["value"] == pytest.approx(0.679, abs=0.002)
    assert (power["u_a"], power["dof"]) == (pytest.approx(0.021, abs=0.001), 1)
    assert power["U95"] == pytest.approx(12.706 * power["u_a"], rel=0.01)
    assert (power["u_b"], "discharge coefficient" in power["missing"]) == (None, True)
    assert found["verdict"]["state"] == "more_runs"
    assert found["budgets"][0]["type_a"]["each_wave_a_repeat"]["u"] < power["u_a"] / 5
    assert "enough" not in tankdaq("analyse", *runs).out.lower()

    rig = tmp_path / "rig.toml"
    text = (data / "owc-regular/rig.toml").read_text(encoding="utf-8")
    rig.write_text(text + '[tolerances]\ndischarge_coefficient = { u = "2 %" }', encoding="utf-8")
    stated = tankdaq("analyse", *runs, "--tolerances", rig, "--json").json["chambers"]["owc"]
    assert stated["power_w"]["u_b"] == pytest.approx(0.02 * power["value"])
    assert "discharge coefficient" not in stated["power_w"]["missing"]
