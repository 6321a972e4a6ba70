"""The preset rig, live in the real window, beside plain pyqtgraph curves of the same channels.

    xvfb-run -a python benchmarks/live.py [--seconds 45] [--channels 128]

The share of a core is of window and recorder together, over a run in the preset's shortest waves
with two saved repeats, so that the condition's budget is worked out too. The peer draws that run's
samples from memory, on charts of the same size and span, and neither records nor analyses. Times
are the processor's. A wave's delay runs from its end in the tank, by the run's start time, to the
window's showing a result that includes it. --channels adds wave probes up to that many.
"""

import argparse
import sys
import time

import numpy as np
import pyqtgraph as pg
from operating import fresh_campaign, open_window, processes, processor_s, record, until
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QWidget

from app.cli.main import main
from app.gui.kit.theme import series_colour
from app.gui.kit.widgets import column

PERIOD_S, FRAMES = 1.46, 30
WAVE = f"regular:H=0.06,T={PERIOD_S}"


def widen(campaign, channels):
    text = campaign.rig_text()
    for n in range(len(campaign.rig().channels), channels):
        text += f'\n[[channel]]\nname = "wp{n}"\nkind = "elevation"\nunit = "mm"\n'
        text += f'input = "Dev1/ai{n}"\nsensitivity = 25.0\n'
    campaign.rig_path.write_text(text, encoding="utf-8")


def plain_curves(values, rate_hz, groups, size, span_s, seconds):
    """Return the frames a second and the share of a core of curves that get new data each frame."""
    series, rows = np.ascontiguousarray(values.T), min(len(values) // 2, round(span_s * rate_hz))
    times_s = np.arange(len(values)) / rate_hz
    plots, stack, stops = [pg.PlotWidget() for _ in groups], QWidget(), []
    curves = {
        channel: plot.plot(pen=series_colour(number))
        for plot, group in zip(plots, groups, strict=True)
        for number, channel in enumerate(group.columns)
    }
    stack.setLayout(column(*plots))
    stack.resize(size)
    stack.show()

    def frame():
        stops.append(rows + round(len(stops) * rate_hz / FRAMES) % (len(values) - rows))
        seen = slice(stops[-1] - rows, stops[-1])
        for channel, curve in curves.items():
            curve.setData(times_s[seen], series[channel, seen])

    timer = QTimer(stack, interval=1000 // FRAMES)
    timer.timeout.connect(frame)
    timer.start()
    until(lambda: len(stops) > 5)
    start, used, first = time.monotonic(), time.process_time(), len(stops)
    until(lambda: time.monotonic() > start + seconds)
    took_s, used = time.monotonic() - start, time.process_time() - used
    timer.stop()
    stack.close()
    return (len(stops) - first) / took_s, 100 * used / took_s


def run(seconds, channels) -> None:
    with fresh_campaign() as campaign:
        widen(campaign, channels)
        for _ in range(2):
            main(["record", str(campaign.folder), "--seconds", "45", "--wave", WAVE, "--fast"])
        with open_window(campaign) as window:
            ends, delays_s, beats, strips = [], [], [], window.run_page.strips

            def shown() -> None:
                findings = window.context.findings
                if findings.result and not findings.final:
                    now_s = time.time() - findings.monitor.header.started.timestamp()
                    # The first three waves come together: fewer give no figure.
                    fresh = findings.result.starts_s + PERIOD_S
                    delays_s.extend(now_s - fresh[fresh > ends[-1] + PERIOD_S / 2] if ends else [])
                    ends.append(max([fresh[-1], *ends]))

            window.context.findings_changed.connect(shown)
            heart = QTimer(window, interval=20, timerType=Qt.TimerType.PreciseTimer)
            heart.timeout.connect(lambda: beats.append((time.perf_counter(), time.thread_time())))
            heart.start()
            both, start, frames = processes(window), time.monotonic(), strips.tape.frames
            before = [processor_s(process) for process in both]
            record(window, WAVE, seconds)
            heart.stop()
            took_s, frames = time.monotonic() - start, strips.tape.frames - frames
            shares = [
                100 * (processor_s(process) - then) / took_s
                for process, then in zip(both, before, strict=True)
            ]
            monitor = window.station.run
            values = monitor.setup.scaling(monitor.history.read(0, monitor.history.count))
            shape = [lane.group for lane in strips.strips], strips.lanes.size()
            span_s = strips.arrangement.span_s
        peer_frames, peer_share = plain_curves(values, monitor.rate_hz, *shape, span_s, 8)

    stall_ms, work_ms = 1000 * np.diff(beats, axis=0).max(axis=0)
    periods = sorted(delay_s / PERIOD_S for delay_s in delays_s)
    print(
        f"{values.shape[1]} channels: {frames / took_s:.1f} frames a second for {sum(shares):.1f} %"
        f" of a core (window {shares[0]:.1f}, recorder {shares[1]:.1f}); longest stall"
        f" {stall_ms:.0f} ms, and longest piece of the window's own work {work_ms:.0f} ms"
    )
    print(
        f"Plain curves: {peer_frames:.1f} frames a second for {peer_share:.1f} %."
        f" tankdaq takes {sum(shares) / peer_share:.2f} of that"
    )
    print(
        f"{len(periods)} waves were shown a median of {periods[len(periods) // 2]:.2f} "
        f"periods after their end, and at most {periods[-1]:.2f}"
    )
    sys.exit(sum(shares) > peer_share / 3 or frames / took_s < FRAMES - 1 or periods[-1] > 2)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=45)
    parser.add_argument("--channels", type=int, default=0)
    run(**vars(parser.parse_args()))
