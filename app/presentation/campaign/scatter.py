"""How uncertain a campaign's results are, and whether they drift from run to run."""

import numpy as np

from app.presentation.campaign.view import CampaignView
from app.presentation.chart import Box, Chart, ChartPoint, Series
from app.presentation.figures import plus_minus
from app.presentation.layers import guide
from processing.arrays import Floats
from processing.campaign.regression import common_slope
from processing.results.catalogue import PERIOD, WAVE_POWER
from processing.results.quantity import Quantity
from processing.results.run import Key

_SERIES = ("u_A", "u_B", "U95")
_PITCH = 0.27  # the distance between one result's boxes; results are 1 apart
_MOST_RESULTS = 9


def uncertainty_boxes(view: CampaignView) -> Chart:
    """Return box plots of u_A, u_B and U95 over all conditions, for the waves and major results."""
    wanted = dict.fromkeys((view.height_key, PERIOD, WAVE_POWER, *view.major))
    keys = [key for key in wanted if key in view.keys][:_MOST_RESULTS]
    points: list[list[ChartPoint]] = [[] for _ in _SERIES]
    boxes = []
    for place, key in enumerate(keys):
        found = [(c, q) for c in view.conditions if (q := view.quantity(c, key)) and q.value]
        for index, name in enumerate(_SERIES):
            x = place + (index - 1) * _PITCH
            shares = [
                (c, 100 * u / abs(q.value)) for c, q in found if (u := (q.u_a, q.u_b, q.u95)[index])
            ]
            points[index] += [
                ChartPoint(
                    x, share, c.all_runs, f"{c.name}: {name} of {view.name(key)} is {share:.2g} %"
                )
                for c, share in shares
            ]
            if shares:
                boxes.append(_box(x, index, np.array([share for _, share in shares])))
    return Chart(
        "Uncertainty over all conditions",
        "",
        "Share of the result (%)",
        "u_A and u_B are standard uncertainties, and U95 is half the 95 % interval. A dot is a "
        "condition. A box holds the middle half of them and shows the median; whiskers reach at "
        "most 1.5 box heights."
        if boxes
        else "No result has a known uncertainty yet.",
        tuple(Series(name, tuple(own)) for name, own in zip(_SERIES, points, strict=True)),
        boxes=tuple(boxes),
        x_ticks=tuple((place, _stacked(view.symbol(key))) for place, key in enumerate(keys)),
        from_zero=True,
    )


def run_order(view: CampaignView, key: Key) -> Chart:
    """Plot each run's deviation from its condition's mean, with the conditions' common trend."""
    of_waves = key in (view.height_key, PERIOD, WAVE_POWER)
    points: dict[str, list[ChartPoint]] = {}
    groups = []
    for condition in view.everything if of_waves else view.conditions:
        values = np.array(condition.results[key].by_run if key in condition.results else ())
        if len(values) < 2 or not values.mean() or not np.isfinite(values).all():
            continue
        shares = 100 * (values - values.mean()) / abs(values.mean())
        numbers = np.array([view.results.numbers[run] for run in condition.runs], dtype=float)
        groups.append((numbers, shares))
        name = "With the model" if condition.tested.with_model else "Without the model"
        points.setdefault(name, []).extend(
            ChartPoint(
                number, share, (run,), f"{run}: {share:+.2g} % from the mean of {condition.name}"
            )
            for number, share, run in zip(
                numbers.tolist(), shares.tolist(), condition.runs, strict=True
            )
        )
    title, label = (
        f"{view.name(key)}{',' if key.owner else ''} in run order",
        "From its condition's mean (%)",
    )
    if not groups:
        return Chart(title, "Run", label, "Drift shows once a condition has been repeated.")
    first, last = (pick(p.x for each in points.values() for p in each) for pick in (min, max))
    guides, note = (
        [guide((first, last), (0.0, 0.0))],
        "There are too few repeats to test for drift.",
    )
    if trend := common_slope(groups):
        change, half = (each * (last - first) for each in trend)
        guides.append(guide((first, last), (-change / 2, change / 2), "Trend"))
        size = plus_minus(Quantity(change, u95=half))
        note = (
            f"{'A drift is' if abs(change) > half else 'No drift is'} seen at 95 %: the trend "
            f"within conditions is {size} % from run {first:.0f} to run {last:.0f}."
        )
        note += " Chance alone shows one in twenty times." if abs(change) > half else ""
    series = tuple(Series(name, tuple(points[name])) for name in sorted(points))
    return Chart(title, "Run", label, note, series, tuple(guides))


def _box(x: float, series: int, values: Floats) -> Box:
    lower, median, upper = np.percentile(values, (25, 50, 75)).tolist()
    reach = 1.5 * (upper - lower)
    near = values[(values >= lower - reach) & (values <= upper + reach)]
    whiskers = min(lower, float(near.min())), max(upper, float(near.max()))
    return Box(x, 0.8 * _PITCH, series, whiskers, (lower, median, upper))


def _stacked(name: str) -> str:
    """Break a name into two lines, so that neighbouring names do not overlap."""
    return name.replace(" ", "\n", 1)
