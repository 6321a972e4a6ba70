"""Runs, or their conditions, side by side, with each one's differences from the first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from app.workflows.runs.conditions import Tested, froude_of, stated_differences
from app.workflows.runs.repeats import (
    ConditionRuns,
    Repeat,
    assess_repeats,
    beach_runs,
    group_runs,
    of_kind,
    result_of,
    saved_repeats,
    tested,
    usable,
)
from app.workflows.runs.run_list import RunEntry
from config.errors import InputError, TankdaqError
from config.rig import Rig
from daq.formats.drafts import Progress, no_progress
from processing.physics.froude import Froude
from processing.results.catalogue import CATALOGUE
from processing.results.rules import Formula
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.budget import MonteCarlo
from processing.uncertainty.difference import Difference, difference

MOST_SIDES = 16  # more could not be told apart in a chart


@dataclass(frozen=True)
class Side:
    """One run, or the repeats of one condition."""

    chosen: RunEntry  # the run by which it was chosen
    assessment: Assessment
    differences: dict[Key, Difference] = field(default_factory=dict)  # from the first side
    settings: tuple[str, ...] = ()  # how its set-up differs from the first side's


@dataclass(frozen=True)
class SideBySide:
    sides: tuple[Side, ...]
    left_out: tuple[str, ...]  # a sentence on each chosen run that is not among them
    by_condition: bool
    froude: Froude | None = None  # if it is to be shown at full scale

    def at_full_scale(self, campaigns_rig: Rig) -> "SideBySide":
        """Return it at the sides' one scale, in the first's water; else as it is, saying why."""
        found = {s.chosen.path.stem: froude_of(tested(s.chosen), campaigns_rig) for s in self.sides}
        ratios = {froude.length_ratio for froude in found.values() if froude}
        if lacking := [name for name, froude in found.items() if not froude]:
            why = f"no model scale is known for {', '.join(lacking)}. Enter it under Edit run"
        elif len(ratios) > 1:
            why = "these runs are of models of different scales"
        else:
            return replace(self, froude=next(iter(found.values()), None))
        return replace(self, left_out=(f"This is still at model scale: {why}.", *self.left_out))


def compare(
    entries: Sequence[RunEntry],
    chosen: Sequence[Path],
    by_condition: bool,
    progress: Progress = no_progress,
) -> SideBySide:
    """Compare the `chosen` ones of a campaign's runs, or the conditions that they are repeats of.

    A run's figures are those of `analyse`, and a condition's are those of the campaign.
    """
    known = {entry.path: entry for entry in entries}
    good = [entry for entry in usable(entries) if _readable_target(entry)]
    bare = [entry for entry in good if not tested(entry).with_model]
    groups = _conditions(good, [known[p] for p in chosen if p in known]) if by_condition else []
    sides: list[Side] = []
    left_out = []
    for place, path in enumerate(chosen):
        progress(place / len(chosen))
        if by_condition and any(path.stem in side.assessment.repeats.names for side in sides):
            continue
        if len(sides) == MOST_SIDES:
            left_out.append(f"Only the first {MOST_SIDES} are compared. Select fewer.")
            break
        try:
            if (entry := known.get(path)) is None:
                raise InputError("It is not among the saved runs.")
            side = _side(entry, _condition_of(entry, groups) if by_condition else None, bare)
        except (TankdaqError, OSError) as error:
            reason = str(error).replace(str(path), path.name).removeprefix(f"{path.name}: ")
            left_out.append(f"{path.stem} is left out. {reason}")
        else:
            sides.append(_against(sides[0], side) if sides else side)
    return SideBySide(tuple(sides), tuple(left_out), by_condition)


def _readable_target(entry: RunEntry) -> bool:
    """Return whether the run's target can be read, or it states none."""
    try:
        _ = tested(entry).header.condition.target
    except InputError:
        return False
    return True


def _conditions(good: Sequence[RunEntry], chosen: Sequence[RunEntry]) -> list[ConditionRuns]:
    """Group the runs. Those with no target have to be analysed for it, so only if one is chosen."""
    aimless = any(e.run and not e.run.header.condition.wave for e in chosen)
    return group_runs(e for e in good if aimless or tested(e).header.condition.wave)


def _condition_of(entry: RunEntry, groups: Sequence[ConditionRuns]) -> ConditionRuns | None:
    if entry.rejected or entry.copy_of:
        why = "rejected" if entry.rejected else f"a copy of {entry.copy_of}"
        raise InputError(f"It is {why}, and so a repeat of no condition.")
    return next((group for group in groups if entry in group.runs), None)


def _side(entry: RunEntry, group: ConditionRuns | None, bare: Sequence[RunEntry]) -> Side:
    result = result_of(entry)
    own = Repeat(entry.path.stem, tested(entry).header, result)
    runs = (*group.runs, *group.without_model) if group else (entry,)
    beach = beach_runs(tested(group.runs[-1] if group else entry), bare)
    assessment = assess_repeats(of_kind(saved_repeats(runs), own), "summary", saved_repeats(beach))
    if reason := dict(assessment.set_aside).get(own.name):
        raise InputError(reason)
    return Side(entry, assessment)


def _against(first: Side, side: Side) -> Side:
    one, other = first.assessment, side.assessment
    settings = stated_differences(_set_up(side.chosen), _set_up(first.chosen))
    calibrations = list(_calibrations(one, other))
    same_calibrations = bool(calibrations[0]) and all(c == calibrations[0] for c in calibrations)
    mine, theirs = one.runs[-1].setup.rig, other.runs[-1].setup.rig
    same_model = not settings and all(
        getattr(mine, part) == getattr(theirs, part) for part in ("model", "chambers", "take_offs")
    )
    sampler = MonteCarlo(one.trials, one.seed)
    differences = {
        key: difference(budget, other.budgets[key], sampler, same_calibrations, same_model)
        for key, budget in one.budgets.items()
        if _subtractable(key, one, other)
    }
    return replace(side, differences=differences, settings=tuple(settings))


def _subtractable(key: Key, one: Assessment, other: Assessment) -> bool:
    """Return whether both have a result, and mean the same by it."""
    entry = CATALOGUE[key]
    if key not in other.budgets or entry.owner == "system":  # directions wrap round
        return False
    if one.runs[-1].kind != other.runs[-1].kind and isinstance(entry.type_b, Formula):
        return False  # the steepness is of H in regular waves, and of Hm0 in a sea
    return len({(each.title(key), each.quantities[key].unit) for each in (one, other)}) == 1


def _set_up(entry: RunEntry) -> Tested:
    """Return what was stated of a run, apart from its waves."""
    header = tested(entry).header
    return Tested(replace(header, condition=replace(header.condition, wave=None)), header.rig)


def _calibrations(*assessments: Assessment) -> Iterator[object]:
    for assessment in assessments:
        for repeats in filter(None, (assessment.repeats, assessment.without_model)):
            for run in repeats.runs:
                yield {name: each.made for name, each in run.setup.scaling.calibrations.items()}
