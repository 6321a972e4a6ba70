from dataclasses import replace

import numpy as np
import pytest
from matplotlib.cbook import boxplot_stats

from app.presentation.campaign.curves import curve
from app.presentation.campaign.fitting import RegressionTerms, fit, parameters
from app.presentation.campaign.matrix import matrices
from app.presentation.campaign.scatter import run_order, uncertainty_boxes
from app.presentation.campaign.view import CampaignView
from app.workflows.campaign.digest import Result
from config.errors import InputError
from daq.sources.simulated import truth
from daq.sources.source import Stimulus
from processing.results.catalogue import CAPTURE_WIDTH_RATIO, INCIDENT_HEIGHT, KH, PERIOD
from processing.results.quantity import Quantity
from processing.results.run import Key

POWER = Key("power", "owc")
TO_KILOWATTS = 30**3.5 * 1025 / 998.6 / 1000


def with_results(condition, *results):
    kept = condition.results | {result.key: result for result in results}
    return replace(condition, analysed=replace(condition.analysed, results=tuple(kept.values())))


def test_the_curves_hold_the_simulators_truth_at_full_scale(results):
    view = CampaignView(results, "regular", full=True)
    power, ratio = curve(view, POWER), curve(view, CAPTURE_WIDTH_RATIO, KH)
    assert (power.x_label, power.y_label) == ("Period (s)", "Power, owc (kW)")
    assert [series.name for series in power.series] == ["H 1.8 m", "H 3 m"]
    assert [p.x for p in power.series[0].points] == pytest.approx([8, 10, 12], rel=1e-3)
    for condition in view.conditions:
        true = truth.condition_truth(Stimulus(condition.tested.rig, condition.target, 1))
        for chart, value in (
            (power, true.power_w["owc"] * TO_KILOWATTS),
            (ratio, true.capture_width_ratio),
        ):
            (point,) = (point for point in chart.points if point.runs == condition.all_runs)
            assert abs(point.y - value) < min(point.y_error, 0.04 * value)


def test_each_sea_is_in_its_own_cell_with_its_uncertainty(results):
    view = CampaignView(results, "irregular", full=True)
    (chart,) = matrices(view, POWER)
    assert len(chart.tiles) == 5
    for condition in view.conditions:
        (tile,) = (tile for tile in chart.tiles if tile.point.runs == condition.runs)
        te, hm0, power = (condition.results[k].quantity for k in (PERIOD, INCIDENT_HEIGHT, POWER))
        assert abs(te.value * 30**0.5 - tile.point.x) <= tile.width / 2
        assert abs(hm0.value * 30 - tile.point.y) <= tile.height / 2
        shown = float(tile.lines[0]), float(tile.lines[1].lstrip("± ≥"))
        assert shown == pytest.approx(
            (power.value * TO_KILOWATTS, power.u95 * TO_KILOWATTS), rel=0.05
        )


def test_noise_about_a_round_height_does_not_split_a_row(results):
    sea = CampaignView(results, "irregular", False).conditions[0]
    seas = [
        with_results(
            sea, Result(INCIDENT_HEIGHT, Quantity(h * off, "m")), Result(PERIOD, Quantity(t, "s"))
        )
        for h in (0.05, 0.1)
        for t, off in ((1.5, 0.995), (2.0, 1.005), (2.0, 1.004))
    ]
    (chart,) = matrices(
        CampaignView(replace(results, conditions=tuple(seas)), "irregular", False), POWER
    )
    assert len({tile.point.y for tile in chart.tiles}) == 2
    assert sorted(tile.lines[2:] for tile in chart.tiles) == [
        (),
        (),
        ("mean of 2",),
        ("mean of 2",),
    ]


def test_boxes_agree_with_matplotlib(results):
    view = CampaignView(results, "regular", False)
    chart = uncertainty_boxes(view)
    place = next(x for x, name in chart.x_ticks if name.startswith("Power"))
    boxes = [box for box in chart.boxes if abs(box.x - place) < 0.5]
    for box, part in zip(boxes, ("u_a", "u_b", "u95"), strict=True):
        found = [condition.results[POWER].quantity for condition in view.conditions]
        (peer,) = boxplot_stats([100 * getattr(q, part) / q.value for q in found])
        assert (*box.quartiles, *box.whiskers) == pytest.approx(
            [peer[name] for name in ("q1", "med", "q3", "whislo", "whishi")]
        )


def test_a_drift_shows_in_run_order(results):
    random = np.random.default_rng(2)

    def note(each_run):
        conditions = []
        for condition in CampaignView(results, "regular", False).conditions:
            numbers = np.array([results.numbers[run] for run in condition.runs])
            values = 1 + each_run * numbers + random.normal(0, 1e-4, len(numbers))
            conditions.append(
                with_results(condition, Result(POWER, Quantity(1, "W"), tuple(values)))
            )
        return run_order(
            CampaignView(replace(results, conditions=tuple(conditions)), "regular", False), POWER
        ).note

    assert note(0).startswith("No drift is seen")
    assert note(0.001).startswith("A drift is seen at 95 %: the trend within conditions is 1.")


def test_a_regression_is_in_the_units_shown(results):
    view = CampaignView(results, "irregular", True)
    assert [p.name for p in parameters(view) if p.usual] == ["Hm0", "Te"]
    found = fit(view, POWER, RegressionTerms(("hm0",), squares=False))
    x, y = (
        [c.results[k].quantity.value for c in view.conditions] for k in (INCIDENT_HEIGHT, POWER)
    )
    slope = np.polyfit(x, y, 1)[0] * TO_KILOWATTS / 30
    assert found.regression.coefficients[1].value == pytest.approx(slope, rel=1e-4)
    assert (found.table.rows[1][0], found.table.rows[1][3]) == ("Hm0", "kW per m")
    assert all(len(chart.points) == 5 for chart in found.charts)
    with pytest.raises(InputError, match=r"no parameter 'wind'.*Hm0; Te"):
        fit(view, POWER, RegressionTerms(("wind",)))


def test_a_single_run_is_ringed_among_repeated_conditions(results):
    view = CampaignView(results, "regular", full=False)
    assert not curve(view, POWER).layers
    first = view.conditions[0]
    lone = replace(first, analysed=replace(first.analysed, runs=first.analysed.runs[:1]))
    conditions = tuple(lone if each is first else each for each in results.conditions)
    view = CampaignView(replace(results, conditions=conditions), "regular", full=False)
    (rings,) = curve(view, POWER).layers
    assert rings.arrays()[1] == pytest.approx([view.quantity(lone, POWER).value])
