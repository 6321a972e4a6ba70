"""What a frame of the strip charts costs, beside pyqtgraph's own peak downsampling.

    python benchmarks/frame.py [--frames 90] [--live SECONDS]

Both show 32 channels with 300,000 samples of each in view, on five charts of the same size, and
move on by a thirtieth of a second each frame. A frame of ours includes taking in the new samples,
turning them into units and painting; the peer is handed a slice of a ready array, and is spared a
moving axis, for which it would downsample twice. Times are the processor's. With --live, the
real window also records the preset for so long, and each thread's share of a core is given.
Without a display, use `xvfb-run -a`.
"""

import argparse
import os
import statistics
import tempfile
import threading
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import psutil
import pyqtgraph as pg
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication, QWidget

from app.gui.kit.theme import apply_theme, series_colour
from app.gui.kit.widgets import column
from app.gui.lanes.groups import channel_groups
from app.gui.lanes.tape import Tape
from app.gui.lanes.zooming import ZoomingLanes
from app.gui.window import Window
from app.workflows.campaign.creating import create_campaign
from app.workflows.live.monitor import Monitor, Store
from app.workflows.overview.scroll import Scroll
from app.workflows.runs.analysing import setup_of
from daq.runs.header import RunHeader
from daq.runs.history import Spool
from daq.sources.source import SourceInfo

CHANNELS, VISIBLE, SIZE = 32, 300_000, (1100, 700)
KINDS = ("elevation", "pressure", "force", "moment", "displacement")
RIG = "".join(
    f'[[channel]]\nname = "c{n}"\nkind = "{KINDS[n % 5]}"\nsensitivity = 9\n'
    for n in range(CHANNELS)
)


def ours(samples, rate_hz):
    setup = setup_of(RunHeader(RIG, SourceInfo("Benchmark", rate_hz), datetime.now(UTC)))
    monitor = Monitor(Store(Spool(CHANNELS, setup.decimation)), setup)
    monitor.history.append(samples[:VISIBLE])
    lanes = ZoomingLanes()
    tape = Tape(lanes)
    lanes.arrange(channel_groups(setup))
    lanes.resize(*SIZE)
    scroll, span_s = Scroll(monitor, VISIBLE / rate_hz, lanes.pixels), VISIBLE / rate_hz

    def frame(start, stop):
        monitor.history.append(samples[start:stop])
        rows = scroll.rows_to_draw()
        lanes.show_channels(scroll.traces(rows), setup.rig.names)
        now_s = rows / monitor.rate_hz
        tape.draw(now_s, span_s, now_s, now_s)

    return lanes, frame


def peer(samples, rate_hz):
    series, times_s = np.ascontiguousarray(samples.T), np.arange(VISIBLE) / rate_hz
    plots = [pg.PlotWidget() for _ in KINDS]
    for plot in plots:
        plot.setRange(xRange=(0, VISIBLE / rate_hz), yRange=(-1.5, 1.5))
    curves = [plots[n % 5].plot(pen=series_colour(n // 5)) for n in range(CHANNELS)]
    for curve in curves:
        curve.setDownsampling(auto=True, method="peak")
        curve.setSkipFiniteCheck(True)
        curve.setDynamicRangeLimit(None)
    stack = QWidget()
    stack.setLayout(column(*plots))
    stack.resize(*SIZE)

    def frame(_, stop):
        for curve, values in zip(curves, series, strict=True):
            curve.setData(times_s, values[stop - VISIBLE : stop])

    return stack, frame


def wait(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def frame_times(make, samples, rate_hz, step):
    widget, frame = make(samples, rate_hz)
    widget.show()
    wait(0.3)
    spent = []
    for first in range(VISIBLE, len(samples), step):
        start = time.process_time()
        frame(first, first + step)
        for _ in range(2):  # the scene's update, and then the painting that it asks for
            QApplication.processEvents()
        spent.append(1000 * (time.process_time() - start))
    widget.close()
    return spent[3:]


def compare(rate_hz, frames):
    step = max(round(rate_hz / 30), VISIBLE // SIZE[0])  # at least a pixel, or nothing would move
    times_s = np.arange(VISIBLE + (frames + 3) * step)[:, None] / rate_hz
    samples = np.sin(2 * np.pi * times_s / 1.8 + np.arange(CHANNELS))
    samples += np.random.default_rng(1).normal(0, 0.03, samples.shape)
    mine, theirs = (frame_times(make, samples, rate_hz, step) for make in (ours, peer))
    mine_ms, theirs_ms = statistics.median(mine), statistics.median(theirs)
    print(
        f"{VISIBLE / rate_hz:5.1f} s at {rate_hz:6,.0f} Hz: tankdaq {mine_ms:.1f} ms "
        f"({1000 / mine_ms:.0f} frames/s, 95 % within {np.percentile(mine, 95):.1f} ms), "
        f"pyqtgraph {theirs_ms:.0f} ms: {theirs_ms / mine_ms:.1f} times as fast"
    )


def live(folder, seconds):
    os.environ["TANKDAQ_HOME"] = str(folder / "home")
    window = Window(create_campaign(folder / "basin"))
    window.resize(1366, 768)
    window.show()
    while not window.controls.zero.isEnabled():
        wait(0.1)
    window.controls.start()
    wait(20)  # for the waves to settle, so that the figures are being drawn too

    def used():
        process = psutil.Process()
        names = {thread.native_id: thread.name for thread in threading.enumerate()}
        seconds = {names.get(t.id): t.user_time + t.system_time for t in process.threads()}
        seconds["recorder"] = sum(sum(child.cpu_times()[:2]) for child in process.children())
        seconds["all"] = sum(process.cpu_times()[:2]) + seconds["recorder"]
        return seconds

    before = used()
    wait(seconds)
    shares = {name: (now - before.get(name, 0)) / seconds for name, now in used().items() if name}
    print("Live, of one core:", ", ".join(f"{name} {100 * s:.1f} %" for name, s in shares.items()))
    window.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--frames", type=int, default=90)
    parser.add_argument("--live", type=float, metavar="SECONDS")
    options = parser.parse_args()
    application = QApplication([])
    apply_theme("dark")
    for rate_hz in (31_250.0, 1000.0) if options.frames else ():
        compare(rate_hz, options.frames)
    if options.live:
        with tempfile.TemporaryDirectory() as folder:
            live(Path(folder), options.live)
    application.quit()


if __name__ == "__main__":
    main()
