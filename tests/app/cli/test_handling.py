"""What people do to a campaign's folder and rig must never change a result silently."""

import json
import shutil
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest

import tankdaq as notebook
from app.workflows.campaign.creating import create_campaign
from app.workflows.campaign.gathering import gather
from app.workflows.preparing import prepare_run
from app.workflows.rig.draft import RigDraft
from app.workflows.runs.run_list import list_runs
from config.rig import parse_rig, preset_text, with_settings
from config.rig.file import Place
from daq.campaign import Campaign
from daq.recorder.disk.folder import next_run_path
from daq.runs.header import Condition
from processing.calibration.record import Check
from processing.uncertainty.foresight import foreseen_gaps
from tests.app.saved_runs import RIG, save_run, waves

OWC = RIG + (
    "[[chamber]]\nname = 'owc'\npressure = ['<b>p & q']\norifice_area_m2 = 0.001\n"
    "discharge_coefficient = 0.6\n[targets]\nwaves = 10\nu95_percent = 90\n"
)


def save(folder, name, seed, rig=OWC, **more):
    return save_run(
        folder / "runs" / f"{name}.h5", waves(30.0, 50.0, seed=seed), 50.0, rig=rig, **more
    )


@pytest.fixture
def runs(tmp_path):
    (tmp_path / "rig.toml").write_text(OWC, encoding="utf-8")
    return [save(tmp_path, f"000{n}-a", n) for n in (1, 2, 3)]


def analysed(tankdaq, folder):
    found = tankdaq("analyse", *sorted(folder.glob("runs/*.h5")), "--json").json
    return [run["name"] for run in found["runs"]], " ".join(found["warnings"]), found


def test_copies_count_once_and_are_named(tankdaq, runs, tmp_path):
    for path in runs[1:]:
        shutil.copy(runs[0], path.with_name(f"0001-a - Copy {path.stem[3]}.h5"))
        path.unlink()
    names, warnings, found = analysed(tankdaq, tmp_path)
    assert (names, found["verdict"]["state"]) == (["0001-a"], "more_runs")
    assert "0001-a - Copy 2 is a copy of 0001-a" in warnings
    assert [condition.runs for condition in gather(Campaign(tmp_path)).conditions] == [("0001-a",)]
    assert "Copy 3 is a copy" in tankdaq("report", tmp_path).out
    assert "Copy 2 is a copy" in notebook.open_campaign(tmp_path).conditions().warnings[0]


def test_a_file_imported_twice_counts_once_whatever_its_name_and_columns(tankdaq, tmp_path):
    rows = [f"{n / 50},{20 * a},{b}" for n, (a, b) in enumerate(waves(30.0, 50.0))]
    for name in ("a", "b"):
        (tmp_path / f"{name}.csv").write_text("\n".join(["time,wp [mm],p [Pa]", *rows]), "utf-8")
    (tmp_path / "one.toml").write_text("[[channel]]\nname = 'wp'\nkind = 'elevation'\nunit = 'mm'")
    tankdaq("import", tmp_path / "a.csv", "-o", tmp_path / "runs" / "a.h5")
    tankdaq(
        "import",
        tmp_path / "b.csv",
        "-o",
        tmp_path / "runs" / "b.h5",
        "--rig",
        tmp_path / "one.toml",
    )
    assert analysed(tankdaq, tmp_path)[0] == ["a"]
    tankdaq("reject", tmp_path / "runs" / "a.h5", "--reason", "the wrong columns")
    assert analysed(tankdaq, tmp_path)[0] == ["b"]


def test_a_run_and_the_import_of_its_export_count_once(tankdaq, recorded_basin, tmp_path):
    folder = shutil.copytree(recorded_basin, tmp_path / "basin")
    (run,) = folder.glob("runs/*.h5")
    tankdaq("export", run, "-o", tmp_path / "a.mat")
    tankdaq("import", tmp_path / "a.mat", "-o", folder / "runs" / "a.h5")
    assert [entry.copy_of for entry in list_runs(Campaign(folder))] == ["", run.stem]


def test_decisions_follow_a_run_that_is_renamed_copied_or_swapped(tankdaq, runs, tmp_path):
    tankdaq("reject", runs[1], "--reason", "paddle fault")
    renamed = runs[1].rename(runs[1].with_name("bad.h5"))
    shutil.copy(renamed, renamed.with_name("0.h5"))
    assert analysed(tankdaq, tmp_path)[0] == ["0001-a", "0003-a"]
    runs[2].rename(runs[1])  # it takes the rejected run's old name, and gets decisions of its own
    tankdaq("amend", runs[1], "--window", "12:28", "--reason", "ramp")
    names, warnings, _ = analysed(tankdaq, tmp_path)
    assert (names, "belongs to no run" in warnings) == (["0001-a", "0002-a"], False)
    assert tankdaq("reject", renamed, "--undo").status == 0
    assert len(analysed(tankdaq, tmp_path)[0]) == 3


@pytest.mark.parametrize(
    "name", ["0001-a.choices (conflicted copy).json", "0001-a.choices.sync-conflict-1.json"]
)
def test_stray_and_conflicted_choices_are_named(tankdaq, runs, tmp_path, name):
    own = runs[0].with_suffix(".choices.json")
    tankdaq("amend", runs[0], "--window", "12:28", "--reason", "ramp")
    shutil.copy(own, own.with_name(name))
    tankdaq("amend", runs[0], "--undo")
    tankdaq("reject", runs[2], "--reason", "paddle fault")
    runs[2].unlink()
    for told in (
        analysed(tankdaq, tmp_path)[1],
        tankdaq("plan", tmp_path, "--heights", 0.06, "--periods", 1.6).out,
    ):
        assert f"{name} conflicts with 0001-a.choices.json" in told
        assert "0003-a.choices.json belongs to no run" in told


def test_a_deleted_run_s_number_is_not_used_again(runs, tmp_path):
    campaign = Campaign(tmp_path)
    gather(campaign)
    runs[2].unlink()
    assert [next_run_path(campaign, Condition()).name for _ in "ab"] == [
        "0004-run.h5",
        "0005-run.h5",
    ]


def test_a_condition_keeps_its_name(tankdaq, runs, tmp_path):
    def names():
        return {c.runs[-1]: c.name for c in gather(Campaign(tmp_path)).conditions}

    higher = save(tmp_path, "0004-b", 4, height_m=0.08)
    assert names() == {"0003-a": "C01", "0004-b": "C02"}
    for path in runs:
        path.unlink()
    higher.rename(higher.with_name("best.h5"))
    save(tmp_path, "0005-c", 5, height_m=0.1)
    save(tmp_path, "0006-a", 6)
    assert names() == {"best": "C02", "0005-c": "C03", "0006-a": "C01"}


def test_a_run_without_the_power_does_not_take_it_from_the_others(tankdaq, runs, tmp_path):
    three = analysed(tankdaq, tmp_path)[2]
    bare = OWC.replace("<b>p & q", "p").replace("sensitivity = -100", "")
    save(tmp_path, "0004-a", 4, rig=bare)
    _, warnings, four = analysed(tankdaq, tmp_path)
    assert four["total_power_w"] == three["total_power_w"]
    assert "0004-a is left out of the repeats. It gives no value for “Power, owc”." in warnings
    assert [each.name for each in gather(Campaign(tmp_path)).skipped] == ["0004-a"]


def test_no_verdict_is_enough_without_the_power(tankdaq, tmp_path):
    for seed in (1, 2, 3):
        save(tmp_path, f"000{seed}", seed, rig=OWC.replace("sensitivity = -100", ""))
    verdict = analysed(tankdaq, tmp_path)[2]["verdict"]
    assert (verdict["state"], "no run has the power of owc" in verdict["text"]) == (
        "incomplete",
        True,
    )


def test_a_result_comes_from_the_runs_that_have_it(tankdaq, runs, tmp_path):
    three = analysed(tankdaq, tmp_path)[2]
    save(tmp_path, "0004-a", 4, rig=OWC.replace("sensitivity = 20", ""))
    names, warnings, four = analysed(tankdaq, tmp_path)
    assert (len(names), "from 0001-a, 0002-a, 0003-a only" in warnings) == (4, True)
    for key in ("incident_height_m", "wave_power_w_m"):
        assert four[key]["value"] == three[key]["value"]
        assert four[key]["u_a"] == three[key]["u_a"]
    assert tankdaq("report", tmp_path).status == 0


@pytest.fixture(params=["new", "released"])
def basin(request, recorded_basin, tmp_path):
    """A campaign with one run. Released calibrations do not say what their channels were."""
    campaign = Campaign(shutil.copytree(recorded_basin, tmp_path / "basin"))
    for path in (
        campaign.folder.glob("calibrations/**/*.json") if request.param == "released" else ()
    ):
        document = json.loads(path.read_text(encoding="utf-8"))
        del document["hookups"]
        path.write_text(json.dumps(document), encoding="utf-8")
    return campaign


def change_p3(campaign, **values):
    draft = RigDraft(campaign.rig_text())
    place = Place("channel", parse_rig(preset_text()).index("p3"))
    for key, value in values.items():
        draft.set(place, key, value)
    draft.save(campaign)
    request = prepare_run(campaign)
    gains = {name: c.gain(name) for c in request.calibrations for name in c.channels}
    return gains, request.zero.readings, " ".join(request.warnings)


@pytest.mark.parametrize("change", [{"kind": "force"}, {"measurement": "bridge"}])
def test_another_kind_or_measurement_voids_a_calibration(tankdaq, basin, change):
    gains, zero, warnings = change_p3(basin, **change)
    assert ("p3" in gains, "p3" in zero, "p2" in gains) == (False, False, True)
    assert "The calibration of p3 is void" in warnings
    status = tankdaq("calibrate", "status", basin.folder).out
    assert "not calibrated" in next(line for line in status.splitlines() if "p3" in line)


def test_another_input_queries_a_calibration(basin):
    gains, zero, warnings = change_p3(basin, input="Dev1/ai30")
    assert ("p3" in gains, "p3" in zero) == (True, True)
    assert "made on another input" in warnings
    assert "wired in another way: p3" in warnings


def test_another_sensor_on_the_same_input_is_no_rename(basin):
    gains, zero, _ = change_p3(basin, name="roof", sensitivity=500)
    assert ("roof" in gains, "roof" in zero) == (False, False)


def test_a_renamed_sensor_still_reads_true_on_the_simulator(tankdaq, basin):
    change_p3(basin, name="roof")
    for zero in (["--zero"], []):
        tankdaq("record", basin.folder, "--seconds", 2, "--seed", 1, "--fast", *zero)
        change_p3(basin, name="lid")
    with (
        notebook.open_run(basin.run_paths()[0]) as first,
        notebook.open_run(basin.run_paths()[2]) as last,
    ):
        assert last.read(0, 1, raw=True)["lid"] == pytest.approx(first.read(0, 1, raw=True)["p3"])


def test_a_rename_keeps_the_calibration_the_zero_and_the_checks(basin):
    gains, zero, _ = change_p3(basin)
    renamed, moved, warnings = change_p3(basin, name="roof")
    assert (renamed["roof"], moved["roof"], warnings) == (gains["p3"], zero["p3"], "")
    store = basin.calibrations
    made = next(c.made for c in store.current() if c.channels == ("roof",))
    store.add_check(Check("roof", made, datetime.now(UTC), (), 0.02))
    assert [check.channel for check in store.checks()] == ["roof"]
    with notebook.open_run(basin.run_paths()[0]) as run:
        earlier = store.with_drift(run.header.calibrations, run.header.started)
    assert [c.channels for c in earlier if c.curves[0].drift] == [("p3",)]


def test_a_zero_from_the_future_does_not_beat_a_later_one(tmp_path):
    campaign = create_campaign(tmp_path)
    store, now = campaign.calibrations, datetime.now(UTC)
    first = store.zero()
    store.add_zero(replace(first, taken=now + timedelta(days=1), seconds=1.0))
    assert store.zero() == first
    assert "still to come" in " ".join(prepare_run(campaign).warnings)
    store.add_zero(replace(first, taken=now, seconds=2.0))
    assert (store.zero().seconds, prepare_run(campaign).warnings) == (2.0, ())
    # Nor does it once its day has come.
    store.add_zero(replace(first, taken=now - timedelta(hours=1), seconds=3.0))
    assert store.zero().seconds == 3.0


def test_a_damaged_calibration_is_named_and_the_rest_go_on(tmp_path):
    campaign = create_campaign(tmp_path)
    (path := next(tmp_path.glob("calibrations/*-p3.json"))).write_bytes(bytes(300))
    request = prepare_run(campaign)
    assert f"{path} is damaged" in request.warnings[0]
    assert len(request.calibrations) == len(list(tmp_path.glob("calibrations/*.json"))) - 1


@pytest.mark.parametrize("command", ["analyse", "report", "plan", "verify"])
def test_a_zeroed_sector_is_named_by_every_command(tankdaq, runs, tmp_path, command):
    data = runs[1].read_bytes()
    runs[1].write_bytes(data[:512] + bytes(512) + data[1024:])
    words = {"analyse": runs, "plan": [tmp_path, "--heights", 0.06, "--periods", 1.6]}
    told = tankdaq(command, *words.get(command, [tmp_path]))
    assert "0002-a.h5 is damaged" in told.out + told.err
    assert told.status == (2 if command == "verify" else 0)


def test_absurd_input_gets_a_short_refusal(tankdaq, recorded_basin, tmp_path):
    (table := tmp_path / "a.csv").write_text("a,b\n1,2\n3,4\n", encoding="utf-8")
    rig = tmp_path / "rig.toml"
    rig.write_text(with_settings(RIG, {"tank.depth_m": "deep " * 50_000}), encoding="utf-8")
    for words, complaint in (
        (("import", table, "-o", tmp_path / "a.h5", "--rate", "1e300"), "No logger samples at"),
        (("import", table, "-o", tmp_path / "a.h5", "--rig", rig), "tank, depth_m"),
        (("record", recorded_basin, "--fast", "--seconds", "1e300"), "Give a shorter time"),
        (("analyse", table, "--kind", "x" * 100_000), "--kind"),
    ):
        told = tankdaq(*words)
        assert (told.status, complaint in told.err, len(told.err) < 600) == (2, True, True)


def test_each_foreseen_gap_is_the_verdicts_next_until_all_are_settled(tankdaq, tmp_path):
    rig = OWC.replace("= 90", "= 5").replace("scale = 25", "width_m = 0.3") + "[tolerances]\n"
    settled = {
        "reflection from the model": "model_reflection = 0.001",
        "reflection from the beach": "beach_reflection = 0.001",
        "discharge coefficient": "discharge_coefficient = '0.1 %'",
    }
    for step, (source, tolerance) in enumerate(settled.items()):
        assert [gap.source for gap in foreseen_gaps(parse_rig(rig))] == list(settled)[step:]
        for seed in (1, 2, 3):
            save(tmp_path / str(step), f"000{seed}", seed, rig=rig)
        assert (
            f"Not sure yet: the {source}"
            in analysed(tankdaq, tmp_path / str(step))[2]["verdict"]["text"]
        )
        rig += f"{tolerance}\n"
    assert foreseen_gaps(parse_rig(rig)) == []
