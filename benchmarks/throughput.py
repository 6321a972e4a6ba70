"""How fast samples reach the disk: the recorder, npTDMS's writer, and bare writes.

    python benchmarks/throughput.py [--folder DIR] [--seconds 60] [--repeats 5]

All get a PCI-6254's full rate (32 channels at 31.25 kHz) as fast as they can take it, in
blocks of a tenth of a second, and sync after each half second of samples. The recorder writes each
sample twice, to its journal and its run file, so the last line shows what the disk allows it.
Processor time is that of all threads; the recorder has two.
"""

import argparse
import os
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
from nptdms import ChannelObject, TdmsWriter

from daq.recorder.disk.saving import SYNC_INTERVAL_S, RunSaver
from daq.runs.header import RunHeader
from daq.sources.source import SourceInfo

CHANNELS, RATE_HZ, BLOCK_S = 32, 31_250.0, 0.1
RIG = "".join(f'[[channel]]\nname = "c{n}"\n' for n in range(CHANNELS))


def clocks():
    return np.array([time.perf_counter(), time.process_time()])


def stream(blocks, write, sync):
    for number, block in enumerate(blocks, start=1):
        write(block)
        if number % round(SYNC_INTERVAL_S / BLOCK_S) == 0:
            sync()


def recorder(folder, blocks):
    """Save the blocks. Return the clocks when all were safe, before closing and verifying."""
    header = RunHeader(RIG, SourceInfo("Benchmark", RATE_HZ), datetime.now(UTC))
    saving = RunSaver(folder / "run.h5", header)
    stream(blocks, saving.append, saving.sync)
    safe = clocks()
    ended = saving.finish()
    assert (ended.status, ended.saved_samples) == ("complete", sum(map(len, blocks)))
    return safe


def nptdms(folder, blocks):
    with (folder / "run.tdms").open("wb") as file, TdmsWriter(file) as writer:
        stream(
            blocks,
            lambda block: writer.write_segment(
                [ChannelObject("run", f"c{n}", column) for n, column in enumerate(block.T)]
            ),
            lambda: (file.flush(), os.fsync(file.fileno())),
        )


def bare(folder, blocks):
    with (folder / "run.bin").open("wb", buffering=0) as file:
        stream(blocks, file.write, lambda: os.fsync(file.fileno()))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--folder", help="on the disk to measure")
    parser.add_argument("--seconds", type=int, default=60, help="of samples, for each writer")
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    second = np.random.default_rng(1).normal(size=(10, round(RATE_HZ * BLOCK_S), CHANNELS))
    rows = list(second) * options.seconds
    # npTDMS wants each channel contiguous, as the driver can give it: it pays for no transposing.
    columns = [np.asfortranarray(block) for block in second] * options.seconds
    writers = {
        "tankdaq, with closing and read-back": (recorder, rows),
        "npTDMS": (nptdms, columns),
        "write and fsync": (bare, rows),
        "write and fsync, each sample twice": (bare, rows * 2),
    }
    times = {"tankdaq, journal and run file": []}
    for _ in range(options.repeats):
        for name, (write, blocks) in writers.items():
            with tempfile.TemporaryDirectory(dir=options.folder) as folder:
                start = clocks()
                safe = write(Path(folder), blocks)
                times.setdefault(name, []).append(clocks() - start)
                if safe is not None:
                    times["tankdaq, journal and run file"].append(safe - start)
    peer_s = np.median(times["npTDMS"], axis=0)[0]
    millions = second.size * options.seconds / 1e6
    for name, spent in times.items():
        median_s, processor_s = np.median(spent, axis=0)
        rates = millions / np.array(spent)[:, 0]
        spread = f"({rates.min():.0f} to {rates.max():.0f})"
        print(
            f"{name:37}{millions / median_s:5.0f} MS/s {spread:14}{peer_s / median_s:5.2f} × npTDMS"
            f"{1000 * processor_s / millions:6.1f} ns of processor a sample"
        )


if __name__ == "__main__":
    main()
