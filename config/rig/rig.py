"""The whole rig, and the checks that span its sections."""

from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property, lru_cache
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from config.arithmetic import UnreadableError
from config.channel_kinds import ChannelKindName
from config.rig.acquisition import Acquisition
from config.rig.alarms import Alarms
from config.rig.analysis import Analysis
from config.rig.calibration import CalibrationRules
from config.rig.channel import Channel
from config.rig.derived import AttachedChannel, ComputedChannel
from config.rig.devices import TAKE_OFF_KINDS, Balance, Chamber, TakeOff
from config.rig.formula import Formula, Passband, parse_formula
from config.rig.simulator import Simulator
from config.rig.site import Facility, Model, Tank
from config.rig.targets import Targets
from config.rig.tolerances import Tolerances
from config.toml import Section

_LONGEST_REACH_S = 600.0


class Rig(Section):
    """A rig file: the tank, the model, the channels and what to compute from them.

    The `inputs` are what is recorded: the columns of a source's samples and of a run file. The
    `channels` are the signals that are shown and analysed, in this order: the inputs, the
    `attached` channels and the `computed` ones. So `index` serves for inputs and signals alike.
    """

    format_version: Literal[1] = 1
    facility: Facility = Field(default_factory=Facility)
    tank: Tank = Field(default_factory=Tank)
    model: Model = Field(default_factory=Model)
    acquisition: Acquisition = Field(default_factory=Acquisition)
    analysis: Analysis = Field(default_factory=Analysis)
    alarms: Alarms = Field(default_factory=Alarms)
    calibration: CalibrationRules = Field(default_factory=CalibrationRules)
    tolerances: Tolerances = Field(default_factory=Tolerances)
    targets: Targets = Field(default_factory=Targets)
    simulator: Simulator = Field(default_factory=Simulator)
    chambers: tuple[Chamber, ...] = Field((), alias="chamber")
    take_offs: tuple[TakeOff, ...] = Field((), alias="take_off")
    balances: tuple[Balance, ...] = Field((), alias="balance")
    inputs: tuple[Channel, ...] = Field((), alias="channel")
    attached: tuple[AttachedChannel, ...] = ()
    computed: tuple[ComputedChannel, ...] = ()

    @property
    def channels(self) -> tuple[Channel, ...]:
        """All the signals."""
        return self.inputs + self.attached + self.computed

    @property
    def derived(self) -> tuple[Channel, ...]:
        """The signals that are no column of the run file."""
        return self.attached + self.computed

    @property
    def sensors(self) -> tuple[Channel, ...]:
        """The signals that were measured, here or by another logger, and so have their errors."""
        return self.inputs + self.attached

    @property
    def formulas(self) -> dict[str, Formula]:
        """The steps of each computed channel, by its name."""
        if not self.computed:
            return {}
        return _formulas(tuple(self.names), tuple(channel.formula for channel in self.computed))

    def channels_behind(self, name: str) -> list[str]:
        """Return the channels from which one is computed, directly or not; none for a sensor."""
        found = {name: None}
        for own, steps in reversed(self.formulas.items()):
            if own in found:
                found |= dict.fromkeys(step for step in steps if isinstance(step, str))
        return list(found)[1:]

    def sensors_behind(self, *names: str) -> list[str]:
        """Return the sensors that these channels are, or are computed from."""
        formulas = self.formulas
        every = (each for name in names for each in (name, *self.channels_behind(name)))
        return [name for name in dict.fromkeys(every) if name not in formulas]

    @property
    def input_names(self) -> list[str]:
        """The names of the inputs, in the order of the columns of raw readings."""
        return [channel.name for channel in self.inputs]

    @property
    def names(self) -> list[str]:
        """The names of the signals, in the order of the columns of scaled values."""
        return list(self._names)

    @cached_property
    def _names(self) -> tuple[str, ...]:
        return tuple(channel.name for channel in self.channels)

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a copy without the kept names, since `update` may give it other channels."""
        copied = super().model_copy(update=update, deep=deep)
        vars(copied).pop("_names", None)
        return copied

    @property
    def devices(self) -> list[str]:
        """The names of the chambers and the take-offs."""
        return [device.name for group in (self.chambers, self.take_offs) for device in group]

    def index(self, name: str) -> int:
        return self._names.index(name)

    def channel(self, name: str) -> Channel:
        return self.channels[self.index(name)]

    def takes_zero(self, name: str) -> bool:
        """Return whether a zero applies to a channel.

        It does not to the voltage of an electrical take-off, which a battery holds in still water.
        """
        efforts = [t.effort for t in self.take_offs if t.kind == "electrical" and t.effort]
        channel = self.channel(name)
        held = channel.kind == "voltage" and name in (*efforts, *self.sensors_behind(*efforts))
        return channel.takes_zero and not held

    def by_rate(self, take_off: TakeOff) -> bool:
        """Return whether a take-off's power is the plain product of its two channels."""
        return self.channel(take_off.motion).traits.rate

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not self.inputs and self.acquisition.backend != "none":
            raise ValueError("there are no channels; add a [[channel]] with a name and a kind")
        _refuse_repeats("channels", "name", self.names)
        _refuse_repeats("channels", "input", (c.input.lower() for c in self.inputs if c.input))
        _refuse_repeats("chambers or take-offs", "name", self.devices)
        for where, names, kinds in self._references():
            for name in filter(None, names):
                if name not in self.names:
                    known = ", ".join(self.names)
                    raise ValueError(f"{where} names '{name}', but the channels are {known}")
                if kinds and self.channel(name).kind not in kinds:
                    kind = "' or '".join(kinds)
                    raise ValueError(f"{where} names '{name}', whose kind must then be '{kind}'")
        self._check_derived()
        return self

    def _check_derived(self) -> None:
        self.formulas  # noqa: B018 - reading them checks them
        needs: dict[str, Iterable[str | None]] = {
            "[acquisition] level_channel": [self.acquisition.level_channel],
            "[tank] water_temperature_channel": [self.tank.water_temperature_channel],
            **{f"balance '{balance.name}'": balance.channels for balance in self.balances},
        }
        for where, names in needs.items():
            for channel in self.derived:
                if channel.name in names:
                    raise ValueError(
                        f"{where} names '{channel.name}', which no card reads; name a [[channel]]"
                    )

    def _references(
        self,
    ) -> Iterator[tuple[str, Iterable[str | None], tuple[ChannelKindName, ...]]]:
        yield "[analysis] phase_reference", [self.analysis.phase_reference], ()
        yield "[acquisition] level_channel", [self.acquisition.level_channel], ()
        yield "[analysis] keep_all_samples", self.analysis.keep_all_samples, ()
        yield "[analysis] decay", [self.analysis.decay], ()
        thermometer = [self.tank.water_temperature_channel]
        yield "[tank] water_temperature_channel", thermometer, ("temperature",)
        for key, names in self.analysis.roles().items():
            yield f"[analysis] {key}", names, ("elevation",)
        for chamber in self.chambers:
            yield f"chamber '{chamber.name}': pressure", chamber.pressure, ("pressure",)
            yield f"chamber '{chamber.name}': level", chamber.level, ("elevation",)
        for take_off in self.take_offs:
            effort, motion = TAKE_OFF_KINDS[take_off.kind]
            yield f"take-off '{take_off.name}': effort", [take_off.effort], effort
            yield f"take-off '{take_off.name}': motion", [take_off.motion], motion
            yield f"take-off '{take_off.name}': outflow", [take_off.outflow], ("flow",)
        for balance in self.balances:
            yield f"balance '{balance.name}'", balance.channels[:3], ("force",)
            yield f"balance '{balance.name}'", balance.channels[3:], ("moment",)


@lru_cache(maxsize=32)
def _formulas(names: tuple[str, ...], texts: tuple[str, ...]) -> dict[str, Formula]:
    """Parse the formulas of the last of these channels."""
    first = len(names) - len(texts)
    found, reach_s = {}, dict.fromkeys(names[:first], 0.0)
    for name, text in zip(names[first:], texts, strict=True):
        try:
            found[name] = steps = parse_formula(text, names)
            used = [step for step in steps if isinstance(step, str)]
            if later := [each for each in used if each not in reach_s]:
                raise UnreadableError(
                    f"uses '{later[0]}', which is not computed before it. A formula can use only "
                    "measured channels, and computed ones that stand above it."
                )
            filters_s = (step.reach_s for step in steps if isinstance(step, Passband))
            reach_s[name] = sum(filters_s) + max(reach_s[each] for each in used)
            if reach_s[name] > _LONGEST_REACH_S:
                raise UnreadableError(
                    f"has filters that need over {_LONGEST_REACH_S:g} s of record on each side of "
                    "a sample. Raise their cut-offs, or use fewer."
                )
        except UnreadableError as error:
            raise ValueError(f"the formula of '{name}' {str(error).removesuffix('.')}") from error
    return found


def _refuse_repeats(things: str, key: str, values: Iterable[str]) -> None:
    seen = set()
    for value in values:
        if value in seen:
            raise ValueError(f"two {things} have the {key} '{value}'; give each its own")
        seen.add(value)
