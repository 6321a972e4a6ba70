"""A run's target wave, and its short written form: `regular:H=0.06,T=1.8`."""

import math
import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, cast, get_args

from config.errors import InputError
from config.text import parse_number

Shape = Literal["regular", "jonswap", "bretschneider"]
TransientShape = Literal["focused", "solitary"]
RunKindName = Literal["regular", "irregular", "decay", "event", "steady", "unknown"]

# Targets that are one word. The wavemaker rests, or plays something that has no written form.
WORDS = ("still", "decay", "event", "steady")
TRANSIENT_SHAPES = get_args(TransientShape)

_SEA_KEYS = {
    "Hs": "height_m",
    "Tp": "period_s",
    "dir": "direction_deg",
    "s": "spreading_s",
    "repeat": "repeat_s",
}
_KEYS: dict[str, dict[str, str]] = {
    "regular": {"H": "height_m", "T": "period_s", "dir": "direction_deg"},
    "jonswap": {**_SEA_KEYS, "gamma": "gamma"},
    "bretschneider": _SEA_KEYS,
    "focused": {"A": "crest_m", "Tp": "period_s", "x": "focus_m", "gamma": "gamma"},
    "solitary": {"H": "crest_m"},
}
REQUIRED = ("height_m", "crest_m", "period_s")
SIGNED = ("direction_deg", "focus_m")
_EXAMPLES = {"focused": "focused:A=0.06,Tp=1.8", "solitary": "solitary:H=0.04"}
_USUAL_EXAMPLE = "regular:H=0.06,T=1.8 or jonswap:Hs=0.08,Tp=1.8"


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
        return _written(self, WaveSystem(self.shape, 0.0, 0.0))


@dataclass(frozen=True)
class Transient:
    """One wave that passes once: a focused group of a JONSWAP spectrum, or a solitary wave."""

    shape: TransientShape
    crest_m: float  # above still water; for a group, the linear crest at its focus
    period_s: float = 0.0  # a group's Tp
    focus_m: float | None = None  # x of a group's focus; None is at the model
    gamma: float = 3.3

    def __str__(self) -> str:
        return _written(self, Transient(self.shape, 0.0))


@dataclass(frozen=True)
class Wave:
    """What a run is asked to be: wave systems, a free decay, an event, steady, or still water."""

    systems: tuple[WaveSystem, ...] = ()
    decay: bool = False
    event: bool = False  # a slam, a drop or any other event that has no written form
    steady: bool = False  # a tow, a current or a static load
    transient: Transient | None = None

    @property
    def kind(self) -> RunKindName | None:
        """The analysis that this target calls for; None for still water."""
        if self.systems:
            return "regular" if [s.shape for s in self.systems] == ["regular"] else "irregular"
        if self.event or self.transient:
            return "event"
        return "decay" if self.decay else "steady" if self.steady else None

    @property
    def label(self) -> str:
        """A short name for files, such as `H060-T180`."""
        if wave := self.transient:
            period = f"-Tp{wave.period_s * 1e2:03.0f}" if wave.period_s else ""
            return f"{wave.shape}{wave.crest_m * 1e3:03.0f}{period}"
        if not self.systems:
            return str(self)
        first = self.systems[0]
        height, period = list(_KEYS[first.shape])[:2]
        return f"{height}{first.height_m * 1e3:03.0f}-{period}{first.period_s * 1e2:03.0f}"

    def __str__(self) -> str:
        return "+".join(map(str, self.systems)) or str(self.transient or self.kind or "still")


@lru_cache(maxsize=1024)  # grouping a campaign asks for each run's target a hundred times
def parse_wave(text: str) -> Wave:
    """Read a target: one of the `WORDS`, a focused or solitary wave, or systems joined by `+`."""
    word = text.strip().lower()
    if word in WORDS:
        return Wave(decay=word == "decay", event=word == "event", steady=word == "steady")
    parts = [_parse_part(part) for part in re.split(r"\+(?=\s*[A-Za-z])", text)]
    for shape, values in parts:
        if shape in TRANSIENT_SHAPES:
            if len(parts) > 1:
                raise InputError(f"A {shape} wave cannot be joined to another. Give it alone.")
            return Wave(transient=Transient(cast(TransientShape, shape), **values))
    return Wave(tuple(WaveSystem(cast(Shape, shape), **values) for shape, values in parts))


def scaled_down(value: float, ratio: float) -> float:
    """Return value / ratio, rounded to four digits so that it can be typed into a wavemaker."""
    return value if ratio == 1 else float(f"{value / ratio:.4g}")


def at_model_scale(wave: Wave, ratio: float) -> Wave:
    """Return the tank's wave for one whose lengths are `ratio` times as large, by Froude's law."""
    systems = (
        replace(
            system,
            height_m=scaled_down(system.height_m, ratio),
            period_s=scaled_down(system.period_s, math.sqrt(ratio)),
            repeat_s=system.repeat_s and scaled_down(system.repeat_s, math.sqrt(ratio)),
        )
        for system in wave.systems
    )
    # A focus is a place in the tank, and so is not scaled.
    transient = wave.transient and replace(
        wave.transient,
        crest_m=scaled_down(wave.transient.crest_m, ratio),
        period_s=scaled_down(wave.transient.period_s, math.sqrt(ratio)),
    )
    return replace(wave, systems=tuple(systems), transient=transient)


def _written(wave: WaveSystem | Transient, plain: WaveSystem | Transient) -> str:
    """Write a wave's shape, and the settings in which it differs from the plain one."""
    pairs = (
        f"{key}={getattr(wave, name):.10g}"
        for key, name in _KEYS[wave.shape].items()
        if getattr(wave, name) != getattr(plain, name)
    )
    return f"{wave.shape}:{','.join(pairs)}"


def settings_of(shape: str) -> list[str]:
    """Return the attributes that describe a wave of this shape. One of the `WORDS` has none."""
    return list(_KEYS.get(shape, {}).values())


def _parse_part(text: str) -> tuple[str, dict[str, float]]:
    shape, _, settings = text.partition(":")
    shape = shape.strip().lower()
    example = f"Write it like {_EXAMPLES.get(shape, _USUAL_EXAMPLE)} (metres and seconds)."
    if shape in WORDS:
        raise InputError(f"'{shape}' takes no settings and no other wave. Write it alone.")
    if shape not in _KEYS:
        known = ", ".join((*_KEYS, *WORDS))
        raise InputError(f"'{shape}' is not a kind of wave ({known}). {example}")
    keys = _KEYS[shape]
    names = {key.lower(): name for key, name in keys.items()}
    values: dict[str, float] = {}
    # A comma before a digit is a decimal comma.
    for pair in filter(str.strip, re.split(r"[,;](?!\d)", settings)):
        key, _, number = (part.strip() for part in pair.partition("="))
        name = names.get(key.lower())
        if name is None:
            raise InputError(f"A {shape} wave takes {', '.join(keys)}, not '{key}'. {example}")
        values[name] = parse_number(number, f"The wave's {key}")
        if values[name] <= 0 and name not in SIGNED:
            raise InputError(f"The wave's {key} must be above zero. {example}")
    for key, name in keys.items():
        if name in REQUIRED and name not in values:
            raise InputError(f"The {shape} wave has no {key}. {example}")
    return shape, values
