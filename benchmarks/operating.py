"""The real window on a fresh campaign, worked as an operator would, for the other benchmarks."""

import os
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from app.gui.start import tune_interpreter
from app.gui.window import Window
from app.workflows.campaign.creating import create_campaign
from config.wave import parse_wave
from daq.campaign import Campaign


@contextmanager
def fresh_campaign():
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TANKDAQ_HOME"] = str(Path(folder, "home"))
        yield create_campaign(Path(folder, "basin"))


@contextmanager
def open_window(campaign: Campaign, paced: bool = True):
    application = QApplication.instance() or QApplication([])
    tune_interpreter()
    window = Window(campaign, paced=paced)
    window.resize(1366, 768)
    window.show()
    try:
        until(window.controls.zero.isEnabled)
        yield window
    finally:
        window.close()
        application.processEvents()


def until(condition, patience_s: float = 120.0) -> None:
    """Run the event loop until the condition holds."""
    loop, timer = QEventLoop(), QTimer(interval=50)
    deadline = time.monotonic() + patience_s
    timer.timeout.connect(lambda: (condition() or time.monotonic() > deadline) and loop.quit())
    timer.start()
    loop.exec()
    timer.stop()
    if not condition():
        raise TimeoutError("the window did not get there")


def record(window: Window, wave: str, seconds: float) -> Path:
    """Record a timed run, and wait for its final figures."""
    context, runs = window.context, len(window.context.runs)
    window.controls.wave.set_wave(parse_wave(wave))
    window.controls.length.setText(str(seconds))
    until(window.controls.zero.isEnabled)
    window.controls.record.click()
    if context.banner.accept.isVisible():
        context.banner.accept.click()
    until(lambda: len(context.runs) > runs, seconds + 120)
    until(lambda: context.findings.final and context.findings.monitor is window.station.analysed)
    return context.runs[-1].path


def processes(window: Window) -> tuple[psutil.Process, psutil.Process]:
    """Return the window's process and the recorder's process."""
    return psutil.Process(), psutil.Process(window.station.recorder.pid)


def processor_s(process: psutil.Process) -> float:
    return sum(process.cpu_times()[:2])
