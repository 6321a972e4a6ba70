"""Writing files so that a crash leaves the old one or the new one, never a part."""

import json
import os
import re
import sys
import time
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache
from itertools import count
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from config.errors import FaultError, InputError
from config.home import LOG
from config.text import read_text

_Record = TypeVar("_Record")

_LONG_PATH = 248  # Windows' usual limit for a folder; that for a file is 260
_RETRY_S = 0.05


class NewerFormatError(InputError):
    """A file is from a newer tankdaq, so it must be neither read nor replaced."""


def safe_name(text: str) -> str:
    """Return a user's text in a form that is safe in a file name on any system."""
    return re.sub(r"[^\w.+-]+", "_", text).strip("._")[:60] or "_"


def write_fault(path: Path, error: OSError) -> FaultError:
    """Return the error, with cause and fix, for a write that failed."""
    text = (
        f"Cannot write {path}: {error.strerror or error}. Check the free space, that the folder "
        "may be written to, and that no other program has the file open."
    )
    tried = Path(str(error.filename2 or error.filename or path)).absolute()
    if sys.platform == "win32" and len(str(tried)) >= _LONG_PATH:
        text += " Windows may also find the path too long: use a folder nearer the drive's root."
    return FaultError(text)


def file_version(path: Path) -> tuple[int, int, int] | None:
    """Return what changes whenever a file is written or replaced; None if it is not there."""
    try:
        stat = path.stat()
    except OSError:  # reading it will say why
        return None
    return stat.st_size, stat.st_mtime_ns, stat.st_ino


def sync_folder(folder: Path) -> None:
    """Make the folder's new names outlast a power cut, where the system has a way to."""
    if sys.platform != "win32":
        with suppress(OSError):  # some network file systems refuse
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def retry_while_locked(change: Callable[[], object], seconds: float = 2.0) -> None:
    """Call `change` to rename or remove a file. On Windows, retry while another has it open."""
    for _ in range(round(seconds / _RETRY_S) if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            change()
            return
        time.sleep(_RETRY_S)
    change()


def set_aside_damaged(path: Path) -> Path:
    """Give a file the further suffix `.damaged`, so that it is kept but not used."""
    names = (path.with_name(f"{path.name}.damaged{number or ''}") for number in count())
    unused = next(name for name in names if not name.exists())
    retry_while_locked(lambda: path.rename(unused))
    return unused


def replace_file(path: Path, data: bytes) -> None:
    """Write `path` atomically, and sync it to disk."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            retry_while_locked(lambda: draft.replace(path))
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise write_fault(path, error) from error
    sync_folder(path.parent)
    LOG.info("Wrote %s.", path)


class JsonFormat(Generic[_Record]):
    """A kind of JSON file that holds one dataclass, with the format's name and version."""

    def __init__(self, name: str, version: int, record: type[_Record]) -> None:
        self._name = name
        self._version = version
        self._adapter = TypeAdapter(record)
        self._cached = lru_cache(maxsize=8192)(self._read)

    def write(self, path: Path, record: _Record) -> None:
        document = {"format": self._name, "format_version": self._version}
        document |= self._adapter.dump_python(record, mode="json")
        replace_file(path, json.dumps(document, indent=1, ensure_ascii=False).encode())
        self._cached.cache_clear()  # some drives keep a file's time only to two seconds

    def read(self, path: Path) -> _Record:
        """Return the file's record, which others may share: it is read again only if it changed."""
        return self._cached(path, file_version(path))

    def _read(self, path: Path, _version: object) -> _Record:
        try:
            document = json.loads(read_text(path))
            if document["format"] != self._name:
                raise ValueError(document["format"])
            if document["format_version"] > self._version:
                raise NewerFormatError(f"{path} has a newer format. Update tankdaq to read it.")
            return self._adapter.validate_python(document)
        except (ValueError, KeyError, TypeError, RecursionError) as error:
            raise InputError(
                f"{path} is damaged or is no {self._name} file. Restore it, or move it away."
            ) from error
