"""Delimited text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile
from pathlib import Path

import numpy as np

from config.errors import InputError
from daq.formats.exporting.table import ExportMetadata
from daq.formats.importing.clock import data_columns
from daq.formats.importing.options import ImportOptions, check_width
from daq.formats.importing.part import Part, Places, Remarks, Rows
from daq.formats.importing.readers.cells import CellFormat, CellReader, is_cut
from daq.formats.importing.readers.lines import Lines, read_lines
from daq.formats.tables.delimiters import SPACES, find_delimiter, is_value, split_line
from daq.formats.tables.headings import split_unit, unguard_formula
from daq.formats.tables.layout import HEAD_ROWS, Column, TableLayout, find_layout
from daq.formats.tables.rows import split_rows


def whole_lines(block: Lines, delimiter: str, remarks: Remarks) -> tuple[Places, list[str]]:
    """Return a block's line numbers and lines, without a last line that was cut short."""
    lines = block.lines
    if block.unfinished and is_cut(lines, delimiter):
        lines = lines[:-1]
        remarks.add("the last line is cut short and was left out", block.first + len(lines))
    return block.first + np.arange(len(lines)), lines


def _rows_by_line(lines: Sequence[str], delimiter: str) -> list[list[str]]:
    """Return each line's cells. A heading that runs over several lines leaves the others none."""
    rows = [split_line(line, delimiter) for line in lines]
    for row, following in pairwise(split_rows(lines, delimiter)):
        spare = following.line - row.line - 1
        if spare and not any(map(is_value, row.cells)):
            rows[row.line - 1 : following.line - 1] = [list(row.cells), *[[]] * spare]
    return rows


def _own_layout(rows: Sequence[Sequence[str]]) -> tuple[ExportMetadata, TableLayout] | None:
    """Return the metadata and the layout if this is a tankdaq export, else None."""
    noted = list(takewhile(lambda row: row and row[0].startswith("# "), rows))
    facts = ExportMetadata.from_rows(
        [[row[0][2:], *map(unguard_formula, row[1:2])] for row in noted]
    )
    if facts is None or len(rows) < len(noted) + 2 or not all(rows[len(noted)][:2]):
        return None
    headings = [unguard_formula(cell) for cell in rows[len(noted)] if cell]
    columns = tuple(Column(heading, split_unit(heading)[1]) for heading in headings)
    return facts, TableLayout(columns, len(noted) + 1, (len(noted),))


class GridPart(Part):
    """A table under whatever titles, header and units its maker gave it."""

    def __init__(
        self,
        source: str,
        rows: Sequence[Sequence[str]],
        layout: TableLayout,
        options: ImportOptions,
        delimiter: str = "\t",
    ) -> None:
        self.source = source
        self.columns = layout.columns
        self._layout = layout
        self._options = options
        header = [rows[index] for index in layout.header]
        self._grid = CellFormat(
            source, layout.columns, rows[layout.first :], options, delimiter, header
        )
        places = range(layout.first + 1, len(rows) + 1)
        self.head_places, self.head, self.started = self._grid.head(places)

    def _begin(self, picks: Sequence[int], remarks: Remarks) -> CellReader:
        if self._layout.passed_over is not None:
            remarks.add("numbers above the header were left out", self._layout.passed_over + 1)
        return CellReader(self._grid, picks, remarks)

    def _end(self, reader: CellReader, picks: Sequence[int]) -> None:
        reader.close(timed=picks[-1] not in data_columns(self, self._options))
        self.started = reader.started or self.started


class TextPart(GridPart):
    def __init__(self, path: Path, head: Sequence[str], options: ImportOptions) -> None:
        self._path = path
        text = "".join(head)
        if len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) > 0.02 * len(text):
            raise InputError(
                f"{path} is not a kind of file that can be imported. Save it as delimited text, "
                ".lvm, .tdms, .mat, HDF5, .xls or .xlsx."
            )
        widest = max((line.count(sign) for line in head[-3:] for sign in "\t;"), default=0)
        check_width(widest, str(path))
        delimiter = find_delimiter(head, str(path), options.decimal)
        rows = _rows_by_line(head, delimiter)
        check_width(max(map(len, rows[-3:]), default=0), str(path))
        facts, layout = _own_layout(rows) or (
            None,
            find_layout(rows, head if delimiter == SPACES else None),
        )
        while layout.first < len(rows) and not rows[layout.first]:
            layout = replace(layout, first=layout.first + 1)
        super().__init__(str(path), rows, layout, options, delimiter)
        if not np.isfinite(self.head).any():
            where = f" in its first {len(head):,} lines" if len(head) == HEAD_ROWS else ""
            raise InputError(
                f"{path} has no rows of numbers{where}. Check that it is the right file, and that "
                "it was saved whole."
            )
        if facts and facts.rate_hz and self.headings[0] == "time [s]":
            self.take_facts(facts)
        unnamed = [column for column in self.columns if not column.heading]
        if delimiter == "," and unnamed and self.columns[-1] is unnamed[-1] and layout.header:
            self._refuse_split_numbers(rows[layout.first :], layout.first + 1)

    def _refuse_split_numbers(self, rows: Sequence[Sequence[str]], line: int) -> None:
        if not any("." in cell for row in rows for cell in row if ":" not in cell):
            raise InputError(
                f"{self.source}, line {line} has more cells than there are column names: commas "
                "seem to part both columns and decimals. Save it with semicolons or tabs."
            )

    def read(self, picks: Sequence[int], remarks: Remarks) -> Iterator[Rows]:
        reader = self._begin(picks, remarks)
        for block in read_lines(self._path, self._options.encoding):
            places, lines = whole_lines(block, self._grid.delimiter, remarks)
            skip = max(0, self._layout.first + 1 - block.first)
            yield Rows(*reader.from_lines(places[skip:], lines[skip:]), block.done)
        self._end(reader, picks)
