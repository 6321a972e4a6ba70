"""The conditions of one kind of wave, at model or full scale, in units that suit their size."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from app.presentation.chart import axis_label
from app.presentation.figures import ShownUnit, channel_of, from_origin, plus_minus, shown_unit
from app.workflows.campaign.results import CampaignResults, ConditionResults
from config.channel_kinds import CHANNEL_KINDS, RESPONSE_KINDS, ChannelKindName
from config.errors import InputError
from config.rig import Rig
from config.text import counted
from config.wave import RunKindName
from processing.analysis.kinds import KINDS
from processing.analysis.steady.plateau import is_speed
from processing.results.catalogue import (
    CATALOGUE,
    DIRECTION,
    INCIDENT_HEIGHT,
    MAX,
    MEAN,
    MIN,
    PERIOD,
    POWER,
    TOTAL_POWER,
)
from processing.results.quantity import Quantity
from processing.results.run import Key

# Shares of the largest load or motion of the same kind. Below the first, it is mostly cross-talk.
_LEAST_RESPONSE, _MAJOR_RESPONSE = 0.02, 0.2
_MOST_PROBES = 4


class CampaignView:
    """A campaign's results for one kind of run, at full scale if `full` is true."""

    def __init__(self, results: CampaignResults, kind: RunKindName, full: bool) -> None:
        if full and not results.scalable:
            raise InputError(f"Nothing can be given at full scale. {results.scale_lack}")
        self.results, self.kind, self.full = results, KINDS[kind], full
        self.everything = [c for c in results.conditions if c.kind == kind]
        # What is plotted: the conditions with the model or, until there are any, those without.
        self.conditions = [c for c in self.everything if c.tested.with_model] or self.everything
        self._units: dict[Key, ShownUnit] = {}

    @property
    def scale_words(self) -> str:
        return "full scale" if self.full else "model scale"

    @cached_property
    def keys(self) -> list[Key]:
        """The keys of all results, the leading ones first."""
        return list(
            dict.fromkeys([*self.leading, *(k for c in self.conditions for k in c.results)])
        )

    @cached_property
    def leading(self) -> list[Key]:
        """The results that a report shows: capture, power, loads and motions; or else the waves."""
        return self._leading_keys(_LEAST_RESPONSE)

    @cached_property
    def major(self) -> list[Key]:
        """The leading results without the smaller loads and motions."""
        return self._leading_keys(_MAJOR_RESPONSE)

    @cached_property
    def height_key(self) -> Key:
        """The incident height or, where no probe is named for that, the first probe's."""
        height = self.kind.height or INCIDENT_HEIGHT
        probes = (
            height.of(channel.name)
            for condition in self.conditions
            for channel in condition.tested.rig.channels
            if channel.traits.probe and height.of(channel.name) in condition.results
        )
        named = any(INCIDENT_HEIGHT in condition.results for condition in self.conditions)
        return INCIDENT_HEIGHT if named else next(probes, INCIDENT_HEIGHT)

    @property
    def wave_keys(self) -> tuple[Key, ...]:
        """What tells the conditions apart: height and period, an event's crest, or a speed."""
        if self.kind.in_waves:
            return self.height_key, PERIOD
        causes = [key for key in self.leading if key.owner and self._is_cause(key)]
        return tuple(causes[:1]) if self.kind.statistics and not self.kind.no_verdict else ()

    @property
    def powers(self) -> list[Key]:
        """The total power, and then the headline power of each chamber and take-off."""
        return [key for key in self.leading if key.of("") in (TOTAL_POWER, POWER)]

    @property
    def power_key(self) -> Key | None:
        """The first power, or else the first leading result."""
        return next(iter(self.powers or self.leading), None)

    def name(self, key: Key) -> str:
        return CATALOGUE[key].name(key, self.kind.name, self._rig(key))

    def symbol(self, key: Key) -> str:
        """Return a shorter name, for a table's heading or a formula."""
        height, period = self.kind.symbols
        short = {INCIDENT_HEIGHT: height, PERIOD: period, DIRECTION: "Direction"}
        return short.get(key) or self.name(key)

    def unit(self, key: Key) -> str:
        return self._unit(key)[0]

    def label(self, key: Key, name: str = "") -> str:
        return axis_label(name or self.name(key), self.unit(key))

    def factor(self, condition: ConditionResults, key: Key, unit: str = "") -> float:
        """Return the factor from model SI to the shown value. `unit` is used if `key` is absent."""
        unit = condition.results[key].quantity.unit if key in condition.results else unit
        return self.scaling(condition, unit) / self._unit(key)[1]

    def scaling(self, condition: ConditionResults, unit: str) -> float:
        """Return the factor from model SI to SI at this scale; 1 if Froude's law does not apply."""
        return (self.full and condition.froude and condition.froude.factor(unit)) or 1.0

    def si_unit(self, condition: ConditionResults, unit: str) -> str:
        """Return the SI unit, with a remark if Froude's law leaves it at model scale."""
        stays = self.full and condition.froude and condition.froude.factor(unit) is None
        return f"{unit}, not scaled" if stays else unit

    def quantity(self, condition: ConditionResults, key: Key) -> Quantity | None:
        """Return a result in the shown scale and unit; None if the condition does not have it."""
        if key not in condition.results or not math.isfinite(condition.results[key].quantity.value):
            return None
        q = from_origin(key, condition.results[key].quantity, condition.tested.rig)
        factor = self.factor(condition, key)
        u_a, u_b, u_c, u95 = (
            u * factor if u is not None and math.isfinite(u) else None
            for u in (q.u_a, q.u_b, q.u_c, q.u95)
        )
        return replace(
            q, value=q.value * factor, unit=self.unit(key), u_a=u_a, u_b=u_b, u_c=u_c, u95=u95
        )

    def describe(self, condition: ConditionResults, keys: Iterable[Key]) -> str:
        found = ((key, self.quantity(condition, key)) for key in dict.fromkeys(keys))
        values = "; ".join(
            f"{self.symbol(key)} {plus_minus(q)} {q.unit}".strip() for key, q in found if q
        )
        return f"{condition.name}: {values}"

    def _largest(self, key: Key) -> float:
        found = [(c, c.results[key].quantity) for c in self.everything if key in c.results]
        return max((abs(q.value) * self.scaling(c, q.unit) for c, q in found), default=0.0)

    def _leading_keys(self, least: float) -> list[Key]:
        have = dict.fromkeys(key for condition in self.conditions for key in condition.results)
        reported = [key for key in have if CATALOGUE[key].shown == "report"]
        reported.sort(key=lambda key: (bool(key.owner), CATALOGUE.place(key)))
        if self.kind.statistics:
            first = (key for condition in self.conditions for key in condition.analysed.headline)
            return [key for key in dict.fromkeys(first) if key in have]
        if (size := self.kind.size) is None:
            return reported
        sizes = [key for key in have if key.quantity == size.quantity]
        keys = [key for key in reported if CATALOGUE[key].main]
        if any(condition.tested.with_model for condition in self.conditions):
            keys += self._responses(sizes, least)
        # Nothing says which of the remaining channels matter, so all of them are shown.
        others = [
            key
            for key in sizes
            if not (self._kind_of(key) in RESPONSE_KINDS or CHANNEL_KINDS[self._kind_of(key)].probe)
        ]
        waves = [k for k in dict.fromkeys([self.height_key, *sizes]) if k in have]
        keys = keys or [key for key in waves if key not in others][:_MOST_PROBES]
        return list(dict.fromkeys([*keys, *reported, *others]))

    def _responses(self, sizes: list[Key], least: float) -> list[Key]:
        """Return the loads and motions that reach this share of the largest of their kind."""
        twins = {n for c in self.conditions for a in c.tested.rig.chambers for n in a.pressure[1:]}
        keys = []
        for kind in RESPONSE_KINDS:
            own = [key for key in sizes if self._kind_of(key) == kind and key.owner not in twins]
            largest = {key: self._largest(key) for key in own}
            keys += [key for key in own if largest[key] >= least * max(largest.values())]
        return keys

    def _is_cause(self, key: Key) -> bool:
        channel = self._rig(key).channel(key.owner)
        return key.of("") in (MAX, MIN, MEAN) and (channel.traits.probe or is_speed(channel))

    def _latest(self, key: Key) -> ConditionResults | None:
        return next((c for c in reversed(self.everything) if key in c.results), None)

    def _rig(self, key: Key) -> Rig:
        return latest.tested.rig if (latest := self._latest(key)) else self.results.rig

    def _kind_of(self, key: Key) -> ChannelKindName:
        return self._rig(key).channel(key.owner).kind

    def _unit(self, key: Key) -> ShownUnit:
        """Return the unit with its size at this scale, since conditions may differ in scale."""
        if key not in self._units and (latest := self._latest(key)):
            unit, froude = latest.results[key].quantity.unit, latest.froude if self.full else None
            factor, channel = self.scaling(latest, unit), channel_of(key, latest.tested.rig)
            name, size = shown_unit(unit, self._largest(key) / factor, channel, froude)
            self._units[key] = ShownUnit(name, size * factor)
        return self._units.get(key, ShownUnit(""))


def lower_bounds(conditions: Sequence[ConditionResults], keys: Sequence[Key]) -> str:
    """Return a sentence for a note if any of these intervals leaves a source out; else nothing."""
    short = sum(
        any(condition.results[key].quantity.missing for key in keys if key in condition.results)
        for condition in conditions
    )
    which = "" if short == len(conditions) else f" in {short} of {len(conditions)} conditions"
    single = any(len(condition.runs) == 1 for condition in conditions)
    example = ", such as the scatter between runs" if single else ""
    return f" Intervals are lower bounds (≥){which}: sources are missing{example}." if short else ""


def not_plotted(view: CampaignView, keys: Sequence[Key]) -> str:
    """Say which conditions a chart of these results leaves out, and why; empty if none."""
    reasons: dict[str, list[str]] = {}
    for c in view.everything if keys else ():
        if c not in view.conditions:
            reason = "without the model, so only for the incident wave"
        elif absent := [view.name(key) for key in keys if not view.quantity(c, key)]:
            reason = f"no value for “{absent[0]}”"
        else:
            continue
        reasons.setdefault(reason, []).append(f"{c.name} ({c.runs[0]})")
    told = [
        f"{counted(len(names), 'condition') if names[2:] else ' and '.join(names)}: {reason}"
        for reason, names in reasons.items()
    ]
    return f"Not plotted: {'; '.join(told)}." if told else ""


def scale_statement(results: CampaignResults, full: bool) -> str:
    """Return what tells a reader at which scale the figures are, and which runs that leaves out."""
    if not full:
        return "Model scale, as measured."
    told = [*dict.fromkeys(c.froude.statement for c in results.conditions if c.froude)]
    if left := [run for c in results.conditions if not c.froude for run in c.runs]:
        told.append(f"Left out, for want of a model scale: {', '.join(left)}.")
    return " ".join(told)
