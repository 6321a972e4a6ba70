"""A sheet of any kind of workbook, as rows of text cells."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from itertools import islice
from pathlib import Path

from config.encodings import Encoding
from config.errors import InputError, library_fault
from daq.formats.tables.numbers import Exact


@contextmanager
def reading_workbook(path: Path) -> Iterator[None]:
    """Turn whatever a library raises for a workbook into an InputError."""
    try:
        with warnings.catch_warnings():
            # They are about styles and extensions, which hold no values.
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except InputError:
        raise
    except Exception as error:  # zip, XML, openpyxl and xlrd each raise their own
        raise library_fault(error) or InputError(
            f"{path} is damaged, has a password, or is no Excel workbook. Open it in a "
            "spreadsheet program and save it as plain .xlsx or .csv."
        ) from error


@dataclass(frozen=True)
class Worksheet:
    path: Path
    name: str
    stated_rows: int
    values: Callable[[], Iterator[Sequence[object]]]  # gives every row, as the format stores it
    encoding: Encoding = field(default_factory=Encoding)
    cut: bool = False  # the file ends inside a further row, which is left out

    def rows(self) -> Iterator[list[str]]:
        """Yield every row from the first, empty ones too. A formula gives its saved value."""
        rows = self.values()
        while True:
            with reading_workbook(self.path):
                batch = [[_text(value) for value in row] for row in islice(rows, 256)]
            if not batch:
                return
            yield from batch


def _text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(str(value).removesuffix(".0"))
    if isinstance(value, datetime | date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return "" if value is None else str(value).strip()
