"""Reading the units that people write, for each kind of channel and for time."""

import re
from functools import cache
from typing import Any

from config.channel_kinds import CHANNEL_KINDS, ChannelKindName, Unit
from config.errors import library_fault

# Case is ignored, except in these units, which differ from a usual unit only by case.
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


# Importing pint takes half a second, so the usual units are answered without it. The table is read
# backwards so that, of two kinds with the same unit, the first stays.
_SPELLINGS = {
    _key(spelling): (name, unit)
    for name, kind in reversed(CHANNEL_KINDS.items())
    for unit in kind.units
    for spelling in unit.spellings.split()
}


def _usual(unit: str) -> tuple[ChannelKindName, Unit] | None:
    return None if unit.strip() in _OTHER_UNITS else _SPELLINGS.get(_key(unit))


def recognise_unit(text: str) -> tuple[ChannelKindName, str] | None:
    """Return the kind that a usual unit measures (a length is an elevation), and our spelling."""
    usual = _usual(text)
    return usual and (usual[0], usual[1].symbol)


def is_temperature_unit(text: str) -> bool:
    usual = _usual(text)
    return usual is not None and usual[0] == "temperature"


def seconds_in(unit: str) -> float | None:
    """Return the length of a unit of time in seconds, or None if it is not a unit of time."""
    word = unit.strip().rstrip(".").lower()
    return next((size for words, size in _SECONDS.items() if word in words.split()), None)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def read_unit(unit: str, kind: ChannelKindName) -> Unit:
    """Return the size and offset of `unit` in SI. Raise ValueError if it is not of this kind."""
    row = CHANNEL_KINDS[kind]
    si = row.si_unit
    if si is None:
        return Unit(unit)
    usual = _usual(unit)
    if usual and CHANNEL_KINDS[usual[0]].si_unit == si:
        return usual[1]
    try:
        # pint works out any arithmetic that it is given, however long that takes.
        if usual or not unit.strip() or len(unit) > 40 or re.search(r"\d[\s)]*(\*\*|\^)", unit):
            raise ValueError(unit)
        nought, one = (_registry().Quantity(value, unit) for value in (0.0, 1.0))
        # To pint an angle is a bare number, as a percentage is.
        if one.to_root_units().units != _registry().Quantity(1.0, si).to_root_units().units:
            raise ValueError(unit)
        offset = float(nought.to(si).magnitude)
        return Unit(unit, float(one.to(si).magnitude) - offset, offset)
    except Exception as error:  # pint's parser raises many unrelated classes
        if fault := library_fault(error):
            raise fault from error
        choices = ", ".join(each.symbol for each in row.units[:5])
        raise ValueError(f"'{unit}' is not a unit of {kind}; use one such as {choices}") from error


def si_factor(unit: str, kind: ChannelKindName) -> float:
    """Return a difference of one `unit` in SI. Raise ValueError if it is not of this kind."""
    return read_unit(unit, kind).size
