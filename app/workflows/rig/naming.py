"""Naming a rig's keys in a sentence, by the labels of their fields."""

import re

from app.workflows.rig.fields import fields_of, in_words, sections

# These labels are no nouns, so a sentence quotes them.
_QUOTED = (
    "backend", "start", "flow", "wave_power", "keep_all_samples", "off", "absolute", "rtd_ohm",
    "rtd_wires", "pulses_per_rev", "in_situ", "half_width", "results", "window_patience_s",
)  # fmt: skip
_GROUPS = ("sensors", "devices")


def split_setting(dotted: str) -> tuple[str, str, str] | None:
    """Return a setting's section, its table's name if it has one, and its key; None if unknown."""
    fitting = [section for section in sections() if dotted.startswith(f"{section}.")]
    if not fitting:
        return None
    section = max(fitting, key=len)
    name, _, key = dotted.removeprefix(f"{section}.").rpartition(".")
    return section, name, key


def label_of(section: str, key: str, name: str = "") -> str:
    """Return a key's label with its unit, or "" if there is no such key."""
    group = name.partition(".")[0]
    nested = section == "tolerances" and group in _GROUPS
    field = fields_of(section, group if nested else None).get(key)
    return field.label if field else ""


def noun_of(section: str, key: str, name: str = "") -> str:
    """Return a key as it is called in a sentence: `depth_m` is "water depth"."""
    label = label_of(section, key, name) or in_words(key)
    if key in _QUOTED:
        return f"“{label}”"
    bare = re.sub(r" \([^()]*\)$", "", label)
    return bare if bare[1:2].isupper() or bare[1:2].isdigit() else bare[0].lower() + bare[1:]


def unit_of(section: str, key: str, name: str = "") -> str:
    found = re.search(r" \((?:± )?([^()±]+)\)$", label_of(section, key, name))
    return found[1] if found else ""


def setting_words(dotted: str) -> str:
    """Return `chamber.owc.orifice_area_m2` as "orifice area of owc". Other text is unchanged."""
    parts = split_setting(dotted)
    if parts is None or not label_of(parts[0], parts[2], parts[1]):
        return dotted
    section, name, key = parts
    noun = noun_of(section, key, name)
    if section == "tolerances":
        owner = name.partition(".")[2]
        return f"{noun} tolerance" + (f" of {owner}" if owner else "")
    if section in ("targets", "alarms", "calibration", "simulator", "facility"):
        return f"{noun} (under {in_words(section)})"
    return f"{noun} of {name}" if name else noun


def setting_text(dotted: str, value: str) -> str:
    """Return a setting with its value, such as "orifice area of owc 0.0004 m²"."""
    section, name, key = split_setting(dotted) or ("", "", "")
    unit = unit_of(section, key, name) if section and re.fullmatch(r"[-+.\de]+", value) else ""
    return f"{setting_words(dotted)} {value} {unit}".strip()
