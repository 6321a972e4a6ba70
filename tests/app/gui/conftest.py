import time
from dataclasses import replace
from itertools import count

import pytest
from PySide6.QtCore import QEventLoop, QTimer

from app.gui.window import Window
from app.workflows.campaign.creating import create_campaign
from app.workflows.live.states import State
from app.workflows.live.station import Station
from config.wave import parse_wave

PATIENCE_S = 60


class Operator:
    """Opens real windows, and waits on them as a person would."""

    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.windows = []

    def until(self, condition):
        """Qt itself ends each wait: a time limit that struck in a Python slot would not."""
        deadline = time.monotonic() + PATIENCE_S
        loop, timer = QEventLoop(), QTimer(interval=10)
        timer.timeout.connect(loop.quit)
        timer.start()
        try:
            while not condition():
                assert time.monotonic() < deadline, f"Still not so after {PATIENCE_S} s."
                loop.exec()
        finally:
            timer.stop()  # Qt crashes if another thread collects a running timer

    def open(self, campaign, run=None, paced=True):
        """Unpaced, a run is recorded as fast as the simulator can make it."""
        window = Window(campaign, run, paced)
        self.windows.append(window)
        window.resize(1366, 768)
        window.show()
        if run is None:
            self.until(window.controls.zero.isEnabled)
        return window

    def record(self, window, wave="regular:H=0.06,T=1.8", seconds=40):
        """Record a timed run, and wait for its final figures."""
        runs = len(window.station.campaign.run_paths())
        window.controls.wave.set_wave(parse_wave(wave) if wave else None)
        window.controls.length.setText(str(seconds))
        self.until(lambda: window.station.state is State.READY and window.controls.zero.isEnabled())
        window.controls.record.click()
        self.until(lambda: len(window.context.runs) > runs)
        self.settle(window)
        return window.context.runs[-1].path

    def settle(self, window):
        """Wait until the figures are those of the watched run's end."""
        context = window.context
        self.until(
            lambda: context.findings.final and context.findings.monitor is window.station.analysed
        )


@pytest.fixture
def operator(qtbot, monkeypatch):
    """Its runs differ from each other, but are the same each time that a test is run."""
    record, seeds = Station.record, count(1)

    def seeded(station, request, *more):
        request = replace(request, seed=next(seeds)) if request.seed is None else request
        record(station, request, *more)

    monkeypatch.setattr(Station, "record", seeded)
    made = Operator(qtbot)
    yield made
    for window in made.windows:
        window.close()
        window.deleteLater()
    qtbot.wait(1)


@pytest.fixture
def campaign(tmp_path):
    return create_campaign(tmp_path / "bassin d'essai é")
