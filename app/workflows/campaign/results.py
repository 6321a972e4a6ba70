"""A campaign's conditions, each with its results."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count

from app.workflows.campaign.digest import Analysed, Result, Skipped
from app.workflows.rig.naming import setting_text, setting_words
from app.workflows.runs.conditions import Tested, stated_differences
from app.workflows.runs.run_list import RunEntry
from config.rig import Rig
from config.wave import RunKindName, Wave
from daq.campaign.names import run_number
from processing.physics.froude import Froude
from processing.results.run import Key

_MOST_NAMED = 4
_PREFIXES = re.compile(r"^(the factor )?(the tank is )?")


@dataclass(frozen=True, eq=False)
class ConditionResults:
    """One condition of a campaign, with its analysis."""

    name: str  # unique in the campaign: the name in the plan, or a generated one
    tested: Tested  # the header and the rig of the latest run
    setup: str  # how it differs from others, apart from its waves; often empty
    froude: Froude | None
    analysed: Analysed

    @cached_property
    def results(self) -> dict[Key, Result]:
        return {result.key: result for result in self.analysed.results}

    @cached_property
    def target(self) -> Wave | None:
        return self.tested.header.condition.target

    @property
    def kind(self) -> RunKindName:
        return self.analysed.kind

    @property
    def runs(self) -> tuple[str, ...]:
        return tuple(run.name for run in self.analysed.runs)

    @property
    def all_runs(self) -> tuple[str, ...]:
        """The condition's own runs, and the runs without the model that gave its incident wave."""
        return self.runs + self.analysed.without_model


@dataclass(frozen=True)
class CampaignResults:
    rig: Rig  # the campaign's current rig
    entries: tuple[RunEntry, ...]  # every run, oldest first
    conditions: tuple[ConditionResults, ...]
    skipped: tuple[Skipped, ...]  # the runs that give no result, though nobody rejected them
    fresh: int  # how many conditions had to be analysed, not being in the cache

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each run's number, by name: that of its file, or else one after all of those."""
        numbers: dict[int, str] = {}
        for entry in sorted(self.entries, key=lambda entry: bool(entry.copy_of)):
            numbers.setdefault(run_number(entry.path.name), entry.path.stem)
        own = {name: number for number, name in numbers.items() if number}
        spare = count(max(numbers, default=0) + 1)
        return {entry.path.stem: own.get(entry.path.stem) or next(spare) for entry in self.entries}

    @property
    def scalable(self) -> bool:
        """Whether everything can be given at full scale."""
        return (
            all(c.froude for c in self.conditions)
            if self.conditions
            else bool(self.rig.model.scale)
        )

    @property
    def scale_lack(self) -> str:
        """Which runs have no model scale, and where to give it; empty if all have one."""
        lacking = [c for c in self.conditions if not c.froude]
        imported = [run for c in lacking if c.tested.header.imported_from for run in c.runs]
        recorded = [run for c in lacking for run in c.runs if run not in imported]
        told = []
        if imported:
            told.append(
                f"No model scale was imported with {_some(imported)}, and the campaign's "
                "is not assumed. Enter it with `tankdaq amend`."
            )
        if recorded or not (self.conditions or self.scalable):
            which = _some(recorded) or "the campaign"
            told.append(f"No model scale is known for {which}. Set `scale` under [model].")
        return " ".join(told)

    def for_full_scale(self) -> "CampaignResults":
        """Return the results with the runs that have no scale skipped, unless that is all."""
        scaled = tuple(c for c in self.conditions if c.froude)
        if not scaled or self.scalable:
            return self
        reason = "It has no model scale, so it is left out at full scale."
        left = (Skipped(run, reason) for c in self.conditions if not c.froude for run in c.runs)
        return replace(self, conditions=scaled, skipped=(*self.skipped, *left))

    @property
    def simulated(self) -> int:
        """The number of simulated runs."""
        return sum(entry.run.header.source.simulated for entry in self.entries if entry.run)


def _some(runs: Sequence[str]) -> str:
    more = len(runs) - _MOST_NAMED
    return ", ".join(runs[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def variants(conditions: Sequence[ConditionResults]) -> dict[str, list[ConditionResults]]:
    """Group conditions by all but wave height and period. A key says how its group differs."""
    traits = [_traits(condition) for condition in conditions]
    common = set.intersection(*map(set, traits)) if traits else set()
    found: dict[str, list[ConditionResults]] = {}
    for condition, own in zip(conditions, traits, strict=True):
        odd = [trait for trait in own if trait and trait not in common]
        found.setdefault(", ".join(odd), []).append(condition)
    return found


def _traits(condition: ConditionResults) -> list[str]:
    traits = [condition.setup]
    for number, system in enumerate(condition.target.systems if condition.target else ()):
        traits += [f"toward {system.direction_deg:g}°"]
        if system.shape != "regular":
            traits += [
                f"JONSWAP γ {system.gamma:g}" if system.shape == "jonswap" else "Bretschneider"
            ]
            traits += [f"s {system.spreading_s:g}" if system.spreading_s else "long-crested"]
        if number:
            traits += [f"system {number + 1} of Tp {system.period_s:g} s in the tank"]
    return traits


def name_setups(conditions: Sequence[Tested]) -> list[str]:
    """Say how each condition's set-up differs from the others, such as by its orifice."""
    setups: list[Tested] = []
    places = []
    for each in conditions:
        header = replace(each.header, condition=replace(each.header.condition, wave=None))
        bare = Tested(header, each.rig)
        alike = (
            n
            for n, s in enumerate(setups)
            if s.with_model == bare.with_model and not stated_differences(bare, s)
        )
        places.append(next(alike, len(setups)))
        if places[-1] == len(setups):
            setups.append(bare)
    names = [
        _setup_name(one, (s for s in setups if s.with_model == one.with_model)) for one in setups
    ]
    return [names[place] for place in places]


def setup_called(wanted: str, names: Iterable[str]) -> str:
    """Return a set-up's name, which may be given with keys: `owc.area_m2 0.2`, or `depth_m 0.4`."""

    def in_words(part: str) -> str:
        key, _, value = part.rpartition(" ")
        dotted = (prefix + key for prefix in ("", "tank.", "chamber.", "take_off."))
        return next((setting_text(d, value) for d in dotted if setting_words(d) != d), part)

    worded = ", ".join(sorted(map(in_words, wanted.split(", "))))
    alike = (name for name in names if ", ".join(sorted(name.split(", "))) == worded)
    return next(alike, wanted)


def _setup_name(one: Tested, others: Iterable[Tested]) -> str:
    parts = set()
    for other in others:
        pairs = [text.rpartition(", not ")[::2] for text in stated_differences(one, other)]
        pairs = [(mine, theirs) for mine, theirs in pairs if not mine.endswith(" is unstated")]
        # If the other set-up lacks a whole chamber, naming one of the chamber's settings is enough.
        telling = [mine for mine, theirs in pairs if theirs != "unstated"]
        parts |= set(telling or [mine for mine, _ in pairs[-1:]])
    stated = (_PREFIXES.sub("", part).partition(" is ") for part in parts)
    return ", ".join(sorted({setting_text(name, value) for name, _, value in stated}))
