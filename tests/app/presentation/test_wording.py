"""The window speaks no file syntax, whatever message reaches it."""

import ast
import re
from pathlib import Path

import pytest

from app.presentation.terms import explain
from app.presentation.wording import in_window_words, needs_of, worded
from app.workflows.campaign.results import setup_called
from app.workflows.rig.fields import fields_of, sections
from config.rig import parse_rig
from config.rig.tolerances import Tolerance
from processing.analysis.omissions import omissions
from processing.calibration.scaling import Scaling
from processing.signals.setup import Setup

ROOT = Path(__file__).parents[3]
KEYS = {key for section in sections() for key in fields_of(section) if "_" in key}
SYNTAX = re.compile(
    rf"(?<![\w-])--[a-z]|`tankdaq |\[\[?({'|'.join(sections())})[\].]|rig\.toml|[a-z]:[A-Z]\w*=\d"
    r"|distribution = "
    rf"|\b({'|'.join(KEYS)})\b"
)
# Text that is not for the window, by its file and by how it starts.
ELSEWHERE = {
    "app/cli": "",
    "app/notebook": "",
    "app/presentation/wording": "",
    "app/gui/display.py": "",  # printed where there is no window
    "app/workflows/calibration/load_table.py": "",  # only a command fits such a table
    "app/workflows/rig/guide.py": "format_version",
    "config/rig/rig.py": "[analysis] it",  # the key is filled in; tried below
}


def messages(path):
    """Yield each string of a module that holds words, with "it" for what is filled in."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    skipped = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
    for node in ast.walk(tree):
        if isinstance(node, ast.JoinedStr):
            skipped |= set(map(id, node.values))
            text = "".join(p.value if isinstance(p, ast.Constant) else "it" for p in node.values)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            text = node.value
        else:
            continue
        if id(node) not in skipped and " " in text.strip():
            yield text


def test_no_message_reaches_the_window_with_a_key_or_a_flag():
    left = []
    for package in ("app", "config", "daq", "processing"):
        for path in sorted((ROOT / package).rglob("*.py")):
            name = path.relative_to(ROOT).as_posix()
            exempt = tuple(start for where, start in ELSEWHERE.items() if name.startswith(where))
            for text in messages(path):
                if SYNTAX.search(text) and not text.startswith(exempt):
                    shown = text if name.startswith("app/gui") else in_window_words(text)
                    left += [f"{name}: {shown}"] if SYNTAX.search(shown) else []
    assert not left, "\n".join(left)


def titles(message):
    return [need.title for need in worded(message).needs]


def test_all_that_a_bare_rig_lacks_is_in_words_with_its_field():
    rig = parse_rig(
        '[[chamber]]\nname = "left one"\nlevel = ["wp"]\n'
        '[[channel]]\nname = "wp"\nkind = "elevation"'
    )
    lacks = omissions(Setup(rig, Scaling(rig, (), None, False), 100.0))
    assert [text for text in lacks if SYNTAX.search(text)]  # the terminal still names the keys
    assert not [text for text in map(in_window_words, lacks) if SYNTAX.search(text)]
    assert {(n.section, n.name, n.key) for n in needs_of(lacks) if n.section} == {
        ("channel", "", "sensitivity"),
        ("tank", "", "depth_m"),
        ("analysis", "", "incident"),
        ("model", "", "width_m"),
        ("chamber", "left one", "pressure"),
        ("chamber", "left one", "orifice_area_m2"),
        ("chamber", "left one", "discharge_coefficient"),
    }


@pytest.mark.parametrize(
    ("message", "shown", "needed"),
    [
        (
            "No zero for p1: any offset counts. Zero before recording, or import with --zero.",
            "No zero for p1: any offset counts. Give the run a zero from still water.",
            ["Take a zero"],
        ),
        (
            "chamber.my owc.orifice_area_m2 from 0.1 to 0.2",
            "Orifice area of my owc (m²) from 0.1 to 0.2",
            [],
        ),
        (
            "Out: tank.depth_m is 0.4, not 0.3; the target is regular:H=0.06,T=1.8, not still.",
            "Out: the water depth (m) is 0.4, not 0.3; the target is H 60 mm, T 1.8 s, not still.",
            [],
        ),
        (
            "The rig needs x_m for wp2, wp3.",
            "The rig needs the position x for wp2, wp3.",
            ["Position x of wp2"],
        ),
        (
            "[analysis] array names 'wp9', but the channels are wp1.",
            "The direction array names 'wp9', but the channels are wp1.",
            ["Direction array"],
        ),
        (
            "Not changed: chamber 'owc', area_m2: this should be greater than 0, not -1.",
            "Not changed: Water-plane area of owc: this should be greater than 0, not -1.",
            ["Water-plane area of owc"],
        ),
        (
            "Not done: the pressure accuracy (p1) is not in the budget, and may move the power.",
            "Not done: the pressure accuracy (p1) is not in the budget, and may move the power.",
            ["Accuracy tolerance of pressure"],
        ),
    ],
)
def test_messages_that_are_put_together_or_stored(message, shown, needed):
    assert (in_window_words(message), titles(message)) == (shown, needed)


@pytest.mark.parametrize(
    "message",
    [
        "No values for x_m, depth_m, rate_hz: results that need them are left out.",
        "x_m has dropouts, and the mean of y_m differs between the runs.",
        "The name '[tank] depth_m --rate regular:H=1,T=2' is taken.",
        "Saved tank.depth_m.h5 and run--resample.csv beside my-tank.depth_m.",
        "/data/tank.depth_m/--encoding/a.csv cannot be read.",
        "factor lid is set to depth_m",
        "/data/rig.toml, tank, depth_m: this should be greater than 0. It needs area_m2.",
    ],
)
def test_the_users_own_names_and_files_are_left_alone(message):
    assert in_window_words(message) == message


def test_symbols_are_explained_only_where_they_are_symbols():
    assert "scatter" in explain("u_A (%)")
    assert [line.partition(".")[0] for line in explain("Value ± U95, dof").split("\n")] == [
        "U95",
        "dof",
    ]
    assert explain("Seen at k h, in u m") == ""


def test_a_set_up_is_still_found_by_the_name_that_it_had():
    names = ["lid open", "discharge coefficient of owc 0.64, water depth 0.4 m"]
    assert setup_called("depth_m 0.4, owc.discharge_coefficient 0.64", names) == names[1]
    assert [setup_called(name, names) for name in ("lid open", "2")] == ["lid open", "2"]


@pytest.mark.parametrize(
    ("typed", "standard"),
    [
        ("0,3", 0.3 / 3**0.5),
        ("±1,5%", 0.015 / 3**0.5),
        ("0.6, triangular", 0.6 / 6**0.5),
        ("1.2 % standard", 0.012),
        ("2e-3 standard, t, 9 dof", 0.002),
        ('{ distribution = "normal", u = "1 %" }', 0.01),
    ],
)
def test_a_tolerance_is_typed_and_shown_in_words(typed, standard):
    field = fields_of("tolerances")["depth_m"]
    shown = field.format(field.parse(typed))
    assert "=" not in shown
    assert Tolerance.model_validate(field.parse(shown)).standard == pytest.approx(standard)
