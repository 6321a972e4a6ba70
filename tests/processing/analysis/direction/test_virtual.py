"""A few seas of the virtual test of Pascal (2012), of which benchmarks/direction.py runs many."""

import numpy as np
import pytest

from benchmarks import direction as virtual


@pytest.mark.parametrize("spread_deg", [5, 10, 15, 20])
@pytest.mark.parametrize("repeat", [True, False])
def test_direction_spread_and_height_are_within_the_targets(spread_deg, repeat):
    system, values = virtual.one_system(500, spread_deg)
    estimates = virtual.analysed(values, repeat)
    assert list(estimates) == ["Phase fit", "MMLM", "MLM"][not repeat :]
    for found in estimates.values():
        assert len(found.systems) == 1
        assert (np.abs(system.errors(found)) < (1, 2, 5)).all()


@pytest.mark.parametrize("seed", [500, 501])
def test_two_systems_thirty_degrees_apart_are_told_apart(seed):
    systems, values = virtual.two_systems(seed, 5)
    for found in virtual.analysed(values).values():
        errors = virtual.pair_errors(systems, found)
        assert len(errors) == 2
        assert (np.abs(errors)[:, :2] < (1, 2)).all()
