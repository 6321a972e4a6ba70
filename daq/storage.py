"""Small files, written so that a crash leaves the old one or the new one, never a part."""

import json
import os
import re
import uuid
from pathlib import Path
from typing import Generic, TypeVar

from pydantic import TypeAdapter

from config.errors import FaultError, InputError
from config.text import read_text

_Record = TypeVar("_Record")


def safe_name(text: str) -> str:
    """A user's text as part of a file name, on any system."""
    return re.sub(r"[^\w.+-]+", "_", text).strip("._")[:60] or "_"


def replace_file(path: Path, data: bytes) -> None:
    """Write `path` whole, and sync it."""
    draft = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise FaultError(
            f"Cannot write {path}: {error.strerror}. Check the free space, that the folder may be "
            "written to, and that no other program has the file open."
        ) from error


class JsonFormat(Generic[_Record]):
    """A kind of JSON file that holds one dataclass, with the format's name and version."""

    def __init__(self, name: str, version: int, record: type[_Record]) -> None:
        self._name = name
        self._version = version
        self._adapter = TypeAdapter(record)

    def write(self, path: Path, record: _Record) -> None:
        document = {"format": self._name, "format_version": self._version}
        document |= self._adapter.dump_python(record, mode="json")
        replace_file(path, json.dumps(document, indent=1, ensure_ascii=False).encode())

    def read(self, path: Path) -> _Record:
        try:
            document = json.loads(read_text(path))
            if document["format"] != self._name:
                raise ValueError(document["format"])
            if document["format_version"] > self._version:
                raise InputError(f"{path} has a newer format. Update tankdaq to read it.")
            return self._adapter.validate_python(document)
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(
                f"{path} is damaged or is no {self._name} file. Restore it, or move it away."
            ) from error
