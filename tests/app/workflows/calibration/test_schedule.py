import pytest

from app.workflows.calibration import schedule
from config.rig import parse_rig, preset_text
from tests.processing.records import channel

RIG = parse_rig(preset_text())
PROBES, _, BALANCE = schedule.families(RIG)


def test_steps_are_read_as_people_type_them():
    steps = schedule.read_steps(PROBES, "0; 12,5, +25\n−12.5 ")
    assert [step.amount for step in steps] == [0, 12.5, 25, -12.5]


@pytest.mark.parametrize(
    ("text", "loads"),
    [
        ("100 -z at x=0,3, y = -0,2", [0, 0, -100, 20, 30, 0]),
        ("-100 Z AT x=0.3; y=-0.2", [0, 0, -100, 20, 30, 0]),
        ("10 y at x=2", [0, 10, 0, 0, 0, 20]),
        ("10 +x-y", [50**0.5, -(50**0.5), 0, 0, 0, 0]),
        ("0", [0] * 6),
    ],
)
def test_a_load_gives_its_force_and_its_moment(text, loads):
    (step,) = schedule.read_steps(BALANCE, text)
    assert schedule.applied_values(RIG, BALANCE, "N", step) == pytest.approx(loads)


def test_every_family_has_usual_steps_that_are_valid_and_can_be_typed():
    odd = parse_rig(
        channel("gauge", kind="pressure", unit="kPa", limits=[0, 7])
        + channel("vacuum", kind="flow", unit="l/s", limits=[-3, 0])
        + channel("cell", kind="force", unit="lbf")
        + channel("pitch", kind="angle", unit="deg")
        + channel("level", unit="cm", limits=[-2, 30])
        + channel("heat", kind="other", unit="K")
    )
    for rig in (RIG, odd):
        for family in schedule.families(rig):
            for unit in schedule.units_for(rig, family):
                steps = schedule.usual_steps(rig, family, unit)
                typed = schedule.read_steps(family, schedule.write_steps(family, steps))
                schedule.check_steps(rig, family, family.channels, unit, typed, 3)
                assert [s.pull for s in typed] == [s.pull for s in steps]
                assert [s.amount for s in typed] == pytest.approx([s.amount for s in steps])


def test_the_usual_steps_keep_clear_of_the_overload_alarm():
    rig = parse_rig(preset_text())
    family = next(family for family in schedule.families(rig) if family.kind == "pressure")
    amounts = [step.amount for step in schedule.usual_steps(rig, family, "Pa")]
    assert (rig.channel("p1").limits[1], max(amounts), min(amounts)) == (2000, 1800, -1800)
