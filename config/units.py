"""Kinds of channel, and the units that each may be given in."""

import math
import re
from functools import cache
from typing import Any, Literal

ChannelKindName = Literal[
    "elevation", "pressure", "force", "moment", "displacement", "angle", "flow", "voltage", "other"
]

# A channel of kind "other" keeps whatever unit it has, unconverted.
SI_UNITS: dict[ChannelKindName, str] = {
    "elevation": "m",
    "pressure": "Pa",
    "force": "N",
    "moment": "N·m",
    "displacement": "m",
    "angle": "rad",
    "flow": "m³/s",
    "voltage": "V",
}

_G = 9.80665
_LBF = 0.45359237 * _G
# Importing pint takes half a second, so the usual units are answered without it. Each entry is
# the unit as we write it, then other spellings, with its size in SI.
_USUAL: dict[str, dict[str, float]] = {
    "m": {
        "m metre metres meter meters": 1.0,
        "cm": 1e-2,
        "mm millimetres millimeters": 1e-3,
        "in inch inches": 0.0254,
        "ft feet": 0.3048,
    },
    "Pa": {
        "Pa pascal pascals N/m²": 1.0,
        "kPa": 1e3,
        "mbar hPa": 1e2,
        "bar": 1e5,
        "mmH2O mmH20 mmWC mmWS": _G,
        "cmH2O cmH20": 10 * _G,
        "inH2O inH20": 25.4 * _G,
        "MPa": 1e6,
        "psi": _LBF / 0.0254**2,
    },
    "N": {"N newton newtons": 1.0, "kN": 1e3, "kgf": _G, "lbf": _LBF},
    "N·m": {"N·m N-m": 1.0, "kN·m": 1e3, "N·mm": 1e-3},
    "rad": {"rad radian radians": 1.0, "deg ° º degree degrees": math.pi / 180},
    "m³/s": {"m³/s": 1.0, "l/s": 1e-3, "l/min lpm": 1e-3 / 60, "m³/h": 1 / 3600},
    "V": {"V volt volts": 1.0, "mV millivolts": 1e-3},
}
# Case is forgiven, except where it makes another unit.
_OTHER_UNITS = ("mPa", "nm", "Mbar")
_SECONDS = {
    "s sec secs second seconds sek": 1.0,
    "ms msec msecs millis millisecond milliseconds": 1e-3,
    "us µs μs usec micros microsecond microseconds": 1e-6,
    "ns nanoseconds": 1e-9,
    "min mins minute minutes": 60.0,
    "h hr hrs hour hours": 3600.0,
    "d day days": 86400.0,
}
_PLAIN = str.maketrans("²³₂", "232", " ·⋅.*^_")


def _key(unit: str) -> str:
    return unit.strip().translate(_PLAIN).lower()


_SPELLINGS = {
    _key(spelling): (si, spellings.split()[0], factor)
    for si, units in _USUAL.items()
    for spellings, factor in units.items()
    for spelling in spellings.split()
}


def _usual(unit: str) -> tuple[str, str, float] | None:
    return None if unit.strip() in _OTHER_UNITS else _SPELLINGS.get(_key(unit))


def recognise_unit(text: str) -> tuple[ChannelKindName, str] | None:
    """The kind that a usual unit measures (a length is an elevation), and how we spell it."""
    usual = _usual(text)
    if usual is None:
        return None
    return next(kind for kind, si in SI_UNITS.items() if si == usual[0]), usual[1]


def seconds_in(unit: str) -> float | None:
    """How long a unit of time is; None if it is no unit of time."""
    word = unit.strip().rstrip(".").lower()
    return next((size for words, size in _SECONDS.items() if word in words.split()), None)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def si_factor(unit: str, kind: ChannelKindName) -> float:
    """What one `unit` is in SI. Raises ValueError if it is no unit of this kind."""
    if kind == "other":
        return 1.0
    si = SI_UNITS[kind]
    usual = _usual(unit)
    if usual and usual[0] == si:
        return usual[2]
    try:
        # pint works out any arithmetic that it is given, however long that takes.
        if usual or not unit.strip() or len(unit) > 40 or re.search(r"\d[\s)]*(\*\*|\^)", unit):
            raise ValueError(unit)
        given = _registry().Quantity(1.0, unit)
        # To pint an angle is a bare number, as a percentage is.
        if given.to_root_units().units != _registry().Quantity(1.0, si).to_root_units().units:
            raise ValueError(unit)
        return float(given.to(si).magnitude)
    except Exception as error:  # pint's parser raises many unrelated classes
        choices = ", ".join(spellings.split()[0] for spellings in list(_USUAL[si])[:5])
        raise ValueError(f"'{unit}' is not a unit of {kind}; use one such as {choices}") from error
