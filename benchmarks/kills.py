"""Kill the recorder at random moments, recover, and check every sample.

    python benchmarks/kills.py [--kills 200] [--seed 1]

Each trial kills `tankdaq record` and its recorder at once. Most then harm what is left,
or kill the recovery too. The run must come back as one file that plain h5py opens, with at least
the last `saved_samples`, each equal to that of an undisturbed run with the same seed.
"""

import argparse
import json
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import h5py
import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.processes import APART, kill_all

TANKDAQ = [sys.executable, "-m", "app"]
FAST_S, PACED_S = 1500, 2
HARMS = ("none", "journal cut", "last block torn", "HDF5 file ruined", "recovery killed")


def start(*arguments):
    command = [*TANKDAQ, *map(str, arguments)]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **APART)


def record(campaign, fast):
    pace = ["--seconds", FAST_S, "--fast"] if fast else ["--seconds", PACED_S]
    return start("record", campaign, "--seed", 1, "--json", *pace)


def kill(process):
    """Kill a process with its group, and return what it had printed."""
    kill_all(process)
    return process.communicate()[0]


def harm(kind, campaign, chance):
    journal = next((campaign / "runs").glob("*.journal"))
    size = journal.stat().st_size
    if kind == "journal cut":
        os.truncate(journal, chance.randrange(size + 1))
    elif kind == "last block torn":
        with journal.open("r+b") as file:
            file.seek(max(0, size - 64))
            file.write(chance.randbytes(64))
    elif kind == "HDF5 file ruined":
        for draft in journal.parent.glob("*.part"):
            with draft.open("r+b") as file:
                for offset in (0, draft.stat().st_size // 2)[chance.randrange(2) :]:
                    file.seek(offset)
                    file.write(chance.randbytes(4096))
    elif kind == "recovery killed":
        process = start("recover", campaign)
        while process.poll() is None and not any(journal.parent.glob("*.rebuilt")):
            time.sleep(0.001)
        time.sleep(chance.uniform(0, 0.01 + size / 2e8))
        kill(process)


def trial(campaign, expected, fast_s, chance):
    """Kill and recover one run. Return the harm done, and what went wrong or None."""
    fast = chance.random() < 0.6
    process = record(campaign, fast)
    # One in ten is killed around the making of its files, the rest during the run or its closing.
    if chance.random() < 0.1:
        while process.poll() is None and not any((campaign / "runs").iterdir()):
            time.sleep(0.0005)
        time.sleep(chance.uniform(0, 0.02))
        printed = ""
    else:
        printed = process.stdout.readline()
        time.sleep(chance.uniform(0, fast_s if fast else PACED_S + 0.05))
    kill_all(process)
    with process:
        lines = (printed + process.stdout.read()).splitlines()
    saved = json.loads(lines[-1])["saved_samples"] if lines else None

    kind = "after the file was closed"
    if any((campaign / "runs").glob("*.journal")):
        kind = chance.choice(HARMS) if lines else "before the run had begun"
        harm(kind, campaign, chance)
    recovery = subprocess.run([*TANKDAQ, "recover", campaign], capture_output=True, text=True)
    runs = list((campaign / "runs").glob("*.h5"))
    if recovery.returncode or any((campaign / "runs").glob("*.journal")):
        return kind, f"recovery failed: {recovery.stderr}"
    if len(runs) != 1:
        return kind, None if saved is None and not runs else f"{len(runs)} run files"
    with h5py.File(runs[0]) as file:
        samples = file["raw"][:]
    if len(samples) < (saved or 0):
        return kind, f"{len(samples)} samples of {saved} saved"
    return kind, None if np.array_equal(samples, expected[: len(samples)]) else "wrong samples"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--kills", type=int, default=200)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    chance = random.Random(options.seed)
    kills, losses = Counter(), Counter()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TANKDAQ_HOME"] = folder
        campaign = Path(folder, "bassin d'été")
        subprocess.run([*TANKDAQ, "init", campaign], check=True, capture_output=True)
        with record(campaign, fast=True) as process:
            times = [time.monotonic() for _ in process.stdout]
        with h5py.File(next(campaign.glob("runs/*.h5"))) as file:
            expected = file["raw"][:]
        for number in range(options.kills):
            shutil.rmtree(campaign / "runs")
            (campaign / "runs").mkdir()
            kind, problem = trial(campaign, expected, times[-1] - times[0], chance)
            kills[kind] += 1
            if problem:
                losses[kind] += 1
                print(f"Kill {number + 1} ({kind}): {problem}", file=sys.stderr)
    print(f"{'Further harm':28}{'Kills':>6}{'Failed':>8}")
    for kind in sorted(kills):
        print(f"{kind:28}{kills[kind]:6}{losses[kind]:8}")
    return 1 if losses else 0


if __name__ == "__main__":
    sys.exit(main())
