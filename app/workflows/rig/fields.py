"""The rig's keys as the fields of a form. They come from its model, so a new key needs no work."""

import re
from dataclasses import dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from app.workflows.rig.tolerance_text import TOLERANCE_FORMS, read_tolerance, tolerance_text
from config.errors import InputError
from config.rig import Rig
from config.rig.file import Place
from config.rig.tolerances import OwnSource, Tolerance, Tolerances
from config.text import parse_number
from daq.sources.backends import BACKENDS

_UNITS = {
    "_pa_s_m3": "Pa·s/m³", "_kg_m3": "kg/m³", "_m_s2": "m/s²", "_mv_v": "± mV/V", "_m2": "m²",
    "_m3": "m³", "_m": "m", "_mm": "mm", "_hz": "Hz", "_s": "s", "_c": "°C", "_pa": "Pa",
    "_v": "V", "_ohm": "Ω", "_ma": "mA", "_percent": "%", "_days": "days", "_deg": "°",
}  # fmt: skip

OWN_SOURCE = "tolerances.source"
CHANNEL_SECTIONS = ("channel", "attached", "computed")
_CARD_TITLES = " or ".join(backend.title for backend in BACKENDS.values() if backend.has_cards)

# Where a key does not explain itself: its label, and a hint.
_WORDS = {
    "acquisition.window_patience_s": (
        "Frozen window (s)",
        "How long a run with no length goes on under a frozen window.",
    ),
    "acquisition.backend": ("Record from", f"The simulated tank, {_CARD_TITLES}, or nothing."),
    "acquisition.rate_hz": (
        "Sample rate (Hz)",
        "A card that cannot run at this takes its next higher rate.",
    ),
    "acquisition.clock_line": ("", "For cards with no RTSI cable: a line wired between them."),
    "acquisition.start": ("Start a run", "At once, on a digital trigger, or at a level."),
    "acquisition.trigger_input": ("", "The terminal that the wavemaker's signal is wired to."),
    "acquisition.level": ("", "In the level channel's unit. Below zero, crossed downwards."),
    "acquisition.pre_trigger_s": ("Pre-trigger time (s)", "Kept from before the trigger or level."),
    "tank.depth_m": ("Water depth (m)", "Of still water, where the waves are measured."),
    "tank.width_m": ("Tank width (m)", ""),
    "tank.wall_x_m": ("Wall position (m)", "Of a wall across the tank, from the wavemaker."),
    "tank.length_m": ("Tank length (m)", "From the wavemaker to the beach."),
    "tank.water_density_kg_m3": ("", "If empty, it follows from the temperature."),
    "model.scale": ("Model scale", "Full-scale length over model length: 30 for 1:30."),
    "model.width_m": ("Model width (m)", "The width for the capture width ratio."),
    "model.x_m": ("Model position x (m)", "From the wavemaker."),
    "model.name": ("Model name", ""),
    "chamber.pressure": ("Pressure sensors", "Of the air in the chamber."),
    "chamber.level": ("Level probes", "Of the water in the chamber."),
    "chamber.orifice_area_m2": ("", "For any other shape, type the area."),
    "chamber.discharge_coefficient": ("", "Cd, about 0.6 to 0.7 for a sharp-edged orifice."),
    "chamber.flow": (
        "Power from",
        "The air flow is found from the orifice, the level, or a linear damping.",
    ),
    "chamber.direction": ("Working stroke", "Inhale or exhale for a chamber with valves."),
    "chamber.area_m2": ("Water-plane area (m²)", "Of the water surface in the chamber."),
    "chamber.air_volume_m3": ("", "Above still water. It shows whether the air is a spring."),
    "chamber.inhale_discharge_coefficient": ("", "Only if it differs from that of exhaling."),
    "chamber.air_density_kg_m3": ("", "If empty, it follows from the air's temperature."),
    "chamber.damping_pa_s_m3": ("", "Only for a linear take-off, in place of an orifice."),
    "tolerances.depth_m": ("Water depth (m)", TOLERANCE_FORMS),
    "tolerances.width_m": ("Model width (m)", TOLERANCE_FORMS),
    "tolerances.area_m2": ("Water-plane area (m²)", TOLERANCE_FORMS),
    "tolerances.probe_gain_per_c": ("Probe gain, per °C", "0 for probes that are not conductive."),
    "tolerances.zero_drift": ("", "Between zeros, in the channel's unit."),
    "tolerances.delay_s": ("", "Limits of the sensor's delay, about the one that its channel has."),
    "tolerances.beach_reflection": ("", "Reflected over incident height, such as 0.08."),
    "tolerances.model_reflection": ("", "The same for the model, as the incident probe sees it."),
    "tolerances.paddle_reflection": ("", "The same for the wavemaker; less than 1 if it absorbs."),
    "tolerances.wave_uniformity": ("", "Limits of the height at the model against the probe's."),
    "tolerances.stroke_difference": ("", "Between the Cd of inhaling and exhaling, such as 0.1."),
    f"{OWN_SOURCE}.name": ("", "Such as scale effect, blockage, friction or mooring."),
    f"{OWN_SOURCE}.results": (
        "Results it affects",
        "Such as power, wave power, capture width ratio, or a channel's name; with ; between.",
    ),
    f"{OWN_SOURCE}.u": (
        "Standard uncertainty",
        "Such as 5 %, or a number in the result's SI unit.",
    ),
    f"{OWN_SOURCE}.half_width": ("Or limits (±)", "With no size, the source is named as missing."),
    f"{OWN_SOURCE}.dof": ("Degrees of freedom", "For Student's t."),
    "analysis.kind": ("Kind of every run", "If none, each run's kind is recognised."),
    "analysis.incident": ("Incident probe", "The probe that measures the arriving wave."),
    "analysis.reflection": ("Reflection row", "Probes in line, which tell reflected waves apart."),
    "analysis.array": ("Direction array", "Probes from which the waves' directions are found."),
    "analysis.decay": ("Decay channel", "The channel on which a free decay is measured."),
    "analysis.phase_reference": ("", "The channel on which waves are counted."),
    "analysis.band_hz": ("Frequency band (Hz)", "For a sea. If empty, it follows the peaks."),
    "analysis.least_height_m": ("Least wave height (m)", "Lower waves count as still water."),
    "analysis.wave_power": ("Wave power by", "Linear theory overstates a steep or shallow wave."),
    "alarms.off": ("Switched off", "Checks, such as spikes; or on one channel, such as spikes:fx."),
    "channel.input": ("", "The card's terminal that the sensor is wired to."),
    "channel.range_v": ("Range (± V)", "The card takes its next larger range."),
    "channel.terminal": (
        "Wiring",
        "RSE: against ground. NRSE: against AI SENSE. Or two wires each.",
    ),
    "channel.x_m": ("Position x (m)", "From the wavemaker, towards the beach."),
    "channel.y_m": ("Position y (m)", "Across the tank: to the left, looking along x."),
    "channel.sensitivity": ("", "Units for each V, mV/V or count. Used until it is calibrated."),
    "channel.absolute": ("Absolute sensor", "Such as a barometer. It is never zeroed."),
    "channel.pretension": ("", "What a mooring line carries in still water. A zero keeps it."),
    "channel.excitation": ("", "Whether the card feeds the bridge, or a supply of its own."),
    "channel.shunt_ohm": ("", "The resistor of a shunt check, where the card does not tell it."),
    "channel.loop": ("Loop (mA)", "Only in a 4-20 mA loop does a break show."),
    "channel.sensor_range": ("", "The values at 4 (or 0) mA; and at 20 mA, in its unit."),
    "channel.loop_resistor_ohm": ("Resistor (Ω)", "Across a voltage input. Empty on a mA module."),
    "channel.range_c": ("", "Lowest; highest. A reading beyond them is of a broken sensor."),
    "channel.thermocouple": ("Type", ""),
    "channel.cold_junction_c": ("", "Empty for the card's own sensor."),
    "channel.rtd_ohm": ("At 0 °C (Ω)", "100 for a Pt100."),
    "channel.rtd_wires": ("Wires", "With two, the leads' resistance reads as warmth."),
    "channel.excitation_ma": ("", "Empty for the card's own current."),
    "channel.corner_hz": ("AC corner (Hz)", "Of the card. Slow waves lose size and phase to it."),
    "channel.time_constant_s": ("", "The sensor's discharge time constant, from its data sheet."),
    "channel.pulses_per_rev": ("Pulses a turn", "The lines of the encoder's disc."),
    "channel.decoding": ("", "How many edges of each pulse are counted."),
    "tank.water_temperature_channel": ("Water thermometer", "Its reading replaces the stated one."),
    "take_off.effort": ("", "The force, moment or pressure; if electrical, the voltage."),
    "take_off.motion": ("", "The travel, velocity, angle or flow; if electrical, the current."),
    "channel.limits": ("Safe limits", "Lowest; highest, in its unit. Beyond them an alarm shows."),
    "channel.delay_s": ("", "Of the sensor and its amplifier. The card's is added by itself."),
}


CHOICE_WORDS = {
    **{name: backend.title for name, backend in BACKENDS.items()},
    "elevation": "elevation (wave probe)",
    "rse": "RSE",
    "nrse": "NRSE",
    "rtd": "RTD",
    "iepe": "IEPE",
}


@dataclass(frozen=True)
class Field:
    key: str
    label: str
    hint: str
    item: type  # float, int, bool, str or Tolerance
    many: bool  # a list of them
    choices: tuple[Any, ...]  # if there are any, nothing else is allowed
    default: Any

    def format(self, value: Any) -> str:
        if isinstance(value, dict):
            return tolerance_text(value)
        if isinstance(value, list | tuple):
            return "; ".join(map(self.format, value))
        return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)

    def parse(self, text: str) -> Any:
        """Return typed text as a value for the file; None for an empty field."""
        if not text.strip():
            return None
        if not self.many:
            return self._one(text)
        # A comma between digits may be a decimal comma.
        gaps = r"[;,]" if self.item is str else r";|,(?!\d)|\s"
        return [self._one(part) for part in re.split(gaps, text.strip("[] ")) if part.strip()]

    def _one(self, text: str) -> Any:
        if self.item is Tolerance:
            return read_tolerance(text, self.label)
        if self.item is str:
            return text.strip()
        number = parse_number(text.lstrip("± "), self.label)
        if self.item is int and not number.is_integer():
            raise InputError(f"{self.label} is {number:g}, but must be a whole number.")
        return int(number) if number.is_integer() and abs(number) < 2**53 else number


@cache
def sections() -> dict[str, tuple[type[BaseModel], bool]]:
    """Return each section's model, and whether the file holds a list of them."""
    found = {}
    for name, info in Rig.model_fields.items():
        item, many = _unwrap(info.annotation)
        if isinstance(item, type) and issubclass(item, BaseModel):
            found[info.alias or name] = item, many
        if item is Tolerances:
            found[OWN_SOURCE] = OwnSource, True
    return found


def fields_at(place: Place) -> dict[str, Field]:
    return fields_of(place.section, *place.within[:1])


@cache
def fields_of(section: str, group: str | None = None) -> dict[str, Field]:
    """Return the fields for plain values and lists in a section, or a `[section.group.NAME]`."""
    found = {}
    model = sections()[section][0]
    model = get_args(model.model_fields[group].annotation)[1] if group else model
    for name, info in model.model_fields.items():
        key = info.alias or name
        item, many = _unwrap(info.annotation)
        choices = get_args(item) if get_origin(item) is Literal and not many else ()
        if item is bool:
            choices = (True, False)
        elif get_origin(item) is Literal:
            item = type(get_args(item)[0])
        if item in (float, int, bool, str, Tolerance):
            usual = info.description or (TOLERANCE_FORMS if item is Tolerance else "")
            owner = "channel" if section in CHANNEL_SECTIONS else section
            label, hint = _WORDS.get(f"{owner}.{key}", ("", usual))
            default = None if info.is_required() else info.get_default(call_default_factory=True)
            found[key] = Field(key, label or in_words(key), hint, item, many, choices, default)
    return {key: found[key] for key in getattr(model, "keys", found)}


def in_words(key: str) -> str:
    """Return a key as a label: `water_temperature_c` is "Water temperature (°C)"."""
    if key == OWN_SOURCE:
        return "Error source"
    if key in CHANNEL_SECTIONS[1:]:
        return f"{key.capitalize()} channel"
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    words = re.sub(r"\bsee\b", "SEE", key.removesuffix(suffix).replace("_", " "))
    words = words[0].upper() + words[1:] if len(words) > 1 else words
    return words.replace("Take off", "Take-off") + (f" ({_UNITS[suffix]})" if suffix else "")


def _unwrap(annotation: Any) -> tuple[Any, bool]:
    """Return the type of the items, and whether there is a list of them."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if origin in (Annotated, Union, UnionType):
        return _unwrap(next(part for part in parts if part is not NoneType))
    if origin is tuple:
        item, nested = _unwrap(parts[0])
        return (None if nested else item), True
    return annotation, False
