"""The verdict just to each side of its limits. The power of a run goes as its size^1.5."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from processing.uncertainty.assessment import assess
from tests.processing.records import analyse, channel, clock


def verdict(bench, powers, extra=""):
    return assess([bench.run(extra, size=p ** (2 / 3)) for p in powers], scope="main").verdict


@pytest.mark.parametrize(("reach", "state"), [(0.95, "more_runs"), (1.05, "disagrees")])
def test_a_run_disagrees_beyond_grubbss_critical_value(bench, reach, state):
    others = [0.97, 0.99, 1.01, 1.03]
    # Grubbs's table gives 1.715 for five values, two-sided at 5 %.
    off = brentq(lambda off: stats.zscore([*others, 1 + off], ddof=1)[-1] - 1.715, 0.05, 1)
    assert verdict(bench, [*others, 1 + reach * off]).state == state


def test_of_two_runs_one_disagrees_beyond_four_times_the_target(bench):
    assert verdict(bench, [1, 1.19]).state == "more_runs"
    assert "power is 21 % higher" in verdict(bench, [1, 1.21]).reason
    assert "power is 21 % lower" in verdict(bench, [1, 0.79]).reason


def test_type_b_leaves_less_of_the_target_for_the_scatter(bench):
    allowed = np.sqrt(0.05**2 - (1.96 * 0.017) ** 2)
    total = next(m for m in range(3, 99) if stats.t.ppf(0.975, m - 1) * 0.04 / m**0.5 <= allowed)
    stated = "[tolerances]\ndischarge_coefficient = { u = '1.7 %' }"
    assert verdict(bench, [0.96, 1, 1.04], stated).more_runs == total - 3


def test_loads_are_judged_down_to_a_fifth_of_the_largest():
    amplitudes = {"surge": 100, "heave": 21, "sway": 19}
    wave = np.sin(np.pi * clock(30, 50))
    rig = "".join(channel(name, "force") for name in amplitudes)
    run = analyse([size * wave for size in amplitudes.values()], rig, 50.0)
    assert {goal.key.owner for goal in assess([run]).verdict.goals} - {""} == {"surge", "heave"}
