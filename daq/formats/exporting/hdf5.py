"""An exported table as HDF5."""

from collections.abc import Iterable
from pathlib import Path

import h5py
import numpy as np

from daq.formats.exporting.table import FORMAT, FORMAT_VERSION, Export
from daq.runs.write_guard import GuardedFile
from processing.arrays import Floats


def write_hdf5(path: Path, export: Export, blocks: Iterable[Floats]) -> None:
    """Write an export as HDF5, a block at a time. Raise OSError if a write fails."""
    disk = GuardedFile(path)
    try:
        with h5py.File(disk, "w", libver=("v108", "v108")) as file:
            file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION)
            file.attrs["started"] = export.facts.started.isoformat()
            if export.facts.rate_hz:
                file.attrs["rate_hz"] = export.facts.rate_hz
            texts = {
                "names": export.names[1:],
                "units": export.units[1:],
                "facts": export.facts.lines(),
            }
            for key, lines in texts.items():
                file[key] = np.array(lines, dtype=h5py.string_dtype())
            axis = file.create_dataset(export.names[0], (export.count,), "<f8")
            axis.attrs["unit"] = export.units[0]
            data = file.create_dataset("data", (export.count, len(export.names) - 1), "<f8")
            done = 0
            for block in blocks:
                axis[done : done + len(block)] = block[:, 0]
                data[done : done + len(block)] = block[:, 1:]
                done += len(block)
                if disk.error:
                    break
    finally:
        disk.close()
    if disk.error:
        raise disk.error
