"""Events, steady runs and unknown records, from a file or a plan to the report."""

import csv

import numpy as np
import pytest

import tankdaq as api


@pytest.fixture
def imported(tankdaq, data, tmp_path):
    def run(name):
        assert tankdaq("import", data / name, "-o", tmp_path / "r.h5").status == 0
        return tmp_path / "r.h5"

    return run


@pytest.mark.parametrize(
    ("name", "crest_m", "time_s"),
    [("focused", 0.06, 80), ("solitary", 0.04, 10), ("solitary-with-wake", 0.04, 10)],
)
def test_an_awkward_event_has_its_crest_at_its_time(tankdaq, imported, data, name, crest_m, time_s):
    name = f"awkward-records/{name}.csv"
    found = tankdaq("analyse", imported(name), "--json").json
    probe, rows = found["channels"]["wp"], np.loadtxt(data / name, delimiter=",", skiprows=1)
    assert (found["kind"], found["warnings"]) == ("event", [])
    assert abs(probe["max"]["value"] - crest_m) < probe["max"]["U95"] < 1e-3
    assert abs(probe["time_of_max_s"]["value"] - time_s) < probe["time_of_max_s"]["U95"] < 0.1
    assert probe["time_of_max_s"]["value"] == pytest.approx(rows[rows[:, 1].argmax(), 0])
    assert probe["min"]["value"] == pytest.approx(rows[:, 1].min() / 1e3, abs=3e-4)


def test_a_crest_before_sloshing_is_given(tankdaq, imported):
    run = imported("awkward-records/solitary-then-sloshing.csv")
    found = tankdaq("analyse", run, "--json").json
    assert found["channels"]["wp"]["max"]["value"] == pytest.approx(0.04, abs=3e-4)
    assert found["channels"]["wp"]["time_of_max_s"]["value"] == pytest.approx(10, abs=0.05)
    assert "wp also moves from 2" in " ".join(found["warnings"])
    said = " ".join(api.analyse(run, kind="regular").warnings)
    assert "highest value of wp, 0.040" in said
    assert "at 10.0 s" in said


@pytest.mark.parametrize(
    ("name", "means"),
    [
        ("awkward-records/tow.asc", {"drag": "1.50", "speed": "0.400"}),
        ("awkward-records/static-load.csv", {"drag": "1.50"}),
        ("tow/cse1_neg_020.asc", {"Fx8111": "0.160", "Speed_X": "-0.2124"}),
    ],
)
def test_a_tow_or_a_static_load_is_steady(tankdaq, imported, name, means):
    run = imported(name)
    found, table = tankdaq("analyse", run, "--json").json, tankdaq("analyse", run).out
    assert found["kind"] == "steady"
    for channel, mean in means.items():
        assert list(found["channels"][channel]) == ["mean", "std", "max", "min"]
        printed = table.partition(f"Mean, {channel} ")[2].split()[0]
        assert f"{float(printed):.{len(mean.partition('.')[2])}f}" == mean


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("flume-regular/empty-flume.csv", "regular"),
        ("three-probes/wavedata.csv", "regular"),
        ("owc-regular/1.1Hz.txt", "regular"),
        ("roll-decay/model_test_21337.csv", "decay"),
    ],
)
def test_a_real_record_is_recognised_without_a_rig_and_without_doubt(
    tankdaq, data, tmp_path, name, kind
):
    rate = ["--rate", 100] if "three" in name else []
    assert tankdaq("import", data / name, "-o", tmp_path / "r.h5", *rate).status == 0
    found = tankdaq("analyse", tmp_path / "r.h5", "--json").json
    assert found["kind"] == kind
    assert not [text for text in found["warnings"] if "not clear" in text or "not so" in text]


def test_an_unknown_record_has_statistics_and_no_verdict(tankdaq, tmp_path):
    times_s = np.arange(2000) / 50
    rows = np.column_stack([times_s, times_s**2])
    np.savetxt(tmp_path / "a.csv", rows, delimiter=",", header="time [s],wp [mm]", comments="")
    assert tankdaq("import", tmp_path / "a.csv", "-o", tmp_path / "a.h5").status == 0
    found = tankdaq("analyse", tmp_path / "a.h5", "--json").json
    mean = found["channels"]["wp"]["mean"]
    assert (found["kind"], found["verdict"]["state"]) == ("unknown", "not_judged")
    assert mean["value"] == pytest.approx(1.6 / 3, rel=1e-3)
    assert mean["U95"] > mean["value"] / 2


def test_a_plan_of_events_and_tows_reaches_the_report(tankdaq, tmp_path):
    folder = tmp_path / "tank"
    assert tankdaq("init", folder).status == 0
    (folder / "plan.csv").write_text(
        "name,wave,height,period,scale,repeats,length\n"
        "E1,solitary,0.03,,,2,22\nE2,focused,1.5,10,full,0,\nT1,steady,,,,1,22\n"
    )
    assert tankdaq("run-plan", folder, "--fast", "--seed", 1).status == 0
    first, second, tow = sorted((folder / "runs").glob("*.h5"))

    events = api.analyse(first, second)
    assert events.quantities["max", "wp_incident"].value == pytest.approx(0.03, rel=0.05)
    assert not [text for text in (*events.warnings, *api.analyse(tow).warnings) if "Alarm" in text]
    for run, heading in ((first, "fx impulse ["), (tow, "fx mean [N]")):
        assert tankdaq("export", run, "--what", "waves", "-o", run.with_suffix(".csv")).status == 0
        assert heading in run.with_suffix(".csv").read_text(encoding="utf-8-sig")

    assert tankdaq("report", folder, "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    for text in ("Trace of wp_incident", "aligned on the event", "Budget of T1. Mean, fx"):
        assert text in page
    with next(tmp_path.glob("*event.csv")).open(encoding="utf-8-sig") as file:
        assert [row["condition"] for row in csv.DictReader(file)] == ["E1"]
