"""A target wave as an operator types it: a shape, and numbers with units at either scale."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from config.errors import InputError
from config.text import parse_number
from config.wave import (
    REQUIRED,
    SIGNED,
    TRANSIENT_SHAPES,
    WORDS,
    Transient,
    Wave,
    WaveSystem,
    parse_wave,
    scaled_down,
    settings_of,
)

SHAPES = {
    "regular": "Regular",
    "jonswap": "JONSWAP",
    "bretschneider": "Bretschneider",
    "focused": "Focused",
    "solitary": "Solitary",
    "still": "Still water",
    "decay": "Free decay",
    "event": "Other event",
    "steady": "Steady load",
}
_LEAST_M, _MOST_M = 0.001, 5.0  # no tank makes a wave outside these


@dataclass(frozen=True)
class WaveSetting:
    """How one of a wave's numbers is asked for."""

    title: str
    unit: str = ""
    exponent: float = 0.0  # of the scale, by Froude's law
    blank: str = ""  # what an empty field means

    def unit_at(self, ratio: float) -> str:
        return "mm" if self.exponent == 1 and ratio == 1 else self.unit

    def to_model(self, typed: float, ratio: float) -> float:
        if self.unit_at(ratio) == "mm":
            return float(f"{typed / 1000:.10g}")
        return scaled_down(typed, ratio**self.exponent)

    def text(self, model: float, ratio: float) -> str:
        """Return the shortest number that gives this value in the tank."""
        exact = model * (1000 if self.unit_at(ratio) == "mm" else ratio**self.exponent)
        rounded = [float(f"{exact:.{digits}g}") for digits in range(1, 11)]
        same = (each for each in rounded if self.to_model(each, ratio) == model)
        return f"{next(same, rounded[4]):.10g}"


WAVE_SETTINGS = {
    "height_m": WaveSetting("Height", "m", 1),
    "crest_m": WaveSetting("Crest", "m", 1),
    "period_s": WaveSetting("Period", "s", 0.5),
    "direction_deg": WaveSetting("Direction", "°", blank="0"),
    "spreading_s": WaveSetting("Spreading exponent", blank="none"),
    "gamma": WaveSetting("Peak enhancement γ", blank="3.3"),
    "repeat_s": WaveSetting("Repeat time", "s", 0.5, "unknown"),
    "focus_m": WaveSetting("Focus in the tank at x", "m", blank="the model"),
}


@dataclass(frozen=True)
class TypedWave:
    """One wave or wave system, as it stands in its fields."""

    shape: str = ""  # one of `SHAPES`, or "" if the target is not stated
    texts: Mapping[str, str] = field(default_factory=dict)  # by the keys of `WAVE_SETTINGS`


def symbol(shape: str, name: str) -> str:
    """Return the short name of a height or a period, such as Hs."""
    if name == "crest_m":
        return "Crest"
    height, period = ("H", "T") if shape == "regular" else ("Hs", "Tp")
    return period if name == "period_s" else height


def typed_waves(wave: Wave | None, ratio: float) -> list[TypedWave]:
    """Return the texts that describe a wave at `ratio` times model size."""
    parts: Sequence[WaveSystem | Transient] = ()
    if wave:
        parts = (wave.transient,) if wave.transient else wave.systems
    typed = []
    for part in parts:
        plain = vars(type(part))  # the defaults
        values = {name: getattr(part, name) for name in settings_of(part.shape)}
        texts = {
            name: WAVE_SETTINGS[name].text(value, ratio)
            for name, value in values.items()
            if value != plain.get(name)
        }
        typed.append(TypedWave(part.shape, texts))
    return typed or [TypedWave(str(wave or ""))]


def read_setting(name: str, text: str, ratio: float) -> float | None:
    """Return a typed number at model scale in SI units, or None if it may be left empty."""
    setting = WAVE_SETTINGS[name]
    what, unit = f"The wave's {setting.title.lower()}", setting.unit_at(ratio)
    if not text.strip():
        if name in REQUIRED:
            raise InputError(f"{what} is empty. Type it in {unit}.")
        return None
    typed = parse_number(text, what)
    if typed <= 0 and name not in SIGNED:
        raise InputError(f"{what} must be above zero.")
    value = setting.to_model(typed, ratio)
    if setting.exponent == 1 and not _LEAST_M <= value <= _MOST_M:
        size = f"{1000 * value:.3g} mm" if value < _LEAST_M else f"{value:.3g} m"
        scale = "millimetres" if ratio == 1 else "metres at full scale"
        raise InputError(f"{what} would be {size} in the tank. This field is in {scale}.")
    return value


def read_wave(typed: Sequence[TypedWave], ratio: float) -> Wave | None:
    """Return the target at model scale. Only wave systems can be added to each other."""
    first = typed[0]
    if not first.shape:
        return None
    if first.shape in WORDS:
        return parse_wave(first.shape)

    def values(part: TypedWave) -> dict[str, Any]:
        names = settings_of(part.shape)
        found = {name: read_setting(name, part.texts.get(name, ""), ratio) for name in names}
        return {"shape": part.shape} | {n: value for n, value in found.items() if value is not None}

    if first.shape in TRANSIENT_SHAPES:
        return Wave(transient=Transient(**values(first)))
    return Wave(tuple(WaveSystem(**values(part)) for part in typed))
