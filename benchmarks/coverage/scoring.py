"""Holding each campaign's intervals against the truth, and counting."""

import math
from statistics import fmean, median
from typing import NamedTuple

from benchmarks.coverage.campaigns import campaign
from benchmarks.coverage.rigs import OWC_POWER
from processing.results.catalogue import WAVE_POWER
from processing.results.quantity import coverage_factor
from processing.uncertainty.distributions import welch_satterthwaite


class Outcome(NamedTuple):
    """One result of one campaign. Its error and intervals are shares of the truth."""

    error: float
    u95: float
    enough: bool
    named: bool  # whether the result's `missing` names the scenario's effect
    other_u95s: tuple[float, ...]


class Tally(NamedTuple):
    """One result over all campaigns, in per cent. The benchmark's legend describes the fields."""

    given: float
    held: float = math.nan
    u95: float = math.nan
    error: float = math.nan
    enough: float = math.nan
    misled: float = 0.0
    held_otherwise: tuple[float, ...] = ()


def outcomes(scenario, number):
    """Run one campaign, and return the outcome of each result; None where it has no interval."""
    return score(scenario, *campaign(scenario, number))


def score(scenario, assessment, truths):
    found = dict.fromkeys(truths)
    for key, true in truths.items():
        quantity = assessment.quantities.get(key)
        if quantity is None or quantity.u95 is None:
            continue
        others = ()
        if scenario.compares_methods:
            others = assessment.budgets[key].first_order_u95, each_wave_u95(assessment, key)
        found[key] = Outcome(
            quantity.value / true - 1,
            quantity.u95 / abs(true),
            assessment.verdict.state == "enough",
            any(word in name.lower() for name in quantity.missing for word in scenario.words),
            tuple(u95 / abs(true) for u95 in others),
        )
    return found


def each_wave_u95(assessment, key):
    """Return a first-order U95 with the same Type B, but with s/√n over all waves as Type A."""
    budget = assessment.budgets[key]
    parts = [(share.u**2, share.dof) for share in budget.shares if share.evaluation == "B"]
    for each in [key] if assessment.scatter(key) else [OWC_POWER, WAVE_POWER]:
        plain = assessment.scatter(each).each_wave
        scale = budget.quantity.value / assessment.quantities[each].value
        parts.append(((scale * plain.u) ** 2, plain.dof))
    u_c = math.sqrt(sum(variance for variance, _ in parts))
    return coverage_factor(welch_satterthwaite(parts)) * u_c


def tallies(campaigns):
    """Return each result's tally, from the outcomes of each campaign."""
    return {key: _tally([each[key] for each in campaigns]) for key in campaigns[0]}


def _tally(outcomes):
    given = [each for each in outcomes if each]
    if not given:
        return Tally(0.0)
    return Tally(
        100 * len(given) / len(outcomes),
        100 * fmean(abs(each.error) <= each.u95 for each in given),
        100 * median(each.u95 for each in given),
        100 * median(each.error for each in given),
        100 * fmean(each.enough for each in given),
        100 * fmean(e.enough and abs(e.error) > 2 * e.u95 and not e.named for e in given),
        tuple(
            100 * fmean(abs(each.error) <= each.other_u95s[method] for each in given)
            for method in range(len(given[0].other_u95s))
        ),
    )
