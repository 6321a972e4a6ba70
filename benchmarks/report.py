"""A report when nothing has changed, beside a first one, each as a whole process.

    python benchmarks/report.py DIR

DIR is a campaign from `tankdaq demo`, which is left as it is. The benchmark reports on a copy of
its first 14 runs, and then on a copy of all. The status is 1 if either misses the target.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

FEW_RUNS, TURNS, MOST_SHARE = 14, 2, 1 / 3


def copy(source: Path, target: Path, runs: int | None) -> int:
    """Copy a campaign with its first runs, and with no report or cache. Return how many runs."""
    later = sorted(path.name for path in source.glob("runs/*.h5"))[runs:] if runs else []
    shutil.copytree(source, target, ignore=shutil.ignore_patterns(".cache", "reports", *later))
    return len(list(target.glob("runs/*.h5")))


def timed(*arguments: object) -> tuple[float, float]:
    """Return the seconds that a command takes, by the clock and of the processors."""
    start, used = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run([sys.executable, "-m", "app", *arguments], check=True, capture_output=True)
    return time.perf_counter() - start, sum(os.times()[2:4]) - used


def tables(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("reports/*.csv")}


def measure(source: Path, folder: Path, runs: int | None) -> bool:
    count = copy(source, folder, runs)
    first, written = timed("report", folder), tables(folder)
    again = min(timed("report", folder) for _ in range(TURNS))
    assert tables(folder) == written
    met = again[0] <= MOST_SHARE * first[0]
    print(
        f"{count} runs: first {first[0]:.1f} s ({first[1]:.1f} s of processor), unchanged "
        f"{again[0]:.1f} s ({again[1]:.1f} s). That is {again[0] / first[0]:.0%}: a third is "
        f"{'met' if met else 'MISSED'}"
    )
    shutil.rmtree(folder)
    return met


def main(source: Path) -> bool:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["TANKDAQ_HOME"] = str(Path(scratch, "home"))
        # An installed program has its compiled modules, so they are made first and kept.
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(scratch, "compiled"))
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        copy(source, warm := Path(scratch, "warm"), FEW_RUNS)
        timed("report", warm)
        print(f"Loading the code alone: {timed('report', '--help')[0]:.1f} s")
        few = measure(source, Path(scratch, "few"), FEW_RUNS)
        return measure(source, Path(scratch, "all"), None) and few


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1])))
