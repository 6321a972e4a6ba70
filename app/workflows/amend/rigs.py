"""Changes to a saved run's rig, as dotted settings such as `chamber.owc.orifice_area_m2`."""

import difflib
import tomllib
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from app.workflows.rig.draft import RigDraft
from app.workflows.rig.fields import Field, fields_at, sections
from app.workflows.runs.amending import changes_between
from config.errors import InputError
from config.rig import Channel, Rig, parse_rig
from config.rig.file import Place, toml_of, with_table, with_value, without_table
from config.rig.inputs import INPUT_KEYS
from daq.formats.tables.headings import matching_columns
from daq.runs.header import RunHeader

Settings = dict[str, Any]  # None removes a key, or a whole named table

# These say how the samples came about, which no amendment can change.
NEW_CHAMBER = "The new chamber"  # how the refusal of an unfinished one starts
FIXED_SECTIONS = ("acquisition", "simulator")
FIXED_KEYS = ("input", "column", "measurement")
# These only set the card up, and no result depends on them.
CARD_KEYS = {"limits", *INPUT_KEYS} - {"sensor_range", "pulses_per_rev", "loop_resistor_ohm"}

_SENSORS = ("channel", "attached")


def parse_setting(dotted: str, text: str) -> Any:
    """Return typed text as the value of a setting. Raise InputError if there is no such setting."""
    section, name, key = _split(dotted)
    if section in FIXED_SECTIONS or (section in _SENSORS and key in FIXED_KEYS):
        raise InputError(
            f"{dotted} says how the samples were taken, so it cannot be amended. An import can be "
            "made again."
        )
    if not text.strip() and sections()[section][1] and not name:
        return None
    field = _field(dotted)
    if text.lstrip()[:1] in ("[", '"', "'") or field.item is bool:
        with suppress(tomllib.TOMLDecodeError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    return field.parse(text)


def with_amended(text: str, settings: Mapping[str, Any]) -> str:
    """Return a run's rig with these settings. A table that they name is added if it is new.

    A renamed channel takes its roles and tolerances along.
    """
    draft = RigDraft(text)
    tables = _tables(draft)
    renames = {
        tables[prefix]: name
        for dotted, name in settings.items()
        if (prefix := dotted.removesuffix(".name")) != dotted and prefix in tables
        if tables[prefix].index is not None
    }
    for place in renames:  # through spare names, so that two can be swapped
        draft.set(place, "name", f"renamed_{place.section}_{place.index}")
    for place, name in renames.items():
        draft.set(place, "name", name)
    renamed = {f"{prefix}.name" for prefix, place in tables.items() if place in renames}
    aliases = {prefix: place for prefix, place in tables.items() if place in renames}
    text = draft.text
    for dotted, value in settings.items():
        if dotted not in renamed:
            text = _with_setting(text, dotted, value, aliases)
    _check(parse_rig(draft.base), parse_rig(text, "The amended rig"))
    return text


def settings_between(old_text: str, new_text: str) -> Settings:
    """Return the settings that make the old rig like the new one, as far as a saved run can be.

    A channel is known by its input or column, so another name there is a rename.
    """
    old, new = parse_rig(old_text), parse_rig(new_text)
    renames = {f"channel.{was}.name": name for was, name in _renames(old, new).items()}
    before, after = (_values(text) for text in (with_amended(old_text, renames), new_text))
    settings: Settings = dict(renames)
    for prefix in dict.fromkeys([*before, *after]):
        mine, theirs = before.get(prefix), after.get(prefix)
        section = _split(f"{prefix}.")[0]
        sensor = section in _SENSORS
        if section in FIXED_SECTIONS or (sensor and None in (mine, theirs)):
            continue
        if theirs is None and sections()[section][1]:
            settings[prefix] = None
            continue
        mine, theirs = mine or {}, theirs or {}
        for key in dict.fromkeys([*mine, *theirs]):
            if mine.get(key) != theirs.get(key) and not (sensor and key in FIXED_KEYS):
                settings[f"{prefix}.{key}"] = theirs.get(key)
    return settings


def settings_for(header: RunHeader, rig_text: str, source: str) -> Settings:
    """Return the settings that give a run this rig. Channels that it lacks stay as they are."""
    given, text = parse_rig(rig_text, source), rig_text
    found = [_counterpart(header, channel) for channel in given.inputs]
    if not any(found):
        raise InputError(
            f"No channel of {source} has the column, input or name of one in the run, which has "
            f"{', '.join(header.rig.input_names)}."
        )
    for index, own in enumerate(found):
        if own and found.count(own) > 1:
            raise InputError(f"{source} has two channels for the run's '{own.name}'. Remove one.")
        for key in ("input", "column"):
            text = with_value(text, Place("channel", index), key, own and getattr(own, key))
    return settings_between(header.rig_text, text)


def agree_on(one_text: str, other_text: str, settings: Iterable[str]) -> bool:
    """Return whether two rigs have the same value, or none, for each of the settings."""
    tables = _values(one_text), _values(other_text)

    def value(values: dict[str, dict[str, Any]], dotted: str) -> object:
        prefix, _, key = dotted.rpartition(".")
        return values.get(dotted) or values.get(prefix, {}).get(key)

    return all(value(tables[0], dotted) == value(tables[1], dotted) for dotted in settings)


def setting_changes(text: str, settings: Mapping[str, Any]) -> list[str]:
    """Say what the settings change in a rig's text."""
    values, found = _values(text), []
    for dotted, value in settings.items():
        prefix, _, key = dotted.rpartition(".")
        table = values.get(prefix, {})
        if dotted in values:
            found.append(f"{dotted} removed")
        elif key == "name" and sections()[section := _split(dotted)[0]][1]:
            found += [f"{prefix} renamed {value}"] if table and table["name"] != value else []
            values.setdefault(f"{section}.{value}", table)
        elif table.get(key) != value:
            found += changes_between({dotted: _words(table.get(key))}, {dotted: _words(value)})
    return found


def _words(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_words, value))
    return "" if value is None else value if isinstance(value, str) else toml_of(value)


def _renames(old: Rig, new: Rig) -> dict[str, str]:
    """Return the new name of each input that has one. With no input or column, its place counts."""

    def sources(rig: Rig, other: Rig) -> dict[object, str]:
        return {
            (c.input, c.column) if c.input or c.column else place: c.name
            for place, c in enumerate(rig.inputs)
            if c.input or c.column or c.name not in other.input_names
        }

    before, after = sources(old, new), sources(new, old)
    names = {name: after[source] for source, name in before.items() if source in after}
    staying = set(old.input_names) - set(names)
    return {was: name for was, name in names.items() if name != was and name not in staying}


def _counterpart(header: RunHeader, channel: Channel) -> Channel | None:
    """Return the run's channel that another rig's channel describes."""
    inputs = header.rig.inputs
    numbers = header.source.details.get("columns", "").split(", ")
    same = [c for c in inputs if channel.column and c.column == channel.column]
    same += [c for c, n in zip(inputs, numbers, strict=False) if n == str(channel.column)]
    if header.imported_from:
        headings = [c.column if isinstance(c.column, str) else c.name for c in inputs]
        wanted = channel.name if channel.column is None else str(channel.column)
        same += [
            inputs[i] for i in ([] if wanted.isdecimal() else matching_columns(headings, wanted))
        ]
    same += [
        c for c in inputs if channel.input and (c.input or "").lower() == channel.input.lower()
    ]
    return next(iter(same + [c for c in inputs if c.name == channel.name]), None)


def _with_setting(text: str, dotted: str, value: Any, aliases: Mapping[str, Place]) -> str:
    tables = {**aliases, **_tables(RigDraft(text))}
    section, name, key = _split(dotted)
    prefix = dotted.rpartition(".")[0]
    if value is None and dotted in tables and tables[dotted].index is not None:
        if section in _SENSORS:
            raise InputError(f"{dotted} is part of the record, and cannot be removed.")
        return without_table(text, tables[dotted])
    if prefix in tables:
        return with_value(text, tables[prefix], key, value)
    if section == "tolerances" and name:
        return with_value(text, Place(section, within=tuple(name.split(".", 1))), key, value)
    if value is None:
        return text
    if section in _SENSORS or not name:
        known = [each for each in tables if each.startswith(f"{section}.")]
        raise InputError(f"The run has no {prefix}. It has {', '.join(known) or 'none'}.")
    return with_table(text, section, {"name": name, key: value})


def _check(old: Rig, new: Rig) -> None:
    """Refuse a new chamber that can give no power, which is most often a misspelt name."""
    for chamber in new.chambers if len(new.chambers) > len(old.chambers) else ():
        if chamber.name not in old.devices and not chamber.flows:
            others = f" The run's own are {', '.join(old.devices)}." if old.devices else ""
            raise InputError(
                f"{NEW_CHAMBER} '{chamber.name}' needs "
                f"{' and '.join(chamber.lacks(chamber.flow))} as well.{others}"
            )


def _split(dotted: str) -> tuple[str, str, str]:
    """Return a setting's section, the name of its table if it has one, and its key."""
    fitting = [section for section in sections() if dotted.startswith(f"{section}.")]
    if not fitting:
        raise _unknown(dotted)
    section = max(fitting, key=len)
    name, _, key = dotted.removeprefix(f"{section}.").rpartition(".")
    return section, name, key


def _field(dotted: str) -> Field:
    section, name, key = _split(dotted)
    group = name.partition(".")[0]
    nested = section == "tolerances" and group in ("sensors", "devices") and "." in name
    if not nested and bool(name) != sections()[section][1]:
        raise _unknown(dotted)
    fields = fields_at(Place(section, within=(group,) if nested else ()))
    if key not in fields:
        near = difflib.get_close_matches(key, fields, n=1)
        fix = f"Did you mean {near[0]}?" if near else f"Its keys are {', '.join(fields)}."
        raise InputError(f"The rig has no setting '{dotted}'. {fix}")
    return fields[key]


def _unknown(dotted: str) -> InputError:
    return InputError(
        f"The rig has no setting '{dotted}'. Write it like tank.depth_m or "
        "chamber.NAME.orifice_area_m2."
    )


def _tables(draft: RigDraft) -> dict[str, Place]:
    """Return each table's place, by the start of its settings, such as `chamber.owc`."""
    found = {}
    for section in sections():
        for place in draft.places(section):
            names = place.within if place.index is None else (draft.get(place, "name"),)
            found[".".join((section, *names))] = place
    return found


def _values(text: str) -> dict[str, dict[str, Any]]:
    """Return the values that each table states, without the tables within it."""
    document = tomllib.loads(text)
    return {
        prefix: {
            key: value
            for key, value in place.table_in(document).items()
            if prefix != "tolerances" or key not in ("sensors", "devices", "source")
        }
        for prefix, place in _tables(RigDraft(text)).items()
    }
