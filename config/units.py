"""Kinds of channel, and the units that each may be given in."""

import math
from functools import cache
from typing import Any, Literal

Kind = Literal[
    "elevation", "pressure", "force", "moment", "displacement", "angle", "flow", "voltage", "other"
]

# A channel of kind "other" keeps whatever unit it has, unconverted.
SI_UNITS: dict[Kind, str] = {
    "elevation": "m",
    "pressure": "Pa",
    "force": "N",
    "moment": "N·m",
    "displacement": "m",
    "angle": "rad",
    "flow": "m³/s",
    "voltage": "V",
}

# Importing pint takes half a second, so the usual units are answered without it.
_USUAL: dict[str, dict[str, float]] = {
    "m": {"m": 1.0, "cm": 1e-2, "mm": 1e-3},
    "Pa": {"Pa": 1.0, "kPa": 1e3, "mbar": 1e2, "bar": 1e5, "mmH2O": 9.80665, "mmH20": 9.80665},
    "N": {"N": 1.0, "kN": 1e3},
    "N·m": {"N·m": 1.0, "Nm": 1.0, "N m": 1.0, "N.m": 1.0, "kNm": 1e3, "Nmm": 1e-3},
    "rad": {"rad": 1.0, "deg": math.pi / 180, "°": math.pi / 180},
    "m³/s": {"m³/s": 1.0, "m3/s": 1.0, "l/s": 1e-3, "l/min": 1e-3 / 60},
    "V": {"V": 1.0, "mV": 1e-3},
}


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


@cache
def si_factor(unit: str, kind: Kind) -> float:
    """What one `unit` is in SI. Raises ValueError if it is no unit of this kind."""
    if kind == "other":
        return 1.0
    si = SI_UNITS[kind]
    usual = _USUAL[si]
    if unit.strip() in usual:
        return usual[unit.strip()]
    try:
        if not unit.strip() or len(unit) > 40:
            raise ValueError(unit)
        return float(_registry().Quantity(1.0, unit).to(si).magnitude)
    except Exception as error:  # pint's parser raises many unrelated classes
        choices = ", ".join(list(usual)[:5])
        raise ValueError(f"'{unit}' is not a unit of {kind}; use one such as {choices}") from error
