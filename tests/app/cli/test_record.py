import json
import os
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy.signal import find_peaks

from app.workflows.campaign.creating import create_campaign
from daq.runs.file import Run
from tests.daq.recorder.listening import assert_unbroken, card_campaign, samples_of, wait_for
from tests.daq.sources.ni.standin import StandIn
from tests.processes import (
    APART,
    INTERRUPTS,
    WINDOWS,
    WINE,
    fill,
    has_ended,
    interpreter_of,
    interrupt,
    kill_all,
)


@pytest.fixture
def basin(tmp_path):
    return create_campaign(tmp_path / "bassin d'été")


@pytest.fixture
def card(tmp_path, monkeypatch):
    return StandIn(tmp_path).activate(monkeypatch)


@pytest.fixture
def recording():
    """Starts `tankdaq record --json` in a process group of its own."""
    started = []

    def start(campaign, *options, **how):
        command = [sys.executable, "-B", "-m", "app", "record", campaign.folder, "--json", *options]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(subprocess.Popen(command, **APART | pipes | how))
        return started[-1]

    yield start
    for process in started:
        with process:
            kill_all(process)


def saved_so_far(process):
    return next(n for line in process.stdout if (n := json.loads(line)["saved_samples"]))


def test_a_seed_gives_the_same_samples_at_any_pace_and_length(basin, tmp_path, tankdaq):
    fast = tankdaq("record", basin.folder, "--seconds", 30, "--seed", 4, "--fast", "--json").json
    assert fast == {"run": str(basin.runs_folder / "0001-H060-T180.h5"), "saved_samples": 6000}
    other = create_campaign(tmp_path / "other")
    assert tankdaq("record", other.folder, "--seconds", "0,5", "--seed", 4).status == 0
    slow = samples_of(other.run_paths()[0])
    np.testing.assert_array_equal(slow, samples_of(basin.run_paths()[0])[:100])


def test_the_options_reach_the_file(basin, tankdaq):
    old_zero = basin.calibrations.zero()
    options = ["--wave", "regular:H=0.04,T=2", "--without-model", "--operator", "night shift"]
    assert tankdaq("record", basin.folder, "--seconds", 1, "--fast", "--zero", *options).status == 0
    with Run(basin.runs_folder / "0001-H040-T200.h5") as run:
        assert (run.header.operator, run.header.condition.with_model) == ("night shift", False)
        assert run.header.zero == basin.calibrations.zero() != old_zero
        assert run.header.zero.seconds == pytest.approx(basin.rig().calibration.zero_s)
        assert run.header.source.simulated


def test_a_run_can_stop_by_its_waves(basin, tankdaq):
    options = ["--waves", 12, "--wave", "regular:H=0.06,T=2", "--seed", 1, "--fast", "--json"]
    with Run(Path(tankdaq("record", basin.folder, *options).json["run"])) as run:
        assert (run.status, run.events) == ("complete", ())
        level = run.header.scaling(run.read(0, run.count))[:, run.header.rig.index("wp_phase")]
    # A trough comes before the first up-crossing, and one in each whole wave.
    troughs, _ = find_peaks(-level, height=0.0075, distance=200)
    assert len(troughs) == 1 + 12


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--seconds", "0"], 2, "above zero"),
        (["--seconds", "nan"], 2, "not a number"),
        (["--seconds", "0.001"], 2, "at least one sample"),
        (["--seconds", "5", "--wave", "regular:H=3,T=1"], 2, "would break"),
        (["--waves", "5", "--wave", "still"], 2, "no waves to count"),
        (["--fast"], 2, "Give --seconds"),
        (["--seconds", "1e12"], 1, "free space"),
    ],
)
def test_a_run_that_cannot_be_made_leaves_nothing(basin, tankdaq, options, status, words):
    outcome = tankdaq("record", basin.folder, *options)
    assert (outcome.status, outcome.err.count("\n")) == (status, 1)
    assert words in outcome.err
    assert not list(basin.runs_folder.iterdir())


def test_a_stalled_card_ends_the_run_with_its_cause(tmp_path, card, recording):
    campaign = card_campaign(tmp_path)
    process = recording(campaign)
    saved_so_far(process)
    card.set(stall_at=1)
    out, err = process.communicate()
    assert process.returncode == 1
    with Run(campaign.run_paths()[0]) as run:
        assert (run.status, run.header.condition.wave) == ("interrupted", None)
        assert run.count == json.loads(out.splitlines()[-1])["saved_samples"]
        assert run.cause in err


@pytest.mark.parametrize("name", INTERRUPTS)
def test_ctrl_c_finishes_the_file(basin, recording, name):
    if WINE and name == "SIGBREAK":
        pytest.skip("Wine's console cannot send Ctrl-Break")
    process = recording(basin)
    saved_so_far(process)
    interrupt(process, name)
    out, err = process.communicate()
    assert (process.returncode, err) == (0, "")
    with Run(basin.run_paths()[0]) as run:
        assert run.status == "complete"
        assert run.count == json.loads(out.splitlines()[-1])["saved_samples"]


def test_the_next_start_recovers_a_killed_run(tmp_path, card, recording, tankdaq):
    campaign = card_campaign(tmp_path)
    process = recording(campaign)
    saved = saved_so_far(process)
    kill_all(process)
    wait_for(lambda: not card.in_use())
    assert "Recovered" in tankdaq("record", campaign.folder, "--seconds", 0.1).err
    killed, _ = sorted(campaign.runs_folder.iterdir())
    with h5py.File(killed) as file:
        assert file.attrs["status"] == "recovered"
        assert len(file["raw"]) >= saved
        assert_unbroken(file["raw"][:])


@pytest.mark.parametrize("options", [["--seconds", "2"], []])
def test_the_recorder_outlives_its_client_only_to_finish(tmp_path, card, recording, options):
    campaign = card_campaign(tmp_path)
    process = recording(campaign, *options)
    saved = saved_so_far(process)
    client = interpreter_of(process)
    family = client.children(recursive=True)
    assert family
    client.kill()
    (path,) = wait_for(campaign.run_paths)
    wait_for(lambda: all(map(has_ended, family)))
    wait_for(lambda: not card.in_use())
    with Run(path) as run:
        assert run.status == "complete"
        assert run.count == 2000 if options else run.count >= saved


@pytest.mark.skipif(WINDOWS, reason="it has no limit on the size of a file")
@pytest.mark.parametrize("limit", [20_000, 2_000_000])
def test_a_failed_write_is_one_message_and_loses_nothing(basin, recording, tankdaq, limit):
    import resource

    def restrict():
        resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))

    options = ["--seconds", "100", "--seed", "3", "--fast"]
    process = recording(basin, *options, preexec_fn=restrict)
    out, err = process.communicate()
    assert (process.returncode, err.count("\n")) == (1, 1)
    assert "File too large" in err
    saved = json.loads(out.splitlines()[-1])["saved_samples"]
    assert tankdaq("recover", basin.folder).status == 0
    kept = [samples_of(path) for path in basin.runs_folder.iterdir()]
    assert len(kept) == (limit > 100_000)
    for samples in kept:
        whole = samples_of(
            basin.folder / tankdaq("record", basin.folder, "--json", *options).json["run"]
        )
        assert len(samples) >= saved > 0
        np.testing.assert_array_equal(samples, whole[: len(samples)])


@pytest.mark.parametrize("reader", ["gone", "stuck", *["never there"] * (not WINDOWS)])
def test_the_run_does_not_depend_on_whoever_reads_its_json(basin, recording, reader):
    out, into = os.pipe()
    with os.fdopen(out, "rb") as unread, os.fdopen(into, "wb", buffering=0) as pipe:
        fill(pipe)
        if reader == "gone":
            unread.close()
        how = {"preexec_fn": lambda: os.close(1)} if reader == "never there" else {"stdout": pipe}
        process = recording(basin, "--seconds", "5", "--fast", **how)
        assert (process.stderr.read(), process.wait()) == ("", 0)
    (path,) = basin.runs_folder.iterdir()
    assert len(samples_of(path)) == 1000
