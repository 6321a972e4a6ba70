"""A run ten times the usual length, beside the usual: analysis, live update and recording memory.

    python benchmarks/long_runs.py

The whole run is analysed, so the tank has no stated length: reflections would end the window.
"""

import subprocess
import sys
import time
from contextlib import closing, suppress

import numpy as np
import psutil
from operating import fresh_campaign

from app.workflows.runs.analysing import analyse_run, setup_of
from config.errors import NoResultError
from config.rig import with_settings
from daq.runs.file import Run
from daq.runs.history import Spool
from processing.analysis.analyser import Analyser
from processing.uncertainty.assessment import assess

CASES = (("regular:H=0.06,T=1.8", 60), ("jonswap:Hs=0.08,Tp=1.8", 360))


def recorded(campaign, wave: str, seconds: float):
    """Record a run. Return its path, and the recorder's peak memory in MB."""
    options = ["--seconds", str(seconds), "--wave", wave, "--seed", "1", "--fast"]
    command = [sys.executable, "-m", "app", "record", str(campaign.folder), *options]
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak = max([peak, *(child.memory_info().rss for child in process.children())])
            time.sleep(0.01)
    return campaign.run_paths()[-1], peak / 1e6


def analysis_s(path) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        assess([analyse_run(path)])
        times.append(time.process_time() - start)
    return min(times)


def update_ms(path) -> float:
    """Return the mean time (ms) of a live update, at four a second over the run's last 30 s.

    The budget is worked out again whenever the analysed window changes.
    """
    with Run(path) as run, closing(Spool(len(run.header.rig.channels), 1)) as history:
        analyser, step, seen = Analyser(history, setup_of(run.header)), round(run.rate_hz / 4), None
        history.append(run.read(0, run.count - 121 * step))
        times = []
        while history.count < run.count:
            history.append(run.read(history.count, history.count + step))
            start = time.process_time()
            with suppress(NoResultError):
                result = analyser.result(final=False)
                if result.window_s != seen:
                    seen = result.window_s
                    assess([result], scope="summary")
            times.append(time.process_time() - start)
    return 1e3 * float(np.mean(times[1:]))


def run() -> None:
    with fresh_campaign() as campaign:
        endless = {"tank.length_m": None, "simulator.beach_reflection": 0.0}
        campaign.rig_path.write_text(with_settings(campaign.rig_text(), endless), encoding="utf-8")
        for wave, seconds in CASES:
            figures = []
            for length_s in (seconds, 10 * seconds):
                path, memory_mb = recorded(campaign, wave, length_s)
                figures.append((analysis_s(path), update_ms(path), memory_mb))
            print(f"{wave}, {seconds} s and {10 * seconds} s")
            names = ("analysis (s)", "live update (ms)", "recorder (MB)")
            for name, usual, long in zip(names, *figures, strict=True):
                print(f"  {name:17} {usual:8.3g} {long:8.3g}   {long / usual:.2f} times")


if __name__ == "__main__":
    run()
