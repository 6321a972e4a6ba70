"""The write guard: a file whose writes never fail, as far as HDF5 can tell."""

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from typing_extensions import Buffer


class GuardedFile(io.FileIO):
    """A file that hides failed writes from HDF5, which can otherwise crash when it closes it.

    The first failure is noted in `error`. Later writes are kept in memory, where HDF5 can read them
    back. The owner checks `error` after each step, and gives up if it is set.
    """

    def __init__(self, path: Path) -> None:
        super().__init__(path, "x+")
        self.error: OSError | None = None
        self._unwritten: list[tuple[int, bytes]] = []

    def write(self, data: "Buffer", /) -> int:
        view = memoryview(data).cast("B")
        start, done = self.tell(), 0
        try:
            while self.error is None and done < len(view):
                done += super().write(view[done:])
        except OSError as error:
            self.error = error
        if self.error is not None:
            self._unwritten.append((start, bytes(view)))
        return len(view)

    def readinto(self, buffer: "Buffer", /) -> int:
        view = memoryview(buffer).cast("B")
        start = self.tell()
        done = super().readinto(view) or 0
        view[done:] = bytes(len(view) - done)
        for position, data in self._unwritten:
            low, high = max(start, position), min(start + len(view), position + len(data))
            if low < high:
                view[low - start : high - start] = data[low - position : high - position]
        return len(view)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0

    def sync(self) -> None:
        try:
            os.fsync(self.fileno())
        except OSError as error:
            self.error = self.error or error
