"""A result against period or kh, and the waves that were made against those asked for."""

import math
from collections.abc import Sequence
from statistics import fmean

import numpy as np

from app.presentation.analysis.kinds import charts_of
from app.presentation.campaign.view import CampaignView, lower_bounds
from app.presentation.chart import Chart, ChartPoint, Series
from app.presentation.layers import GREY, ChartMarks, guide
from app.workflows.campaign.results import ConditionResults, variants
from processing.results.catalogue import INCIDENT_HEIGHT, KH, PERIOD
from processing.results.run import Key

_SAME_HEIGHT = 1.12  # the largest ratio between measured heights that share a curve
_MOST_HEIGHTS = 8


def abscissas(view: CampaignView) -> list[Key]:
    """Return the results that can be the x axis of a curve."""
    if view.kind.statistics:
        return list(dict.fromkeys([*view.wave_keys, *view.leading]))
    return [key for key in (PERIOD, KH, view.height_key) if key in view.keys]


def curve(view: CampaignView, key: Key, against: Key = PERIOD) -> Chart:
    """Return a chart of one result against another, with a line for each height and set-up."""
    having = [c for c in view.conditions if view.quantity(c, key) and view.quantity(c, against)]
    series = []
    for variant, conditions in variants(having).items():
        levels = (
            {"": conditions} if against == view.height_key else _group_by_height(view, conditions)
        )
        for level, members in levels.items():
            points = sorted((_point(view, c, against, key) for c in members), key=lambda p: p.x)
            name = ", ".join(filter(None, (level, variant)))
            series.append(Series(name, tuple(points), joined=bool(level)))
    note = "Bars are 95 % intervals; lines only join the points." + lower_bounds(having, [key])
    if any(not point.y_error for each in series for point in each.points):
        note += " A point without a bar has no known uncertainty."
    # Beside repeated conditions, the short bar of a single run would look like the surest.
    lone = [_point(view, c, against, key) for c in having if len(c.runs) == 1]
    x, y = np.array([(point.x, point.y) for point in lone]).reshape(-1, 2).T
    rings = ChartMarks(x, y, "One run: its scatter is unknown", GREY, "ring", size=14)
    return Chart(
        f"{view.name(key)}{',' if key.owner else ''} against {view.symbol(against)}",
        view.label(against),
        view.label(key),
        note if series else f"No condition has both this result and {view.symbol(against)}.",
        tuple(series),
        [rings] if 0 < len(lone) < len(having) else (),
        from_zero=True,
    )


def target_misses(view: CampaignView) -> Chart:
    """Return a chart of how far each run's wave was from its target, in per cent."""
    points: dict[str, list[ChartPoint]] = {}
    limit = 0.0
    for condition in view.everything:
        for run in condition.analysed.runs:
            for c in run.comparisons:
                name = (
                    f"{c.symbol}, {'with' if condition.tested.with_model else 'without'} the model"
                )
                text = f"{run.name}: {c} in the tank"
                point = ChartPoint(view.results.numbers[run.name], 100 * c.off, (run.name,), text)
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
        tuple(guide(ends, (y, y)) for y in (-limit, limit) if points),
    )


def _point(view: CampaignView, condition: ConditionResults, against: Key, key: Key) -> ChartPoint:
    x, y = view.quantity(condition, against), view.quantity(condition, key)
    assert x
    assert y
    text = view.describe(condition, (view.height_key, against, key))
    return ChartPoint(x.value, y.value, condition.all_runs, text, x.u95 or 0.0, y.u95 or 0.0)


def _group_by_height(
    view: CampaignView, conditions: Sequence[ConditionResults]
) -> dict[str, list[ConditionResults]]:
    """Group conditions by target height, or else by similar measured height, the lowest first."""
    key, symbol = view.height_key, charts_of(view.kind.name).height_symbol
    unit = view.unit(key) or "m"
    aimed: dict[float, list[ConditionResults]] = {}
    measured, unknown = [], []
    for condition in conditions:
        if condition.target and condition.target.systems:
            height_m = math.hypot(*(system.height_m for system in condition.target.systems))
            height = float(f"{height_m * view.factor(condition, key, 'm'):.3g}")
            aimed.setdefault(height, []).append(condition)
        elif quantity := view.quantity(condition, key):
            measured.append((quantity.value, condition))
        else:
            unknown.append(condition)
    bands: list[list[tuple[float, ConditionResults]]] = []
    for pair in sorted(measured, key=lambda pair: pair[0]):
        if not bands or pair[0] > _SAME_HEIGHT * bands[-1][0][0]:
            bands.append([])
        bands[-1].append(pair)
    if 1 < len(bands) == len(measured):  # no two are alike, so height makes no curves
        bands, unknown = [], unknown + [condition for _, condition in measured]
    levels = {f"{symbol} {height:g} {unit}": aimed[height] for height in sorted(aimed)}
    of = "" if key == INCIDENT_HEIGHT else f" at {key.owner}"
    for band in bands:
        levels[f"{symbol} ≈ {fmean(h for h, _ in band):.3g} {unit}{of}"] = [c for _, c in band]
    if unknown:
        levels[""] = unknown
    return levels if len(levels) <= _MOST_HEIGHTS else {"": list(conditions)}
