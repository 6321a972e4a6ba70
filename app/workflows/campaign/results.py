"""A campaign's conditions, each with its results."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from app.workflows.campaign.digest import Analysed, Result, Skipped
from app.workflows.runs.conditions import Tested, stated_differences
from app.workflows.runs.run_list import RunEntry
from config.rig import Rig
from config.wave import RunKindName, Wave
from processing.physics.froude import Froude
from processing.results.run import Key

_NOISE = re.compile(r"^(the factor )?(the tank is |tank\.|chamber\.|take_off\.)?")


@dataclass(frozen=True, eq=False)
class ConditionResults:
    """One condition."""

    name: str  # its name in the plan, or one made up; no other has it
    tested: Tested  # as its latest run states it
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
        """With those that gave its incident wave."""
        return self.runs + self.analysed.without_model


@dataclass(frozen=True)
class CampaignResults:
    rig: Rig  # the campaign's
    entries: tuple[RunEntry, ...]  # every run, oldest first
    conditions: tuple[ConditionResults, ...]
    skipped: tuple[Skipped, ...]  # those that give no result, though nobody rejected them
    fresh: int  # how many conditions had to be analysed, not being in the cache

    @cached_property
    def numbers(self) -> dict[str, int]:
        """By the runs' names: their files' own numbers or, unless each has one, their places."""
        own = [file_number(entry) for entry in self.entries]
        numbers = own if all(own) and len(set(own)) == len(own) else range(1, len(own) + 1)
        return {entry.path.stem: n for entry, n in zip(self.entries, numbers, strict=True)}

    @property
    def scalable(self) -> bool:
        """Whether everything can be given at full scale."""
        return (
            all(c.froude for c in self.conditions)
            if self.conditions
            else bool(self.rig.model.scale)
        )

    @property
    def simulated(self) -> int:
        """How many runs are."""
        return sum(entry.run.header.source.simulated for entry in self.entries if entry.run)


def file_number(entry: RunEntry) -> int:
    """The number that the recorder put at the start of its name; 0 for any other name."""
    match = re.match(r"([0-9]{4,5})(-|$)", entry.path.stem)
    return int(match[1]) if match else 0


def name_setups(conditions: Sequence[Tested]) -> list[str]:
    """For each, what sets it apart from the others besides its waves, such as an orifice."""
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


def _setup_name(one: Tested, others: Iterable[Tested]) -> str:
    parts = set()
    for other in others:
        pairs = [text.rpartition(", not ")[::2] for text in stated_differences(one, other)]
        pairs = [(mine, theirs) for mine, theirs in pairs if not mine.endswith(" is unstated")]
        # Against a set-up that lacks a whole chamber, one of its settings says enough.
        telling = [mine for mine, theirs in pairs if theirs != "unstated"]
        parts |= set(telling or [mine for mine, _ in pairs[-1:]])
    return ", ".join(sorted({_NOISE.sub("", part).replace(" is ", " ", 1) for part in parts}))
