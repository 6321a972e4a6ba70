"""The results of one run, or of repeats together, each with its uncertainty."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from config.errors import InputError
from config.rig.tolerances import Tolerances
from processing.analysis.irregular.result import SeaResult
from processing.analysis.kinds import KINDS
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Floats
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    CATALOGUE,
    INCIDENT_HEIGHT,
    LINEAR_WAVE_POWER,
    REFLECTION,
    SEPARATED_HEIGHT,
    STEEPNESS,
    TOTAL_POWER,
    URSELL,
    WAVE_POWER,
    title,
    total_power_key,
)
from processing.results.quantity import Quantity
from processing.results.rules import Directional, NotModelled, OnIncidentWave
from processing.results.run import Key, RunResult
from processing.signals.setup import Amendment
from processing.uncertainty.band import Band, cycle_bands
from processing.uncertainty.budget import Budget, MonteCarlo, propagate
from processing.uncertainty.cautions import cautions, partial_warnings, warnings_of_runs
from processing.uncertainty.direction import DirectionalRepeats, pool_directions
from processing.uncertainty.repeats import Repeats, Scatter
from processing.uncertainty.response.curve import ResponseCurve
from processing.uncertainty.response.regular import RegularResponses, regular_responses
from processing.uncertainty.response.seas import sea_responses
from processing.uncertainty.scope import Scope, in_scope
from processing.uncertainty.sources import ErrorSource, Linear, Sources, Uncertain, combine
from processing.uncertainty.target_bands import TargetBand, target_bands
from processing.uncertainty.type_b.models import Models
from processing.uncertainty.type_b.own import unknown_results, with_own_sources
from processing.uncertainty.type_b.stated import unused_tolerances
from processing.uncertainty.type_b.tank import TankErrors
from processing.uncertainty.verdict import Verdict, judge_repeats

_OF_THE_WAVES = (INCIDENT_HEIGHT, WAVE_POWER, LINEAR_WAVE_POWER, STEEPNESS, URSELL)


@dataclass(frozen=True)
class Assessment:
    repeats: Repeats
    without_model: Repeats | None  # the runs that gave the incident height and the wave power
    quantities: dict[Key, Quantity]
    budgets: dict[Key, Budget]
    bands: dict[Key, Band]  # of the phase-averaged powers, and the reference channel
    verdict: Verdict
    trials: int
    seed: int
    warnings: tuple[str, ...]
    reproducibility: bool = False  # the runs are of different days or rigs
    directions: DirectionalRepeats | None = None  # the runs that gave the directional results
    set_aside: tuple[tuple[str, str], ...] = ()  # the runs that lack a main result, with why
    # The responses in regular waves are among the quantities. Those that are not given say why.
    withheld: Mapping[Key, str] = field(default_factory=dict)
    # Each channel's response over period. It is worked out when first called, never while live.
    response_curves: Callable[[], Sequence[ResponseCurve]] = tuple
    target_bands: Callable[[], Sequence[TargetBand]] = tuple  # of a sea, likewise

    @property
    def runs(self) -> tuple[RunResult, ...]:
        return self.repeats.runs

    @property
    def amendments(self) -> list[tuple[str, Amendment]]:
        """Each amendment that the results include, after its run's name."""
        return [
            (name, amendment)
            for group in filter(None, (self.repeats, self.without_model))
            for name, run in zip(group.names, group.runs, strict=True)
            for amendment in run.setup.amendments
        ]

    @property
    def main_keys(self) -> list[Key]:
        """The results whose budgets are given in full: the powers first, then the judged ones."""

        def rank(key: Key) -> tuple[bool, int]:
            entry = CATALOGUE[key]
            if key == TOTAL_POWER:
                return False, -1
            of_device = entry.owner == "device"
            return not of_device, not entry.judged if of_device else CATALOGUE.place(key)

        keys = sorted((key for key in self.budgets if CATALOGUE[key].main), key=rank)
        return list(dict.fromkeys([*keys, *(goal.key for goal in self.verdict.goals)]))

    @property
    def wave_theory(self) -> str:
        """The theory behind the wave power; empty if there is no wave power."""
        runs = self.repeats_behind(WAVE_POWER).runs if WAVE_POWER in self.quantities else ()
        names = (run.theory.name if isinstance(run, RegularResult) else "linear" for run in runs)
        return " and ".join(dict.fromkeys(names))

    def title(self, key: Key) -> str:
        """Return what a result is called, such as `Amplitude, fx`."""
        return title(key, self.runs[-1])

    def repeats_behind(self, key: Key) -> Repeats:
        """Return the runs that gave a result."""
        if self.directions and key in self.directions.repeats.values:
            return self.directions.repeats
        return ((key in _OF_THE_WAVES and self.without_model) or self.repeats).having(key)

    def scatter(self, key: Key) -> Scatter | None:
        """Return a result's Type A estimates; None for a ratio that other runs may share in."""
        of_two = key == CAPTURE_WIDTH_RATIO and self.without_model
        if of_two or isinstance(CATALOGUE[Key(*key)].type_b, OnIncidentWave):
            return None
        if key == SEPARATED_HEIGHT:
            return self.repeats.having(INCIDENT_HEIGHT).estimates(INCIDENT_HEIGHT)
        return self.repeats_behind(key).estimates(key)


def assess(
    runs: Sequence[RunResult],
    names: Sequence[str] = (),
    differences: Sequence[str] = (),
    scope: Scope = "all",
    beach_runs: Sequence[RunResult] = (),
) -> Assessment:
    """Return the results of repeats of one condition, oldest first, with their uncertainties.

    Where some have the model and some do not, those without give the incident wave. Tolerances
    and targets are those of the latest run's rig. `differences` say why the runs may not be
    repeats after all. `beach_runs` are runs of other waves in which a row measured the beach.
    """
    if len({run.kind for run in runs}) > 1:
        raise InputError("These runs are of different kinds, so not repeats. Analyse each alone.")
    runs = KINDS[runs[0].kind].aligned(runs)
    repeats, empty = _split(runs, names or [f"run {n + 1}" for n in range(len(runs))])
    of_runs = warnings_of_runs(repeats, empty)
    repeats, lacking = repeats.with_main_results()
    if empty:
        empty, more = empty.with_main_results()
        lacking |= more
    set_aside = tuple(
        (
            name,
            f"It gives no value for “{'” or “'.join(title(k, repeats.runs[-1]) for k in keys)}”.",
        )
        for name, keys in lacking.items()
    )
    rig = repeats.runs[-1].setup.rig
    tolerances = rig.tolerances
    warnings = [
        *differences,
        *(f"{name} is left out of the repeats. {reason}" for name, reason in set_aside),
        *of_runs,
        *partial_warnings(repeats, scope),
        *unused_tolerances(tolerances, rig),
        *unknown_results(rig, tolerances),
    ]
    needed = {INCIDENT_HEIGHT} | (repeats.values.keys() & {WAVE_POWER})
    if empty and not needed <= empty.values.keys():
        warnings.append("The runs without the model give no incident wave, and were not used.")
        empty = None
    tank = TankErrors(repeats, empty, beach_runs, tolerances)
    models = Models(repeats.runs, repeats.values, tolerances, tank.of_model)
    parts = {
        key: _part(key, repeats, models)
        for key in repeats.values
        if in_scope(key, repeats.runs[-1], scope)
    }
    for key, some in repeats.partial.items():
        if in_scope(key, some.runs[-1], scope):
            parts[key] = _part(key, some, Models(some.runs, some.values, tolerances, tank.of_model))
    if empty:
        if REFLECTION in parts:
            parts[SEPARATED_HEIGHT] = parts[INCIDENT_HEIGHT]
        waves = Models(empty.runs, empty.values, tolerances, tank.of_waves)
        parts |= {
            key: _part(key, empty, waves)
            for key in _OF_THE_WAVES
            if key in empty.values and in_scope(key, empty.runs[-1], scope)
        }
    if tank.unevenness.remark:
        warnings.append(tank.unevenness.remark)
        parts |= {key: parts[key].corrected() for key in _OF_THE_WAVES if key in parts}
    if ratio := _capture_width(parts, repeats, empty, models):
        parts[CAPTURE_WIDTH_RATIO] = ratio

    sampler = MonteCarlo(tolerances.trials, tolerances.seed)
    budgets = {key: part.budget(sampler) for key, part in parts.items()}
    directions = None if scope == "main" else pool_directions(repeats, empty)
    if directions:
        for key in directions.repeats.values:
            budgets[key] = _directional_part(key, directions, tolerances, budgets).budget(sampler)
    regular = cache(lambda: regular_responses(repeats, empty, tank, sampler))
    responses = RegularResponses()
    if scope == "all" and isinstance(repeats.runs[-1], RegularResult):
        responses = regular()
        budgets |= responses.budgets

    def curves() -> Sequence[ResponseCurve]:
        if isinstance(repeats.runs[-1], SeaResult):
            return sea_responses(repeats, tank)
        return regular().curves if isinstance(repeats.runs[-1], RegularResult) else ()

    return Assessment(
        repeats,
        empty,
        {key: budget.quantity for key, budget in budgets.items()},
        budgets,
        cycle_bands(repeats, models, sampler),
        judge_repeats(repeats, empty, budgets, bool(differences)),
        tolerances.trials,
        tolerances.seed,
        tuple(dict.fromkeys([*warnings, *cautions(repeats, empty, set(parts))])),
        directions=directions,
        set_aside=set_aside,
        withheld=responses.withheld,
        response_curves=cache(curves),
        target_bands=cache(lambda: target_bands(repeats, tank, sampler)),
    )


@dataclass(frozen=True)
class _Part:
    value: float
    unit: str
    type_b: Uncertain  # about the value
    type_a: Linear  # about zero
    missing: Sources

    def corrected(self) -> "_Part":
        """Return the part with the value of its Type B model, which holds a correction."""
        value = self.type_b.nominal
        return replace(self, value=value, type_a=self.type_a.scaled(value / self.value))

    def budget(self, sampler: MonteCarlo) -> Budget:
        model = combine(np.add, self.type_b, self.type_a.uncertain())
        return propagate(model, self.value, self.unit, sampler, self.missing)


def _split(runs: Sequence[RunResult], names: Sequence[str]) -> tuple[Repeats, Repeats | None]:
    groups = []
    for with_model in (True, False):
        if places := [n for n, run in enumerate(runs) if run.setup.with_model == with_model]:
            groups.append(Repeats(tuple(runs), tuple(names)).only(places))
    return groups[0], next(iter(groups[1:]), None)


def _part(key: Key, repeats: Repeats, models: Models) -> _Part:
    value, type_b = repeats.values[key], models.result(key)
    type_a, missing = repeats.scatter(key)
    if type_b is None:
        rule = CATALOGUE[key].type_b
        source = rule.source if isinstance(rule, NotModelled) else "sensor non-linearity"
        type_b = Linear(np.array([value])).uncertain()
        missing = (*missing, ErrorSource("Method", source, evaluation="missing"))
    return _Part(value, repeats.runs[-1].measures[key].unit, type_b, type_a, missing)


def _directional_part(
    key: Key, directions: DirectionalRepeats, tolerances: Tolerances, budgets: dict[Key, Budget]
) -> _Part:
    entry, repeats = CATALOGUE[key], directions.repeats
    assert isinstance(entry.type_b, Directional)
    type_a, missing = repeats.scatter(key)
    type_b, unknown = directions.type_b(key, entry.type_b, tolerances, budgets)
    model = with_own_sources(key, type_b.uncertain(), repeats.runs[-1].setup.rig, tolerances)
    return _Part(repeats.values[key], entry.unit, model, type_a, missing + unknown)


def _capture_width(
    parts: dict[Key, _Part], repeats: Repeats, empty: Repeats | None, models: Models
) -> _Part | None:
    rig = repeats.runs[-1].setup.rig
    power = parts.get(total_power_key(rig))
    wave, width_m = parts.get(WAVE_POWER), rig.model.width_m
    if not (power and wave and wave.value > 0 and width_m):
        return None
    offered_w = wave.value * width_m
    value = of_means = power.value / offered_w
    if empty:
        # Different runs gave the two, so each brings its own scatter.
        type_a = power.type_a.scaled(1 / offered_w) + wave.type_a.scaled(-value / wave.value)
        missing = power.missing
    elif CAPTURE_WIDTH_RATIO in (both := repeats.having(CAPTURE_WIDTH_RATIO)).values:
        # The same waves gave both, so their scatter partly cancels within each run.
        value = both.values[CAPTURE_WIDTH_RATIO]
        type_a, missing = both.scatter(CAPTURE_WIDTH_RATIO)
    else:
        return None
    size = (value / of_means if of_means else 1.0) / width_m

    def ratio(wave_power: Floats, width: Floats, absorbed: Floats) -> Floats:
        return size * absorbed / (wave_power * width)

    type_b = combine(ratio, wave.type_b, models.stated.width, power.type_b)
    type_b = with_own_sources(CAPTURE_WIDTH_RATIO, type_b, rig, rig.tolerances)
    return _Part(value, "", type_b, type_a, (*missing, *wave.missing))
