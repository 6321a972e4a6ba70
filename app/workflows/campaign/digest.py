"""What is kept of one condition's analysis: figures and a few curves, small enough to store."""

from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import ConfigDict, with_config

from app.workflows.runs.excerpts import Excerpts, excerpts_of
from app.workflows.runs.repeats import (
    ConditionRuns,
    Repeat,
    assess_repeats,
    of_kind,
    result_of,
    saved_repeats,
    tested,
)
from app.workflows.runs.run_list import RunEntry
from config.errors import NoResultError, TankdaqError, library_fault
from config.wave import RunKindName
from daq.campaign.integrity import sha256_of
from processing.analysis.kinds import KINDS
from processing.analysis.target import Comparison, compare_with_target
from processing.results.quantity import Quantity
from processing.results.run import Key
from processing.uncertainty.assessment import Assessment
from processing.uncertainty.budget import Share
from processing.uncertainty.response.curve import ResponseCurve
from processing.uncertainty.scope import in_scope
from processing.uncertainty.target_bands import TargetBand
from processing.uncertainty.verdict import Verdict


@dataclass(frozen=True)
class Result:
    key: Key
    quantity: Quantity
    by_run: tuple[float, ...] = ()  # each run's own value, where they all have one
    first_order_u95: float | None = None
    shares: tuple[Share, ...] = ()  # the budget, which is kept for the main results only


@dataclass(frozen=True)
class AnalysedRun:
    name: str
    sha256: str
    window_s: tuple[float, float]
    waves: int
    comparisons: tuple[Comparison, ...]


@dataclass(frozen=True)
class Analysed:
    """The analysis of a condition's runs of one kind."""

    kind: RunKindName
    runs: tuple[AnalysedRun, ...]
    without_model: tuple[str, ...]  # the runs that gave the incident wave
    results: tuple[Result, ...]
    verdict: Verdict
    warnings: tuple[str, ...]
    trials: int
    seed: int
    excerpts: Excerpts
    theory: str = ""  # behind the wave power
    headline: tuple[Key, ...] = ()  # the results that matter most, best first
    responses: tuple[ResponseCurve, ...] = ()  # with the model
    bands: tuple[TargetBand, ...] = ()  # of a sea without it


@dataclass(frozen=True)
class Skipped:
    name: str
    reason: str
    lasting: bool = False  # the run would be skipped next time too, unlike a locked file


@with_config(ConfigDict(ser_json_inf_nan="constants"))
@dataclass(frozen=True)
class Digest:
    analysed: tuple[Analysed, ...] = ()  # several only if the runs turned out of different kinds
    skipped: tuple[Skipped, ...] = ()


def digest_groups(groups: Sequence[ConditionRuns]) -> list[Digest]:
    """Return each group's digest. A run that several of the groups share is analysed only once."""
    return [_digest(group) for group in groups]


def _digest(group: ConditionRuns) -> Digest:
    skipped: list[Skipped] = []
    checksums: dict[str, str] = {}

    def read(entries: Sequence[RunEntry]) -> list[Repeat]:
        repeats = []
        for entry in entries:
            name = entry.path.stem
            try:
                result = result_of(entry)
                checksums[name] = sha256_of(entry.path)
                repeats.append(Repeat(name, tested(entry).header, result))
            except Exception as error:  # whatever is wrong with one run, the others must go on
                skipped.append(skipped_for(name, error))
        return repeats

    own, empty = read(group.runs), read(group.without_model)
    beach, analysed = saved_repeats(group.beach), []
    for like in {repeat.result.kind: repeat for repeat in own}.values():
        try:
            assessment = assess_repeats(of_kind(own + empty, like), "summary", beach)
            analysed.append(_summarise(assessment, checksums))
            skipped += [Skipped(name, reason, True) for name, reason in assessment.set_aside]
        except Exception as error:
            skipped += [skipped_for(repeat.name, error) for repeat in of_kind(own, like)]
    return Digest(tuple(analysed), tuple(skipped))


def skipped_for(name: str, error: Exception) -> Skipped:
    """Say why a run has no result, given what its analysis raised."""
    error = library_fault(error) or error
    expected = isinstance(error, TankdaqError | OSError)
    reason = str(error) if expected else f"Its analysis failed with {error!r}."
    return Skipped(name, reason.removeprefix(f"{name}.h5: "), isinstance(error, NoResultError))


def _summarise(assessment: Assessment, checksums: dict[str, str]) -> Analysed:
    runs, main = assessment.runs, assessment.main_keys
    with_model = assessment.repeats.with_model
    results = [
        Result(
            key,
            budget.quantity,
            tuple(run.measures[key].value for run in runs if key in assessment.repeats.values),
            budget.first_order_u95,
            budget.shares if key in main else (),
        )
        for key, budget in assessment.budgets.items()
        if in_scope(key, runs[-1], "summary")
    ]
    return Analysed(
        runs[0].kind,
        tuple(
            AnalysedRun(name, checksums[name], run.window_s, run.waves, compare_with_target(run))
            for name, run in zip(assessment.repeats.names, runs, strict=True)
        ),
        assessment.without_model.names if assessment.without_model else (),
        tuple(results),
        assessment.verdict,
        assessment.warnings,
        assessment.trials,
        assessment.seed,
        excerpts_of(assessment),
        assessment.wave_theory,
        tuple(KINDS[runs[-1].kind].headline(runs[-1])),
        responses=tuple(assessment.response_curves()) if with_model else (),
        bands=() if with_model else tuple(assessment.target_bands()),
    )
