"""The append-only, checksummed record of a run, from which its file can always be rebuilt.

A journal is a signature and then records: kind (1 byte), length (4), CRC-32 of kind, length and
payload (4), payload. The first record is the run's header. Numbers are little-endian.
"""

import io
import os
import struct
import zlib
from bisect import bisect_right
from collections.abc import Generator
from pathlib import Path

import numpy as np

from config.errors import InputError
from daq.runs.header import EVENTS_JSON, HEADER_JSON, Event, RunHeader
from daq.storage import sync_folder
from processing.arrays import Floats

_NAME = b"tankdaq-journal "
_SIGNATURE = _NAME + b"1\n"
_LABEL = struct.Struct("<cI")
_CHECKSUM = struct.Struct("<I")
_HEADER, _SAMPLES, _EVENT, _CAUSE = b"H", b"S", b"E", b"C"
_MARK_BYTES = 1 << 20  # between the places that a reader remembers

# Samples, an event, or the cause of the run's interruption.
Entry = Floats | Event | str


class JournalWriter:
    """A journal's writer. If the disk fails, it raises OSError; synced data stays readable."""

    def __init__(self, path: Path, header: RunHeader) -> None:
        self.count = 0
        self.synced = 0
        self._file = io.FileIO(path, "x")
        try:
            self._write(_SIGNATURE)
            self._record(_HEADER, HEADER_JSON.dump_json(header))
            self.sync()
        except OSError:
            self.close()
            path.unlink()
            raise
        sync_folder(path.parent)

    def add(self, entry: Entry) -> None:
        if isinstance(entry, Event):
            self._record(_EVENT, EVENTS_JSON.dump_json((entry,)))
        elif isinstance(entry, str):
            self._record(_CAUSE, entry.encode(errors="replace"))
        elif len(entry):
            self._record(_SAMPLES, np.ascontiguousarray(entry, "<f8").data.cast("B"))
            self.count += len(entry)

    def sync(self) -> None:
        os.fsync(self._file.fileno())
        self.synced = self.count

    def close(self) -> None:
        self._file.close()

    def _record(self, kind: bytes, payload: bytes | memoryview) -> None:
        label = _LABEL.pack(kind, len(payload))
        start = self._file.tell()
        try:
            self._write(label + _CHECKSUM.pack(zlib.crc32(payload, zlib.crc32(label))))
            self._write(payload)
        except OSError:
            # Nothing after a torn record would be read, and a shorter one may yet fit.
            self._file.truncate(self._file.seek(start))
            raise

    def _write(self, data: bytes | memoryview) -> None:
        view = memoryview(data)
        while view:
            view = view[self._file.write(view) :]


class JournalReader:
    """A reader that stops at the first incomplete record, and can go on from there later.

    The file is open only while it is being read, so that Windows lets the recorder remove it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self.header: RunHeader | None = None  # None if the head is lost
        self.damaged = False  # more follows the record at which reading stopped
        self._offset = len(_SIGNATURE)
        self._marks = [(0, self._offset)]  # each is a row, and the offset of its record
        with path.open("rb") as file:
            signature = file.readline(32)
            if signature != _SIGNATURE:
                if signature.startswith(_NAME) and signature[len(_NAME) : -1].isdigit():
                    raise InputError(f"{path} has a newer format. Update tankdaq to recover it.")
                self.damaged = not _SIGNATURE.startswith(signature)
            elif record := self._next(file):
                self.header = HEADER_JSON.validate_json(record[1])

    def entries(self) -> Generator[Entry, None, None]:
        """Yield the entries that have not been read yet."""
        if self.header is None:
            return
        width = len(self.header.rig.inputs)
        with self.path.open("rb") as file:
            file.seek(self._offset)
            while record := self._next(file):
                kind, payload = record
                if kind == _SAMPLES:
                    yield np.frombuffer(payload, "<f8").reshape(-1, width)
                elif kind == _EVENT:
                    yield from EVENTS_JSON.validate_json(payload)
                else:
                    yield payload.decode()

    def samples(self, start: int, stop: int) -> Floats:
        """Return rows `start` to `stop`, whose checksums an earlier reading must have passed."""
        assert self.header
        rows = np.full((stop - start, len(self.header.rig.inputs)), np.nan)
        width, head = rows.shape[1], _LABEL.size + _CHECKSUM.size
        row, offset = self._marks[bisect_right(self._marks, start, key=lambda mark: mark[0]) - 1]
        with self.path.open("rb") as file:
            file.seek(offset)
            while row < stop and len(label := file.read(head)) == head:
                kind, length = _LABEL.unpack_from(label)
                count = length // (8 * width) if kind == _SAMPLES else 0
                if (first := max(row, start)) < (last := min(row + count, stop)):
                    file.seek(8 * width * (first - row), os.SEEK_CUR)
                    values = np.frombuffer(file.read(8 * width * (last - first)), "<f8")
                    rows[first - start : last - start] = values.reshape(-1, width)
                row, offset = row + count, file.seek(offset + head + length)
                if offset > self._marks[-1][1] + _MARK_BYTES:
                    self._marks.append((row, offset))
        return rows

    def _next(self, file: io.BufferedReader) -> tuple[bytes, bytearray] | None:
        label, checksum = file.read(_LABEL.size), file.read(_CHECKSUM.size)
        if len(checksum) < _CHECKSUM.size:
            return None
        kind, length = _LABEL.unpack(label)
        left = os.fstat(file.fileno()).st_size - file.tell()
        if length > left:
            return None
        payload = bytearray(length)
        file.readinto(payload)
        if _CHECKSUM.pack(zlib.crc32(payload, zlib.crc32(label))) != checksum:
            self.damaged = length < left
            return None
        self._offset = file.tell()
        return kind, payload
