"""A run's target wave, and its short written form: `regular:H=0.06,T=1.8`."""

import re
from dataclasses import dataclass
from typing import Literal, cast

from config.errors import InputError
from config.text import parse_number

Shape = Literal["regular", "jonswap", "bretschneider"]
RunKindName = Literal["regular", "irregular", "decay"]

_SEA_KEYS = {
    "Hs": "height_m",
    "Tp": "period_s",
    "dir": "direction_deg",
    "s": "spreading_s",
    "repeat": "repeat_s",
}
# The first two keys of each shape are required.
_KEYS: dict[str, dict[str, str]] = {
    "regular": {"H": "height_m", "T": "period_s", "dir": "direction_deg"},
    "jonswap": {**_SEA_KEYS, "gamma": "gamma"},
    "bretschneider": _SEA_KEYS,
}
_EXAMPLE = "Write it like regular:H=0.06,T=1.8 or jonswap:Hs=0.08,Tp=1.8 (metres and seconds)."


@dataclass(frozen=True)
class WaveSystem:
    """One train of waves. For an irregular sea, the height and the period are Hs and Tp."""

    shape: Shape
    height_m: float
    period_s: float
    direction_deg: float = 0.0
    spreading_s: float | None = None  # s of cos^2s(θ/2); None is long-crested
    repeat_s: float | None = None
    gamma: float = 3.3

    def __str__(self) -> str:
        plain = WaveSystem(self.shape, 0.0, 0.0)
        pairs = (
            f"{key}={getattr(self, name):.10g}"
            for key, name in _KEYS[self.shape].items()
            if getattr(self, name) != getattr(plain, name)
        )
        return f"{self.shape}:{','.join(pairs)}"


@dataclass(frozen=True)
class Wave:
    """What the wavemaker is asked for: wave systems, still water, or a free decay."""

    systems: tuple[WaveSystem, ...] = ()
    decay: bool = False

    @property
    def kind(self) -> RunKindName | None:
        """The analysis that this target calls for; None for still water."""
        if not self.systems:
            return "decay" if self.decay else None
        return "regular" if [s.shape for s in self.systems] == ["regular"] else "irregular"

    @property
    def label(self) -> str:
        """A short name for files, such as `H060-T180`."""
        if not self.systems:
            return str(self)
        first = self.systems[0]
        height, period = list(_KEYS[first.shape])[:2]
        return f"{height}{first.height_m * 1e3:03.0f}-{period}{first.period_s * 1e2:03.0f}"

    def __str__(self) -> str:
        return "+".join(map(str, self.systems)) or ("decay" if self.decay else "still")


def parse_wave(text: str) -> Wave:
    """Read a target: `still`, `decay`, or wave systems joined by `+`."""
    word = text.strip().lower()
    if word in ("still", "decay"):
        return Wave(decay=word == "decay")
    return Wave(tuple(_parse_system(part) for part in re.split(r"\+(?=\s*[A-Za-z])", text)))


def _parse_system(text: str) -> WaveSystem:
    shape, _, settings = text.partition(":")
    shape = shape.strip().lower()
    if shape not in _KEYS:
        raise InputError(f"'{shape}' is not a kind of wave ({', '.join(_KEYS)}). {_EXAMPLE}")
    keys = _KEYS[shape]
    names = {key.lower(): name for key, name in keys.items()}
    values: dict[str, float] = {}
    # A comma before a digit is a decimal comma.
    for pair in filter(str.strip, re.split(r"[,;](?!\d)", settings)):
        key, _, number = (part.strip() for part in pair.partition("="))
        name = names.get(key.lower())
        if name is None:
            raise InputError(f"A {shape} wave takes {', '.join(keys)}, not '{key}'. {_EXAMPLE}")
        values[name] = parse_number(number, f"The wave's {key}")
        if values[name] <= 0 and name != "direction_deg":
            raise InputError(f"The wave's {key} must be above zero. {_EXAMPLE}")
    for key in list(keys)[:2]:
        if keys[key] not in values:
            raise InputError(f"The {shape} wave has no {key}. {_EXAMPLE}")
    return WaveSystem(cast(Shape, shape), **values)
