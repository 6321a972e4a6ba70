"""Finding what separates the cells of a text file, and splitting lines at it."""

import csv
import re
from collections.abc import Sequence
from itertools import pairwise

from config.errors import InputError
from daq.formats.tables.headings import is_unit
from daq.formats.tables.numbers import Mark, is_number
from daq.formats.tables.stamps import is_date, is_stamp

SPACES = " "  # any run of white space
WHOLE_LINE = "\n"  # there is one column
DELIMITERS = ("\t", ";", "|", ",")
_COMMENT = re.compile(r"""\s*"?(?:#(?!N/[AV]|\w+(?:/0)?[!?]|"?[,;\t])|%|//|```)+\s*""")
_WORD = re.compile(r'"([^"]*)"|(\S*:\d\S* [AaPp][Mm]\b|\S+)')
_PADDING = " \t\r\n\0\x1a\ufeff\u200b\u00a0"


def is_comment(line: str) -> bool:
    return _COMMENT.match(line) is not None


def uncomment(line: str) -> str:
    """Return a line without its comment sign: headers are often written as comments."""
    match = _COMMENT.match(line)
    return line[match.end() :] if match else line


def is_value(cell: str) -> bool:
    """Return whether the cell is a number, a date or a time."""
    return is_number(cell) or is_stamp(cell) or is_date(cell)


def tidy(cells: Sequence[str]) -> list[str]:
    return [cell.strip(_PADDING) for cell in cells]


def split_line(line: str, delimiter: str) -> list[str]:
    """Return a line's cells, without quotes or padding."""
    if delimiter == SPACES:
        return [quoted or bare for quoted, bare in _WORD.findall(line.strip(_PADDING))]
    if delimiter == WHOLE_LINE:
        return [line.strip(_PADDING).strip('"')]
    if '"' in line:
        try:
            return tidy(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)))
        except csv.Error:
            pass
    return tidy(line.split(delimiter))


def split_heading(line: str, width: int) -> list[str] | None:
    """Split a header at spaces into `width` headings, which may hold spaces; None if it fails."""
    words = split_line(line, SPACES)
    if label := re.match(r"\s*\w+\s*[:=]\s", line):  # as in "Data: y x"
        return split_heading(line[label.end() :], width)
    ways = [words, tidy(re.split(r"\s{2,}|\t", line.strip()))]
    ways += [split_line(line, delimiter) for delimiter in DELIMITERS if delimiter in line]
    for belongs in (lambda word: word[:1] in "[(", is_unit, lambda w: is_unit(w) or w.isdecimal()):
        joined = words[:1]
        for word in words[1:]:
            joined[-1:] = [f"{joined[-1]} {word}"] if belongs(word) else [joined[-1], word]
        ways.append(joined)
    ends = [0, *(i + 1 for i, word in enumerate(words) if is_unit(word))]
    if ends[-1] == len(words):
        ways.append([" ".join(words[start:stop]) for start, stop in pairwise(ends)])
    whole = (way for way in ways if all(cell.count("(") == cell.count(")") for cell in way))
    return next((way for way in whole if len(way) == width), None)


def stated_delimiter(line: str) -> str | None:
    """Return the delimiter that a first line such as `sep=;` states for Excel, if it is one."""
    told = re.fullmatch(r'"?sep=(.)"?[,;]*', line.strip(" \r\n"), re.IGNORECASE)
    return told[1] if told else None


def find_delimiter(lines: Sequence[str], source: str, mark: Mark | None = None) -> str:
    """Return the delimiter of a file that starts with these lines. `mark` is its decimal mark."""
    if lines and (told := stated_delimiter(lines[0])):
        return told
    filled = [line for line in lines if line.strip(_PADDING + ",;") and not is_comment(line)]
    numeric = [line for line in filled if _is_mostly_numbers(line)]
    body = numeric[-60:] or filled
    # One name over settings such as "H=0.06,T=1.8": their commas separate no columns.
    listed = (
        len(body) > 1 and not re.search(r"[\t;|,]", body[0]) and re.match(r"[^,;\t]*=", body[1])
    )
    if not body or (listed and all("=" in line or "," not in line for line in body)):
        return WHOLE_LINE
    # Among equals, the one that the header uses too.
    above = filled[: filled.index(numeric[0])][-1:] if numeric else []
    shares = {d: (_share_split(body, d), _share_split(above, d)) for d in DELIMITERS}
    best = max(DELIMITERS, key=shares.__getitem__)
    for rival in DELIMITERS[:-1]:
        # A decimal comma is in every line too, even in one that lacks its other cells.
        if best == "," and shares[rival][0] > 0.8:
            best = rival
    if shares[best][0] < 0.5:
        spaced = sum(
            len(split_line(line, SPACES)) > 1 and not is_stamp(line.strip()) for line in body
        )
        return SPACES if numeric and spaced > len(body) / 2 else WHOLE_LINE
    if best == "," and numeric and all(_is_one_number(line) for line in body):
        return _comma_or_one_column(lines[: lines.index(numeric[0])], numeric, source, mark)
    return best


def _is_mostly_numbers(line: str) -> bool:
    words = re.findall(r'[^\s,;|"]+', line[:2000])
    return 2 * sum(
        re.fullmatch(r"[-+−]?\.?\d[-+\d.:/eEdDTZ]*", w) is not None for w in words
    ) > len(words)


def _share_split(lines: Sequence[str], delimiter: str) -> float:
    """Return the share of lines that the delimiter splits, leaving no numbers run together."""

    def splits(line: str) -> bool:
        cells = split_line(line, delimiter)
        joined = [
            cell
            for cell in cells[:20]
            if re.fullmatch(r"[-+\d.,:/eE]+(?:[\s,;|]+[-+\d.,:/eE]+)+", cell[:40])
            and not (is_stamp(cell) or (is_number(cell) and (delimiter != "," or " " not in cell)))
        ]
        return len(cells) > 1 and not joined

    return sum(map(splits, lines)) / max(len(lines), 1)


def _is_one_number(line: str) -> bool:
    return re.fullmatch(r"[-+−]?\d+(?:,\d+)?(?:[eE][+-]?\d+)?", line.strip()) is not None


def _comma_or_one_column(
    above: Sequence[str], numeric: Sequence[str], source: str, mark: Mark | None
) -> str:
    """Return the delimiter for lines such as `12,5`: one decimal number, or two integers."""
    heading = next((line for line in reversed(above) if line.strip()), None)
    if heading is not None and len(split_line(heading, ",")) == 2 and mark != ",":
        return ","
    if mark is not None:
        return "," if mark == "." else WHOLE_LINE
    if heading is not None or any(re.search(r"^\s*-0,|,0\d|[eE]", line) for line in numeric):
        return WHOLE_LINE
    raise InputError(
        f"{source}, line {len(above) + 1}: '{numeric[0].strip()}' may be one number or two. Add a "
        "header line, or import it with --decimal comma (one) or --decimal point (two)."
    )
