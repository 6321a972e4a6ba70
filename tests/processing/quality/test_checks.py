import numpy as np
import pytest
from scipy import stats

from config.errors import InputError
from processing.campaign.orifice import fit_in_situ, obstacle
from processing.quality.outliers import chauvenet, grubbs
from processing.quality.scatter import correlation_matrix, series_of
from processing.results.run import Key
from tests.processing.records import analyse, channel, clock

T = clock(30)


def test_grubbs_on_the_nist_handbooks_example():
    masses = np.array([199.31, 199.53, 200.19, 200.82, 201.92, 201.95, 202.18, 245.57])
    assert np.flatnonzero(grubbs(masses)).tolist() == [7]


def test_grubbs_flags_one_clean_sample_in_twenty():
    samples = np.random.default_rng(1).normal(size=(2000, 15))
    assert np.mean([grubbs(sample).any() for sample in samples]) == pytest.approx(0.05, abs=0.012)


def test_chauvenet_and_missing_values():
    values = np.array([9, 10, np.nan, 10, 10, 11, 50])
    assert np.flatnonzero(chauvenet(values)).tolist() == [6]
    assert not chauvenet(np.ones(9)).any()


def test_a_spoilt_wave_is_flagged_where_it_happened():
    noise = np.random.default_rng(2).normal(0, 3e-4, (2, len(T)))
    wave = 0.03 * np.sin(np.pi * T)
    spoilt = wave * np.where((T > 14) & (T < 16), 1.1, 1) + noise[1]
    runs = [analyse([wave + noise[0]]), analyse([spoilt])]
    series = series_of(runs, Key("height", "wp"))
    assert series.runs[series.by_grubbs].tolist() == [1]
    assert series.starts_s[series.by_grubbs] == pytest.approx([14], abs=0.02)
    assert any("Outlier" in warning and "15.0 s" in warning for warning in runs[1].warnings)
    assert not any("Outlier" in warning for warning in runs[0].warnings)
    assert len(series.lagged()[0]) == len(series.values) - 2
    assert series.normal_scores()[0] == pytest.approx(stats.probplot(series.values)[0][0], abs=0.05)
    matrix = correlation_matrix(runs, [Key("height", "wp"), Key("amplitude", "wp")])
    assert matrix[0, 1] > 0.99


def chamber_run(rise, law, direction="both", orifice=0.00112):
    rig = (
        f'[[chamber]]\nname = "c"\npressure = ["p"]\nlevel = ["wp"]\ndirection = "{direction}"\n'
        f"area_m2 = 0.168\norifice_area_m2 = {orifice}\n"
        "[tolerances]\narea_m2 = { u = 0.00168 }\n" + channel("wp") + channel("p", "pressure")
    )
    flow = 0.168 * rise * np.pi * np.cos(np.pi * T)
    pressure = law(flow) * np.where((flow > 0) & (direction == "inhale"), 0.02, 1)
    noise = np.random.default_rng(3).normal(size=(2, len(T)))
    return analyse([rise * np.sin(np.pi * T) + 1e-4 * noise[0], pressure + noise[1]], rig)


def orifice(cd):
    return lambda flow: 0.6 * flow * np.abs(flow) / (cd * 0.00112) ** 2


@pytest.mark.parametrize("direction", ["both", "inhale"])
def test_cd_is_recovered_with_type_a_from_the_runs(direction):
    cases = ((0.02, 0.60), (0.03, 0.61), (0.04, 0.62))
    runs = [chamber_run(rise, orifice(cd), direction) for rise, cd in cases]
    found = fit_in_situ(runs, "c", "discharge_coefficient")
    assert [fit.value for fit in found.fits] == pytest.approx([0.60, 0.61, 0.62], rel=0.002)
    assert found.quantity.u_a == pytest.approx(0.01 / np.sqrt(3), rel=0.1)
    assert found.type_a.dof == 2
    # Cd is proportional to the chamber's area, the one source that is stated.
    assert found.quantity.u_b == pytest.approx(0.0061, rel=0.01)
    assert "orifice area" in " ".join(found.quantity.missing)
    kept = found.fits[0].pressure_pa[found.fits[0].kept]
    assert np.abs(kept).min() > 0.19 * np.abs(kept).max()
    assert (kept.max() < 0) == (direction == "inhale")


def test_damping_is_recovered_and_one_run_has_no_type_a():
    found = fit_in_situ([chamber_run(0.03, lambda flow: 2e4 * flow)], "c", "damping")
    assert found.quantity.value == pytest.approx(2e4, rel=0.002)
    assert found.quantity.u_a is None
    assert found.flow_at(np.array([200.0])) == pytest.approx(0.01, rel=0.002)


def test_runs_that_cannot_give_one_coefficient_are_refused():
    assert "signs" in obstacle(chamber_run(0.03, lambda flow: -2e4 * flow), "c", "damping")
    runs = [chamber_run(0.03, orifice(0.6), orifice=area) for area in (0.00112, 0.002)]
    with pytest.raises(InputError, match="different orifices"):
        fit_in_situ(runs, "c", "discharge_coefficient")
