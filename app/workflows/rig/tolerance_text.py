"""A tolerance as it is typed: `0.002`, `1.5 % triangular`, or `1 % standard, t, 9 dof`."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from config.errors import InputError
from config.text import parse_number

TOLERANCE_FORMS = "Limits such as 0.002 or 1.5 %; or a standard uncertainty, such as 1 % standard."
_WORDED = re.compile(
    r"[± ]*(?P<size>[\d.,]*\d(?:e[-+]?\d+)?)\s*(?P<percent>%)?[\s,]*(?P<standard>standard)?"
    r"[\s,]*(?P<shape>[a-z][a-z' -]*?)?[\s,]*(?:(?P<dof>[\d.]+) dof)?",
    re.IGNORECASE,
)


def tolerance_text(table: Mapping[str, Any]) -> str:
    """Return a tolerance's table in words."""
    standard = "u" in table
    size = table.get("u", table.get("half_width", ""))
    if table.get("relative") and isinstance(size, int | float):
        size = f"{100 * size:.10g} %"
    shape = table.get("distribution")
    parts = [f"{size} standard" if standard else str(size)]
    parts += [str(shape)] if shape and shape != ("normal" if standard else "rectangular") else []
    parts += [f"{table['dof']} dof"] if "dof" in table else []
    return ", ".join(parts)


def read_tolerance(text: str, label: str) -> Any:
    """Return a typed tolerance as a value for the file. The file's own form is read too."""
    unreadable = InputError(f"{label} cannot be read. {TOLERANCE_FORMS}")
    if text.lstrip().startswith("{"):
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError as error:
            raise unreadable from error
    found = _WORDED.fullmatch(text.strip())
    if found is None:
        raise unreadable
    number = parse_number(found["size"], label)
    size = f"{number:.10g} %" if found["percent"] else int(number) if number % 1 == 0 else number
    if not (found["standard"] or found["shape"] or found["dof"]):
        return size
    table: dict[str, Any] = {"distribution": found["shape"]} if found["shape"] else {}
    table["u" if found["standard"] else "half_width"] = size
    return table | ({"dof": parse_number(found["dof"], label)} if found["dof"] else {})
