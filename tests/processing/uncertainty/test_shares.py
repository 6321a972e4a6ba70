"""How a budget sums its sources, to first order and by Monte Carlo."""

import GTC
import numpy as np
import pytest
from scipy import stats

from processing.results.run import Key
from processing.uncertainty.assessment import assess

POWER = Key("power", "owc")


def test_shares_and_first_order_intervals_are_those_of_gtc(bench):
    stated = (
        "[tolerances]\ndischarge_coefficient = { distribution = 't', u = '2 %', dof = 4 }\n"
        "orifice_area_m2 = { u = '1 %' }"
    )
    sizes = np.array([0.99, 1.0, 1.02])
    budget = assess([bench.run(stated, size=size) for size in sizes]).budgets[POWER]
    parts = {
        "discharge coefficient": GTC.ureal(1, 0.02, 4),
        "orifice area": GTC.ureal(1, 0.01),
        "scatter between runs": GTC.type_a.estimate(sizes**1.5 / np.mean(sizes**1.5)),
    }
    cd, area, scatter = parts.values()
    type_b, whole = cd * area, cd * area * scatter
    expected = {title: (part.u / whole.u) ** 2 for title, part in parts.items()}
    assert {s.title: s.share for s in budget.shares if s.u} == pytest.approx(expected, rel=1e-3)
    for found, peer in ((budget.first_order_u95, whole), (budget.type_b_u95, type_b)):
        u95 = stats.t.ppf(0.975, peer.df) * peer.u
        assert found / budget.quantity.value == pytest.approx(u95, rel=1e-3)


def test_the_trials_draw_each_sensors_own_error_apart(bench):
    run = bench.run("[tolerances.sensors.pressure]\naccuracy = { u = '1 %' }")
    budget = assess([run]).budgets[POWER]
    # The power goes as p^1.5, and p is the mean of two sensors.
    expected = 1.96 * 1.5 * 0.01 / np.sqrt(2) * budget.quantity.value
    assert budget.quantity.u95 == pytest.approx(expected, rel=0.03)
    assert budget.trials().half_intervals[-1] == pytest.approx(expected, rel=0.03)
