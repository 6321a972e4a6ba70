import numpy as np
import pytest
from scipy import stats

from processing.calibration.record import Reference
from processing.uncertainty.assessment import assess

STEPS = np.linspace(-1, 1, 9)


KNOWN_TANK = """[tolerances]
beach_reflection = 0
model_reflection = 0
discharge_coefficient = 0
"""


def verdict(bench, sizes, extra=KNOWN_TANK, **more):
    return assess([bench.run(extra, size=size, wiggle=0.002, **more) for size in sizes]).verdict


def test_three_close_runs_are_enough_and_fewer_are_not(bench):
    assert verdict(bench, [1.0]).summary == "About 2 more runs"
    assert verdict(bench, [1.0, 1.001]).summary == "About 1 more run"
    enough = verdict(bench, [1.0, 1.001, 0.998])
    assert (enough.state, enough.more_runs) == ("enough", 0)
    assert "the budget lacks" in enough.text


def test_the_runs_still_needed_follow_from_students_t(bench):
    sizes = np.array([0.975, 1.0, 1.025])
    scatter = np.std(sizes**1.5, ddof=1)
    total = next(m for m in range(3, 99) if stats.t.ppf(0.975, m - 1) * scatter / m**0.5 <= 0.05)
    found = verdict(bench, sizes)
    assert (found.state, found.more_runs) == ("more_runs", total - 3)
    assert "power is at ±9.3 %" in found.reason


def test_targets_come_from_the_rig(bench):
    sizes = [0.99, 1.0, 1.01]
    assert verdict(bench, sizes).state == "enough"
    assert verdict(bench, sizes, KNOWN_TANK + "[targets]\nruns = 5").more_runs == 2
    assert verdict(bench, sizes, "[targets]\nwaves = 60").more_runs == 2
    assert "wave height" in verdict(bench, sizes, "[targets]\nheight_percent = 1").reason


@pytest.mark.parametrize(
    ("sizes", "odd"),
    [([1.0, 1.003, 1.08], "run 3"), ([1.0, 0.85, 1.01, 0.99, 1.005], "run 2"), ([1, 1.3], "run 2")],
)
def test_a_run_that_disagrees_is_named(bench, sizes, odd):
    found = verdict(bench, sizes)
    assert (found.state, found.run) == ("disagrees", odd)


def test_wide_scatter_is_no_disagreement(bench):
    assert verdict(bench, [0.95, 1.0, 1.06]).state == "more_runs"
    assert verdict(bench, [0.7, 1.0, 1.3]).summary == "Over 20 more runs"


def test_the_run_that_causes_the_scatter_is_named(bench):
    runs = [
        bench.run(KNOWN_TANK, size=size, scatter=scatter)
        for size, scatter in ((0.94, 0.1), (1.0, 0.002), (1.002, 0.002))
    ]
    found = assess(runs, ["a", "b", "c"]).verdict
    assert (found.state, found.run) == ("more_runs", "a")
    assert "comes from a" in found.text
    assert verdict(bench, [0.95, 1.0, 1.06, 0.97]).run is None


def test_a_drifting_run_is_not_steady_and_its_warning_names_it(bench):
    found = assess([bench.run(), bench.run(growth=0.2), bench.run()], ["a", "b", "c"])
    assert (found.verdict.state, found.verdict.run) == ("not_steady", "b")
    assert any(warning.startswith("b: Not steady") for warning in found.warnings)


def test_more_runs_do_not_help_a_poor_calibration(bench):
    poor = [
        bench.calibration(name, 500 * STEPS, STEPS, reference=Reference("gauge", 0.03))
        for name in ("p1", "p2")
    ]
    found = verdict(bench, [1.0, 1.002, 0.999], calibrations=poor)
    assert (found.state, found.more_runs) == ("limited", None)
    assert found.text.startswith("More runs will not help: the pressure calibration dominates")
    early = verdict(bench, [1.0], calibrations=poor)
    assert (early.more_runs, "pressure calibration dominates" in early.reason) == (2, True)


def test_scattered_runs_without_the_model_ask_for_more_of_those(bench):
    runs = [bench.run(size=size) for size in (1.0, 1.001, 0.999)]
    runs += [bench.run(size=size, with_model=False) for size in (0.99, 1.01)]
    found = assess(runs).verdict
    assert (found.summary, found.with_model) == ("About 1 more run without the model", False)
