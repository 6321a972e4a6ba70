"""The demonstration campaign: its time, its cache, and how often it holds the simulator's truth.

    python benchmarks/campaign.py [DIR]

It builds the campaign in a temporary folder (1.1 GB), unless DIR holds one from `tankdaq demo`.
The status is 1 if building takes over five minutes, or if under 90 % of all the intervals hold.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

from app.workflows.campaign.gathering import gather
from app.workflows.campaign.workers import cores
from app.workflows.runs.repeats import group_runs
from app.workflows.runs.run_list import list_runs
from daq.campaign import open_campaign
from daq.sources.simulated import truth
from daq.sources.source import Stimulus
from processing.results.catalogue import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, PERIOD, WAVE_POWER
from processing.results.run import Key


@contextmanager
def timed(title, seconds):
    started, used = time.perf_counter(), sum(os.times()[:4])
    yield
    seconds[title] = time.perf_counter() - started
    print(f"{title:32} {seconds[title]:7.1f} s, {sum(os.times()[:4]) - used:7.1f} s of processor")


def true_results(condition):
    """Return the simulator's truth for a condition with the model, in SI at model scale."""
    stimulus = Stimulus(condition.tested.rig, condition.target, condition.tested.header.seed)
    if condition.kind == "regular":
        true = truth.condition_truth(stimulus)
        found = {
            INCIDENT_HEIGHT: true.height_m,
            PERIOD: true.period_s,
            WAVE_POWER: true.wave_power_w_m,
        }
    else:
        true = truth.sea_truth(stimulus, reflected=False, nominal=True)
        sea = true.sea
        found = {INCIDENT_HEIGHT: sea.hm0_m, PERIOD: sea.te_s, WAVE_POWER: sea.wave_power_w_m}
        found |= {Key("hm0", name): true.hm0_m[name] for name in ("fx", "fz", "my")}
    found[CAPTURE_WIDTH_RATIO] = true.capture_width_ratio
    return found | {Key("power", name): power for name, power in true.power_w.items()}


def coverage(results):
    """Print a row for each result, and return the share of all intervals that hold the truth."""
    cases = defaultdict(list)
    for condition in results.conditions:
        if condition.tested.with_model:
            for key, true in true_results(condition).items():
                q = condition.results[key].quantity
                cases[condition.kind, " ".join(key)].append((q.value / true - 1, q.u95 / true))
    print(f"\n{'':32} {'held':>8} {'mean U95':>10} {'mean error':>11} {'worst':>8}")
    held = []
    for name, pairs in cases.items():
        errors, halves = zip(*pairs, strict=True)
        held += (own := [abs(error) <= half for error, half in pairs])
        print(
            f"{' '.join(name):32} {sum(own):2} of {len(own):2} {sum(halves) / len(own):10.2%} "
            f"{sum(errors) / len(own):+11.2%} {max(errors, key=abs):+8.2%}"
        )
    print(f"{'all':32} {sum(held)} of {len(held)}")
    return sum(held) / len(held)


def measure(folder):
    seconds = {}
    if not folder.exists():
        with timed("tankdaq demo", seconds):
            subprocess.run([sys.executable, "-m", "app", "demo", folder], check=True)
    campaign = open_campaign(folder)
    list_runs(campaign)
    shutil.rmtree(folder / ".cache", ignore_errors=True)
    with timed(f"analysis on {cores()} cores", seconds):
        results = gather(campaign)
    with timed("again, unchanged", seconds):
        gather(campaign)
    os.utime(results.entries[0].path)
    with timed("again, one run changed", seconds):
        gather(campaign)
    with timed("peer: a plain loop", seconds):
        for group in group_runs(list_runs(campaign)):
            group.assess()
    for title in list(seconds)[-4:-1]:
        print(f"{title:32} {seconds['peer: a plain loop'] / seconds[title]:7.1f} times as fast")
    return coverage(results) >= 0.9 and seconds.get("tankdaq demo", 0) <= 300


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(not measure(Path(sys.argv[1]) if sys.argv[1:] else Path(scratch) / "demo"))
