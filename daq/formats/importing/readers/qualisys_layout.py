"""The layout of Qualisys Track Manager's TSV exports: 3D, 6DOF and analogue.

Lines of `KEY<tab>value` come first, and perhaps a row of headings. Each row of data may begin with
a frame number and a time. A marker has X, Y and Z in mm. A body has those, three angles in degrees,
a residual and a rotation matrix, and an empty column follows it.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from config.errors import InputError
from daq.formats.tables.delimiters import split_line
from daq.formats.tables.numbers import is_missing, is_number, read_number

_NAMES = re.compile(r'"?(MARKER|BODY|CHANNEL)_NAMES"?([\t;,])')
_COUNT = re.compile(r'"?(?:NO_OF_(?:FRAMES|SAMPLES)|TOT_NO_OF_CHAN)\b')
_HEADINGS_ALONE = re.compile(r"Residual([\t;,]) ?Rot\[0\]")
_KEY = re.compile(r"[A-Z]+(?:_[A-Z0-9]+)+|FREQUENCY|DESCRIPTION|EVENT")
_FIELDS = {
    "MARKER": ("X", "Y", "Z"),
    "BODY": ("X", "Y", "Z", "Roll", "Pitch", "Yaw", "Residual", *(f"Rot[{i}]" for i in range(9))),
    "CHANNEL": ("",),
}


def find_signature(head: Sequence[str]) -> tuple[str, str] | None:
    """Return what an export lists (markers, bodies or channels), and its delimiter."""
    if any(map(_COUNT.match, head[:10])) and (
        key := next(filter(None, map(_NAMES.match, head)), None)
    ):
        return key[1], key[2]
    alone = _HEADINGS_ALONE.search(head[0]) if head else None
    return ("BODY", alone[1]) if alone else None


def is_qualisys(head: Sequence[str]) -> bool:
    return find_signature(head) is not None


@dataclass(frozen=True)
class QualisysExport:
    """The header and the first rows of an export."""

    path: Path
    subject: str  # a key of _FIELDS
    delimiter: str
    keys: dict[str, list[str]]
    headings: list[str]  # empty if they were not exported
    first: int  # the index of the first line of data
    sample: list[list[str]]

    def numbers(self, *keys: str) -> list[float | None]:
        """Return the positive numbers of the first key that is there; None for a word."""
        cells = next((self.keys[key] for key in keys if self.keys.get(key)), [""])
        found = (read_number(cell.replace(",", "."), ".") for cell in cells)
        return [number if number and 0 < number < math.inf else None for number in found]

    @property
    def starts(self) -> list[int]:
        """The places of the headings that begin a marker or a body."""
        return [i for i, cell in enumerate(self.headings) if re.fullmatch(r"(?:.*[ _])?X", cell)]

    @property
    def names(self) -> list[str]:
        headed = [self.headings[i][:-1].strip() or "Body" for i in self.starts]
        return self.keys.get(f"{self.subject}_NAMES") or headed

    @cached_property
    def fields(self) -> Sequence[str]:
        """The columns of one marker or body. QTM lets users rename and reorder the angles."""
        usual = _FIELDS[self.subject]
        if self.subject == "CHANNEL" or not self.headings:
            return usual
        cells = self.headings[self.starts[0] : [*self.starts, None][1]] if self.starts else [""]
        fields = [cell.removeprefix(cells[0][:-1]) for cell in cells if cell]
        if [field.upper() for field in fields[:3]] != ["X", "Y", "Z"]:
            raise InputError(
                f"{self.path}: its headings are not X, Y and Z in turn, as in a Qualisys export. "
                "Export it from QTM again, or remove the lines above the headings."
            )
        return fields


def read_export(path: Path, head: Sequence[str], subject: str, delimiter: str) -> QualisysExport:
    rows = [split_line(line, delimiter) for line in head]
    keys: dict[str, list[str]] = {}
    headings: list[str] = []
    for first, row in enumerate(rows):
        filled = [cell for cell in row if cell]
        if not filled:
            continue
        if filled[-len(names := keys.get("CHANNEL_NAMES", [""])) :] == names and row[0] not in keys:
            headings = row
        elif _KEY.fullmatch(row[0].partition(" ")[0]):
            keys[row[0]] = filled[1:]
        elif (keys or headings) and any(is_number(cell) or is_missing(cell) for cell in filled):
            return QualisysExport(path, subject, delimiter, keys, headings, first, rows[first:])
        elif keys or subject == "BODY":
            headings = row
    raise InputError(f"{path} is a Qualisys export with no frames. Export it from QTM again.")


def _leads(export: QualisysExport, rows: Sequence[Sequence[str]]) -> list[int]:
    """Return how many columns may come before the first name's: a frame, a time and time codes."""
    headed = [i for i, cell in enumerate(export.headings) if cell == export.names[0]]
    if (headed := export.starts or headed) and headed[0]:
        return headed[:1]
    if 2 * sum(row[0].isdecimal() for row in rows) <= len(rows):
        return [0]
    return [0, 2 + len(list(takewhile(lambda cell: ":" in cell, rows[0][2:])))]


def find_places(export: QualisysExport) -> tuple[int, int]:
    """Return how many columns come before the first name's, and how many each name takes."""
    count, size = len(export.names), len(export.fields)
    rows = [row for row in export.sample if any(row)]
    rows = rows[:-1] or rows  # the last may be cut
    used = {i for row in rows for i, cell in enumerate(row) if cell}
    width = sorted(map(len, rows))[len(rows) // 2]
    filled = sorted(max(i for i, cell in enumerate(row) if cell) + 1 for row in rows)
    filled_width = filled[int(0.9 * (len(filled) - 1))]
    fits = []
    for lead in _leads(export, rows):
        for stride in (size + 1, size) if export.subject == "BODY" else (size,):
            end = lead + (count - 1) * stride + size
            gaps = range(lead + size, end, stride) if stride > size else ()
            if filled_width <= end <= width and used.isdisjoint(gaps):
                fits.append((end != filled_width, width - end > 1, lead, stride))
    if not fits or all(min(fits)[:2]):
        raise InputError(
            f"{export.path}, line {export.first + 1} has {filled_width} columns, which does not "
            f"fit the {count} names in its Qualisys header. Export it from QTM again."
        )
    return min(fits)[2:]
