from dataclasses import replace

import pytest

from app.workflows.plan.more_repeats import more_repeats, with_repeats
from app.workflows.plan.planner import Planner
from app.workflows.plan.simulating import simulate_plan
from app.workflows.runs.analysing import analyse_run
from app.workflows.runs.rejecting import reject_run, restore_run
from app.workflows.runs.run_list import list_runs
from config.wave import parse_wave
from daq.runs.header import Condition
from processing.analysis.target import compare_with_target, miss_warning
from processing.uncertainty.verdict import Verdict

PLAN = "name,H,T,gap,repeats\nA,0.06,1.8,1.50,2\nB,0.04,1.5,2,1\nA,0.06,1.8,1.5,1\n"


def opened(campaign, text):
    campaign.plan_path.write_text(text, encoding="utf-8")
    planner = Planner(campaign, campaign.rig_text())
    planner.look()
    planner.follow(list_runs(campaign), campaign.rig_text())
    return planner


def done(campaign, text):
    return [len(step.runs) for step in opened(campaign, text).progress.steps]


@pytest.fixture
def recorded(campaign):
    opened(campaign, PLAN)
    return [path for _, path in simulate_plan(campaign)]


def test_progress_follows_the_runs_whatever_becomes_of_the_sheet(campaign, recorded):
    assert done(campaign, PLAN) == [2, 1, 1]
    assert done(campaign, "H [mm];T;Gap;repeats\n40;1,5;2,0;2\n60;1,8;1,5;3\n") == [1, 3]
    labelled = "name,H,T,gap,tank.depth_m,crew\nA,0.06,1.8,1.5,0.333,x\nB,0.04,1.5,2,0.4,x\n"
    assert done(campaign, labelled) == [3, 0]
    assert "named B" in opened(campaign, labelled).warnings[0]
    assert done(campaign, PLAN.replace("1.8,1.5,", "1.8,3,")) == [3, 1, 0]

    reject_run(recorded[0], "a dropped spanner")
    assert done(campaign, PLAN) == [2, 1, 0]
    recorded[2].write_bytes(b"damaged")
    assert opened(campaign, PLAN).next.row.name == "B"
    restore_run(recorded[0])
    assert done(campaign, PLAN) == [2, 0, 1]


def test_a_rejected_run_of_an_earlier_set_up_waits_until_the_end(campaign, recorded):
    reject_run(recorded[2], "a dropped spanner")
    pending = opened(campaign, PLAN + "C,0.05,1.8,1.5,1\n").progress.pending
    assert [step.row.name for step in pending] == ["C", "B"]


def test_a_run_that_was_cut_off_does_not_count(tankdaq, campaign):
    for seconds, count in ((10, 0), (30, 1)):
        tankdaq("record", campaign.folder, "--seconds", seconds, "--fast")
        assert done(campaign, "H,T,length\n0.06,1.8,60\n") == [count]


def test_more_repeats_go_in_before_the_set_up_changes(campaign):
    planner = opened(campaign, "H,T,gap,model,remark\n0.06,1.8,1,,a\n0.04,1.5,1,,\n0.06,1.8,2,,\n")
    judged, verdict = planner.next.condition, Verdict("more_runs", "", "", (), 3)

    def add(condition, verdict):
        more = more_repeats(planner.progress, condition, verdict)
        planner.edit(with_repeats(planner.sheet, planner.progress, more, campaign.rig()))
        assert more_repeats(planner.progress, condition, verdict).lacking == 0
        return planner.progress.steps

    steps = add(judged, verdict)
    assert [step.row.repeats for step in steps] == [1, 1, 2, 1]
    assert (steps[2].condition, steps[0].row.notes) == (judged, "a")
    last = add(judged, replace(verdict, with_model=False))[-1]
    assert (last.row.wave, last.row.with_model, last.left) == (judged.target, False, 3)
    unplanned = Condition("jonswap:Hs=0.08,Tp=1.8,s=25", True, {"gap": "3"})
    assert replace(add(unplanned, verdict)[-1].condition, name="") == unplanned
    assert more_repeats(planner.progress, judged, Verdict("limited", "", "", ())) is None


@pytest.mark.parametrize(
    ("made", "asked", "told"),
    [
        ("regular:H=0.06,T=1.8", "regular:H=0.075,T=1.8", ["H is", "below 0.075 m"]),
        ("regular:H=0.06,T=1.8", "regular:H=0.06,T=1.7", ["T is 1.8 s, 5.9 % above 1.7 s"]),
        ("jonswap:Hs=0.05,Tp=1.2,repeat=64", "jonswap:Hs=0.05,Tp=1.4,repeat=64", ["Te is"]),
    ],
)
def test_a_wave_is_flagged_only_if_it_misses_its_target(tankdaq, campaign, made, asked, told):
    seconds = 32 if made.startswith("regular") else 90
    tankdaq("record", campaign.folder, "--wave", made, "--seconds", seconds, "--fast", "--seed", 1)
    result = analyse_run(campaign.run_paths()[0])
    assert [each.missed for each in compare_with_target(result)] == [False, False]
    other = replace(result, setup=replace(result.setup, target=parse_wave(asked)))
    assert sum(each.missed for each in compare_with_target(other)) == 1
    assert all(words in miss_warning(compare_with_target(other)) for words in told)
