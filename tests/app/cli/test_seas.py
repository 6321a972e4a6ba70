import pytest

from tests.processing.seas import flume


@pytest.fixture
def imported(tankdaq, data, tmp_path):
    def run(name, *options):
        path = tmp_path / f"run{len(list(tmp_path.glob('*.h5')))}.h5"
        assert tankdaq("import", data / name, "-o", path, *options).status == 0
        return path

    return run


def test_the_real_irregular_sea(tankdaq, imported, data):
    run = imported(
        "flume-irregular/r2d470.dat", "--rate", 20, "--rig", data / "flume-irregular/rig.toml"
    )
    found = tankdaq("analyse", run, "--json").json
    probe = found["channels"]["wp"]
    assert found["kind"] == "irregular"
    assert probe["hm0"]["value"] == pytest.approx(0.0658, rel=0.005)
    assert probe["te_s"]["value"] == pytest.approx(0.918, rel=0.005)
    assert probe["significant_height"]["value"] == pytest.approx(0.0649, rel=0.01)
    assert all(probe[name]["U95"] > 0 for name in ("hm0", "te_s", "tp_s", "tz_s"))
    assert found["sea"]["long_enough"]
    assert "Hm0" in tankdaq("analyse", run).out


def test_the_three_probes_as_regular_waves_and_as_a_sea(tankdaq, imported, tmp_path):
    text = flume((0.0, 0.6, 0.9), "band_hz = [0.3, 1.6]", depth=0.25)
    for number in range(3):
        text = text.replace(
            f'"wp{number}"\nkind', f'"wp{number}"\ncolumn = {number + 1}\nunit = "m"\nkind'
        )
    (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
    run = imported("three-probes/wavedata.csv", "--rate", 100, "--rig", tmp_path / "rig.toml")
    found = tankdaq("analyse", run, "--json").json
    assert found["kind"] == "regular"
    assert found["period_s"]["value"] == pytest.approx(1.333, rel=0.002)
    assert found["channels"]["wp0"]["height"]["value"] == pytest.approx(0.0249, rel=0.01)
    assert found["reflection"]["coefficient"]["value"] == pytest.approx(0.028, abs=0.002)
    found = tankdaq("analyse", run, "--kind", "irregular", "--json").json["reflection"]
    assert found["incident_height_m"]["value"] == pytest.approx(0.0356, rel=0.01)
    assert found["coefficient"]["value"] == pytest.approx(0.128, abs=0.005)


@pytest.mark.parametrize("window", [(), ("--window", "25.5:100")])
def test_the_real_roll_decay(tankdaq, imported, window):
    found = tankdaq("analyse", imported("roll-decay/model_test_21337.csv"), *window, "--json").json
    assert (found["kind"], found["decay"]["channel"], found["cycles"]) == ("decay", "phi", 25)
    assert found["period_s"]["value"] == pytest.approx(2.544, abs=0.001)
    assert found["decay"]["log_decrement"]["value"] == pytest.approx(0.0353, rel=0.01)
    assert found["decay"]["quadratic_damping"]["U95"] > 0


@pytest.mark.parametrize(
    ("name", "options", "kind"),
    [
        *((f"owc-regular/{n}.txt", (), "regular") for n in ("0.5Hz", "0.8Hz-repeat", "1.1Hz")),
        ("flume-regular/empty-flume.csv", (), "regular"),
        ("three-probes/wavedata.csv", ("--rate", 100), "regular"),
        ("flume-irregular/r2d470.dat", ("--rate", 20), "irregular"),
    ],
)
def test_real_files_are_recognised_without_a_rig(tankdaq, imported, name, options, kind):
    assert tankdaq("analyse", imported(name, *options), "--json").json["kind"] == kind


def test_spacings_are_proposed(tankdaq):
    found = tankdaq("spacing", "--depth", "50", "--periods", "1,6", "--probes", 2, "--json").json
    # A deep-water wave of 1.6 s is 4 m long.
    assert found["positions_m"] == pytest.approx([0, 1], abs=0.02)
    assert (
        "Singular at" in tankdaq("spacing", "--depth", 1, "--periods", "0.5:4", "--probes", 2).out
    )
    outcome = tankdaq("spacing", "--depth", "deep", "--periods", "1:2")
    assert (outcome.status, outcome.err.count("\n")) == (2, 1)
