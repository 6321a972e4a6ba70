"""Excel workbooks: each sheet that holds numbers is a part."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import numpy as np

from daq.formats.importing.options import ImportOptions, check_width
from daq.formats.importing.part import Part, Remarks, Rows
from daq.formats.importing.readers.text import GridPart
from daq.formats.tables.layout import HEAD_ROWS, find_layout
from daq.formats.tables.workbook import open_sheets, padded
from daq.formats.tables.worksheet import Worksheet

_BLOCK_CELLS = 20_000


class _SheetPart(GridPart):
    place = "row"

    def __init__(self, path: Path, sheet: Worksheet, options: ImportOptions) -> None:
        source = f"{path}, sheet '{sheet.name}'"
        rows = padded(list(islice(sheet.rows(), HEAD_ROWS)))
        check_width(len(rows[0]) if rows else 0, source)
        super().__init__(source, rows, find_layout(rows), options)
        self.name = sheet.name
        self.size = max(sheet.stated_rows, len(rows)) * len(self.columns)
        self.encoding = sheet.encoding
        self._sheet = sheet

    def read(self, picks: Sequence[int], remarks: Remarks) -> Iterator[Rows]:
        reader = self._begin(picks, remarks)
        done = self._layout.first
        rows = islice(self._sheet.rows(), done, None)
        while block := list(islice(rows, max(1, _BLOCK_CELLS // len(self.columns)))):
            places = range(done + 1, done + 1 + len(block))
            done += len(block)
            yield Rows(*reader.from_cells(places, block), done / max(self._sheet.stated_rows, done))
        if self._sheet.cut:
            remarks.add("the last row is cut short and was left out", done + 1)
        self._end(reader, picks)


@contextmanager
def open_excel(path: Path, options: ImportOptions) -> Iterator[Sequence[Part]]:
    with open_sheets(path, options.encoding) as sheets:
        parts = [_SheetPart(path, sheet, options) for sheet in sheets]
        yield [part for part in parts if np.isfinite(part.head).any()]
