"""Our own models against GTC, and against closed forms."""

import math
from dataclasses import replace
from datetime import timedelta

import GTC
import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from config.errors import InputError
from config.rig import parse_rig
from config.wave import parse_wave
from processing.calibration.record import Reference
from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    KH,
    PERIOD,
    WAVE_POWER,
)
from processing.results.run import Key
from processing.uncertainty.assessment import assess
from processing.uncertainty.type_b.residuals import split_see
from tests.processing.records import analyse, channel, clock
from tests.processing.uncertainty.shares import share

G = 9.80665
HEIGHT, POWER = Key("height", "wp"), Key("power", "owc")
BY_LEVEL, BY_DAMPING = Key("power_level", "owc"), Key("power_linear", "owc")
STEPS = np.array([0, 1, 2, 3, 4, 3, 2, 1, 0, -1, -2, -3, -4, -3, -2, -1, 0]) / 4
TOLERANCES = """
[tolerances]
depth_m = 0.01
width_m = { distribution = "triangular", half_width = 0.006 }
water_density_kg_m3 = { u = 2 }
air_density_kg_m3 = { distribution = "arcsine", half_width = "2 %" }
area_m2 = "1 %"
orifice_area_m2 = { u = "0.7 %" }
discharge_coefficient = { distribution = "t", u = 0.01, dof = 6 }
damping_pa_s_m3 = { u = 300 }
level_surface = "2 %"
clock = "0.3 %"
sensors.elevation = { accuracy = { u = "0.5 %" } }
sensors.pressure = { accuracy = "1 %" }
"""


def gtc_models(sizes, empty_sizes):
    """The same experiment, written out for GTC. Sizes are those of each run's signals."""
    ureal, uniform = GTC.ureal, GTC.type_b.uniform
    depth, width = ureal(0.5, uniform(0.01)), ureal(0.6, GTC.type_b.triangular(0.006))
    water, air = ureal(1000, 2), ureal(1.2, GTC.type_b.arcsine(0.024))
    area, orifice = ureal(0.16, uniform(0.0016)), ureal(0.001, 7e-6)
    cd, damping, surface = ureal(0.64, 0.01, 6), ureal(12000, 300), ureal(1, uniform(0.02))
    period = ureal(2, uniform(0.006))
    height, level = 0.06 * ureal(1, 0.005), 0.04 * ureal(1, 0.005)
    pressure = 125 * (ureal(1, uniform(0.01)) + ureal(1, uniform(0.01)))
    target = (2 * math.pi / period) ** 2 * depth / G
    kh = brentq(lambda x: x * math.tanh(x) - target.x, 0.1, 10)
    # One Newton step from the root carries the derivatives of the implicit function.
    kh -= (kh * math.tanh(kh) - target) / (math.tanh(kh) + kh / math.cosh(kh) ** 2)
    speed = math.pi * depth / (period * kh) * (1 + 2 * kh / GTC.sinh(2 * kh))
    stroke = math.gamma(1.25) / (math.sqrt(math.pi) * math.gamma(1.75))  # mean of |cos|^1.5

    def repeated(model, sizes, exponent):
        return model * GTC.type_a.estimate([size**exponent for size in sizes])

    power = repeated(cd * orifice * GTC.sqrt(2 / air) * pressure**1.5 * stroke, sizes, 1.5)
    wave_power = repeated(water * G * height**2 * speed / 8, empty_sizes, 2)
    return {
        INCIDENT_HEIGHT: repeated(height, empty_sizes, 1),
        PERIOD: period,
        KH: kh,
        WAVE_POWER: wave_power,
        POWER: power,
        BY_LEVEL: repeated(pressure * area * surface * level * math.pi / period, sizes, 2),
        BY_DAMPING: repeated(pressure**2 / (2 * damping), sizes, 2),
        Key("amplitude", "p1"): repeated(250 * ureal(1, uniform(0.01)), sizes, 1),
        CAPTURE_WIDTH_RATIO: power / (wave_power * width),
    }


def test_every_model_agrees_with_gtc(bench):
    sizes, empty_sizes = (0.99, 1.0, 1.02), (0.985, 1.0, 1.005, 1.01)
    runs = [bench.run(TOLERANCES, size=size) for size in sizes]
    runs += [bench.run(TOLERANCES, size=size, with_model=False) for size in empty_sizes]
    found = assess(runs)
    for key, expected in gtc_models(sizes, empty_sizes).items():
        quantity = found.quantities[key]
        assert quantity.value == pytest.approx(expected.x, rel=1e-3), key
        assert quantity.u_c == pytest.approx(expected.u, rel=1e-3), key
        assert 1 / (quantity.dof or math.inf) == pytest.approx(1 / expected.df, 2e-3, 1e-6), key
    assert "reflection from the model" not in found.quantities[CAPTURE_WIDTH_RATIO].missing


def test_monte_carlo_follows_each_distribution_and_not_the_normal_law(bench):
    found = assess([bench.run("[tolerances]\nclock = '1 %'")]).budgets[PERIOD]
    assert found.quantity.u95 == pytest.approx(0.95 * 0.02, rel=0.002)
    assert found.first_order_u95 == pytest.approx(1.96 * 0.02 / math.sqrt(3), rel=0.002)
    two = assess([bench.run(size=size) for size in (0.98, 1.02)]).budgets[HEIGHT]
    assert two.quantity.u95 == pytest.approx(stats.t.ppf(0.975, 1) * 0.0012, rel=0.005)
    assert two.trials().u is None
    assert two.trials().interval95 == pytest.approx(two.interval95, rel=1e-5)


def test_a_formula_is_worked_out_in_full_for_each_trial(bench):
    found = assess([bench.run("[tolerances]\ndamping_pa_s_m3 = '40 %'")]).budgets[BY_DAMPING]
    ends = found.quantity.value / (1 + 0.38), found.quantity.value / (1 - 0.38)
    assert found.interval95 == pytest.approx(ends, rel=0.002)


def test_what_is_not_stated_is_missing_and_only_where_it_matters(bench):
    quantities = assess([bench.run(scatter=0.01)]).quantities
    power, height = quantities[POWER], quantities[HEIGHT]
    assert (power.u_b, power.u_c) == (None, power.u_a)
    assert {"scatter between runs", "discharge coefficient", "air density"} < set(power.missing)
    assert "pressure accuracy (p1, p2)" in power.missing
    assert set(height.missing) == {
        "scatter between runs",
        "probe accuracy (wp)",
        "probe gain drift (wp)",
    }
    assert "probe zero (wp)" in quantities[Key("mean", "wp")].missing
    assert "water depth" in quantities[KH].missing


def test_a_fit_enters_by_its_covariance_as_gtc_has_it(bench):
    # Up and down differ, but the levels' means are straight: all scatter, and no lack of fit.
    applied = np.repeat([-0.2, -0.1, 0.0, 0.1, 0.2], 2)
    readings = 40 * applied + 0.04 * np.tile([1, -1], 5)
    run = bench.run(calibrations=[bench.calibration("wp", applied, readings)])
    budget = assess([run]).budgets[HEIGHT]
    slope = GTC.type_a.line_fit(readings.tolist(), applied.tolist()).slope
    fit = share(budget, "probe calibration fit")
    assert (fit.u / budget.quantity.value, fit.dof) == pytest.approx((slope.u / slope.x, slope.df))
    assert budget.quantity.u95 == pytest.approx(stats.t.ppf(0.975, 8) * fit.u, rel=0.03)
    assert "probe reference (wp)" in budget.quantity.missing


def test_the_see_is_split_into_scatter_and_shape(bench):
    random = np.random.default_rng(1)
    applied = np.tile(0.2 * STEPS, 8)
    slips = random.normal(0, 1e-4, len(applied))
    for shape in (0.002 * (applied / 0.2) ** 2, 0.001 * np.sin(9 * applied / 0.2)):
        calibration = bench.calibration("wp", applied, 40 * (applied + shape + slips))
        split = split_see(calibration, "wp")
        straight = np.polyval(np.polyfit(applied, shape, 1), applied)
        assert split.scatter == pytest.approx(1e-4, rel=0.2)
        assert split.lack_of_fit == pytest.approx(np.std(shape - straight), rel=0.05)
    few = bench.calibration("wp", [-0.2, 0.0, 0.2], [-8.0, 0.1, 8.0])
    assert split_see(few, "wp").lack_of_fit > 0


def test_lack_of_fit_does_not_cancel_in_a_height_and_the_whole_see_is_offered(bench):
    applied = 0.2 * STEPS
    bent = bench.calibration("wp", applied, 40 * (applied + 0.004 * STEPS**3))
    budget = assess([bench.run(calibrations=[bent])]).budgets[HEIGHT]
    # What this sensor really makes of a 60 mm wave, less 60 mm.
    error = abs(bent.curves[0].coefficients[1] * 80 * (0.03 + 0.004 * 0.15**3) - 0.06)
    assert 0.5 * error < share(budget, "probe lack of fit").u < 1.5 * error
    whole = assess([bench.run("[tolerances]\nsee = 'whole'", calibrations=[bent])])
    assert whole.quantities[HEIGHT].u_b == pytest.approx(2**0.5 * bent.curves[0].see, rel=1e-3)
    assert any("whole SEE" in warning for warning in whole.warnings)


def test_sensors_set_against_one_reference_share_its_error(bench):
    def reference_u(*names):
        calibrations = [
            bench.calibration(sensor, 500 * STEPS, STEPS, reference=Reference(name, 0.01))
            for sensor, name in zip(("p1", "p2"), names, strict=True)
        ]
        budget = assess([bench.run(calibrations=calibrations)]).budgets[POWER]
        return share(budget, "pressure reference").u / budget.quantity.value

    assert reference_u("A", "A") == pytest.approx(0.015, rel=1e-3)
    assert reference_u("A", "B") == pytest.approx(0.015 / math.sqrt(2), rel=1e-3)


def test_drift_is_as_stated_unless_a_check_found_more(bench):
    calibration = bench.calibration("wp", 0.2 * STEPS, STEPS)
    stated = "[tolerances.sensors.wp]\ngain_drift = '1 %'"
    for drift, limit in ((None, 0.01), (0.002, 0.01), (-0.03, 0.03)):
        checked = replace(calibration, curves=(replace(calibration.curves[0], drift=drift),))
        budget = assess([bench.run(stated, calibrations=[checked])]).budgets[HEIGHT]
        assert share(budget, "probe gain drift").u == pytest.approx(0.06 * limit / 3**0.5, rel=1e-3)


def test_an_in_situ_cd_shares_the_draws_of_the_readings(bench):
    adopted = "in_situ = 'discharge_coefficient'\nin_situ_relative_u = 0.004\nin_situ_dof = 4\n"
    found = assess([bench.run(TOLERANCES, adopted)])
    orifice, level = (found.quantities[key] for key in (POWER, BY_LEVEL))
    # Cd ∝ q/√p, so the power's p^1.5 falls to p, and it is as sure as that by level.
    expected = math.hypot(level.u_b / level.value, 0.004)
    assert orifice.u_b / orifice.value == pytest.approx(expected, rel=1e-3)
    assert not {"orifice area", "air density"} & {s.title for s in found.budgets[POWER].shares}
    assert any("no independent check" in warning for warning in found.warnings)

    drift = "[tolerances.sensors.pressure]\ngain_drift = { u = '1 %' }"
    calibrations = [bench.calibration(name, 500 * STEPS, STEPS) for name in ("p1", "p2")]
    for hours, exponent in ((1, 1.0), (-1, math.hypot(1.5, 0.5))):
        when = f"in_situ_made = {(bench.made + timedelta(hours=hours)).isoformat()}"
        run = bench.run(drift, adopted + when, calibrations=calibrations)
        budget = assess([run]).budgets[POWER]
        relative = share(budget, "pressure gain drift").u / budget.quantity.value
        assert relative == pytest.approx(0.01 * exponent / math.sqrt(2), rel=1e-3)


def test_a_pressure_zero_counts_in_a_valved_chamber(bench):
    run = bench.run("[tolerances.sensors.pressure]\nzero_drift = { u = 2 }", "direction = 'inhale'")
    # The mean of p²/δ over the working half-cycle moves by 2·P/(π·δ) for each pascal.
    expected = 2 * 250 / (math.pi * 12000) * 2 / math.sqrt(2)
    assert assess([run]).quantities[BY_DAMPING].u_b == pytest.approx(expected, rel=0.005)


def test_the_band_is_the_interval_at_each_phase(bench):
    band = assess([bench.run("[tolerances]\ndischarge_coefficient = '10 %'")]).bands[POWER]
    strong = band.mean > 0.1
    assert band.high[strong] == pytest.approx(1.095 * band.mean[strong], rel=0.002)
    assert band.low[strong] == pytest.approx(0.905 * band.mean[strong], rel=0.002)


def test_a_take_off_and_a_reflection_analysis_follow_their_gains():
    t, omega = clock(30), np.pi
    k = brentq(lambda k: G * k * math.tanh(0.5 * k) - omega**2, 0.1, 10)
    places = {"a": 0.0, "b": 0.5, "c": 1.2}
    rig = (
        "[tank]\ndepth_m = 0.5\n[analysis]\nreflection = ['a', 'b', 'c']\n"
        "[[take_off]]\nname = 'buoy'\nkind = 'linear'\neffort = 'f'\nmotion = 'z'\n"
        "[tolerances.sensors]\nelevation.accuracy = { u = '1 %' }\n"
        "f.accuracy = { u = '3 %' }\nz.accuracy = { u = '4 %' }\n"
        + "".join(channel(name, x_m=x) for name, x in places.items())
        + channel("f", "force")
        + channel("z", "displacement")
    )
    probes = [0.03 * np.cos(omega * t - k * x) for x in places.values()]
    found = assess([analyse([*probes, 20 * np.cos(omega * t), 0.1 * np.sin(omega * t + 1)], rig)])
    power, height = found.quantities[Key("power", "buoy")], found.quantities[INCIDENT_HEIGHT]
    assert power.u_b == pytest.approx(0.05 * power.value, rel=1e-3)
    positions = np.array(list(places.values()))
    design = np.exp(-1j * k * np.outer(positions, [1, -1]))
    weights = (np.linalg.pinv(design)[0] * design[:, 0]).real
    assert height.u_b == pytest.approx(0.01 * 0.06 * np.linalg.norm(weights), rel=1e-3)


def test_a_reservoir_follows_its_probe_and_its_flow_meter_by_their_parts():
    t = clock(30)
    rig = (
        "[analysis]\nphase_reference = 'wp'\n[[take_off]]\nname = 'top'\nkind = 'overtopping'\n"
        "motion = 'level'\noutflow = 'q'\narea_m2 = 0.5\ncrest_m = 0.05\n"
        "[tolerances]\narea_m2 = { u = '2 %' }\n"
        "sensors.level.accuracy = { u = '1 %' }\nsensors.q.accuracy = { u = '3 %' }\n"
        + channel("wp")
        + channel("level")
        + channel("q", "flow")
    )
    # A quarter of the inflow stays, and three quarters are metered as they leave.
    level = 2e-4 * t + 1e-5 * np.sin(np.pi * t)
    run = analyse([0.03 * np.sin(np.pi * t), level, np.full(len(t), 3e-4)], rig)
    power = assess([run]).quantities[Key("power", "top")]
    expected = math.hypot(0.25 * 0.02, 0.25 * 0.01, 0.75 * 0.03)
    assert power.u_b / power.value == pytest.approx(expected, rel=0.005)


def test_a_decays_quadratic_damping_follows_the_gain():
    t = clock(30)
    swing = 0.05 * np.exp(-0.1 * t) / (1 + 0.5 * (1 - np.exp(-0.1 * t))) * np.cos(np.pi * t)
    rig = "[tolerances.sensors.wp]\ngain_drift = { u = '2 %' }\n" + channel("wp")
    found = assess([analyse([swing], rig, target=parse_wave("decay"))])
    damping = found.quantities[Key("quadratic_damping")]
    assert damping.u_b == pytest.approx(0.02 * damping.value, rel=1e-3)


def test_a_sea_has_the_same_budget():
    t, random = clock(400, 20), np.random.default_rng(4)
    hz = np.linspace(0.4, 0.8, 150)
    sea = 0.002 * np.cos(2 * np.pi * (np.outer(t, hz) + random.random(len(hz)))).sum(axis=1)

    def result(depth_m):
        rig = (
            f"[tank]\ndepth_m = {depth_m}\n[model]\nwidth_m = 1\n[analysis]\nincident = 'wp'\n"
            "[[chamber]]\nname = 'owc'\npressure = ['p']\nflow = 'linear'\ndamping_pa_s_m3 = 9e3\n"
            "[tolerances]\ndepth_m = { u = 0.01 }\nsensors.wp.accuracy = { u = '1 %' }\n"
            "sensors.p.accuracy = { u = '2 %' }\n" + channel("wp") + channel("p", "pressure")
        )
        return analyse([sea, 5000 * sea], rig, 20.0)

    found = assess([result(0.5)])
    assert found.runs[0].kind == "irregular"
    for key, relative in ((Key("hm0", "wp"), 0.01), (INCIDENT_HEIGHT, 0.01), (POWER, 0.04)):
        quantity = found.quantities[key]
        assert quantity.u_b == pytest.approx(relative * quantity.value, rel=1e-3)
    parts = found.runs[0].measures[POWER].samples
    assert found.quantities[POWER].u_a == pytest.approx(stats.sem(parts))
    deeper, shallower = (result(depth).measures[WAVE_POWER].value for depth in (0.51, 0.49))
    by_depth = share(found.budgets[WAVE_POWER], "water depth")
    assert by_depth.u == pytest.approx((deeper - shallower) / 2, rel=0.01)
    assert found.quantities[CAPTURE_WIDTH_RATIO].u95 > 0


def test_figures_are_seeded_and_the_same_in_any_scope(bench):
    def power(extra, scope="all"):
        return assess([bench.run(TOLERANCES + extra, wiggle=0.01)], scope=scope).quantities[POWER]

    assert power("") == power("", "main")
    assert power("seed = 2").u95 != power("").u95
    assert power("seed = 2").u95 == pytest.approx(power("trials = 100_000").u95, rel=0.04)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("clock = 2", "percentage"),
        ("depth_m = '2 mm'", "not a tolerance"),
        ("depth_m = -0.002", "greater than or equal"),
        ("depth_m = nan", "finite"),
        ("depth_m = true", "not a tolerance"),
        ("water_temperature_c = '2 %'", "cannot be a percentage"),
        ("depht_m = 0.002", "did you mean 'depth_m'"),
        ("depth_m = { u = 1, distribution = 't' }", "dof"),
        ("trials = 1_000_000_000", "less than"),
    ],
)
def test_a_bad_tolerance_is_explained(line, cause):
    with pytest.raises(InputError, match=cause):
        parse_rig(f"[tolerances]\n{line}\n" + channel("wp"))


def test_tolerances_for_nothing_are_pointed_out(bench):
    found = assess([bench.run("[tolerances.sensors.p9]\ngain_drift = '1 %'")])
    assert any("'p9'" in warning for warning in found.warnings)
