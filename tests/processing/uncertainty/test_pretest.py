"""Degrees of freedom and cases in a planning budget, through the command."""

import pytest
from scipy import stats


@pytest.fixture
def planned(tankdaq, tmp_path):
    def run(text):
        path = tmp_path / "model.toml"
        path.write_text(text, "utf-8")
        return tankdaq("budget", path, "--json").json

    return run


def test_a_correlated_group_has_the_least_dof_of_its_inputs(planned):
    found = planned(
        "inputs.a = { value = 1, u = 0.3, dof = 4 }\ninputs.b = { value = 2, u = 0.5, dof = 30 }\n"
        "outputs.y = 'a + b'\ncorrelation = [{ inputs = ['a', 'b'], r = 0.5 }]"
    )["outputs"]["y"]["taylor"]
    # The variance is 0.3² + 0.5² + 2 × 0.5 × 0.3 × 0.5 = 0.7².
    expected = 0.7, 4, stats.t.ppf(0.975, 4) * 0.7
    assert (found["u_c"], found["dof"], found["U95"]) == pytest.approx(expected)


def test_a_case_replaces_limits_with_its_own_standard_uncertainty(planned):
    (curve,) = planned(
        "inputs.a = { value = 1, distribution = 'rectangular', half_width = 0.5 }\n"
        "inputs.gain = 1\noutputs.y = 'gain * a'\n"
        "[sweep]\ninput = 'gain'\nvalues = [1, 3]\ncase = [{ name = 'better', u = { a = 0.1 } }]"
    )["sweep"]["curves"]
    u95 = 0.95 * 0.1 * 3**0.5
    assert curve["U95"] == pytest.approx([u95, 3 * u95], rel=0.01)
