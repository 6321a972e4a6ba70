"""The run output and the shunt, through the recorder's process."""

import subprocess
import sys
from pathlib import Path

import h5py
import psutil
import pytest

from app.workflows.campaign.creating import create_campaign
from config.rig import with_settings
from daq.recorder.messages import Ended, Failed, Happened, RunRequest, Shunted, Started
from daq.runs.file import Run
from tests.daq.recorder.listening import card_campaign, samples_of, wait_for
from tests.daq.sources.ni.standin import pattern_index

OUTPUT = 'run_output = "Dev1/port0/line0"'


def rise_of(path):
    with Run(Path(path)) as run:
        (event,) = [event for event in run.events if event.check == "run_output"]
    return event


def test_the_line_is_high_during_a_run_however_that_ends(tmp_path, card, listen):
    campaign = card_campaign(tmp_path, extra=f'{OUTPUT}\nrun_output_echo = "/Dev1/PFI2"')
    card.set(echo_pfi=2)
    heard, request = listen(campaign), RunRequest(campaign.rig_text())

    def start():
        heard.recorder.start_run(request)
        heard.until(Happened, lambda message: message.event.check == "run_output")
        assert card.output()[0] == 1

    start()
    rose_at = card.output()[1]
    heard.recorder.stop_run()
    path = heard.until(Ended).path
    assert card.output()[0] == 0
    event, first = rise_of(path), pattern_index(samples_of(path)[0])
    assert abs(event.time_s - (rose_at - first) / 1000) <= event.within_s + 1e-6 < 0.00051

    start()
    card.set(fault=-200361)
    assert heard.until(Ended).status == "interrupted"
    assert card.output()[0] == 0
    card.set(fault=None)

    start()
    psutil.Process(heard.recorder.pid).kill()
    heard.until(Failed, lambda message: "stopped unexpectedly" in message.text)
    assert card.output()[0] == 0


def test_the_line_falls_when_the_window_is_killed(tmp_path, card):
    campaign = card_campaign(tmp_path, extra=OUTPUT)
    command = [sys.executable, "-m", "app", "record", campaign.folder]
    with subprocess.Popen(command, cwd=Path(__file__).parents[3]) as client:
        try:
            wait_for(lambda: (card.output() or [0])[0] == 1)
        finally:
            client.kill()
    wait_for(lambda: card.output()[0] == 0 and not card.in_use())


def test_the_simulator_marks_the_rise(tmp_path, tankdaq):
    campaign = create_campaign(tmp_path / "basin")
    settings = {"acquisition.run_output": "Dev1/port0/line0"}
    campaign.rig_path.write_text(with_settings(campaign.rig_text(), settings), encoding="utf-8")
    path = tankdaq("record", campaign.folder, "--seconds", 1, "--fast", "--json").json["run"]
    assert (rise_of(path).time_s, rise_of(path).within_s) == (0, 0)
    with h5py.File(path) as file:
        assert list(file["channels/rate_hz"]) == [200] * 17


def test_a_run_never_holds_a_shunted_bridge(tmp_path, card, listen):
    campaign = card_campaign(tmp_path, rate_hz=2000, channels=1)
    bridge = {"channel.c0.input": "cDAQ1Mod2/ai0", "channel.c0.measurement": "bridge"}
    campaign.rig_path.write_text(with_settings(campaign.rig_text(), bridge), encoding="utf-8")
    card.set(signal="wave", amplitude=0)
    heard = listen(campaign)
    heard.recorder.shunt(["c0"])
    assert heard.until(Shunted).ohms == {"c0": 100_000}
    heard.recorder.start_run(RunRequest(campaign.rig_text(), seconds=0.5))
    assert heard.until(Shunted).ohms == {}
    heard.until(Started)
    heard.recorder.shunt(["c0"])
    assert "during a run" in heard.until(Shunted).problem
    assert samples_of(heard.until(Ended).path).mean() == pytest.approx(0, abs=1e-3)
