"""Writing and reading the HDF5 run file."""

import uuid
import weakref
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self, get_args

import h5py
import numpy as np

from config.errors import FaultError, InputError
from daq.runs.chunks import ChunkWriter
from daq.runs.header import EVENTS_JSON, HEADER_JSON, Event, RunHeader, Status
from daq.runs.layout import (
    FORMAT,
    FORMAT_VERSION,
    HDF5_ERRORS,
    create_raw,
    read_json,
    write_ending,
    write_header,
)
from daq.runs.write_guard import GuardedFile
from daq.storage import retry_while_locked, sync_folder, write_fault
from processing.arrays import Floats

_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_BLOCK_VALUES = 1 << 17
_CACHE_BYTES = 1 << 21
_SCAN_S = 30.0  # how long a virus scanner may hold a large file that was just closed


class ForeignHdf5Error(InputError):
    """A sound HDF5 file that is no run, and so can only be imported."""


class RunWriter:
    """Streams samples into a new run file, which gets its name only when whole and verified.

    Until then it is `draft`, by default a hidden file beside it. A failed write raises FaultError.
    As a context manager, the writer abandons a file that was not finished.
    """

    def __init__(self, path: Path, header: RunHeader, draft: Path | None = None) -> None:
        self.path = path
        self.count = 0
        self._checksum = 0
        self._refuse_to_overwrite()
        self._draft = draft or path.with_name(f".{uuid.uuid4().hex}.part")
        try:
            self._disk = GuardedFile(self._draft)
        except OSError as error:
            raise write_fault(path, error) from error
        # The 1.8 format has checksums on its metadata, and every MATLAB since 2011 reads it.
        self._file = h5py.File(self._disk, "w", libver=("v108", "v108"))
        self._close = weakref.finalize(self, _close, self._file, self._disk)
        try:
            write_header(self._file, header)
            self._raw = ChunkWriter(create_raw(self._file, header))
            self.flush()
        except BaseException:
            self.abandon()
            raise

    def append(self, samples: Floats) -> None:
        """Add rows. NaN marks a missing value."""
        self._check()
        samples = np.ascontiguousarray(samples, "<f8")
        self._raw.append(samples)
        self.count += len(samples)
        self._checksum = _add_bits(samples, self._checksum)
        self._check()

    def flush(self) -> None:
        """Leave the draft readable, should this process be killed."""
        self._raw.flush()
        self._file.flush()
        self._check()

    def finish(self, status: Status, cause: str = "", events: Sequence[Event] = ()) -> None:
        """Close and sync the file, read it back, and give it its name."""
        self._raw.flush()
        write_ending(self._file, status, cause, events)
        self._file.close()
        self._disk.sync()
        self._check()
        try:
            self._close()
            self._verify()
            self._refuse_to_overwrite()
            retry_while_locked(lambda: self._draft.rename(self.path), _SCAN_S)
        except OSError as error:
            raise write_fault(self.path, error) from error
        sync_folder(self.path.parent)

    def close(self) -> None:
        """Stop writing, and leave the draft where it is."""
        with suppress(OSError):
            self._close()

    def abandon(self) -> None:
        """Remove what was written. Does nothing after `finish`."""
        self.close()
        with suppress(OSError):
            self._draft.unlink()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.abandon()

    def _check(self) -> None:
        if self._disk.error:
            raise write_fault(self.path, self._disk.error) from self._disk.error

    def _refuse_to_overwrite(self) -> None:
        if self.path.exists():
            raise InputError(f"{self.path} exists, and a run is never overwritten. Use a new name.")

    def _verify(self) -> None:
        checksum = 0
        with suppress(InputError), Run(self._draft) as run:
            for samples in run.blocks():
                checksum = _add_bits(samples, checksum)
            if (run.count, checksum) == (self.count, self._checksum):
                return
        raise FaultError(f"{self.path} did not read back as it was written. Check the disk.")


def _add_bits(samples: Floats, total: int) -> int:
    """Add the samples' bit patterns to a quick sum that shows a missing or stale chunk.

    HDF5's own checksums cover what is within each chunk.
    """
    return (total + int(samples.view(np.uint64).sum())) % 2**64


def _close(file: h5py.File, disk: GuardedFile) -> None:
    try:
        file.close()
    finally:
        disk.close()


class Run:
    """A saved run, open for reading only. Samples are read when asked for.

    Any fault in the file is an InputError, at once or from `read`.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file = _open(path)
        try:
            self._check_format()
            self.header = HEADER_JSON.validate_json(read_json(self._file, "header"))
            self.events = EVENTS_JSON.validate_json(
                read_json(self._file, "events") if "events" in self._file else "[]"
            )
            self.status: Status = self._file.attrs["status"]
            self.cause: str = self._file.attrs["cause"]
            self.rate_hz = self.header.source.rate_hz
            self._raw = self._file["raw"]
            self.count: int = len(self._raw)
            self._width = len(self.header.rig.inputs)
            if self._raw.shape[1:] != (self._width,) or self._raw.dtype.kind not in "fiu":
                raise ValueError("the samples do not match the rig")
            if self.status not in get_args(Status) or not 0 < self.rate_hz < np.inf:
                raise ValueError("no valid status or rate")
        except InputError:
            self.close()
            raise
        except (*HDF5_ERRORS, AttributeError) as error:
            self.close()
            raise _damaged(path, "is damaged") from error

    def read(self, start: int, stop: int) -> Floats:
        """Return the raw samples from row `start` up to `stop`, as samples by inputs."""
        try:
            return np.asarray(self._raw[start:stop], dtype=float)
        except (OSError, RuntimeError) as error:
            span = f"{start / self.rate_hz:.1f} and {min(stop, self.count) / self.rate_hz:.1f} s"
            raise _damaged(self.path, f"has damaged samples between {span}") from error

    def blocks(self, start: int = 0) -> Iterator[Floats]:
        """Yield the samples from row `start` on, about a megabyte at a time."""
        rows = max(1, _BLOCK_VALUES // self._width)
        for first in range(start, self.count, rows):
            yield self.read(first, first + rows)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _check_format(self) -> None:
        attributes = self._file.attrs
        if "format" not in attributes or str(attributes["format"]) != FORMAT:
            raise ForeignHdf5Error(
                f"{self.path} is an HDF5 file, but not a tankdaq run. Turn it into one with "
                "`tankdaq import`."
            )
        if (version := attributes["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{self.path} has the newer format {version}. Update tankdaq to read it."
            )


def _open(path: Path) -> h5py.File:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a run file, such as runs/0001-H060-T180.h5.")
    try:
        with path.open("rb") as file:
            head = file.read(len(_SIGNATURE))
    except FileNotFoundError as error:
        if path.with_suffix(".journal").exists():
            raise InputError(
                f"{path} is not finished. Wait for the run to end or, if it was cut short, "
                "rebuild it with `tankdaq recover`."
            ) from error
        raise InputError(f"{path} does not exist. Check the path.") from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    with suppress(*HDF5_ERRORS):
        # First as a script would: within a process, HDF5 wants one way of locking for a file.
        return h5py.File(path, "r", rdcc_nbytes=_CACHE_BYTES)
    try:
        # Locks fail on some read-only and network media, and while another program has one.
        return h5py.File(path, "r", locking=False, rdcc_nbytes=_CACHE_BYTES)
    except HDF5_ERRORS as error:
        if not head:
            raise _damaged(path, "is empty") from error
        if not _SIGNATURE.startswith(head):
            raise InputError(
                f"{path} is not a tankdaq run. Turn it into one with `tankdaq import`."
            ) from error
        cut = "truncated" in str(error) or "addr overflow" in str(error)
        raise _damaged(path, "is cut short" if cut else "is damaged") from error


def _damaged(path: Path, what: str) -> InputError:
    return InputError(f"{path} {what}. Copy it again from where it was recorded, or from a backup.")
