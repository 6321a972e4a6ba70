"""A result over wave height and period, with its uncertainty in each cell."""

import math
from collections.abc import Sequence
from itertools import product
from statistics import fmean

from app.workflows.overview.charts.chart import Chart, Point, Tile
from app.workflows.overview.charts.curves import variants
from app.workflows.overview.charts.view import View
from app.workflows.overview.outcomes import Outcome
from processing.results import PERIOD, Key
from processing.uncertainty.quantity import Quantity, rounded

_MOST_BINS = 9
_MOST_VARIANTS = 4  # beyond this, seas of different shapes and directions share a matrix


def matrices(view: View, key: Key) -> list[Chart]:
    """One for each set-up; or a single empty one that says why."""
    keys = (PERIOD, view.height_key, key)
    having = [o for o in view.outcomes if all(view.quantity(o, k) for k in keys)]
    if not having:
        note = "A matrix needs this result, a wave height and a period, and no condition has all."
        return [Chart(view.name(key), view.label(PERIOD), view.label(view.height_key), note)]
    groups = variants(having)
    if len(groups) > _MOST_VARIANTS:
        groups = {o.setup: [other for other in having if other.setup == o.setup] for o in having}
    return [_matrix(view, key, name, outcomes) for name, outcomes in groups.items()]


def _matrix(view: View, key: Key, variant: str, outcomes: Sequence[Outcome]) -> Chart:
    def found(of: Key, members: Sequence[Outcome]) -> list[Quantity]:
        return [q for outcome in members if (q := view.quantity(outcome, of))]

    xs, ys = ([q.value for q in found(of, outcomes)] for of in (PERIOD, view.height_key))

    def places(width: float, height: float) -> list[tuple[int, int]]:
        return [(int(x // width), int(y // height)) for x, y in zip(xs, ys, strict=True)]

    # The coarsest grid among those that part the most conditions.
    width, height = max(
        product(_steps(xs), _steps(ys)),
        key=lambda steps: (len(set(places(*steps))), math.prod(steps)),
    )
    cells: dict[tuple[int, int], list[Outcome]] = {}
    for place, outcome in zip(places(width, height), outcomes, strict=True):
        cells.setdefault(place, []).append(outcome)
    means = {place: fmean(q.value for q in found(key, members)) for place, members in cells.items()}
    largest = max(map(abs, means.values())) or 1.0
    tiles = []
    for (column, row), members in cells.items():
        errors = [q.u95 or 0.0 for q in found(key, members)]
        # Conditions share most of their error, so their mean is known no better than they are.
        error, mean = fmean(errors) if all(errors) else 0.0, means[column, row]
        value, half = rounded(mean, error)
        lines = (value, f"± {half or '?'}", *[f"mean of {len(members)}"] * (len(members) > 1))
        runs = tuple(dict.fromkeys(run for outcome in members for run in outcome.all_runs))
        text = "\n".join(view.describe(o, (view.height_key, PERIOD, key)) for o in members)
        point = Point((column + 0.5) * width, (row + 0.5) * height, runs, text, y_error=error)
        tiles.append(Tile(point, width, height, abs(mean) / largest, lines))
    note = (
        "Each cell gives the condition that was measured in it, with its 95 % interval. "
        "Nothing is interpolated."
    )
    if len(cells) < len(outcomes):
        note += " Where several share a cell, it has their mean and the mean of their intervals."
    x_ticks, y_ticks = (
        tuple((n * step, f"{n * step:.6g}") for n in range(min(bins), max(bins) + 2))
        for step, bins in zip((width, height), zip(*cells, strict=True), strict=True)
    )
    return Chart(
        ", ".join(filter(None, (view.label(key), variant))),
        view.label(PERIOD),
        view.label(view.height_key),
        note,
        tiles=tuple(tiles),
        x_ticks=x_ticks,
        y_ticks=y_ticks,
    )


def _steps(values: Sequence[float]) -> list[float]:
    """Round widths of bin, none wider than a third of the largest value."""
    low, high = min(values), max(values)
    power = math.floor(math.log10(high)) if high > 0 else 0
    steps = [size * 10.0**p for p in range(power - 2, power + 1) for size in (1, 2, 2.5, 5)]
    fitting = [step for step in steps if high // step - low // step < _MOST_BINS]
    return [step for step in fitting if step <= high / 3] or fitting[:1]
