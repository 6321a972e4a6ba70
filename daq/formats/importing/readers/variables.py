"""What MATLAB and HDF5 files say of their arrays in variables or attributes beside them."""

import math
import re
from collections.abc import Iterable, Sequence

from config.units import seconds_in

_RATE = re.compile(
    r"(?:fs(?:amp)?|sr|(?:sampl(?:e|ing)|scan|acquisition)?rate|sampl(?:e|ing)freq(?:uency)?)(?:hz)?"
)
_STEP = re.compile(
    r"(?:dt|deltat|timestep|stepsize|sampl(?:e|ing)(?:interval|period)|wfincrement)s?"
)
NAMES = re.compile(r"(?:channel|chan|col|column|signal)?(?:names|labels|headers?)|channels|columns")
UNITS = re.compile(r"(?:channel|chan|col|column|signal|engineering)?units?(?:string)?")
_HERTZ = {"": 1.0, "hz": 1.0, "s/s": 1.0, "1/s": 1.0, "khz": 1e3, "ks/s": 1e3}


def setting_key(name: str) -> str:
    """Return a setting's name without case or separators, as the patterns here expect it."""
    return re.sub(r"[\W_]+", "", name).lower()


def stated_rate(settings: Iterable[tuple[str, str]]) -> float | None:
    """Return the rate in Hz that settings such as `fs` = `100` or `dt` = `10 ms` agree on."""
    rates = set()
    for name, text in settings:
        key, match = setting_key(name), re.fullmatch(r"(\d+\.?\d*(?:e[-+]?\d+)?) ?(.*)", text, re.I)
        if match is None or not 0 < float(match[1]) < math.inf:
            continue
        number, unit = float(match[1]), match[2]
        if _RATE.fullmatch(key) and unit.lower() in _HERTZ:
            rates.add(number * _HERTZ[unit.lower()])
        # A larger step with no unit is as likely to be in milliseconds.
        elif _STEP.fullmatch(key) and (unit_s := seconds_in(unit) if unit else float(number <= 1)):
            rates.add(1 / (number * unit_s))
    rates = {float(f"{rate:.12g}") for rate in rates}
    return rates.pop() if len(rates) == 1 else None


def listed(
    lists: Iterable[tuple[str, list[str]]], pattern: re.Pattern[str], lengths: Sequence[int]
) -> list[str] | None:
    """Return the first of the named lists that fits `pattern` and has one of these lengths."""
    named = (texts for name, texts in lists if pattern.fullmatch(setting_key(name)))
    return next((texts for texts in named if len(texts) in lengths), None)


def numbered(name: str, width: int) -> list[str]:
    """Return headings for the columns of an array that has no list of names."""
    return [name] if width == 1 else [f"{name} {i + 1}" for i in range(width)]
