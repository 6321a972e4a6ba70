from functools import partial
from itertools import pairwise

import numpy as np
import pytest

from app.workflows.campaign.creating import create_campaign
from app.workflows.live.station import Station
from app.workflows.plan.file import load_plan
from app.workflows.plan.generating import parse_levels, typed_levels
from app.workflows.runs.analysing import analyse_run
from config.errors import InputError
from config.rig import with_settings
from daq.runs.file import Run
from daq.sources.simulated import truth
from daq.sources.source import Stimulus
from processing.results.run import Key

WAVES = ("--heights", "0.04,0.06", "--periods", "1.4:1.8:0.2")


@pytest.mark.parametrize(
    "text", ["0.5,1,1.5", "0.5, 1, 1.5", "0,5; 1; 1,5", "0,5 1 1,5", "0.5:1.5:0.5", "0,5, 1, 1,5"]
)
def test_levels_as_people_type_them(text):
    assert parse_levels(text, "heights") == ("0.5", "1", "1.5")


@pytest.mark.parametrize("text", ["1,5", "8,10", "1,5,2,5", "1,2:2:0,2"])
def test_a_comma_that_could_be_a_decimal_one_is_refused_in_the_window(text):
    with pytest.raises(InputError, match="decimal commas"):
        typed_levels(text, "Periods")
    assert typed_levels("8,10,12", "Periods") == ("8", "10", "12")


def test_the_command_says_how_it_read_such_a_comma(tankdaq, campaign):
    done = tankdaq("plan", campaign.folder, "--heights", "0.04", "--periods", "1,5")
    assert (done.status, "It was read as 1; 5." in done.err) == (0, True)


def test_the_presets_are_the_ittcs_tables_at_the_rigs_scale(tankdaq, campaign):
    assert tankdaq("plan", campaign.folder, "--preset", "ittc-regular").status == 0
    assert tankdaq("plan", campaign.folder, "--preset", "ittc-irregular", "--add").status == 0
    found = {}
    for row in load_plan(campaign).rows:
        (system,) = row.wave.systems
        heights = found.setdefault((system.shape, round(system.period_s * 30**0.5)), set())
        heights.add(round(system.height_m * 30, 2))
    assert found == {
        **{("regular", period): {0.5, 1, 2} for period in (6, 7, 8)},
        ("regular", 10): {0.5, 2, 4},
        ("regular", 12): {0.5, 3, 6},
        **{("bretschneider", t): {h} for t, h in ((6, 1), (7, 2), (8, 3), (10, 4), (12, 5))},
    }


def test_the_model_goes_in_once_and_a_held_factor_changes_once(tankdaq, campaign):
    orifices = ("--factor", "orifice_area_m2=0.0008,0.0011", "--block", "orifice_area_m2")
    told = tankdaq("plan", campaign.folder, *WAVES, *orifices, "--model", "both", "--seconds", 40)
    assert "18 conditions, 54 runs." in told.out
    # 54 × (40 s + 5 min), an hour for the model and ten minutes for the orifice.
    assert f"Tank time about {(54 * 340 + 4200) / 3600:.1f} h" in told.out
    set_ups = [(row.with_model, row.settings) for row in load_plan(campaign).rows]
    assert set_ups[0] == (False, {})
    assert sum(before != after for before, after in pairwise(set_ups)) == 2


@pytest.mark.parametrize(
    ("options", "conditions"),
    [
        (("--design", "factorial"), 81),
        (("--design", "blocked"), 81),
        (("--design", "orthogonal"), 9),
        (("--design", "random", "--count", 7), 7),
    ],
)
def test_each_design_is_seeded(tankdaq, campaign, options, conditions):
    factors = ("--heights", "0.02,0.04,0.06", "--periods", "1,1.5,2")
    factors += ("--factor", "ballast=low,mid,high", "--factor", "direction=-10,0,10")
    one, same, other = (
        tankdaq("plan", campaign.folder, *factors, *options, "--dry-run", "--seed", seed).out
        for seed in (4, 4, 5)
    )
    assert f"{conditions} conditions, {3 * conditions} runs." in one
    assert one == same
    assert (one == other) is ("factorial" in options)
    assert not campaign.plan_path.exists()


def test_a_plan_is_replaced_only_on_request_and_then_kept(tankdaq, campaign):
    campaign.plan_path.write_text("H [mm];T;mine\n60;1,8;x\n")
    assert tankdaq("plan", campaign.folder, *WAVES).status == 2
    assert tankdaq("plan", campaign.folder, *WAVES, "--add").status == 0
    rows = load_plan(campaign).rows
    assert {row.wave.systems[0].height_m for row in rows} == {0.04, 0.06}
    assert (len(rows), rows[0].factors) == (13, {"mine": "x"})
    before = campaign.plan_path.read_bytes()
    assert tankdaq("plan", campaign.folder, "--wave", "decay", "--replace").status == 0
    assert (campaign.folder / "plan-replaced-1.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ((), "no plan yet"),
        (("--heights", "0.06"), "heights and periods"),
        (("--heights", "tall", "--periods", "1"), "'tall' is not a number"),
        (("--heights", "1", "--periods", "2:1:0.1"), "upwards"),
        ((*WAVES, "--paired"), "as many of each"),
        ((*WAVES, "--block", "colour"), "no factor 'colour'"),
        ((*WAVES, "--factor", "gap"), "has no levels"),
        ((*WAVES, "--factor", "runs=1,2"), "read as the repeats"),
        ((*WAVES, "--repeats", "2", "--sequential", "3"), "sequential"),
        ((*WAVES, "--preset", "ittc-regular"), "preset"),
    ],
)
def test_a_wrong_recipe_writes_nothing(tankdaq, campaign, options, told):
    outcome = tankdaq("plan", campaign.folder, *options)
    assert (outcome.status, campaign.plan_path.exists()) == (2, False)
    assert told in outcome.err


def test_warnings_and_mistakes_name_their_rows(tankdaq, campaign):
    campaign.plan_path.write_text("H,T,length\n0.06,1.8,\n0.3,1.8,\n0.06,1.8,10\n")
    told = tankdaq("plan", campaign.folder).out
    assert "Row 3. Would break" in told
    assert "Row 4. Too short" in told
    refused = tankdaq("run-plan", campaign.folder, "--fast")
    assert (refused.status, campaign.run_paths()) == (2, [])
    assert "row 3" in refused.err
    campaign.plan_path.write_text("H,T\n0.06,1.8\n0.06,slow\n")
    for command in ("plan", "run-plan"):
        assert "plan.csv, row 3, column B (T): 'slow'" in tankdaq(command, campaign.folder).err


def test_each_orifice_reaches_the_simulator_and_the_analysis(tankdaq, campaign):
    campaign.plan_path.write_text("H,T,orifice_area_m2\n0.06,1.8,0.0005\n0.06,1.8,0.003\n")
    assert "2 runs, 2 done" in tankdaq("run-plan", campaign.folder, "--fast").out
    powers_w = []
    for path, area_m2 in zip(campaign.run_paths(), (0.0005, 0.003), strict=True):
        with Run(path) as run:
            header = run.header
        assert header.rig.chambers[0].orifice_area_m2 == area_m2
        true = truth.run_truth(Stimulus(header.rig, header.condition.target, header.seed))
        result = analyse_run(path)
        powers_w.append(result.measures[Key("power", "owc")].value)
        assert powers_w[-1] == pytest.approx(true.power_w["owc"], rel=0.02)
        assert result.waves >= 10
    assert powers_w[0] != pytest.approx(powers_w[1], rel=0.1)


def test_stopping_and_going_on_gives_the_same_samples(tankdaq, campaign, tmp_path):
    samples = []
    for each, stages in ((campaign, (1, 9)), (create_campaign(tmp_path / "other"), (9,))):
        each.plan_path.write_text("H,T,length,repeats\n0.06,1.8,8,2\n")
        for runs in stages:
            assert tankdaq("run-plan", each.folder, "--fast", "--runs", runs).status == 0
        for path in each.run_paths():
            with Run(path) as run:
                samples.append(run.read(0, run.count))
    assert np.array_equal(samples[:2], samples[2:])
    assert not np.array_equal(samples[0], samples[1])


def test_unhurried_each_run_has_its_own_zero_and_its_trigger(tankdaq, campaign, monkeypatch):
    monkeypatch.setattr("app.cli.campaign.run_plan.Station", partial(Station, paced=False))
    rig_text = with_settings(campaign.rig_text(), {"acquisition.start": "trigger"})
    campaign.rig_path.write_text(rig_text, encoding="utf-8")
    campaign.plan_path.write_text("wave,model,length\nstill,no,2.5\n")
    before = campaign.calibrations.zero()
    told = tankdaq("run-plan", campaign.folder)
    assert told.status == 0, told.err
    stages = ("model out", "Zeroing", "Armed", "Recording", "1 done")
    assert sorted(stages, key=told.out.index) == list(stages)
    with Run(campaign.run_paths()[0]) as run:
        assert run.header.zero.taken > before.taken
