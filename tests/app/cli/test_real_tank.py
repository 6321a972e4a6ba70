"""Effects of real tanks, in records from a generator that shares nothing with ours."""

import pytest


@pytest.fixture
def case(tankdaq, data, tmp_path):
    def analysed(name, *options):
        folder = data / "real-tank" / name
        files = sorted(folder.glob("run?.txt"))
        given = "--rig", folder / "rig.toml", "--zero", folder / "still.txt"
        if not (tmp_path / name).exists():
            assert tankdaq("import", *files, "-o", tmp_path / name, *given).status == 0
        return tankdaq("analyse", *sorted((tmp_path / name).glob("*.h5")), *options)

    return analysed


def result(document, path):
    for name in path.split("."):
        document = document[name]
    return document


@pytest.mark.parametrize(
    ("name", "path", "truth", "widest"),
    [
        ("shallow-row", "wave_power_w_m", 11.65, 0.02),
        ("shallow-probe", "wave_power_w_m", 11.65, 0.025),
        ("short-flume", "wave_power_w_m", 6.44, 0.25),
        ("valve-zero", "total_power_w", 0.300, 0.05),
        ("same-sea", "channels.p.max", 466, 0.55),
    ],
)
def test_the_interval_holds_the_truth(case, name, path, truth, widest):
    found = result(case(name, "--json").json, path)
    assert abs(found["value"] - truth) <= found["U95"] <= widest * truth


def test_a_lagging_force_is_named_and_then_held_by_its_stated_limits(case, data, tmp_path):
    found = case("force-lag", "--json").json
    assert "delay between sensors (owc)" in found["total_power_w"]["missing"]
    assert found["verdict"]["state"] == "incomplete"
    assert "0.2387 ± ≥0.0039 W" in case("force-lag").out

    text = (data / "real-tank/force-lag/rig.toml").read_text(encoding="utf-8")
    rig = tmp_path / "stated.toml"
    rig.write_text(text.replace("force = { ", "force = { delay_s = 0.012, "), encoding="utf-8")
    power = case("force-lag", "--json", "--tolerances", rig).json["total_power_w"]
    assert abs(power["value"] - 0.2665) <= power["U95"]
    assert power["missing"] == []


def test_an_import_with_no_zero_is_a_lower_bound_and_never_enough(tankdaq, data, tmp_path):
    folder, run = data / "owc-regular", tmp_path / "run.h5"
    assert (
        tankdaq("import", folder / "0.8Hz.txt", "-o", run, "--rig", folder / "rig.toml").status == 0
    )
    power = next(
        line for line in tankdaq("analyse", run).out.splitlines() if line.startswith("Power")
    )
    assert " ± ≥" in power
