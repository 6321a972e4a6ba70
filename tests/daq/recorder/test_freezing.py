"""A real window on the stand-in's card, frozen whole or in its GUI thread alone."""

import subprocess
import sys

import pytest

from daq.runs.file import Run
from tests.daq.recorder.listening import assert_unbroken, card_campaign, samples_of, wait_for
from tests.processes import interpreter_of

WINDOW = """
import sys, time
from pathlib import Path
from PySide6.QtWidgets import QApplication
from app.gui.window import Window
from app.workflows.live.states import State
from daq.campaign import Campaign
from daq.recorder.messages import RunRequest

def until(condition):
    while not condition():
        application.processEvents()
        time.sleep(0.01)

application, campaign = QApplication([]), Campaign(Path(sys.argv[1]))
window = Window(campaign)
station = window.station
until(lambda: station.state is State.READY)
station.record(RunRequest(station.rig_text, seconds=float(sys.argv[2]) or None))
until(lambda: station.state is State.RECORDING)
print(flush=True)
if sys.argv[3] == "thread":
    input()
until(lambda: window.context.runs and "card was released" in str(window.context.banner.past))
station.record(RunRequest(station.rig_text, seconds=0.2))
until(lambda: len(window.context.runs) == 2)
window.close()
"""


@pytest.mark.parametrize(("seconds", "frozen"), [(0, "process"), (5, "process"), (0, "thread")])
def test_a_frozen_window_loses_the_card_but_no_run_and_can_go_on(tmp_path, card, seconds, frozen):
    campaign = card_campaign(tmp_path, extra="window_patience_s = 3")
    command = [sys.executable, "-c", WINDOW, campaign.folder, str(seconds), frozen]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as window:
        try:
            assert window.stdout.readline()
            if frozen == "process":
                interpreter_of(window).suspend()
            (path,) = wait_for(campaign.run_paths)
            wait_for(lambda: not card.in_use())
            if frozen == "process":
                interpreter_of(window).resume()
            window.communicate(b"\n", timeout=90)
        finally:
            window.kill()
    assert window.returncode == 0
    with Run(path) as run:
        assert run.status == "complete"
        assert any("frozen for 3 s" in event.text for event in run.events) == (not seconds)
        assert run.count == 5000 or not seconds
    assert_unbroken(samples_of(path))
    assert len(samples_of(campaign.run_paths()[1])) == 200
