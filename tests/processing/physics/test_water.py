import json

import numpy as np
import pytest

from processing.physics.dispersion import group_velocity, wave_number
from processing.physics.fluids import fresh_water_density


def test_water_density_matches_the_ittc_table(data):
    table = np.loadtxt(data / "reference/fresh-water-density.csv", delimiter=",", skiprows=1)
    assert [fresh_water_density(t) for t in table[:, 0]] == pytest.approx(table[:, 1], abs=2e-3)


def test_wave_numbers_match_mhkit(data):
    for case in json.loads((data / "reference/ValData1.json").read_text()).values():
        k = wave_number(case["w"], case["h"], 9.81)
        # The table's own frequencies meet the dispersion relation to seven digits only.
        assert k == pytest.approx(case["k"], rel=1e-6)
        assert np.sqrt(9.81 * k * np.tanh(k * case["h"])) == pytest.approx(case["w"], rel=1e-13)


def test_the_limits_of_shallow_and_deep_water():
    assert wave_number(0.0, 2.0) == 0
    assert group_velocity(0.0, 2.0) == pytest.approx(np.sqrt(9.80665 * 2))
    assert group_velocity(30.0, 5000.0) == pytest.approx(9.80665 / 60)
    assert wave_number(2 * np.pi / 15.8, 10.0) * 10 == pytest.approx(0.41, abs=0.005)
