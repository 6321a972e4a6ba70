"""Import and export: processor time against a peer that only reads or writes, and peak memory.

    python benchmarks/importing.py [--csv]

First, `tankdaq import` of 130 MB of CSV runs beside `pandas.read_csv`, each as a whole process. The
status is 1 if that misses its target, and `--csv` stops there. Then each job has a fresh process,
on a record of eight channels and on one four times as long.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import psutil
import scipy.io
from nptdms import ChannelObject, TdmsFile, TdmsWriter

from app.workflows.exporting import export_run
from daq.formats.importing import ImportOptions, import_file
from daq.runs.file import Run

RATE_HZ = 200
NAMES = [f"wp{i}" for i in range(8)]
ROWS = {".csv": 500_000, ".lvm": 500_000, ".tdms": 1_000_000, ".mat": 1_000_000, ".xlsx": 10_000}
LVM_HEAD = "LabVIEW Measurement\n***End_of_Header***\nChannels\t8\n***End_of_Header***\nX_Value\t"
CSV_ROWS, TURNS, MOST_TIMES = 1_480_000, 3, 1.5
OURS = "from app.cli.main import main; assert not main(['import', source, '-o', source + '.h5'])"
PANDAS = "import pandas; pandas.read_csv(source)"
REPORT = "from psutil import Process; print(sum(Process().cpu_times()[:2]))"


def make(path: Path, rows: int) -> None:
    values = np.random.default_rng(0).normal(size=(rows, len(NAMES))).round(6)
    table = np.column_stack([np.arange(rows) / RATE_HZ, values])
    if path.suffix == ".csv":
        np.savetxt(path, table, "%.6f", ",", header=",".join(["time", *NAMES]), comments="")
    elif path.suffix == ".lvm":
        np.savetxt(path, table, "%.6f", "\t", header=LVM_HEAD + "\t".join(NAMES), comments="")
    elif path.suffix == ".mat":
        scipy.io.savemat(path, {"eta": values, "fs": RATE_HZ}, do_compression=True)
    elif path.suffix == ".tdms":
        with TdmsWriter(path) as writer:
            for piece in np.split(values, rows // 10_000):
                step = {"wf_increment": 1 / RATE_HZ}
                columns = zip(NAMES, piece.T, strict=True)
                writer.write_segment([ChannelObject("g", n, c.copy(), step) for n, c in columns])
    else:
        book = openpyxl.Workbook(write_only=True)
        sheet = book.create_sheet()
        for row in [["time", *NAMES], *table.tolist()]:
            sheet.append(row)
        book.save(path)


def our_import(path: Path) -> None:
    import_file(path, path.with_suffix(".h5"), ImportOptions(replace=True))


def peer_import(path: Path) -> None:
    if path.suffix in (".csv", ".lvm"):
        np.loadtxt(path, delimiter="," if path.suffix == ".csv" else "\t", skiprows=5)
    elif path.suffix == ".mat":
        scipy.io.loadmat(path)
    elif path.suffix == ".tdms":
        TdmsFile.read(path)
    else:
        list(openpyxl.load_workbook(path, read_only=True).active.values)


def our_export(path: Path) -> None:
    export_run(path.with_suffix(".h5"), path.with_name("out.csv"), overwrite=True)


def peer_export(path: Path) -> None:
    with Run(path.with_suffix(".h5")) as run:
        table = np.column_stack([np.arange(run.count) / RATE_HZ, run.read(0, run.count)])
    np.savetxt(path.with_name("out.csv"), table, "%.17g", ",")


def measured(job: Callable[[], None]) -> tuple[float, float]:
    """Run a job. Return its processor time in seconds, and the process's peak memory in MB."""
    start = time.process_time()
    job()
    seconds = time.process_time() - start
    if sys.platform == "win32":
        return seconds, psutil.Process().memory_info().peak_wset / 1e6
    status = Path("/proc/self/status").read_text(encoding="ascii")
    return seconds, int(status.partition("VmHWM:")[2].split()[0]) * 1024 / 1e6


def apart(job: Callable[[], None]) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(measured, job).result()


def whole_process(code: str, path: Path) -> tuple[float, float]:
    """Return the seconds, by the clock and of the processor, that a new Python takes for `code`."""
    # An installed program has its compiled modules, so they are kept here too.
    environment = os.environ | {"PYTHONPYCACHEPREFIX": str(path.with_name("compiled"))}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    command = [sys.executable, "-c", f"source = {str(path)!r}; {code}; {REPORT}"]
    start = time.perf_counter()
    done = subprocess.run(command, env=environment, check=True, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    Path(f"{path}.h5").unlink(missing_ok=True)
    return seconds, float(done.stdout.split()[-1])


def against_pandas() -> bool:
    with tempfile.TemporaryDirectory() as folder:
        for rows in (2000, CSV_ROWS):
            make(path := Path(folder, "record.csv"), rows)
            turns = [[whole_process(code, path) for code in (OURS, PANDAS)] for _ in range(TURNS)]
            ours, peer = np.min(turns, axis=0)
            print(
                f"{path.stat().st_size / 1e6:5.1f} MB of CSV: {ours[0]:.2f} s ({ours[1]:.2f} s of "
                f"processor); pandas {peer[0]:.2f} s ({peer[1]:.2f} s)"
            )
    times, processor_times = ours / peer
    verdict = "met" if times <= MOST_TIMES else "MISSED"
    print(
        f"{times:.2f} times pandas ({processor_times:.2f} by processor): {MOST_TIMES} is {verdict}"
    )
    return times <= MOST_TIMES


def every_format() -> None:
    print("job           file MB  seconds  times the peer's  peak MB  the peer's")
    for suffix, rows in ROWS.items():
        jobs = {f"import {suffix}": (our_import, peer_import)}
        if suffix == ".csv":
            jobs["export .csv"] = (our_export, peer_export)
        for count in (rows, 4 * rows):
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, f"record{suffix}")
                apart(partial(make, path, count))
                for title, pair in jobs.items():
                    ours, peer = (apart(partial(job, path)) for job in pair)
                    print(
                        f"{title:13} {path.stat().st_size / 1e6:7.1f} {ours[0]:8.2f} "
                        f"{ours[0] / peer[0]:17.2f} {ours[1]:8.0f} {peer[1]:11.0f}",
                        flush=True,
                    )


if __name__ == "__main__":
    met = against_pandas()
    if "--csv" not in sys.argv:
        every_format()
    sys.exit(not met)
