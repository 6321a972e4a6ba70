"""The loop in this process. Windows is asked what it was told; Linux has a stand-in for systemd."""

import ctypes
import os
import sys
from queue import SimpleQueue

import numpy as np
import psutil
import pytest

from config.rig import with_settings
from daq.campaign import Campaign
from daq.recorder import awake
from daq.recorder.loop import Loop
from daq.recorder.messages import Armed, Ended, Opened, RunRequest, Started
from daq.recorder.wire import Close, Fire, RecorderSetup, Stop
from tests.daq.recorder.listening import wait_for
from tests.daq.recorder.test_loop import RIG, Script

LEVEL = {"acquisition.start": "level", "acquisition.level_channel": "wp", "acquisition.level": 0.01}
CONTINUOUS, SYSTEM_REQUIRED = 0x80000000, 1


@pytest.fixture
def kept_awake(tmp_path, monkeypatch):
    """Gives a function that says whether this thread keeps the computer awake."""

    def on_windows():
        state = ctypes.windll.kernel32.SetThreadExecutionState(CONTINUOUS)
        ctypes.windll.kernel32.SetThreadExecutionState(state)
        return bool(state & CONTINUOUS and state & SYSTEM_REQUIRED)

    def on_linux():
        children = psutil.Process().children()
        return any("--what=idle:sleep" in wait_for(c.cmdline) for c in children if is_inhibitor(c))

    def is_inhibitor(process):
        return process.name() == "systemd-inhibit"

    (tmp_path / "systemd-inhibit").write_text("#!/bin/sh\nread line\n", encoding="ascii")
    (tmp_path / "systemd-inhibit").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    return on_windows if sys.platform == "win32" else on_linux


def watch_a_run(folder, look, paced=True):
    """Returns what `look` gives while idle, armed, recording, and idle again."""
    rig = with_settings(RIG, LEVEL)
    steps = [(Opened, RunRequest(rig)), (Armed, Fire()), (Started, Stop()), (Ended, Close())]
    commands, heard, states = SimpleQueue(), [], []

    def at_each_block(block):
        if steps and any(isinstance(report, steps[0][0]) for report in heard):
            states.append(look())
            commands.put(steps.pop(0)[1])
        return block

    source = Script(np.zeros_like, at_each_block)
    Loop(RecorderSetup(Campaign(folder), rig, paced), lambda: source, commands, heard.append).run()
    return states


@pytest.mark.parametrize("linger_s", [0, awake.LINGER_S])
def test_the_computer_is_awake_from_arming_until_after_the_run(
    tmp_path, kept_awake, monkeypatch, linger_s
):
    monkeypatch.setattr(awake, "LINGER_S", linger_s)
    assert watch_a_run(tmp_path, kept_awake) == [False, True, True, linger_s > 0]
    assert not kept_awake()


def test_a_simulation_at_full_speed_lets_it_sleep(tmp_path, kept_awake):
    assert watch_a_run(tmp_path, kept_awake, paced=False) == [False] * 4


def test_a_computer_without_systemd_still_records(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert len(watch_a_run(tmp_path, list)) == 4
    assert len(Campaign(tmp_path).run_paths()) == 1
