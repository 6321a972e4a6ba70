"""Reading and changing rig files."""

from collections.abc import Mapping
from functools import lru_cache
from importlib import resources
from pathlib import Path
from typing import Any

from config.errors import InputError
from config.rig.rig import Rig
from config.text import read_text
from config.toml import parse_toml

_LISTS = ("chamber", "take_off", "balance", "channel")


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
    if not settings:
        return text
    import tomlkit

    document: Any = tomlkit.parse(text)
    for dotted, value in settings.items():
        section, _, rest = dotted.partition(".")
        name, _, key = rest.rpartition(".")
        if section in _LISTS:
            table = next((t for t in document.get(section, ()) if t.get("name") == name), None)
        elif key and not name:
            if section not in document:
                document[section] = tomlkit.table()
            table = document[section]
        else:
            table = None
        if table is None:
            raise InputError(
                f"The rig has no setting '{dotted}'. Write it like tank.depth_m or "
                "chamber.NAME.orifice_area_m2."
            )
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
    return tomlkit.dumps(document)
