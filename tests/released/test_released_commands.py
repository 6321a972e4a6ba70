"""Commands, flags and JSON keys may be added, but those that are released must stay."""

import subprocess
import sys
from pathlib import Path

import pytest

from tests.reference.campaign import copy_of_recordings
from tests.released.commands import command_facts, json_facts
from tests.released.facts import released

ROOT = Path(__file__).parents[2]


def required(facts):
    pairs = (fact.split(": requires ") for fact in facts if ": requires " in fact)
    return {name: set(needs.split(", ")) - {"nothing"} for name, needs in pairs}


def test_every_command_accepts_what_it_did():
    facts = command_facts()
    before, now = required(released("commands.txt")), required(facts)
    lost = sorted(f for f in set(released("commands.txt")) - facts if ": requires " not in f)
    # A command may come to require less, but never more.
    lost += [
        f"{name}: requires no more than {sorted(needs)}"
        for name, needs in before.items()
        if name not in now or now[name] - needs
    ]
    assert not lost, "\n".join(["These no longer hold:", *lost])


@pytest.mark.timeout(600)
def test_every_json_key_is_still_printed(tmp_path_factory):
    found = json_facts(copy_of_recordings(tmp_path_factory))
    lost = sorted(set(released("json-keys.txt")) - found)
    assert not lost, "\n".join(["These no longer hold:", *lost])


def test_the_keys_of_every_released_json_flag_are_listed():
    flags = [line for line in released("commands.txt") if " --json: " in line]
    listed = {line.partition(" .")[0].partition("(")[0] for line in released("json-keys.txt")}
    assert {line.removeprefix("tankdaq ").partition(" --")[0] for line in flags} <= listed


@pytest.mark.parametrize(
    "line",
    [
        "--no-such-flag",
        "no-such-campaign",
        "window no-such-campaign",
        "init file",
        "devices no-such-campaign",
        "calibrate fit no-such.csv --reading 1 --applied 2",
        "calibrate matrix no-such.csv --campaign .",
        "calibrate apply no-such.h5",
        "calibrate status .",
        "calibrate sheet . -o sheets.html",
        "record . --seconds 1",
        "recover .",
        "import no-such.csv -o run.h5",
        "export file -o run.csv",
        "analyse",
        "analyse file --json",
        "reject file --reason why",
        "orifice file",
        "budget file",
        "spacing --depth deep --periods 1:2",
        "plan .",
        "run-plan .",
        "report .",
        "demo file",
    ],
)
def test_bad_input_has_status_2_and_one_message(line, tankdaq, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("file").write_text("This is no run.", encoding="utf-8")
    outcome = tankdaq(*line.split())
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert outcome.err.startswith("tankdaq: ")


def test_a_fault_has_status_1_and_one_message(tankdaq, monkeypatch):
    def fail():
        raise OSError("The driver does not answer")

    monkeypatch.setattr("nidaqmx.system.System.local", fail)
    outcome = tankdaq("devices", "--json")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (1, "", 1)


@pytest.mark.parametrize(("flag", "status"), [("--version", 0), ("--no-such-flag", 2)])
def test_the_status_reaches_the_shell(flag, status):
    done = subprocess.run([sys.executable, "-m", "app", flag], cwd=ROOT, capture_output=True)
    assert done.returncode == status
