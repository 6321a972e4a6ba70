"""Numbers in cells, with a decimal point or comma and perhaps with grouped thousands."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import Literal

Mark = Literal[".", ","]

_SIGNS = str.maketrans("−–\uff0d\uff0e\uff0c\u00a0\u202f\u2009’'Dd", "---.,     ee")
_DEBIT = re.compile(r"[(\uff08] ?([\d.,][\d., ]*)[)\uff09]|(\d[\d.,]*)-")
_EXPONENT = r"(?:[eE][+-]?\d+)?"
_GROUPING: dict[Mark, str] = {".": ",", ",": "."}
_FORMS: dict[Mark, re.Pattern[str]] = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}"
        rf"|[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+(?:[{mark}]\d*)?)"
    )
    for mark, group in _GROUPING.items()
}
_MISSING = re.compile(
    r"|[+-]?(?:nan|inf|infinity|∞|1\.#\w+)|n/?a|n\.a\.|null|none|nat|[-–—?]{1,3}|#n/[av]|#\S+[!?]",
    re.IGNORECASE,
)


class Exact(str):
    """A number that a workbook stored as one, so that its point is surely a decimal point."""


class AmbiguousNumberError(ValueError):
    """A number such as 1,234, where nothing else in the file shows what the comma means."""

    def __init__(self, cell: str) -> None:
        small, large = cell.replace(",", "."), re.sub("[.,]", "", cell)
        super().__init__(f"'{cell}' may mean {small} or {large}")


def is_missing(cell: str) -> bool:
    """Return whether the cell is empty, or holds one of the usual signs for no value."""
    return _MISSING.fullmatch(cell) is not None


def is_debit(cell: str) -> bool:
    """Return whether the cell is a negative as accounts write it: (1.5) or 1.5-."""
    return _DEBIT.fullmatch(cell) is not None and is_number(cell)


def _plain(cell: str) -> str:
    text = cell.translate(_SIGNS)
    debit = _DEBIT.fullmatch(text)
    return f"-{(debit[1] or debit[2]).strip()}" if debit else text


def _marks(cell: str) -> list[Mark]:
    """Return the decimal marks under which the cell is a number."""
    text = _plain(cell)
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)]


def is_number(cell: str) -> bool:
    return bool(_marks(cell))


def read_number(cell: str, mark: Mark | None) -> float | None:
    """Return the cell's number, or None. `mark` decides only if there are two readings."""
    marks = _marks(cell)
    if not marks:
        return None
    text = _plain(cell).replace(" ", "")
    if len(marks) == 1 or isinstance(cell, Exact):
        mark = marks[0]
    elif mark is None and ("," in text or "." in text):
        raise AmbiguousNumberError(cell)
    return float(text.replace(".", "").replace(",", ".") if mark == "," else text.replace(",", ""))


def decimal_marks(columns: Sequence[Sequence[str]]) -> list[Mark | None]:
    """Return each column's decimal mark, as its own cells or else its neighbours show it."""
    shown = [_shown(column) for column in columns]
    everywhere = set().union(*shown)
    marks: list[Mark | None] = []
    for own, column in zip(shown, columns, strict=True):
        evidence = own or everywhere
        if len(evidence) == 1:
            marks.append(next(iter(evidence)))
        else:
            marks.append("." if not evidence and _has_plain_points(column) else None)
    return marks


def _shown(column: Iterable[str]) -> set[Mark]:
    marked = (c for c in column if ("." in c or "," in c) and not isinstance(c, Exact))
    readings = map(_marks, islice(marked, 200))
    return {marks[0] for marks in readings if len(marks) == 1}


def _has_plain_points(column: Sequence[str]) -> bool:
    """Return whether 1.050 is a decimal here: no cell has a comma, or is an integer like 950."""
    return any("." in cell for cell in column) and not any(
        "," in cell or re.fullmatch(r"-?\d{3}", cell) for cell in column
    )
