"""A reader for each format. The format is told from a file's content, not from its name."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path

from config.errors import InputError
from daq.formats.importing.options import MOST_BYTES, ImportOptions
from daq.formats.importing.part import Part
from daq.formats.importing.readers.excel import open_excel
from daq.formats.importing.readers.hdf5.parts import is_hdf5, open_hdf5
from daq.formats.importing.readers.labels import decode_labels
from daq.formats.importing.readers.lines import read_head, text_encoding
from daq.formats.importing.readers.lvm import is_lvm, lvm_parts
from daq.formats.importing.readers.matlab import is_matlab, open_matlab
from daq.formats.importing.readers.qualisys import qualisys_parts
from daq.formats.importing.readers.qualisys_layout import is_qualisys
from daq.formats.importing.readers.tdms import open_tdms
from daq.formats.importing.readers.text import TextPart
from daq.formats.tables.workbook import first_bytes, is_workbook


def _reader(path: Path, options: ImportOptions) -> AbstractContextManager[Sequence[Part]]:
    start = first_bytes(path, 128)
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{path} is over the limit of {MOST_BYTES / 1e9:g} GB. Split it first.")
    if start.startswith(b"TDSh"):
        raise InputError(f"{path} is only an index. Import the .tdms file beside it.")
    if start.startswith(b"TDSm"):
        return open_tdms(path)
    if is_matlab(path, start):
        return open_matlab(path, start)
    if is_hdf5(path):
        return open_hdf5(path)
    if is_workbook(path):
        return open_excel(path, options)
    return nullcontext(_text_parts(path, options))


def _text_parts(path: Path, options: ImportOptions) -> Sequence[Part]:
    head = read_head(path, options.encoding)
    parts: Sequence[Part]
    if is_lvm(head):
        parts = lvm_parts(path, head, options)
    elif is_qualisys(head):
        parts = qualisys_parts(path, head, options)
    else:
        parts = [TextPart(path, head, options)]
    encoding = text_encoding(path, options.encoding)
    for part in parts:
        part.encoding = encoding
    return parts


@contextmanager
def open_parts(path: Path, options: ImportOptions) -> Iterator[Sequence[Part]]:
    """Yield a file's sheets, or its groups of channels at one rate. There is at least one."""
    with _reader(path, options) as parts:
        if not parts:
            raise InputError(
                f"{path} holds no columns of numbers. Check that it is the right file, and that "
                "it was saved whole."
            )
        decode_labels(parts, options.encoding)
        yield parts
