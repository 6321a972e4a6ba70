"""Writing and reading the HDF5 run file."""

from collections.abc import Sequence
from pathlib import Path
from typing import Self

import h5py
import numpy as np
from pydantic import TypeAdapter

from config.errors import InputError
from daq.runs.header import Event, RunHeader, Status
from processing.arrays import Floats

FORMAT = "tankdaq-run"
FORMAT_VERSION = 1
_HEADER = TypeAdapter(RunHeader)
_EVENTS = TypeAdapter(tuple[Event, ...])


class RunWriter:
    """Streams samples into a new run file."""

    def __init__(self, path: Path, header: RunHeader) -> None:
        width = len(header.rig.channels)
        self._file = h5py.File(path, "x")
        self._file.attrs.update(
            format=FORMAT,
            format_version=FORMAT_VERSION,
            rate_hz=header.source.rate_hz,
            started=header.started.isoformat(),
            status="interrupted",
        )
        self._file["header"] = _HEADER.dump_json(header).decode()
        self._raw = self._file.create_dataset(
            "raw", (0, width), "f8", maxshape=(None, width), chunks=(1024, width)
        )

    def append(self, samples: Floats) -> None:
        start = len(self._raw)
        self._raw.resize(start + len(samples), axis=0)
        self._raw[start:] = samples

    def finish(self, status: Status, cause: str = "", events: Sequence[Event] = ()) -> None:
        self._file["events"] = _EVENTS.dump_json(tuple(events)).decode()
        self._file.attrs.update(status=status, cause=cause)
        self._file.close()


class Run:
    """A saved run, open for reading only. Samples are read when asked for."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._file = h5py.File(path, "r")
            self.header = _HEADER.validate_json(self._file["header"][()])
        except (OSError, KeyError) as error:
            raise InputError(f"{path} is not a tankdaq run. Use `tankdaq import`.") from error
        self.events = _EVENTS.validate_json(self._file["events"][()])
        self.status: Status = self._file.attrs["status"]
        self.cause: str = self._file.attrs["cause"]
        self.rate_hz = self.header.source.rate_hz
        self._raw = self._file["raw"]
        self.count = len(self._raw)

    def read(self, start: int, stop: int) -> Floats:
        """Raw samples by channels."""
        return np.asarray(self._raw[start:stop], dtype=float)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
