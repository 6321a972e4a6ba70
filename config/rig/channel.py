"""One measured signal."""

from typing import Literal, Self

from pydantic import PositiveInt, model_validator

from config.channel_kinds import CHANNEL_KINDS, ChannelKind, ChannelKindName, Values
from config.rig.inputs import INPUT_TYPES, InputType, InputTypeName
from config.toml import Name, Positive, Section
from config.units import read_unit, si_factor

Terminal = Literal["rse", "nrse", "differential", "pseudo-differential"]


class Channel(Section):
    """A `[[channel]]`. It is recorded from an `input`, or imported from a `column`."""

    name: Name
    kind: ChannelKindName = "other"
    unit: str | None = None
    input: Name | None = None
    column: PositiveInt | str | None = None
    x_m: float | None = None
    y_m: float | None = None
    # The nominal gain, in `unit` per `raw_unit`. It is used where there is no calibration.
    sensitivity: float | None = None
    # The lowest and highest safe values, in `unit`.
    limits: tuple[float, float] | None = None
    # The delay of the sensor and its amplifier, which is added to the card's own delay.
    delay_s: float = 0.0

    measurement: InputTypeName = "voltage"
    # Of the keys below, only those of that type of input apply.
    range_v: Positive = 10.0
    terminal: Terminal = "rse"
    range_mv_v: Positive = 25.0
    bridge: Literal["full", "half", "quarter"] = "full"
    excitation_v: Positive = 2.5
    resistance_ohm: Positive = 350.0

    @model_validator(mode="after")
    def _check(self) -> Self:
        si_factor(self.shown_unit, self.kind)
        if self.unit is None and self.column is not None and self.traits.units:
            raise ValueError(f'state the column\'s unit, such as unit = "{self.si_unit}"')
        if self.sensitivity == 0:
            raise ValueError("sensitivity cannot be zero; leave it out if it is not known")
        if self.limits and self.limits[0] >= self.limits[1]:
            raise ValueError("limits are written [lowest, highest]")
        return self

    @property
    def traits(self) -> ChannelKind:
        """The row of the channel's kind in the table of kinds."""
        return CHANNEL_KINDS[self.kind]

    @property
    def input_type(self) -> InputType:
        """The type of input that the channel's `measurement` names."""
        return INPUT_TYPES[self.measurement]

    @property
    def raw_unit(self) -> str:
        """The unit of the readings that a card gives."""
        return self.input_type.raw_unit

    @property
    def raw_range(self) -> float:
        """The largest reading expected, in `raw_unit`."""
        return float(getattr(self, self.input_type.range_key))

    @property
    def si_unit(self) -> str:
        return self.traits.si_unit or self.unit or ""

    @property
    def shown_unit(self) -> str:
        return self.si_unit if self.unit is None else self.unit

    @property
    def to_si(self) -> float:
        """A difference of one `shown_unit`, in SI. A value is converted by `in_si`."""
        return si_factor(self.shown_unit, self.kind)

    @property
    def si_offset(self) -> float:
        """The value in SI at which `shown_unit` reads 0, such as 273.15 K for °C."""
        return read_unit(self.shown_unit, self.kind).offset

    @property
    def limits_si(self) -> tuple[float, float] | None:
        """The lowest and highest safe values, in SI."""
        return self.limits and (self.in_si(self.limits[0]), self.in_si(self.limits[1]))

    def in_si(self, value: float) -> float:
        """Convert a value, not a difference, from `shown_unit` to SI."""
        return read_unit(self.shown_unit, self.kind).in_si(value)

    def in_shown_unit(self, value_si: Values) -> Values:
        """Convert a value, not a difference, from SI to `shown_unit`."""
        return read_unit(self.shown_unit, self.kind).from_si(value_si)
