"""A balance's matrix, fitted to a table of loads and readings."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import lstsq

from app.workflows.campaign.creating import create_campaign

LOADS, READINGS = ["Fx", "Fy", "Fz", "Mx", "My", "Mz"], [f"v{n}" for n in range(1, 7)]
GAINS = np.array([100, 100, 100, 20, 20, 20])
MATRIX = GAINS[:, None] * (0.99 * np.eye(6) + 0.01)
SINGLE = np.vstack([np.zeros(6), np.diag(GAINS), -np.diag(GAINS), np.diag(GAINS) / 2])


@pytest.fixture
def fit(tankdaq, tmp_path):
    def run(loads, *options, names=LOADS, scale=1, applied=None, spoil=0):
        noise = np.random.default_rng(2).normal(0, 1e-4, loads.shape)
        readings = np.linalg.solve(MATRIX, (loads - 3).T).T + noise
        readings[-1, 0] += spoil
        table = pd.DataFrame(np.hstack([readings, loads * scale]), columns=READINGS + names)
        table.to_csv(tmp_path / "loads.csv", index=False)
        columns = ("--reading", ",".join(READINGS), "--applied", ",".join(applied or names))
        return tankdaq("calibrate", "matrix", tmp_path / "loads.csv", *columns, *options)

    return run


def test_the_shared_table_of_loads(tankdaq, data):
    path = data / "awkward-records" / "balance-loads.csv"
    columns = ("--reading", ",".join(READINGS), "--applied", "7, 8, 9, 10, 11, 12")
    found = tankdaq("calibrate", "matrix", path, *columns, "--json").json
    assert_allclose(found["matrix"] / GAINS[:, None], MATRIX / GAINS[:, None], atol=5e-4)
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    design = np.column_stack([np.ones(len(table)), table[:, :6]])
    solution, squares, *_ = lstsq(design, table[:, 6:])
    assert_allclose(found["offsets"], solution[0], atol=1e-10)
    assert_allclose(found["see"], np.sqrt(squares / (len(table) - 7)))
    assert_allclose(found["residuals"], (table[:, 6:] - design @ solution).T, atol=1e-10)
    assert tankdaq("calibrate", "matrix", path, *columns).out.count("SEE = ") == 6


def test_it_is_filed_in_si_units_whatever_the_order(fit, tmp_path):
    campaign = create_campaign(tmp_path / "basin")
    names = [f"{name} [kN]" for name in LOADS[:3]] + LOADS[3:]
    options = ("--campaign", campaign.folder, "--anyway", "--json")
    outcome = fit(SINGLE, *options, names=names, scale=[1e-3] * 3 + [1] * 3, applied=LOADS[::-1])
    assert_allclose(outcome.json["matrix"][-1], MATRIX[0] / 1000, atol=1e-4)
    filed = campaign.calibrations.history()[-1]
    assert (filed.channels, len(filed.points)) == (campaign.rig().balances[0].channels, 19)
    rows = np.array([curve.coefficients for curve in filed.curves])
    assert_allclose(rows, np.column_stack([[3] * 6, MATRIX]), atol=0.05)


@pytest.mark.parametrize(
    ("loads", "names", "cause"),
    [
        (SINGLE[SINGLE[:, 4] == 0], LOADS, "No load changes My. Add a force along x at an offset"),
        (SINGLE[SINGLE[:, 4] == 0], list("ABCDEF"), "No load changes E. Add a load of E alone"),
        (SINGLE[:, [0, 1, 2, 3, 0, 5]], LOADS, "cannot tell Fx and My apart"),
        (np.tile(SINGLE[1:7], (2, 1)), LOADS, "Add a step with no load"),
        (SINGLE[:7], LOADS, "Take at least 8"),
    ],
)
def test_an_undetermined_schedule_is_refused(fit, loads, names, cause):
    outcome = fit(loads, "--json", names=names)
    assert (outcome.status, outcome.out) == (2, "")
    assert cause in outcome.err


def test_a_small_range_is_no_missing_load(fit):
    assert fit(SINGLE * [0.025, 1, 1, 1, 1, 1]).status == 0


def test_a_wrong_row_is_pointed_out_and_not_filed(fit, tmp_path):
    outcome = fit(SINGLE, spoil=0.5)
    assert "the SEE of Fx is" in outcome.err
    assert "on line 20" in outcome.out
    campaign = create_campaign(tmp_path / "basin")
    before = campaign.calibrations.history()
    assert "over the limit" in fit(SINGLE, "--campaign", campaign.folder, spoil=0.5).err
    assert campaign.calibrations.history() == before
