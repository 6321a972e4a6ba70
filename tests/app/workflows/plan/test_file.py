import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.workflows.plan.file import read_sheet, write_sheet
from app.workflows.plan.planner import Planner
from app.workflows.plan.sheet import Sheet, parse_sheet
from config.errors import InputError
from config.rig import preset_text, with_settings

SAMPLE = Path(__file__).parents[3] / "samples" / "plan-v1.csv"
RIG = preset_text()
ORIFICE = "chamber.owc.orifice_area_m2"


def check(text, rig=RIG):
    return parse_sheet(text, "plan.csv").check(rig)


def test_version_1_is_read_and_written_back_as_it_was():
    sheet = read_sheet(SAMPLE)
    plan = sheet.check(RIG)
    assert (plan.problems, plan.warnings) == ((), ())
    assert [(str(row.wave), row.with_model, row.repeats) for row in plan.rows] == [
        ("regular:H=0.06,T=1.461", False, 2),
        ("regular:H=0.06,T=2.191", False, 2),
        ("regular:H=0.06,T=1.461", True, 2),
        ("regular:H=0.06,T=2.191", True, 2),
        ("jonswap:Hs=0.08,Tp=1.8,dir=-15,s=25", True, 1),
        ("decay", True, 1),
    ]
    assert plan.rows[2].factors == {ORIFICE: "0.0008", "ballast": "léger"}
    assert plan.rows[2].settings == {ORIFICE: 0.0008}
    assert sheet.data() == SAMPLE.read_bytes()


def test_events_and_steady_runs_are_planned():
    text = "wave,H,T,scale\nfocused,1.5,10,full\nSolitary,0.04,,\nevent,,,\nsteady,,,\n"
    assert [str(row.wave) for row in check(text).rows] == [
        "focused:A=0.05,Tp=1.826",
        "solitary:H=0.04",
        "event",
        "steady",
    ]
    (problem,) = check("wave,H,T\nsolitary,0.04,2\n").problems
    assert "has no period" in problem.text


def test_full_scale_follows_froude():
    text = "wave,Hs,Tp,scale,length [min],repeat time\njonswap,3,10,Full scale,30,900\n"
    (row,) = check(text).rows
    sea, root = row.wave.systems[0], math.sqrt(30)
    assert (sea.height_m, sea.period_s, sea.repeat_s, row.length_s) == pytest.approx(
        (0.1, 10 / root, 900 / root, 1800 / root), rel=5e-4
    )
    (problem,) = check(text, with_settings(RIG, {"model.scale": None})).problems
    assert "needs the model's scale" in problem.text


@pytest.mark.parametrize(
    "text",
    [
        "wave,height,period,model,orifice_area_m2,gap\nregular,0.06,1.461,no,0.00112,1.5\n",
        "Wave;Height;Period;Model;Orifice_area_m2;Gap\nRegular;0,060;1,461;FALSCH;1,12E-03;1,50\n",
        f"sep=;\nT (s);H (mm);with model;{ORIFICE};gap\n1.461;60;0;0.00112;1.5;;\n;;;\n",
        f"Trials\n\nH\tT\tmodel\t{ORIFICE}\tgap\ncm\ts\t\t\t\n6\t1.461\tout\t.00112\t1.5\n",
        f'wave,model,{ORIFICE},gap,notes\n"regular:H=0.06,T=1.461",n,0.00112,1.5,a; b; c\n',
        f"H,T,model,{ORIFICE},gap\n# morning\n60 mm,1.461 s,no,0.00112,1.5\nTotal,,,,\n",
    ],
)
def test_a_plan_reads_the_same_however_it_is_saved(text):
    plan = check(text)
    assert plan.problems == ()
    (row,) = plan.rows
    assert (str(row.wave), row.with_model) == ("regular:H=0.06,T=1.461", False)
    assert {name.lower(): level for name, level in row.factors.items()} == {
        ORIFICE: "0.00112",
        "gap": "1.5",
    }


@pytest.mark.parametrize(
    ("cells", "told"),
    [
        ("regulr,0.06,1.8,,,,,", "column A (wave): 'regulr' is not a kind of wave"),
        ("#REF!,0.06,1.8,,,,,", "column A (wave): '#REF!' is not a kind of wave"),
        ("regular,,1.8,,,,,", "column B (height): the cell is empty"),
        ("regular,-1,1.8,,,,,", "column B (height): '-1' must be above zero"),
        ("regular,6 kg,1.8,,,,,", "column B (height): '6 kg' is in 'kg'"),
        ("regular,0.06,01-Aug,,,,,", "column C (period): '01-Aug' is not a number"),
        ("regular,0.06,1.8,1:30,,,,", "column D (scale): '1:30' is not a scale"),
        ("regular,0.06,1.8,,maybe,,,", "column E (model): 'maybe'"),
        ("regular,0.06,1.8,,,2.5,,", "column F (repeats): '2.5' is not a whole number"),
        ("regular,0.06,1.8,,,,-4,", "column G (orifice_area_m2): in the rig, chamber 'owc'"),
        ("regular,0.06,1.8,,,,,2", "column H (plan format): '2' is a newer format"),
        ("regular,0.06,1.8,,,,,1,3", "column I: this number has no heading"),
        ("jonswap:Hs=0.1,,,,,,,", "column A (wave): The jonswap wave has no Tp"),
    ],
)
def test_a_wrong_cell_is_named_by_row_and_column(cells, told):
    headings = "wave,height,period,scale,model,repeats,orifice_area_m2,plan format"
    plan = check(f'"A title\nof two lines"\n{headings}\ndecay\n\n{cells}\n')
    assert [str(problem)[: len(told) + 7] for problem in plan.problems] == [f"row 5, {told}"]
    assert [row.number for row in plan.rows] == [3]


@pytest.mark.parametrize(
    ("heading", "told"),
    [
        ("chamber.other.area_m2", "no setting"),
        ("tank.dept_m", "did you mean 'depth_m'"),
        ("acquisition.rate_hz", "cannot change"),
        ("tank.depth_m [mm]", "not in mm"),
    ],
)
def test_a_setting_that_the_rig_cannot_take_is_refused(heading, told):
    (problem,) = check(f"wave,{heading}\ndecay,300\n").problems
    assert told in problem.text


def test_columns_that_only_label_are_pointed_out():
    plan = check("wave,repeets,orifice [mm],ballast,comment\ndecay,3,40,low,wet\n")
    assert ["'repeats'" in plan.warnings[0], ORIFICE in plan.warnings[1]] == [True, True]
    assert len(plan.warnings) == 2
    assert plan.rows[0].notes == "wet"


@pytest.mark.parametrize(
    "text", ["time,wp\n0,1\n", 'wave,H,T,notes\ndecay,,,"a\ndecay,,,\n', "\0wave"]
)
def test_what_is_no_plan_is_refused(text):
    with pytest.raises(InputError, match=r"plan\.csv"):
        check(text)


def test_an_edit_keeps_the_files_own_ways(tmp_path):
    path = tmp_path / "plan.csv"
    text = "Essais\r\nH;T;Réglage;\r\n# matin;;;\r\n0,06;1,8;=A1;à voir\r\n"
    path.write_bytes(text.encode("cp1252"))
    sheet = read_sheet(path)
    write_sheet(path, sheet.with_cells({(1, 1): "2.25"}), over=sheet)
    assert path.read_bytes().decode("utf-8-sig") == text.replace("1,8;", "2,25;'")


@given(st.lists(st.text(max_size=12), min_size=1, max_size=4))
def test_whatever_is_typed_can_be_edited_again(tmp_path_factory, texts):
    path, saved = tmp_path_factory.mktemp("plan") / "plan.csv", Sheet()
    sheet = Sheet(("wave", "height", "period", "own", "notes", "block"))
    for at, text in enumerate(texts):
        sheet = sheet.with_cells({(at, 0): "decay", (at, at + 1): text.replace("\0", "")})
        sheet = saved = write_sheet(path, sheet, over=saved)
        plan = saved.check(RIG)
        assert len(plan.rows) + len(plan.problems) == at + 1


def test_a_change_made_elsewhere_is_never_overwritten(campaign):
    campaign.plan_path.write_text("wave,repeats\ndecay,1\n")
    planner = Planner(campaign, RIG)
    planner.look()
    planner.edit(planner.sheet.with_cells({(0, 1): "2"}))
    campaign.plan_path.write_text("wave,repeats\ndecay,7\n")
    for change in (lambda: planner.edit(planner.sheet.with_cells({(0, 1): "3"})), planner.undo):
        with pytest.raises(InputError, match="changed in another program"):
            change()
    assert campaign.plan_path.read_text() == "wave,repeats\ndecay,7\n"
    assert planner.look()
    assert (planner.progress.total, planner.can_undo) == (7, False)


def test_a_quoted_note_may_run_over_lines_and_hold_the_delimiter():
    text = 'wave,height,period,notes\nregular,0.06,1.8,"one,\ntwo"\nstill,,,"the" 5" pipe\ndecay\n'
    notes = [cells[-1] for cells in parse_sheet(text, "plan.csv").rows]
    assert notes == ["one,\ntwo", 'the 5" pipe', ""]


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ('regular,0.06,1.8,"open\nregular,0.08,1.8,\n', "row 2: a quotation mark is never closed"),
        ('regular,0.06,1.8,"open\nregular,0.08,1.8,5"\n', "row 2: a quotation mark is never"),
        ("regular,0.06,1.8,a\0b\n", "it is not plain text"),
    ],
)
def test_text_that_cannot_be_split_into_rows_is_refused_with_its_cause(rows, cause):
    with pytest.raises(InputError, match=cause):
        parse_sheet(f"wave,height,period,notes\n{rows}", "plan.csv")
