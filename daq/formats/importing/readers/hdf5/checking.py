"""Opening an HDF5 file of unknown origin. A few damaged bytes can hang or crash the library."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

import h5py

from config.errors import FaultError, InputError


@lru_cache(maxsize=16)
def _survives(path: Path, _version: tuple[int, int]) -> bool:
    """Return whether a process of its own gets through the file's structure."""
    # As a script it starts in a fifth of a second; as a module it would import this package.
    command = [sys.executable, "-P", str(Path(__file__).with_name("walk.py")), str(path)]
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    done = subprocess.run(command, input=b"", capture_output=True, creationflags=flags, check=False)
    if not done.stdout:  # it never came to the file
        cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise FaultError(f"The check of HDF5 files does not start: {cause}. Install tankdaq again.")
    return done.returncode == 0


@contextmanager
def open_checked(path: Path) -> Iterator[Any]:
    """Yield the open file. Raise InputError if reading it would end or hang this process."""
    status = path.stat()
    if not _survives(path, (status.st_size, status.st_mtime_ns)):
        raise InputError(f"{path} is a damaged HDF5 file. Copy it again, or export it anew.")
    with path.open("rb") as stream, h5py.File(stream, "r") as file:
        yield file
