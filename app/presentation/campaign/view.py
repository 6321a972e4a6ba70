"""The conditions of one kind of wave, at model or full scale, in units that suit their size."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from app.presentation.naming import title
from app.workflows.campaign.digest import DIRECTION
from app.workflows.campaign.results import CampaignResults, ConditionResults
from config.errors import InputError
from config.wave import RunKindName
from processing.analysis.decay.analysis import (
    DAMPING_RATIO,
    LINEAR_DAMPING,
    NATURAL_PERIOD,
    QUADRATIC_DAMPING,
)
from processing.results.quantity import Quantity, rounded
from processing.results.run import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, PERIOD, Key

KINDS: dict[RunKindName, str] = {
    "regular": "Regular waves",
    "irregular": "Irregular seas",
    "decay": "Free decay",
}
_PREFIXED = ("W", "W/m", "N", "N·m", "Pa")
_RESPONSES = ("force", "moment", "pressure", "displacement", "angle")
# Of the largest load or motion of its kind. Below the first, one is mostly cross-talk.
_LEAST_RESPONSE, _MAJOR_RESPONSE = 0.02, 0.2
_MOST_PROBES = 4
_OF_DECAY = (NATURAL_PERIOD, DAMPING_RATIO, LINEAR_DAMPING, QUADRATIC_DAMPING)


class CampaignView:
    def __init__(self, overview: CampaignResults, kind: RunKindName, full: bool) -> None:
        if full and not overview.scalable:
            raise InputError(
                "Full scale needs the model's scale for every run. Set `scale` under [model] in "
                "rig.toml (for an import, in its mapping), or use model scale."
            )
        self.overview, self.kind, self.full = overview, kind, full
        self.everything = [o for o in overview.outcomes if o.kind == kind]
        # What is plotted: the conditions with the model or, until there are any, those without.
        self.outcomes = [o for o in self.everything if o.tested.with_model] or self.everything
        self._units: dict[Key, tuple[str, float]] = {}

    @property
    def scale_words(self) -> str:
        return "full scale" if self.full else "model scale"

    @cached_property
    def keys(self) -> list[Key]:
        """Every result, the leading ones first."""
        return list(dict.fromkeys([*self.leading, *(k for o in self.outcomes for k in o.results)]))

    @cached_property
    def leading(self) -> list[Key]:
        """The results that a report shows: capture, power, loads and motions; or else the waves."""
        return self._chief(_LEAST_RESPONSE)

    @cached_property
    def major(self) -> list[Key]:
        """The same, without the lesser loads and motions."""
        return self._chief(_MAJOR_RESPONSE)

    @cached_property
    def height_key(self) -> Key:
        """The incident height or, where no probe is named for that, the first probe's."""
        size = "height" if self.kind == "regular" else "hm0"
        probes = (
            Key(size, channel.name)
            for outcome in self.outcomes
            for channel in outcome.tested.rig.channels
            if channel.kind == "elevation" and Key(size, channel.name) in outcome.results
        )
        named = any(INCIDENT_HEIGHT in outcome.results for outcome in self.outcomes)
        return INCIDENT_HEIGHT if named else next(probes, INCIDENT_HEIGHT)

    @property
    def power_key(self) -> Key | None:
        """The first power, or else the first leading result."""
        return next(
            (k for k in self.leading if k.quantity == "power"), next(iter(self.leading), None)
        )

    def name(self, key: Key) -> str:
        if key.quantity == "hm0" and self._kinds.get(key.owner) != "elevation":
            return f"Significant range, {key.owner}"
        return title(key, self.kind)

    def symbol(self, key: Key) -> str:
        """A shorter name, for a table's heading or a formula."""
        sea = self.kind == "irregular"
        short = {
            INCIDENT_HEIGHT: "Hm0" if sea else "H",
            PERIOD: "Te" if sea else "T",
            DIRECTION: "Direction",
        }
        return short.get(key) or self.name(key)

    def unit(self, key: Key) -> str:
        return self._unit(key)[0]

    def label(self, key: Key, name: str = "") -> str:
        unit = self.unit(key)
        return (name or self.name(key)) + (f" ({unit})" if unit else "")

    def factor(self, outcome: ConditionResults, key: Key, unit: str = "") -> float:
        """From the model's SI value to the one shown. `unit` serves if it has no such result."""
        unit = outcome.results[key].quantity.unit if key in outcome.results else unit
        return self.scaling(outcome, unit) / self._unit(key)[1]

    def scaling(self, outcome: ConditionResults, unit: str) -> float:
        """From the model's SI value to this scale's. What Froude's law does not cover stays."""
        return (self.full and outcome.froude and outcome.froude.factor(unit)) or 1.0

    def quantity(self, outcome: ConditionResults, key: Key) -> Quantity | None:
        """As it is shown; None if the condition does not have it."""
        if key not in outcome.results or not math.isfinite(outcome.results[key].quantity.value):
            return None
        q, factor = outcome.results[key].quantity, self.factor(outcome, key)
        u_a, u_b, u_c, u95 = (
            u * factor if u is not None and math.isfinite(u) else None
            for u in (q.u_a, q.u_b, q.u_c, q.u95)
        )
        return replace(
            q, value=q.value * factor, unit=self.unit(key), u_a=u_a, u_b=u_b, u_c=u_c, u95=u95
        )

    def describe(self, outcome: ConditionResults, keys: Iterable[Key]) -> str:
        found = ((key, self.quantity(outcome, key)) for key in dict.fromkeys(keys))
        values = "; ".join(
            f"{self.symbol(key)} {interval(q)} {q.unit}".strip() for key, q in found if q
        )
        return f"{outcome.name}: {values}"

    @cached_property
    def _kinds(self) -> dict[str, str]:
        return {c.name: c.kind for o in self.everything for c in o.tested.rig.channels}

    def _largest(self, key: Key) -> float:
        found = [(o, o.results[key].quantity) for o in self.everything if key in o.results]
        return max((abs(q.value) * self.scaling(o, q.unit) for o, q in found), default=0.0)

    def _chief(self, least: float) -> list[Key]:
        have = dict.fromkeys(key for outcome in self.outcomes for key in outcome.results)
        if self.kind == "decay":
            return [key for key in _OF_DECAY if key in have]
        size = "amplitude" if self.kind == "regular" else "hm0"
        keys = [CAPTURE_WIDTH_RATIO, *(key for key in have if key.quantity == "power")]
        if any(outcome.tested.with_model for outcome in self.outcomes):
            keys += self._responses(size, least)
        waves = dict.fromkeys([self.height_key, *(key for key in have if key.quantity == size)])
        return [k for k in keys if k in have] or [k for k in waves if k in have][:_MOST_PROBES]

    def _responses(self, size: str, least: float) -> list[Key]:
        twins = {n for o in self.outcomes for c in o.tested.rig.chambers for n in c.pressure[1:]}
        keys = []
        for kind in _RESPONSES:
            names = [n for n, each in self._kinds.items() if each == kind and n not in twins]
            sizes = {Key(size, name): self._largest(Key(size, name)) for name in names}
            keys += [k for k, value in sizes.items() if value >= least * max(sizes.values())]
        return keys

    def _unit(self, key: Key) -> tuple[str, float]:
        """With its size in SI."""
        if key not in self._units:
            last = next((o for o in reversed(self.everything) if key in o.results), None)
            unit, largest = last.results[key].quantity.unit if last else "", self._largest(key)
            shown = unit, 1.0
            if self.full and last and last.froude and last.froude.factor(unit) is None:
                shown = f"{unit}, not scaled", 1.0
            elif unit == "rad":
                shown = "°", math.pi / 180
            elif unit == "m" and not self.full and largest < 1:
                shown = "mm", 1e-3
            elif unit in _PREFIXED and largest >= 2e3:
                shown = (f"M{unit}", 1e6) if largest >= 1e8 else (f"k{unit}", 1e3)
            self._units[key] = shown
        return self._units[key]


def interval(quantity: Quantity | None) -> str:
    """Such as `60.12 ± 0.31`, at 95 %."""
    return " ± ".join(filter(None, rounded(quantity.value, quantity.u95))) if quantity else "–"


def lower_bounds(outcomes: Sequence[ConditionResults], keys: Sequence[Key]) -> str:
    """A sentence to add to a note, if any of these results' intervals leaves a source out."""
    short = sum(
        any(outcome.results[key].quantity.missing for key in keys if key in outcome.results)
        for outcome in outcomes
    )
    which = "" if short == len(outcomes) else f" in {short} of {len(outcomes)} conditions"
    single = any(len(outcome.runs) == 1 for outcome in outcomes)
    example = ", such as the scatter between runs" * single
    return f" Intervals are lower bounds{which}: sources are missing{example}." * bool(short)


def scale_statement(overview: CampaignResults, full: bool) -> str:
    """To stand wherever figures do."""
    if not full:
        return "Model scale, as measured."
    return " ".join(dict.fromkeys(o.froude.statement for o in overview.outcomes if o.froude))
