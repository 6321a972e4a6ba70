"""A campaign's conditions, each with its results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from app.workflows.conditions import Tested, stated_differences
from app.workflows.overview.digest import Analysed, Result, Skipped
from app.workflows.run_list import RunEntry
from config.rig import Rig
from config.wave import RunKind, Wave
from processing.froude import Froude
from processing.results import Key


@dataclass(frozen=True, eq=False)
class Outcome:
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
    def kind(self) -> RunKind:
        return self.analysed.kind

    @property
    def runs(self) -> tuple[str, ...]:
        return tuple(run.name for run in self.analysed.runs)

    @property
    def all_runs(self) -> tuple[str, ...]:
        """With those that gave its incident wave."""
        return self.runs + self.analysed.without_model


@dataclass(frozen=True)
class Overview:
    rig: Rig  # the campaign's
    entries: tuple[RunEntry, ...]  # every run, oldest first
    outcomes: tuple[Outcome, ...]
    skipped: tuple[Skipped, ...]  # those that give no result, though nobody rejected them
    fresh: int  # how many conditions had to be analysed, not being in the cache

    @cached_property
    def numbers(self) -> dict[str, int]:
        """Each run's place in the order in which they were made, from 1, by its name."""
        return {entry.path.stem: number for number, entry in enumerate(self.entries, 1)}

    @property
    def scalable(self) -> bool:
        """Whether everything can be given at full scale."""
        return all(o.froude for o in self.outcomes) if self.outcomes else bool(self.rig.model.scale)

    @property
    def simulated(self) -> int:
        """How many runs are."""
        return sum(entry.run.header.source.simulated for entry in self.entries if entry.run)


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
    stated = dict.fromkeys(
        difference.rpartition(", not ")[0]
        .removeprefix("the factor ")
        .removeprefix("the tank is ")
        .replace(" is ", " ", 1)
        for other in others
        for difference in stated_differences(one, other)
    )
    return ", ".join(stated)
