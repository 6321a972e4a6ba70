"""Getting samples out of a run file that was never closed, and may be ruined.

Only `/raw` is touched, which has checksums. HDF5 keeps text where it has none, and can hang on it.
"""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import h5py
import numpy as np

from daq.runs.layout import HDF5_ERRORS
from processing.arrays import Floats


def salvage(path: Path, start: int) -> Iterator[Floats]:
    """Yield a draft's rows from `start` up to the first that is damaged or was never written."""
    with suppress(*HDF5_ERRORS), h5py.File(path, "r", locking=False) as file:
        raw = file["raw"]
        rows = raw.chunks[0]
        for first in range(start - start % rows, len(raw), rows):
            chunk = raw[first : first + rows]
            if not chunk.any():
                return  # space that a power cut left unwritten is zeros, and passes Fletcher-32
            samples = chunk[max(0, start - first) :]
            unwritten = np.flatnonzero(np.isnan(samples).all(axis=1))
            if len(whole := samples[: unwritten[0]] if len(unwritten) else samples):
                yield whole
            if len(unwritten):
                return
