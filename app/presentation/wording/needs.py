"""What a message can ask for: a field of the rig, or something to do."""

import re
from dataclasses import dataclass

from app.workflows.rig.fields import in_words
from app.workflows.rig.naming import noun_of, setting_words
from config.channel_kinds import CHANNEL_KINDS


@dataclass(frozen=True)
class Need:
    """Where a button leads. For a saved run, `run_field` or `section` leads into Edit run."""

    title: str
    section: str = ""  # of the rig
    key: str = ""
    name: str = ""  # of the channel or device, or `sensors.NAME` among the tolerances
    run_field: str = ""  # an attribute of Edit run's first form
    entry: str = ""  # the menu entry or the page that meets it


def field_need(section: str, key: str, name: str = "") -> Need:
    """Return the need of one field or, with no key, of a new table such as a chamber."""
    if not key:
        return Need(f"Add a {in_words(section).lower()}", section)
    dotted = ".".join(filter(None, (section, name, key)))
    words = setting_words(dotted) if name or section == "tolerances" else noun_of(section, key)
    words = words.replace("“", "").replace("”", "")
    return Need(words[0].upper() + words[1:], section, key, name)


ATTACH = Need("Attach a file", entry="Attach file to run…")
CALIBRATE = Need("Calibrate", entry="Calibrate")
CARDS = Need("Cards", "cards")
CHECKS = Need("Backup and checks", entry="Backup and checks…")
IMPORT = Need("Import", entry="Import…")
IMPORTS_SCALE = Need("Enter the import's scale", "model", "scale")
KIND = Need("Kind of run", run_field="kind", entry="Edit run…")
NEW_CAMPAIGN = Need("New campaign", entry="New campaign…")
SPACING = Need("Probe spacing", entry="Probe spacing…")
TARGET = Need("Target wave", run_field="wave", entry="Edit run…")
WINDOW = Need("Analysis window", run_field="window_s", entry="Edit run…")
ZERO = Need("Take a zero", run_field="zero", entry="Zero")

# The tolerance that gives a source of uncertainty its size, by how the source's title starts.
_TOLERANCES = {
    "water depth": "depth_m",
    "model width": "width_m",
    "water density": "water_density_kg_m3",
    "air density": "air_density_kg_m3",
    "sample clock": "clock",
    "card accuracy": "card_gain",
    "water-plane area": "area_m2",
    "orifice area": "orifice_area_m2",
    "crest height": "crest_m",
    "discharge coefficient": "discharge_coefficient",
    "damping": "damping_pa_s_m3",
    "level-surface assumption": "level_surface",
    "probe position": "probe_position_m",
    "model position": "probe_position_m",
    "water temperature drift": "water_temperature_change_c",
    "Cd by stroke": "stroke_difference",
    "reflection from the beach": "beach_reflection",
    "reflection from the model": "model_reflection",
    "uneven waves across the tank": "wave_uniformity",
}
_SENSOR_TOLERANCES = {
    "accuracy": "accuracy",
    "reference": "reference",
    "gain drift": "gain_drift",
    "zero": "zero_drift",
    "pretension": "pretension",
    "delay": "delay_s",
}


def source_need(source: str) -> Need | None:
    """Return the tolerance that a missing source of uncertainty needs, if one would size it."""
    for opening, key in _TOLERANCES.items():
        if source.startswith(opening):
            return field_need("tolerances", key)
    if source.startswith("delay between sensors"):
        return field_need("tolerances", "delay_s", "sensors.pressure")
    for name, kind in CHANNEL_KINDS.items():
        found = re.match(rf"{kind.noun} ({'|'.join(_SENSOR_TOLERANCES)})\b", source)
        if found:
            return field_need("tolerances", _SENSOR_TOLERANCES[found[1]], f"sensors.{name}")
    return None
