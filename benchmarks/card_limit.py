"""A card's whole rate through the stand-in driver, with the window and live analysis on.

    xvfb-run -a python benchmarks/card_limit.py [--chassis] [--seconds N]

It records a PCI-6254's 32 channels at 31.25 kHz for 10 minutes or, with --chassis, the 128 channels
of eight NI 9220 for 5 minutes, paced by the stand-in's clock. A timer finds the longest stall of
the window's thread. A short run of the stand-in's counting pattern is compared sample by sample.
The long run, of waves, only has to be complete, because the source never skips samples.
It runs on Linux only, and needs 10 GB in the temporary folder; the chassis needs 20 GB.
"""

import argparse
import os
import re
import sys
import time
from pathlib import Path

import numpy as np
from operating import fresh_campaign, open_window, processes, processor_s, record
from PySide6.QtCore import Qt, QTimer

from config.rig import with_settings
from daq.runs.file import Run

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.daq.sources.ni.standin import StandIn, pattern, pattern_index

RATE_HZ, MOST_STALL_MS = 31_250, 100
CARD = [f"Dev1/ai{n}" for n in range(32)]
CHASSIS = [f"FullMod{slot}/ai{n}" for slot in range(1, 9) for n in range(16)]


def widen(campaign, inputs: list[str]) -> None:
    settings = {"acquisition.backend": "ni", "acquisition.rate_hz": RATE_HZ}
    text = with_settings(campaign.rig_text(), settings)
    for n in range(len(campaign.rig().channels), len(inputs)):
        text += f'\n[[channel]]\nname = "wp{n}"\nkind = "elevation"\nunit = "mm"\n'
        text += f'input = "Dev1/ai{n}"\n'
    # The simulator's calibrations do not hold on a card, and without any there are no figures.
    keys = "\nsensitivity = 25.0" + ('\nterminal = "differential"' if inputs is CHASSIS else "")
    text = re.sub(
        r'\ninput = "Dev1/ai(\d+)"', lambda n: f'\ninput = "{inputs[int(n[1])]}"{keys}', text
    )
    campaign.rig_path.write_text(text, encoding="utf-8")


def exact(path: Path, inputs: list[str]) -> bool:
    with Run(path) as run:
        head = run.read(0, 1 << 16)
        # The pattern shifts by one every 65,536 samples, which hides where the run began.
        low = pattern_index(head[0]) - pattern_index(pattern(0, 1, inputs)[0])
        starts = (
            (low - turn * pow(7, -1, 1 << 16)) % (1 << 16) + (turn << 16) for turn in range(1000)
        )
        first = head[:, :1]
        done = next(s for s in starts if np.array_equal(first, pattern(s, len(head), inputs[:1])))
        for block in run.blocks():
            if not np.array_equal(block, pattern(done, len(block), inputs)):
                return False
            done += len(block)
    return True


def measure(seconds: float, signal: str, inputs: list[str]) -> bool:
    with fresh_campaign() as campaign:
        widen(campaign, inputs)
        driver = StandIn(campaign.folder.parent)
        driver.set(signal=signal, full_chassis=inputs is CHASSIS)
        os.environ.update(driver.environment())
        with open_window(campaign) as window:
            beats, work_s, backlog = [], [], [0.0]
            heart = QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer)
            heart.timeout.connect(lambda: beats.append(time.perf_counter()))
            heart.timeout.connect(lambda: work_s.append((time.thread_time(), time.process_time())))
            window.context.reported.connect(lambda m: backlog.append(getattr(m, "backlog", 0)))
            both = processes(window)
            before = [processor_s(process) for process in both]
            heart.start()
            path = record(window, "regular:H=0.1,T=1.8", seconds)
            heart.stop()
            shares = [
                100 * (processor_s(process) - start) / (beats[-1] - beats[0])
                for process, start in zip(both, before, strict=True)
            ]
            result = window.context.findings.result
        with Run(path) as run:
            whole = run.status == "complete" and run.count == round(seconds * RATE_HZ)
            print(f"{signal}, {seconds:g} s: {run.status}, {run.count:,} samples a channel")
        gaps_ms = 1e3 * np.diff(beats)
        if signal == "pattern":
            whole = whole and exact(path, inputs)
            print(f"  every sample exact: {whole}")
            return whole
        print(f"  {result.waves} waves analysed live; fullest buffer {100 * max(backlog):.1f} %")
        print(f"  window {shares[0]:.0f} % of a core, recorder {shares[1]:.0f} %")
        worst_s = beats[gaps_ms.argmax()] - beats[0]
        print(
            f"  longest stall {gaps_ms.max():.0f} ms, at {worst_s:.0f} s;"
            f" {(gaps_ms >= 100).sum()} of 100 ms or more, {(gaps_ms >= 50).sum()} of 50 or more"
        )
        own_ms, all_ms = 1e3 * np.diff(work_s, axis=0).max(axis=0)
        print(
            f"  most processor time in one stall: {own_ms:.0f} ms of the window's thread, "
            f"{all_ms:.0f} ms of all its threads"
        )
        return whole and gaps_ms.max() < MOST_STALL_MS


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--chassis", action="store_true")
    parser.add_argument("--seconds", type=float)
    asked = parser.parse_args()
    wired, length_s = (CHASSIS, 300) if asked.chassis else (CARD, 600)
    length_s = asked.seconds or length_s
    met = all([measure(length_s, "wave", wired), measure(length_s / 20, "pattern", wired)])
    print(f"No sample lost and no stall of {MOST_STALL_MS} ms: {'met' if met else 'MISSED'}")
    sys.exit(not met)
