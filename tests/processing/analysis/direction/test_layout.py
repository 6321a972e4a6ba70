import numpy as np
import pytest

from processing.analysis.direction.layout import Layout


def layout(*places):
    return Layout(tuple(map(str, range(len(places)))), places)


def test_the_co_array_has_every_lag_both_ways():
    lags = layout((1, 1), (2, 1), (1, 3)).co_array_m.round(9).tolist()
    assert sorted(lags) == [[-1, 0], [-1, 2], [0, -2], [0, 2], [1, -2], [1, 0]]


def test_a_square_aliases_waves_of_about_twice_its_side():
    # Its beam is cos²(Δk·side/2) along a side, which is back to 0.95 just short of 2π.
    gap = 2 * (np.pi - np.arccos(0.95**0.5)) / 0.5
    square = layout((0, 0), (0.5, 0), (0, 0.5), (0.5, 0.5))
    assert square.unambiguous_m == pytest.approx(4 * np.pi / gap, rel=0.05)
    assert "too large" in square.misfit(0.9)
    assert square.misfit(3.0) is None
    assert "too small" in square.misfit(7.2)
