"""A reader for each format. The format is told from a file's content, not from its name."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from config.errors import InputError
from daq.importing.formats.text import TextPart
from daq.importing.options import MOST_BYTES, ImportOptions
from daq.importing.part import Part
from daq.tables.workbook import first_bytes


@contextmanager
def open_part(path: Path, options: ImportOptions) -> Iterator[Part]:
    start = first_bytes(path, 128)
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{path} is over the limit of {MOST_BYTES / 1e9:g} GB. Split it first.")
    if start.startswith(b"\x89HDF"):
        raise InputError(
            f"{path} is an HDF5 file, which cannot be imported. If it is a tankdaq run, open or "
            "analyse it as it is."
        )
    yield TextPart(path, options)
