"""Guarding HDF5 from the two structures of a run file that have no checksum.

They are the heap that holds all texts, and the tree that indexes the chunks. The library trusts
both, so that one wrong byte can hang it, crash it or misplace samples. Their layout is that of the
HDF5 File Format Specification, III.E and III.A.1.
"""

import io
import os
import struct
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import h5py

if TYPE_CHECKING:
    from typing_extensions import Buffer

CHUNK_NODE = b"TREE\x01"
NODE_HEAD = struct.Struct("<5sBH16x")  # signature and type, level, entries, siblings
NODE_ENTRY = struct.Struct("<IIQ16xQ")  # size, skipped filters, first row, address
MOST_ENTRIES = 64

_HEAP = b"GCOL"
_HEAP_HEAD = struct.Struct("<8xQ")
_OBJECT_HEAD = struct.Struct("<H6xQ")  # its index, which is 0 for the free space, and its size


class VettedFile(io.FileIO):
    """A file that raises OSError rather than give HDF5 a heap or a node that is unsound."""

    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.size = os.fstat(self.fileno()).st_size

    def readinto(self, buffer: "Buffer", /) -> int:
        start = self.tell()
        head = self.bytes_at(start, NODE_HEAD.size)
        if head.startswith(_HEAP) and not self._sound_heap(start):
            raise OSError("the heap of texts is damaged")
        if head.startswith(CHUNK_NODE) and not self._sound_node(start):
            raise OSError("the index of the samples is damaged")
        self.seek(start)
        return super().readinto(buffer) or 0

    def bytes_at(self, start: int, size: int) -> bytes:
        """Return these bytes of the file, with zeros for those past its end."""
        self.seek(min(start, self.size))
        return self.read(size).ljust(size, b"\0")

    def check_text(self, dataset: h5py.Dataset) -> None:
        """Raise OSError if a text claims to be longer than the file, which HDF5 would allocate."""
        place = dataset.id.get_offset()
        variable = place is not None and dataset.dtype.kind == "O"
        if variable and int.from_bytes(self.bytes_at(place, 4), "little") > self.size:
            raise OSError(f"the length of {dataset.name} is damaged")

    def _sound_heap(self, start: int) -> bool:
        """Return whether the heap's objects, each with an index of its own, fill it exactly."""
        (size,) = _HEAP_HEAD.unpack(self.bytes_at(start, _HEAP_HEAD.size))
        if size > self.size - start:
            return False
        place, seen = _HEAP_HEAD.size, set()
        while place + _OBJECT_HEAD.size <= size:
            index, length = _OBJECT_HEAD.unpack(self.bytes_at(start + place, _OBJECT_HEAD.size))
            if not index:
                return bool(place + length == size)
            if index in seen:
                return False
            seen.add(index)
            place += _OBJECT_HEAD.size + length + -length % 8
        return bool(place <= size)

    def _sound_node(self, start: int) -> bool:
        """Return whether each child is one level down, so that no way through the tree loops."""
        _, level, count = NODE_HEAD.unpack(self.bytes_at(start, NODE_HEAD.size))
        entries = self.bytes_at(start + NODE_HEAD.size, count * NODE_ENTRY.size)
        return count <= MOST_ENTRIES and all(
            self.bytes_at(child, len(CHUNK_NODE) + 1) == CHUNK_NODE + bytes([level - 1])
            for *_, child in (NODE_ENTRY.iter_unpack(entries) if level else ())
        )


def chunk_addresses(raw: h5py.Dataset, chunk_bytes: int) -> list[int]:
    """Return where each chunk lies in the file. Raise OSError if the index contradicts itself."""
    addresses: list[int] = []
    rows, end = raw.chunks[0], raw.file.id.get_filesize()

    def take(chunk: h5py.h5d.StoreInfo) -> bool | None:
        """Keep a chunk's address. A result other than None ends the search."""
        expected = (len(addresses) * rows, 0), 0, chunk_bytes
        addresses.append(chunk.byte_offset)
        return None if (chunk.chunk_offset, chunk.filter_mask, chunk.size) == expected else True

    # Keeping a long run's records would hold up every thread with garbage collections.
    misplaced = raw.id.chunk_iter(take)
    if (
        misplaced
        or max(addresses, default=0) > end
        or any(b - a < chunk_bytes for a, b in pairwise(sorted([*addresses, end])))
    ):
        raise OSError("the index of the samples is damaged")
    return addresses
