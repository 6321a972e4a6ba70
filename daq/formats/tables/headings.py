"""Column headings: the units that they state, and finding a column by its heading."""

import difflib
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence

from config.encodings import CODE_PAGES
from config.errors import InputError
from config.units import recognise_unit, seconds_in

_BRACKETED = re.compile(r"(.*?)[\s_,]*[\[({\uff08\uff3b【]([^\[\](){}]*)[\])}\uff09\uff3d】]")
_OTHER_UNIT = re.compile(
    r"[-–%1]|k?hz|k?g|k?w|m?a|k|rpm|(?:°|deg ?)[cf]|counts?|units?|ts|rn"
    r"|[a-zµ°]{1,3}/[a-z]{1,3}\^?[23²³]?"
    r"|[dmy/.-]*\s*hh?:mm\S*",
    re.IGNORECASE,
)
_THERMOMETER = r"temp|therm|rtd|pt100|^t[\s_]?(?:\d*|w|water|air)$"
# After a space, these are as often a label ("Probe N", "Air in") as a unit.
_NEEDS_HINT = {
    "n": r"force|load|thrust|drag|lift|tension|^f[xyz\d]?$",
    "v": r"volt|signal|reading|^(?:ai|ch|u)[\s_]?\d*$",
    "a": r"curr|amp|^i[\s_]?\d*$",
    "ma": r"curr|loop|signal|^i[\s_]?\d*$",
    "c": _THERMOMETER,
    "k": _THERMOMETER,
    "g": r"acc|^a[\s_]?[xyz]\d*$",
    "in": r"(?!)",
    "d": r"(?!)",
    "h": r"time",
    "min": r"time",
}
_SIGN = re.compile(r"[=+\-@]")
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=['\s]*[=+\-@])")
_GUARDED = re.compile(r"(^|[;\t\r\n])'(?=['\s]*[=+\-@])")


def guard_formula(text: str) -> str:
    """Return the text with an apostrophe wherever a spreadsheet could see a formula begin."""
    return _FORMULA.sub(r"\1'", text) if _SIGN.search(text) else text


def unguard_formula(text: str) -> str:
    """Return the text that `guard_formula` was given."""
    return _GUARDED.sub(r"\1", text)


def _is_known(unit: str) -> bool:
    return recognise_unit(unit) is not None or seconds_in(unit) is not None


def is_unit(cell: str) -> bool:
    """Return whether the cell could stand in a row of units."""
    if cell.lower() == "c":  # more often the third of A, B and C
        return False
    bracketed = _BRACKETED.fullmatch(cell)
    return not bracketed[1] if bracketed else _is_known(cell) or bool(_OTHER_UNIT.fullmatch(cell))


def split_unit(heading: str) -> tuple[str, str]:
    """Return the name and the unit in `WP [mm]`, `WP (mm)`, `WP mm`, `wp_mm` or `WP/mm`."""
    if match := _BRACKETED.fullmatch(heading):
        name, unit = match[1], match[2].strip()
        if unit.isdecimal():  # an index, as in "P(1)"
            return heading, ""
        # Round brackets also hold remarks, as in "WP (upstream)".
        celsius = unit.lower() == "c" and re.search(_THERMOMETER, name, re.IGNORECASE)
        stated = heading[-1] in "]\uff3d】" or is_unit(unit) or celsius
        return (name, unit) if stated else (heading, "")
    for gap in re.finditer(r"(?:,?\s+in\s+|[\s_,/]+)", heading):
        name, unit = heading[: gap.start()], heading[gap.end() :]
        last_word = re.split(r"[\s_]", name)[-1].lower()
        in_ratio = last_word == "per" or (last_word != name.lower() and is_unit(last_word))
        hint = _NEEDS_HINT.get(unit.lower(), "")
        if name and _is_known(unit) and not in_ratio and re.search(hint, name, re.IGNORECASE):
            return name, unit
    return heading, ""


def stated_units(headings: Sequence[str]) -> list[str]:
    """Return each heading's unit. In `P(A)`, `P(B)` or `a[x]`, `a[y]`, the brackets hold none."""
    bracketed = [_BRACKETED.fullmatch(heading) for heading in headings]
    labelled = [m[1] for m in bracketed if m and not is_unit(m[2].strip())]
    stems = Counter(m[1] for m in bracketed if m)
    return [
        "" if m and stems[m[1]] > 1 and m[1] in labelled and len(m[2]) < 2 else split_unit(h)[1]
        for h, m in zip(headings, bracketed, strict=True)
    ]


def _key(text: str) -> str:
    return re.sub(r"[\s_\u200b\ufeff]+", "", unicodedata.normalize("NFKC", text)).casefold()


def _misreadings(text: str) -> set[str]:
    """Return how the text would look if it was saved in one code page and read in another."""
    if text.isascii():
        return set()
    saved = (text.encode(page, "replace") for page in CODE_PAGES)
    return {
        _key(data.decode(page, "replace"))
        for data in saved
        if b"?" not in data
        for page in CODE_PAGES
    }


def matching_columns(headings: Sequence[str], wanted: str | int) -> list[int]:
    """Return the indices of the columns that best fit a heading, or a number from 1."""
    if isinstance(wanted, str):
        key, bare, misread = _key(wanted), _key(split_unit(wanted)[0]), _misreadings(wanted)
        tests: list[Callable[[str], bool]] = [
            lambda heading: heading == wanted,
            lambda heading: _key(heading) == key,
            lambda heading: _key(split_unit(heading)[0]) == key,
            lambda heading: _key(heading) == bare,
            lambda heading: _key(heading) in misread,
        ]
        for test in tests:
            if found := [i for i, heading in enumerate(headings) if heading and test(heading)]:
                return found
        if not wanted.strip().isdecimal():
            return []
    return [int(wanted) - 1] if 1 <= int(wanted) <= len(headings) else []


def find_column(headings: Sequence[str], wanted: str | int, source: str) -> int:
    """Return the index of one column, ignoring case, spaces and a unit on one side only."""
    found = matching_columns(headings, wanted)
    if len(found) == 1:
        return found[0]
    if found:
        numbers = " and ".join(str(index + 1) for index in found)
        raise InputError(
            f"{source} has '{wanted}' as columns {numbers}. Name the one you mean by its number."
        )
    if not any(headings):
        raise InputError(
            f"{source} has no column '{wanted}': it has no header, so name a column by its "
            f"number, from 1 to {len(headings)}."
        )
    listed = [f"{i} '{heading[:40]}'" for i, heading in enumerate(headings, 1) if heading]
    more = f" and {len(listed) - 30} more" if len(listed) > 30 else ""
    near = difflib.get_close_matches(str(wanted), headings, n=1)
    fix = f"Did you mean '{near[0]}'?" if near else "Use one of these names or numbers."
    raise InputError(
        f"{source} has no column '{wanted}'. Its columns are {', '.join(listed[:30])}{more}. {fix}"
    )
