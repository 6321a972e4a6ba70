"""A text file's lines, a block at a time."""

import io
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from config.encodings import Encoding, detect_encoding
from config.errors import InputError
from config.text import unreadable
from daq.formats.tables.layout import HEAD_ROWS
from daq.formats.tables.workbook import first_bytes

_BLOCK = 1 << 19
_LONGEST_LINE = 1 << 20
_HEAD_CHARACTERS = 1 << 17


@dataclass(frozen=True)
class Lines:
    first: int  # the number of the first, from 1
    lines: list[str]  # without their ends
    done: float
    unfinished: bool = False  # the last has no line end


def text_encoding(path: Path, stated: str | None) -> Encoding:
    return Encoding(stated) if stated else detect_encoding(first_bytes(path, _BLOCK))


def read_lines(path: Path, stated_encoding: str | None) -> Iterator[Lines]:
    encoding = text_encoding(path, stated_encoding).name
    try:
        size = max(path.stat().st_size, 1)
        with path.open("rb") as raw, io.TextIOWrapper(raw, encoding, "replace") as file:
            first, text = 1, file.read(_BLOCK).lstrip("\ufeff")
            while text:
                more = file.read(_BLOCK)
                lines = text.split("\n")
                # A crash leaves zeros at a file's end, and old programs leave a Ctrl+Z.
                rest = lines.pop().rstrip("\0\x1a")
                if len(rest) > _LONGEST_LINE:
                    raise InputError(
                        f"{path}, line {first + len(lines)} is over a million characters long. "
                        "Save the file with one row of samples to a line."
                    )
                unfinished = not more and bool(rest.strip())
                yield Lines(
                    first, [*lines, rest] if unfinished else lines, raw.tell() / size, unfinished
                )
                first += len(lines)
                text = more and rest + more
    except UnicodeError as error:
        raise InputError(f"{path} is not in {encoding}. Give another --encoding.") from error
    except OSError as error:
        raise unreadable(path, error) from error


def read_head(path: Path, encoding: str | None) -> list[str]:
    """Return enough of the first lines to tell how a file is laid out."""
    head: list[str] = []
    characters = 0
    for block in read_lines(path, encoding):
        for line in block.lines:
            head.append(line)
            characters += len(line)
            if len(head) == HEAD_ROWS or (characters > _HEAD_CHARACTERS and len(head) > 60):
                return head
    return head
