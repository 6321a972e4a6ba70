"""What each result is called, and the unit in which it is shown."""

from app.presentation.sea import NAMES
from config.rig import Rig
from config.wave import RunKindName
from processing.results.quantity import Quantity, rounded
from processing.results.run import Key

# Any other quantity is called by its own name, with spaces for underscores.
_NAMES = {
    **NAMES,
    "kh": "kh",
    "hm0": "Hm0",
    "te": "Te",
    "tp": "Tp",
    "tz": "Tz",
    "separated_height": "Incident height with the model",
    "power_level": "Power by level",
    "power_orifice": "Power by orifice",
    "power_linear": "Power by damping",
}
_SEA_NAMES = {
    "incident_height": "Incident Hm0",
    "reflected_height": "Reflected Hm0",
    "separated_height": "Incident Hm0 with the model",
    "period": "Energy period Te",
}


def title(key: Key, kind: RunKindName = "regular") -> str:
    names = _NAMES | _SEA_NAMES if kind == "irregular" else _NAMES
    name = names.get(key.quantity) or key.quantity.replace("_", " ").capitalize()
    return f"{name}, {key.owner}" if key.owner else name


def shown_unit(key: Key, si_unit: str, rig: Rig) -> tuple[str, float]:
    """The unit to show and its size in SI: the channel's own, where the result is of one."""
    name = key.owner or rig.analysis.incident
    if name in rig.names and rig.channel(name).si_unit == si_unit:
        return rig.channel(name).shown_unit, rig.channel(name).to_si
    return si_unit, 1.0


def with_interval(key: Key, quantity: Quantity, rig: Rig) -> str:
    """Such as `60.12 ± 0.31 mm`, at 95 %."""
    unit, size = shown_unit(key, quantity.unit, rig)
    value, half = rounded(quantity.value / size, quantity.u95 and quantity.u95 / size)
    return " ".join(filter(None, (value, half and f"± {half}", unit)))
