"""Whether a condition has been repeated enough, and if not, what would help."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from config.channel_kinds import CHANNEL_KINDS
from config.rig import Channel
from config.text import counted
from processing.analysis.kinds import KINDS
from processing.arrays import Floats
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    CATALOGUE,
    INCIDENT_HEIGHT,
    MEAN,
    in_sentence,
)
from processing.results.quantity import coverage_factor, percent
from processing.results.run import Key, RunResult
from processing.uncertainty.budget import Budget
from processing.uncertainty.repeats import Repeats, main_results
from processing.uncertainty.type_a import from_within_runs

State = Literal[
    "not_judged",
    "enough",
    "more_runs",
    "disagrees",
    "not_steady",
    "limited",
    "not_repeats",
    "incomplete",
]

_MOST_MORE = 20  # runs; beyond this the answer is to find the cause of the scatter
_LEAST_LOAD = 0.2  # of the largest of its kind; a smaller one is mostly cross-talk and noise
_SIGNIFICANCE = 0.05
_SPOILS = 3.0  # a run is named if it makes the scatter this many times larger
LIKELY_U95 = 2.0  # of a missing source, in its likely standard uncertainties
ENTER_IT = "Enter its size among the rig's tolerances."


@dataclass(frozen=True)
class Goal:
    """A result that is judged."""

    key: Key
    name: str
    target: float  # the U95 that is enough, as a share of the value


@dataclass(frozen=True)
class Verdict:
    state: State
    summary: str  # a few words, such as "About 2 more runs"
    reason: str
    goals: tuple[Goal, ...]
    more_runs: int | None = None  # None where more runs are not the answer
    run: str | None = None  # the name of the run that is at fault
    with_model: bool = True  # whether the further runs need the model in the water

    @property
    def text(self) -> str:
        return f"{self.summary}: {self.reason}"


def judge_repeats(
    repeats: Repeats, without_model: Repeats | None, budgets: dict[Key, Budget], mixed: bool
) -> Verdict:
    """Judge whether a condition has enough repeats. `mixed` says that their conditions differ."""
    goals = tuple(
        goal
        for goal in _goals(repeats.runs[-1], budgets)
        if goal.key in budgets and budgets[goal.key].quantity.value
    )
    if reason := KINDS[repeats.runs[-1].kind].no_verdict:
        return Verdict("not_judged", "No verdict", reason, goals)
    if mixed:
        return Verdict("not_repeats", "Not repeats", "the runs' conditions differ.", goals)
    groups = [repeats, without_model] if without_model else [repeats]
    for group in groups:
        for run, name in zip(group.runs[::-1], group.names[::-1], strict=True):
            if not run.steady:
                which = name if len(groups) + len(group.runs) > 2 else "the run"
                reason = f"{which} drifts or never settles. Move its window, or repeat it."
                return Verdict("not_steady", "Not steady", reason, goals, run=name)
    for group in groups:
        if verdict := _disagreement(group, goals):
            return verdict
    return _sufficiency(repeats, without_model, budgets, goals)


def _goals(run: RunResult, budgets: dict[Key, Budget]) -> Iterator[Goal]:
    """Yield the results that the catalogue judges, and then the larger loads and pressures."""
    rig, kind = run.setup.rig, KINDS[run.kind]

    def goal(key: Key, name: str, target: str | None) -> Goal:
        own_percent = getattr(rig.targets, target) if target else None
        return Goal(key, name, (own_percent or rig.targets.u95_percent) / 100)

    def sizes(channels: Iterable[Channel]) -> dict[Key, float]:
        keys = [kind.size.of(channel.name) for channel in channels] if kind.size else []
        found = {key: budgets[key].quantity for key in keys if key in budgets}
        # A constant channel's size is only rounding, which no number of runs will pin down.
        return {
            key: q.value
            for key, q in found.items()
            if q.value > 1e-9 * abs(run.measures.get(MEAN.of(key.owner), q).value)
        }

    for entry in CATALOGUE.entries:
        judged = entry.judged
        if not judged or (judged.only_if_stated and not getattr(rig.targets, judged.target or "")):
            continue
        keys = [key for key in budgets if CATALOGUE[key] is entry]
        stand_in = entry is CATALOGUE[INCIDENT_HEIGHT] and not keys
        if stand_in and kind.height and (probes := sizes(c for c in rig.sensors if c.traits.probe)):
            keys = [kind.height.of(max(probes, key=probes.__getitem__).owner)]
        for key in keys:
            name = judged.name if len(keys) == 1 else f"{judged.name} of {key.owner}"
            yield goal(key, name, judged.target)
    for key in kind.leading(run):
        yield goal(key, in_sentence(key, run), rig.channel(key.owner).traits.target)
    for name, traits in CHANNEL_KINDS.items() if run.setup.with_model else ():
        found = sizes(c for c in rig.channels if c.kind == name and traits.target)
        for key, size in found.items():
            if size >= _LEAST_LOAD * max(found.values()):
                yield goal(key, f"{name} {key.owner}", traits.target)


def _disagreement(every: Repeats, goals: tuple[Goal, ...]) -> Verdict | None:
    """Return a verdict if one run is an outlier and is off by more than the target; else None."""
    for goal in goals:
        repeats = every.having(goal.key)
        if goal.key not in repeats.values or len(repeats.runs) < 2:
            continue
        values = np.array([run.measures[goal.key].value for run in repeats.runs])
        # Of two runs, the later is the one in question, unless the other is much less steady.
        odd = _spoiler(repeats, goal.key)
        if odd is None or len(values) > 2:
            odd = int(np.abs(values - values.mean()).argmax()) if len(values) > 2 else 1
        others = np.delete(values, odd)
        off, size = values[odd] - others.mean(), abs(others.mean())
        own = from_within_runs([repeats.runs[odd].measures[goal.key]])
        if not size or abs(off) <= max(goal.target * size, 2 * own.u95 if own else 0.0):
            continue
        if _stands_out(abs(off), others, goal.target * size):
            name, rest = (
                repeats.names[odd],
                "the others" if len(others) > 1 else repeats.names[1 - odd],
            )
            side = "higher" if off > 0 else "lower"
            reason = (
                f"its {goal.name} is {percent(abs(off), size) or 'far'} {side}. Look for the "
                "cause, then reject it with a reason or make another run."
            )
            return Verdict("disagrees", f"{name} disagrees with {rest}", reason, goals, run=name)
    return None


def _spoiler(repeats: Repeats, key: Key) -> int | None:
    """Return the place of a run that causes nearly all of a result's scatter, if there is one.

    It lies far from three or more others that agree, or it scatters far more within itself.
    """
    measures = [run.measures[key] for run in repeats.runs]
    values = np.array([measure.value for measure in measures])
    far = int(np.abs(values - values.mean()).argmax())
    if len(values) > 3 and _SPOILS * np.delete(values, far).std(ddof=1) < values.std(ddof=1):
        return far
    within = np.array([own.u if (own := from_within_runs([m])) else 0.0 for m in measures])
    worst = int(within.argmax())
    others = np.delete(within, worst)
    alone = len(others) and others.all() and within[worst] > _SPOILS * others.max()
    return worst if alone and _SPOILS * within[worst] > np.ptp(values) / _SPOILS else None


def _stands_out(off: float, others: Floats, target: float) -> bool:
    """Apply Grubbs's test. It is weak for three runs, so close agreement of the rest counts too."""
    from scipy.special import stdtrit

    count = len(others)
    if count == 1:
        return off > 4 * target
    if np.ptp(others) < min(target / 2, off / 3):
        return True
    limit = stdtrit(count - 1, 1 - _SIGNIFICANCE / (2 * (count + 1)))
    return bool(off > limit * others.std(ddof=1) * math.sqrt(1 + 1 / count))


def _sufficiency(
    repeats: Repeats, without: Repeats | None, budgets: dict[Key, Budget], goals: tuple[Goal, ...]
) -> Verdict:
    targets, count = repeats.runs[-1].setup.rig.targets, len(repeats.seas)
    waves = KINDS[repeats.runs[0].kind].least_waves(targets)
    needs = [(targets.runs - count, f"{count} of at least {targets.runs} so far.", repeats)]
    if (so_far := sum(repeats.runs[sea[0]].waves for sea in repeats.seas)) < waves:
        more = math.ceil(count * (waves / max(so_far, 1) - 1))
        needs.append((more, f"{so_far} of at least {waves} waves so far.", repeats))
    limit = ""
    spoilers: dict[str, str] = {}  # by the reason that names each
    for goal in goals:
        budget = budgets[goal.key]
        quantity = budget.quantity
        group = without if without and goal.key == INCIDENT_HEIGHT else repeats
        if (have := len(group.having(goal.key).seas)) < len(group.seas):
            so_far_text = f"only {have} of the runs have the {goal.name}."
            needs.append((targets.runs - have, so_far_text, group))
        wanted = goal.target * abs(quantity.value)
        if (quantity.u95 or 0.0) <= wanted:
            continue
        missed = (
            f"{goal.name} is at ±{percent(quantity.u95, quantity.value) or 'over 1000 %'} "
            f"against a target of {100 * goal.target:g} %"
        )
        floor = budget.type_b_u95
        allowed = math.sqrt(max(0.0, wanted**2 - floor**2))
        more = max(1, _more_runs(quantity.u_a, have, allowed))
        if floor**2 > wanted**2 / 2 and more > _MOST_MORE:
            cause = _dominant(budget)
            remedy = next(share.remedy for share in budget.shares if share.cause == cause)
            limit = limit or f"the {cause} dominates, and {missed}. {remedy}".strip()
            # Further runs are worth their time only until their scatter is the smaller part.
            more = _more_runs(quantity.u_a, have, floor)
        reason, having = f"{missed}.", group.having(goal.key)
        if more and goal.key in having.values and (odd := _spoiler(having, goal.key)) is not None:
            reason += f" Most of the scatter comes from {having.names[odd]}: check its window."
            spoilers[reason] = having.names[odd]
        needs.append((more, reason, group))
    more, reason, group = max(needs, key=lambda need: need[0])
    if more > 0:
        spoiler = spoilers.get(reason)
        summary = f"About {counted(more, 'more run')}"
        if more > _MOST_MORE:
            summary = f"Over {_MOST_MORE} more runs"
            sampled = any(measure.independent for measure in group.runs[-1].measures.values())
            fix = " Make longer runs." if sampled else " Look for the cause of the scatter first."
            reason += "" if spoiler else fix
        elif limit:
            reason += f" They will not reach the target: {limit}"
        summary += " without the model" if group is without else ""
        if group.replayed:
            summary += ", each with another seed" if more > 1 else ", with another seed"
            reason += " Replays of one wave file count as one sea."
        return Verdict("more_runs", summary, reason, goals, more, spoiler, group.with_model)
    latest = repeats.runs[-1]
    if absent := [key for key in main_results(latest) if key not in budgets]:
        names = " or ".join(in_sentence(key, latest) for key in absent)
        reason = f"no run has the {names}. The warnings say why; mend that, or amend the runs."
        return Verdict("incomplete", "Not sure yet", reason, goals)
    if not goals:
        return Verdict("incomplete", "Not sure yet", "the runs have no result to judge.", goals)
    if limit:
        return Verdict("limited", "More runs will not help", limit, goals)
    if gap := _largest_gap(budgets, goals, targets.u95_percent / 100):
        return Verdict("incomplete", "Not sure yet", gap, goals)
    missing = {name for goal in goals for name in budgets[goal.key].quantity.missing}
    reason = f"{count} runs meet every target"
    if missing:
        lacking = f"{len(missing)} sources" if len(missing) > 1 else f"the {missing.pop()}"
        reason += f", though the budget lacks {lacking}"
    return Verdict("enough", "Enough", f"{reason}.", goals, 0)


def _largest_gap(budgets: dict[Key, Budget], goals: tuple[Goal, ...], usual_target: float) -> str:
    """Name the missing source that is likely to exceed a target by most, and what would settle it.

    The capture width ratio counts even where it is not judged, since it is a headline.
    """
    ratio = Goal(CAPTURE_WIDTH_RATIO, "capture width ratio", usual_target)
    held = {goal.key: goal for goal in (ratio, *goals) if goal.key in budgets}
    worst, text = 1.0, ""
    for key, goal in held.items():
        size = abs(budgets[key].quantity.value)
        for share in budgets[key].shares if size else ():
            likely = LIKELY_U95 * share.likely_u / size
            if likely / goal.target > worst:
                worst, by = likely / goal.target, roughly(likely)
                text = (
                    f"the {share.name} is not in the budget, and may move the {goal.name} by {by}. "
                    f"{share.remedy or ENTER_IT}"
                )
    return text


def roughly(likely: float) -> str:
    """Word the share by which a missing source may move a result."""
    return f"some {float(f'{100 * likely:.1g}'):g} %" if likely < 0.25 else "25 % or more"


def _more_runs(u_a: float | None, count: int, allowed: float) -> int:
    """Return how many more runs bring t·s/√m within `allowed`, if the scatter stays the same."""
    scatter = (u_a or 0.0) * math.sqrt(count)
    for total in range(max(2, count), count + _MOST_MORE + 1):
        if allowed and coverage_factor(total - 1) * scatter / math.sqrt(total) <= allowed:
            return total - count
    return _MOST_MORE + 1


def _dominant(budget: Budget) -> str:
    causes: dict[str, float] = defaultdict(float)
    for share in budget.shares:
        if share.evaluation == "B":
            causes[share.cause] += share.share
    return max(causes, key=causes.__getitem__)
