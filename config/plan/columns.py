"""What each column of a plan means, as its heading tells."""

import difflib
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from config.rig import Chamber, Rig
from config.rig.site import Tank

FORMAT_VERSION = 1

Role = Literal[
    "name", "wave", "height", "period", "scale", "model", "repeats", "length", "direction",
    "spreading", "gamma", "repeat time", "block", "notes", "plan format", "factor", "setting",
]  # fmt: skip

# Other headings for each role, in lower case and without spaces.
_SPELLINGS: dict[Role, str] = {
    "name": "id condition conditionname",
    "wave": "waves kind type wavetype wavekind spectrum",
    "height": "h hs hm0 waveheight significantheight",
    "period": "t tp waveperiod peakperiod",
    "scale": "",
    "model": "withmodel modelin",
    "repeats": "runs repetitions",
    "length": "duration seconds runlength",
    "direction": "dir wavedirection",
    "spreading": "",
    "gamma": "γ",
    "repeat time": "",
    "block": "",
    "plan format": "formatversion",
}
_NOTES = re.compile(r"#|(?:notes?|comments?|remarks?)(?![a-z])|(?:done|status|date|no\.?)\??$|$")
_SECTIONS = [field.alias or name for name, field in Rig.model_fields.items()]


@dataclass(frozen=True)
class PlanColumn:
    heading: str  # as written
    role: Role
    name: str  # without its unit; for a setting, the rig's dotted key
    unit: str = ""


def _key(name: str) -> str:
    return re.sub(r"[\s_-]+", "", name).casefold()


_ROLES = {word: role for role, words in _SPELLINGS.items() for word in (_key(role), *words.split())}


def is_setting(name: str) -> bool:
    """Return whether a factor's name is a dotted key of the rig, such as `tank.depth_m`."""
    return "." in name and name.partition(".")[0] in _SECTIONS


def role_of(name: str) -> Role:
    """Return the role of a heading, given without its unit. A bare rig key counts as a factor."""
    return _ROLES.get(_key(name)) or ("notes" if _NOTES.match(name.casefold()) else "factor")


def read_columns(headings: Sequence[tuple[str, str, str]], rig: Rig) -> list[PlanColumn]:
    """Return the meaning of each column. Each heading is given as (full text, name, unit)."""
    columns = []
    for heading, name, unit in headings:
        if key := _setting(heading, rig):
            columns.append(PlanColumn(heading, "setting", key))
        elif key := _setting(name, rig):
            columns.append(PlanColumn(heading, "setting", key, unit))
        elif role_of(name) == "factor":
            columns.append(PlanColumn(heading, "factor", heading))
        else:
            columns.append(PlanColumn(heading, role_of(name), name, unit))
    return columns


def _setting(heading: str, rig: Rig) -> str | None:
    """Return the dotted rig key that a heading names, or None.

    A key of the tank, or of the only chamber, may be written without its section.
    """
    if re.search(r"[\[(]", heading):
        return None
    *owners, key = (part.strip() for part in heading.split("."))
    key = re.sub(r"\s+", "_", key).casefold()
    if owners:
        names = [*(c.name for c in rig.chambers), *(t.name for t in rig.take_offs), *rig.names]
        owner = ".".join(owners[1:])
        if owner not in names:
            owner = next((name for name in names if name.casefold() == owner.casefold()), owner)
        dotted = ".".join(filter(None, (owners[0].casefold(), owner, key)))
        return dotted if key and is_setting(dotted) else None
    if key in Tank.model_fields and key != "length_m":
        return f"tank.{key}"
    if "_" in key and key in Chamber.model_fields and len(rig.chambers) == 1:
        return f"chamber.{rig.chambers[0].name}.{key}"
    return None


def column_warnings(columns: Sequence[PlanColumn], rig: Rig) -> Iterator[str]:
    """Yield a warning for each factor column that looks like a mistyped role or rig setting."""
    settings = " ".join(column.name for column in columns if column.role == "setting")
    roles = {column.role for column in columns}
    absent = [role for role in _SPELLINGS if role not in roles]
    for column in columns:
        if column.role != "factor":
            continue
        word = re.split(r"[\[(]", column.name)[0].strip().casefold()
        opening = f"Column '{column.heading}' only labels its runs."
        if near := difflib.get_close_matches(word, absent, 1, 0.8):
            yield f"{opening} Did you mean '{near[0]}'?"
        elif "." in word and (meant := difflib.get_close_matches(word.split(".")[0], _SECTIONS, 1)):
            yield f"{opening} To change the rig, start it with '{meant[0]}.'."
        elif "orifice" in word and rig.chambers and "orifice_area_m2" not in settings:
            key = f"chamber.{rig.chambers[0].name}.orifice_area_m2"
            yield f"{opening} For the analysis to use each orifice, add a column {key}."
        elif "depth" in word and "depth_m" not in settings:
            yield f"{opening} If it is the water's depth, head it tank.depth_m."
