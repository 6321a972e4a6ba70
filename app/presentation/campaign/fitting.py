"""A regression of one result on chosen parameters of the waves, with its residual plots."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from app.presentation.campaign.view import CampaignView
from app.presentation.chart import Chart, ChartPoint, Series, Table
from app.presentation.figures import plus_minus
from app.presentation.layers import guide
from app.workflows.campaign.results import ConditionResults
from app.workflows.rig.naming import setting_words
from config.errors import InputError, NoResultError
from processing.arrays import Floats
from processing.campaign.regression import Regression, Term, model_terms, regress
from processing.results.catalogue import (
    ANGULAR_SPREADING,
    DIRECTION,
    DIRECTION_SLOPE,
    KH,
    PEAK_PERIOD,
    PERIOD,
    SPREADING,
)
from processing.results.quantity import Quantity, rounded
from processing.results.run import Key

HEADINGS = ("Term", "Coefficient ± U95", "u", "Unit", "p", "Effect")
_MOST_LEVELS = 6


@dataclass(frozen=True)
class RegressionTerms:
    """The parameters of a regression, and the kinds of term that it includes."""

    parameters: tuple[str, ...] | None = None  # by default height, period and any set-up's factors
    squares: bool = True
    interactions: bool = True
    simplify: bool = False  # drop the terms that are not significant


@dataclass(frozen=True)
class Parameter:
    name: str
    unit: str
    values: dict[ConditionResults, float]
    usual: bool  # the regression uses this parameter by default


@dataclass(frozen=True)
class ShownRegression:
    regression: Regression
    table: Table  # a row for each coefficient, under HEADINGS
    charts: tuple[Chart, ...]


def parameters(view: CampaignView) -> list[Parameter]:
    """Return the possible regressors: the measured waves, and whatever was varied on purpose."""
    found = []
    for key in (
        view.height_key,
        PERIOD,
        PEAK_PERIOD,
        KH,
        SPREADING,
        DIRECTION,
        ANGULAR_SPREADING,
        DIRECTION_SLOPE,
    ):
        if values := {c: q.value for c in view.conditions if (q := view.quantity(c, key))}:
            if key == DIRECTION:
                values = _unwrapped(values)
            usual = key in (view.height_key, PERIOD)
            found.append(Parameter(view.symbol(key), view.unit(key), values, usual))
    stated = {condition: _factor_levels(condition) for condition in view.conditions}
    for name in dict.fromkeys(name for levels in stated.values() for name in levels):
        texts = {condition: levels[name] for condition, levels in stated.items() if name in levels}
        distinct, usual = list(dict.fromkeys(texts.values())), len(texts) == len(stated)
        numbers = {condition: _number(text) for condition, text in texts.items()}
        if len(distinct) > 1 and all(map(math.isfinite, numbers.values())):
            found.append(Parameter(name, "", numbers, usual))
        elif len(distinct) <= _MOST_LEVELS:  # an indicator for each level but the first
            for level in distinct[1:]:
                flags = {condition: float(text == level) for condition, text in texts.items()}
                found.append(Parameter(f"{name} = {level}", "", flags, usual))
    return found


def fit(view: CampaignView, key: Key, formula: RegressionTerms) -> ShownRegression:
    """Regress a result on the chosen parameters, and return the table and the residual plots.

    Each condition counts once, because its repeats say nothing of how well a formula fits.
    """
    chosen = _chosen(parameters(view), formula)
    results = {
        condition: quantity.value
        for condition in view.conditions
        if (quantity := view.quantity(condition, key))
        and all(condition in p.values for p in chosen)
    }
    x = np.array([[p.values[condition] for p in chosen] for condition in results])
    terms = model_terms(len(chosen), formula.squares, formula.interactions)
    found = regress(x, np.array(list(results.values())), terms, formula.simplify)
    unit = view.unit(key)

    def named(term: Term) -> str:
        return _product([chosen[n].name for n in term], " × ") or "Constant"

    rows = []
    for c in found.coefficients:
        per = _product([chosen[n].unit for n in c.term if chosen[n].unit], "·")
        rows.append(
            (
                named(c.term),
                plus_minus(Quantity(c.value, u95=c.u95)),
                rounded(0, c.u)[1] or "0",
                f"{unit} per {per}".strip() if per else unit,
                "< 0.001" if c.p < 0.001 else f"{c.p:.3f}",
                f"{float(f'{c.effect:.3g}'):g} {unit}".strip() if c.term else "",
            )
        )
    centres = ", ".join(
        f"{p.name} {c:.4g} {p.unit}".strip() for p, c in zip(chosen, found.centres, strict=True)
    )
    notes = [
        f"{len(results)} conditions; R² {found.r_squared:.3f}; residual standard deviation "
        f"{f'{found.see:.3g} {unit}'.strip()}, with {found.dof} degrees of freedom.",
        f"Parameters are measured from their means: {centres}.",
        "An effect is how far a term moves the result over the tested range, outside "
        "which the fit does not hold.",
        "The intervals come from the residuals, and leave out errors that all conditions share.",
    ]
    for words, left in (
        ("Not determined by these conditions", found.undetermined),
        ("Dropped as not significant", found.dropped),
    ):
        notes += [f"{words}: {', '.join(map(named, left))}."] if left else []
    table = Table(
        f"{view.name(key)}: regression on {', '.join(p.name for p in chosen)}",
        HEADINGS,
        tuple(rows),
        " ".join(notes),
    )
    return ShownRegression(found, table, _diagnostics(view, key, list(results), found))


def _chosen(offered: list[Parameter], formula: RegressionTerms) -> list[Parameter]:
    by_name = {parameter.name.casefold(): parameter for parameter in offered}
    names = (
        [p.name for p in offered if p.usual] if formula.parameters is None else formula.parameters
    )
    names = [" = ".join(map(setting_words, name.split(" = "))) for name in names]  # or by its key
    if unknown := [name for name in names if name.casefold() not in by_name]:
        known = "; ".join(parameter.name for parameter in offered) or "none"
        raise InputError(
            f"There is no parameter '{unknown[0]}' to regress on. Choose from: {known}."
        )
    if not names:
        raise NoResultError("Choose a parameter to regress on.")
    return [by_name[name] for name in dict.fromkeys(map(str.casefold, names))]


def _diagnostics(
    view: CampaignView, key: Key, conditions: list[ConditionResults], found: Regression
) -> tuple[Chart, ...]:
    def chart(title: str, labels: tuple[str, str], x: Floats, y: Floats, diagonal: bool) -> Chart:
        points = tuple(
            ChartPoint(a, b, c.all_runs, view.describe(c, (view.height_key, PERIOD, key)))
            for a, b, c in zip(x.tolist(), y.tolist(), conditions, strict=True)
        )
        ends = float(x.min()), float(x.max())
        return Chart(
            title,
            *labels,
            "",
            (Series("", points),),
            (guide(ends, ends if diagonal else (0.0, 0.0)),),
        )

    standard, count = found.standardised, len(conditions)
    ranks = np.argsort(np.argsort(standard))
    normal = np.array([NormalDist().inv_cdf((rank + 0.625) / (count + 0.25)) for rank in ranks])
    fitted, label = view.label(key, "Fitted"), "Standardised residual"
    measured = found.fitted + found.residuals
    return (
        chart(
            "Measured against fitted",
            (fitted, view.label(key, "Measured")),
            found.fitted,
            measured,
            True,
        ),
        chart(
            "Residuals against fitted",
            (fitted, view.label(key, "Residual")),
            found.fitted,
            found.residuals,
            False,
        ),
        chart("Normal plot", ("Normal quantile", label), normal, standard, True),
        chart("Residuals against leverage", ("Leverage", label), found.leverage, standard, False),
    )


def _factor_levels(condition: ConditionResults) -> dict[str, str]:
    factors = condition.tested.header.condition.factors
    levels = {setting_words(name): level for name, level in factors.items()}
    if condition.target and condition.target.systems:
        first = condition.target.systems[0]
        levels |= {"Shape": first.shape, "Target direction": f"{first.direction_deg:g}"}
        levels |= {"Target γ": f"{first.gamma:g}"} if first.shape == "jonswap" else {}
        levels |= {"Target s": f"{first.spreading_s:g}"} if first.spreading_s else {}
    return levels | {"Tank": "simulated" if condition.tested.header.source.simulated else "real"}


def _unwrapped(degrees: dict[ConditionResults, float]) -> dict[ConditionResults, float]:
    """Return the angles within 180° of their circular mean, so that 179° is next to −179°."""
    mean = float(np.angle(np.exp(1j * np.radians(list(degrees.values()))).sum(), deg=True))
    return {
        condition: mean + (value - mean + 180) % 360 - 180 for condition, value in degrees.items()
    }


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _product(names: list[str], sign: str) -> str:
    return f"{names[0]}²" if len(names) == 2 and names[0] == names[1] else sign.join(names)
