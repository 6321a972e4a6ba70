"""A result against period or kh, and the waves that were made against those asked for."""

import math
from collections.abc import Sequence
from statistics import fmean

from app.presentation.campaign.view import CampaignView, lower_bounds
from app.presentation.chart import Chart, ChartPoint, Guide, Series
from app.workflows.campaign.results import ConditionResults
from processing.results.catalogue import INCIDENT_HEIGHT, KH, PERIOD
from processing.results.run import Key

_SAME_HEIGHT = 1.12  # of measured heights, the greatest over the least in one curve
_MOST_HEIGHTS = 8


def abscissas(view: CampaignView) -> list[Key]:
    """What a result can be plotted against."""
    return [key for key in (PERIOD, KH, view.height_key) if key in view.keys]


def variants(outcomes: Sequence[ConditionResults]) -> dict[str, list[ConditionResults]]:
    """By all that differs between them, but for the waves' height and period."""
    traits = [_traits(outcome) for outcome in outcomes]
    common = set.intersection(*map(set, traits)) if traits else set()
    found: dict[str, list[ConditionResults]] = {}
    for outcome, own in zip(outcomes, traits, strict=True):
        odd = [trait for trait in own if trait and trait not in common]
        found.setdefault(", ".join(odd), []).append(outcome)
    return found


def curve(view: CampaignView, key: Key, against: Key = PERIOD) -> Chart:
    """A line for each height and set-up."""
    having = [o for o in view.outcomes if view.quantity(o, key) and view.quantity(o, against)]
    series = []
    for variant, outcomes in variants(having).items():
        levels = {"": outcomes} if against == view.height_key else _heights(view, outcomes)
        for level, members in levels.items():
            points = sorted((_point(view, o, against, key) for o in members), key=lambda p: p.x)
            name = ", ".join(filter(None, (level, variant)))
            series.append(Series(name, tuple(points), joined=bool(level)))
    note = "Bars are 95 % intervals; lines only join the points." + lower_bounds(having, [key])
    if any(not point.y_error for each in series for point in each.points):
        note += " A point without a bar has no known uncertainty."
    return Chart(
        f"{view.name(key)}{',' * bool(key.owner)} against {view.symbol(against)}",
        view.label(against),
        view.label(key),
        note if series else f"No condition has both this result and {view.symbol(against)}.",
        tuple(series),
        from_zero=True,
    )


def target_misses(view: CampaignView) -> Chart:
    """How far each run's wave was from its target."""
    points: dict[str, list[ChartPoint]] = {}
    limit = 0.0
    for outcome in view.everything:
        for run in outcome.analysed.runs:
            for c in run.comparisons:
                name = f"{c.symbol}, {'with' if outcome.tested.with_model else 'without'} the model"
                text = f"{run.name}: {c} in the tank"
                point = ChartPoint(view.overview.numbers[run.name], 100 * c.off, (run.name,), text)
                points.setdefault(name, []).append(point)
                limit = max(limit, 100 * c.tolerance)
    numbers = [point.x for each in points.values() for point in each]
    ends = min(numbers, default=0) - 0.5, max(numbers, default=0) + 0.5
    return Chart(
        "Measured waves against their targets",
        "Run",
        "Off the target (%)",
        "A point for each run. The dashed lines are the widest miss that the rig allows."
        if points
        else "No run has both a target and a measured wave.",
        tuple(Series(name, tuple(points[name])) for name in sorted(points)),
        tuple(Guide(ends, (y, y)) for y in (-limit, limit) if points),
    )


def _traits(outcome: ConditionResults) -> list[str]:
    traits = [outcome.setup]
    for number, system in enumerate(outcome.target.systems if outcome.target else ()):
        traits += [f"toward {system.direction_deg:g}°"]
        if system.shape != "regular":
            traits += [
                f"JONSWAP γ {system.gamma:g}" if system.shape == "jonswap" else "Bretschneider"
            ]
            traits += [f"s {system.spreading_s:g}" if system.spreading_s else "long-crested"]
        if number:
            traits += [f"system {number + 1} of Tp {system.period_s:g} s in the tank"]
    return traits


def _point(view: CampaignView, outcome: ConditionResults, against: Key, key: Key) -> ChartPoint:
    x, y = view.quantity(outcome, against), view.quantity(outcome, key)
    assert x
    assert y
    text = view.describe(outcome, (view.height_key, against, key))
    return ChartPoint(x.value, y.value, outcome.all_runs, text, x.u95 or 0.0, y.u95 or 0.0)


def _heights(
    view: CampaignView, outcomes: Sequence[ConditionResults]
) -> dict[str, list[ConditionResults]]:
    """By the height that was asked for, or else by like measured heights; lowest first."""
    key, symbol = view.height_key, "H" if view.kind.name == "regular" else "Hs"
    unit = view.unit(key) or "m"
    aimed: dict[float, list[ConditionResults]] = {}
    measured, unknown = [], []
    for outcome in outcomes:
        if outcome.target and outcome.target.systems:
            height_m = math.hypot(*(system.height_m for system in outcome.target.systems))
            height = float(f"{height_m * view.factor(outcome, key, 'm'):.3g}")
            aimed.setdefault(height, []).append(outcome)
        elif quantity := view.quantity(outcome, key):
            measured.append((quantity.value, outcome))
        else:
            unknown.append(outcome)
    bands: list[list[tuple[float, ConditionResults]]] = []
    for pair in sorted(measured, key=lambda pair: pair[0]):
        if not bands or pair[0] > _SAME_HEIGHT * bands[-1][0][0]:
            bands.append([])
        bands[-1].append(pair)
    if 1 < len(bands) == len(measured):  # no two are alike, so height makes no curves
        bands, unknown = [], unknown + [outcome for _, outcome in measured]
    levels = {f"{symbol} {height:g} {unit}": aimed[height] for height in sorted(aimed)}
    of = "" if key == INCIDENT_HEIGHT else f" at {key.owner}"
    for band in bands:
        levels[f"{symbol} ≈ {fmean(h for h, _ in band):.3g} {unit}{of}"] = [o for _, o in band]
    if unknown:
        levels[""] = unknown
    return levels if len(levels) <= _MOST_HEIGHTS else {"": list(outcomes)}
