"""The types of input: what a card measures at its terminals, and the rig keys that set it up."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, ClassVar, Literal, TypeAlias


class InputType(ABC):
    """One value of a channel's `measurement`. Its keys are fields of `Channel`."""

    raw_unit: ClassVar[str]  # the unit of the card's readings
    # A table may give readings in these units, in lower case. Each has its size in `raw_unit`.
    reading_units: ClassVar[Mapping[str, float]]
    range_key: ClassVar[str]  # this key holds the largest reading expected, in `raw_unit`
    # All the keys that apply only to this input, with the usual values that the editor offers.
    keys: ClassVar[Mapping[str, tuple[float, ...]]]
    # If this key changes, the sensor is wired in another way and its calibration no longer holds.
    wiring_key: ClassVar[str]

    @abstractmethod
    def wiring_text(self, text_of: Callable[[str], str]) -> str:
        """Say how the sensor is wired, for the rig editor. `text_of` gives a key's value."""


class VoltageInput(InputType):
    """A voltage from a sensor's own amplifier."""

    raw_unit = "V"
    reading_units: ClassVar = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3}
    range_key = "range_v"
    keys: ClassVar = {"range_v": (10, 5, 2, 1, 0.5, 0.2, 0.1), "terminal": ()}
    wiring_key = "terminal"

    def wiring_text(self, text_of: Callable[[str], str]) -> str:
        return text_of("terminal")


class BridgeInput(InputType):
    """A strain-gauge bridge that the card itself excites."""

    raw_unit = "mV/V"
    reading_units: ClassVar = {"mv/v": 1.0, "v/v": 1e3, "uv/v": 1e-3, "µv/v": 1e-3}
    range_key = "range_mv_v"
    keys: ClassVar = {
        "range_mv_v": (25, 10, 5, 2),
        "bridge": (),
        "excitation_v": (2.5, 3.3, 5, 10),
        "resistance_ohm": (120, 350, 1000),
    }
    wiring_key = "bridge"

    def wiring_text(self, text_of: Callable[[str], str]) -> str:
        return f"{text_of('bridge')} bridge"


INPUT_TYPES: dict[str, InputType] = {"voltage": VoltageInput(), "bridge": BridgeInput()}
INPUT_KEYS = tuple(key for input_type in INPUT_TYPES.values() for key in input_type.keys)

# Pydantic and the rig editor read the choices from this type. A type checker cannot compute them.
if TYPE_CHECKING:
    InputTypeName: TypeAlias = str
else:
    InputTypeName = Literal[tuple(INPUT_TYPES)]
