"""Reading and changing rig files.

A change touches only the lines of its own table. Given the whole file, tomlkit would take a
comment that heads a table for the end of the table before, and would gather scattered lists.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from importlib import resources
from pathlib import Path
from typing import Any

from config.errors import InputError
from config.rig.rig import Rig
from config.text import read_text
from config.toml import parse_toml

_LISTS = ("chamber", "take_off", "balance", "channel")
_HEADER = re.compile(r"""\s*\[\[?\s*["']?([\w-]+)["']?\s*(\.|\])""")


@dataclass(frozen=True)
class Place:
    """A table of the file: `[section]`, or one `[[section]]`, counted from 0."""

    section: str
    index: int | None = None


@lru_cache(maxsize=32)
def parse_rig(text: str, source: str = "rig.toml") -> Rig:
    return parse_toml(text, Rig, source)


def load_rig(path: Path) -> Rig:
    return parse_rig(read_text(path), str(path))


def preset_text(name: str = "owc-basin") -> str:
    """A bundled TOML file."""
    return (resources.files("config") / "presets" / f"{name}.toml").read_text(encoding="utf-8")


def with_settings(text: str, settings: Mapping[str, Any]) -> str:
    """A rig's text with some values changed and its comments kept. None removes a key.

    Keys are dotted: `tank.depth_m`, or `chamber.owc.orifice_area_m2` for a named item.
    """
    for dotted, value in settings.items():
        section, _, rest = dotted.partition(".")
        name, _, key = rest.rpartition(".")
        if section in _LISTS:
            names = [table.get("name") for table in tomllib.loads(text).get(section, ())]
            place = Place(section, names.index(name)) if name in names else None
        else:
            place = Place(section) if key and not name else None
        if place is None:
            raise InputError(
                f"The rig has no setting '{dotted}'. Write it like tank.depth_m or "
                "chamber.NAME.orifice_area_m2."
            )
        text = with_value(text, place, key, value)
    return text


def with_value(text: str, place: Place, key: str, value: Any) -> str:
    """The text with one key set, or removed by None. It need not be a valid rig."""
    import tomlkit

    lines, spans = _spans(text, place.section)
    if not spans and place.section not in tomllib.loads(text):
        new = tomlkit.dumps({place.section: {key: value}}) if value is not None else ""
        return f"{text.rstrip()}\n\n{new}" if new else text
    # A table that is written inline has no lines of its own.
    start, stop = spans[place.index or 0] if spans else (0, len(lines))
    document: Any = tomlkit.parse("".join(lines[start:stop]))
    table = document[place.section]
    if place.index is not None:
        table = table[0 if spans else place.index]
    if value is None:
        table.pop(key, None)
    else:
        table[key] = value
    return "".join([*lines[:start], tomlkit.dumps(document), *lines[stop:]])


def with_table(text: str, section: str, values: Mapping[str, Any]) -> str:
    """The text with one more `[[section]]`, after the others."""
    import tomlkit

    lines, spans = _spans(text, section)
    if not spans and section in tomllib.loads(text):
        document: Any = tomlkit.parse(text)
        document[section].append(dict(values))
        return tomlkit.dumps(document)
    stop = spans[-1][1] if spans else len(lines)
    return "".join([*lines[:stop], f"\n[[{section}]]\n", tomlkit.dumps(values), *lines[stop:]])


def without_table(text: str, place: Place) -> str:
    """The text without one `[[section]]`. Comments above it stay: they may head a group."""
    import tomlkit

    lines, spans = _spans(text, place.section)
    if not spans:
        document: Any = tomlkit.parse(text)
        del document[place.section][place.index]
        return tomlkit.dumps(document)
    start, stop = spans[place.index or 0]
    if not "".join(lines[stop : stop + 1]).strip():  # the gap goes too
        if start and not lines[start - 1].strip():
            start -= 1
        else:
            stop += 1
    return "".join([*lines[:start], *lines[stop:]])


def _spans(text: str, section: str) -> tuple[list[str], list[tuple[int, int]]]:
    """The lines, and where each of a section's tables runs, from its header to its last key."""
    lines = [f"{line}\n" for line in text.removesuffix("\n").split("\n")]
    headers: list[tuple[int, str, bool]] = []
    for number, line in enumerate(lines):
        found = _HEADER.match(line)
        if found and _is_whole("".join(lines[headers[-1][0] if headers else 0 : number])):
            headers.append((number, found[1], found[2] == "."))
    spans: list[tuple[int, int]] = []
    ends = [number for number, _, _ in headers[1:]] + [len(lines)]
    for (start, name, nested), stop in zip(headers, ends, strict=False):
        if name != section:
            continue
        while lines[stop - 1].strip()[:1] in ("", "#"):
            if not _is_whole("".join(lines[start : stop - 1])):
                break
            stop -= 1
        if not nested:
            spans.append((start, stop))
        elif spans:
            spans[-1] = (spans[-1][0], stop)
    return lines, spans


def _is_whole(text: str) -> bool:
    """False in the middle of a string or list, where a line may only look like a header."""
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        return False
    return True
