"""A budget's outputs, by Monte Carlo and to first order."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from config.errors import InputError
from config.pretest import Case, PretestBudget
from processing.arrays import Floats
from processing.results.quantity import Quantity, coverage_factor
from processing.uncertainty.distributions import (
    DEFAULT_TRIALS,
    Trials,
    generator,
    summarise,
    welch_satterthwaite,
)
from processing.uncertainty.pretest.equations import Equations
from processing.uncertainty.pretest.inputs import Inputs

TRIALS = (100, 10_000_000)
_MOST_KEPT = 50_000_000  # trials × outputs
_MOST_WORK = 4_000_000_000  # trials × terms: about a minute
_BATCH = 1 << 13  # small enough to stay in the processor's cache
_MOST_FAILED = 0.025  # more failed trials than this could hide a whole tail


@dataclass(frozen=True)
class Output:
    first_order: Quantity
    monte_carlo: Trials
    shares: dict[str, float]  # of the first-order variance, by input or correlated group


@dataclass(frozen=True)
class SweepCurve:
    """One output over a sweep, in one case."""

    case: str
    output: str
    values: Floats
    u95: Floats  # by Monte Carlo


@dataclass(frozen=True)
class Propagation:
    budget: PretestBudget
    seed: int
    outputs: dict[str, Output]
    sweep: tuple[SweepCurve, ...]
    warnings: tuple[str, ...]


def propagate(
    budget: PretestBudget,
    trials: int = DEFAULT_TRIALS,
    seed: int = 0,
    progress: Callable[[float], object] = lambda share: None,
) -> Propagation:
    equations = Equations(budget.definitions | budget.outputs, budget.inputs)
    sweep = budget.sweep
    cases = (sweep.cases or (Case(name="As stated"),)) if sweep else ()
    rounds = 1 + len(cases) * len(sweep.values) if sweep else 1
    terms = equations.steps + 10 * len(budget.inputs)
    most = min(TRIALS[1], _MOST_KEPT // len(budget.outputs), _MOST_WORK // (terms * rounds))
    if not TRIALS[0] <= trials <= most:
        raise InputError(
            f"{trials:,} trials are too {'few' if trials < TRIALS[0] else 'many'} for this budget. "
            f"Ask for {TRIALS[0]} to {most:,}."
        )
    warnings: list[str] = []
    done = 0

    def outputs_of(variant: PretestBudget) -> dict[str, Output]:
        nonlocal done
        inputs = Inputs(variant.inputs, variant.correlations)
        first_order = _first_order(variant, equations, inputs, warnings)
        drawn = _trials(
            variant, equations, inputs, trials, seed, lambda s: progress((done + s) / rounds)
        )
        done += 1
        return {
            name: Output(
                quantity, _summary(name, drawn[name], variant, equations, warnings), shares
            )
            for name, (quantity, shares) in first_order.items()
        }

    outputs = outputs_of(budget)
    curves = []
    for case in cases:
        assert sweep
        points = [outputs_of(_varied(budget, case, sweep.input, value)) for value in sweep.values]
        for name in sweep.outputs or budget.outputs:
            values = np.array([point[name].first_order.value for point in points])
            u95 = np.array([point[name].monte_carlo.u95 for point in points])
            curves.append(SweepCurve(case.name, name, values, u95))
    return Propagation(budget, seed, outputs, tuple(curves), tuple(dict.fromkeys(warnings)))


def _varied(budget: PretestBudget, case: Case, swept: str, value: float) -> PretestBudget:
    inputs = dict(budget.inputs)
    for name, u in case.u.items():
        inputs[name] = inputs[name].model_copy(update={"u": u, "half_width": None})
    inputs[swept] = inputs[swept].model_copy(update={"value": value})
    return budget.model_copy(update={"inputs": inputs})


def _first_order(
    budget: PretestBudget, equations: Equations, inputs: Inputs, warnings: list[str]
) -> dict[str, tuple[Quantity, dict[str, float]]]:
    """Apply the law of propagation. A correlated group counts as one part, with its least dof."""
    slopes = equations.differentiate(inputs.values, inputs.names)
    uncertainties = np.array([spread.standard for spread in inputs.spreads])
    found = {}
    for name in budget.outputs:
        value, gradient = slopes[name]
        unit = budget.units.get(name, "")
        if not abs(value) < 1e150:
            raise InputError(
                f"'{name}' has no usable value at the inputs' values. Look for a division by "
                "zero, a root or logarithm of a negative number, or a huge power."
            )
        effects = gradient * uncertainties
        if not (np.abs(effects) < 1e150).all():
            warnings.append(f"'{name}' has no slope at the inputs' values: use Monte Carlo alone.")
            found[name] = Quantity(float(value), unit), dict[str, float]()
            continue
        parts, by_type = {}, dict[str, float]()
        for group in inputs.groups:
            variance = effects[group] @ inputs.correlation[np.ix_(group, group)] @ effects[group]
            members = [i for i in group if inputs.names[i] in equations.inputs_of(name)]
            if members:
                dof = min(filter(None, (inputs.spreads[i].dof for i in members)), default=None)
                parts[" & ".join(inputs.names[i] for i in members)] = max(0.0, float(variance)), dof
                kind = max(inputs.spreads[i].type for i in members)
                by_type[kind] = by_type.get(kind, 0.0) + max(0.0, float(variance))
        total, dof = sum(by_type.values()), welch_satterthwaite(parts.values())
        u_a, u_b = (math.sqrt(by_type[kind]) if kind in by_type else None for kind in "AB")
        u_c = math.sqrt(total)
        found[name] = (
            Quantity(float(value), unit, u_a, u_b, u_c, coverage_factor(dof) * u_c, dof),
            {part: variance / total for part, (variance, _) in parts.items() if total},
        )
    return found


def _trials(
    budget: PretestBudget,
    equations: Equations,
    inputs: Inputs,
    trials: int,
    seed: int,
    progress: Callable[[float], object],
) -> dict[str, Floats]:
    random = generator(seed)
    drawn = {name: np.empty(trials) for name in budget.outputs}
    for first in range(0, trials, _BATCH):
        progress(first / trials)
        values = equations.evaluate(inputs.draw(random, min(_BATCH, trials - first)))
        for name, kept in drawn.items():
            kept[first : first + _BATCH] = values[name]
    return drawn


def _summary(
    name: str, values: Floats, budget: PretestBudget, equations: Equations, warnings: list[str]
) -> Trials:
    usable = np.abs(values) < 1e150
    if not usable.all():
        failed = 1 - usable.mean()
        cause = (
            f"'{name}' has no value in {100 * failed:.2g} % of the trials, where an input strays "
            "into a root or logarithm of a negative number, or an overflow"
        )
        if failed > _MOST_FAILED:
            raise InputError(f"{cause}. Give that input a bounded distribution or a smaller u.")
        warnings.append(f"{cause}. Those trials were left out.")
        values = values[usable]
    spreads = [budget.inputs[used] for used in equations.inputs_of(name)]
    heavy = any(s.distribution == "t" and s.standard and (s.dof or 0) <= 2 for s in spreads)
    if heavy:
        warnings.append(
            f"'{name}' has an input with two degrees of freedom or fewer, whose draws have no "
            "variance. Monte Carlo gives its median and interval only."
        )
    return summarise(values, has_variance=not heavy)
