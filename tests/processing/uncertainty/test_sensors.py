"""The size of each source that belongs to a sensor."""

import GTC
import numpy as np
import pytest
from scipy.special import eval_legendre

from config.rig import parse_rig
from processing.analysis.analyser import Analyser
from processing.arrays import ArraySamples
from processing.calibration.record import Zero
from processing.calibration.scaling import Scaling
from processing.results.run import Key
from processing.signals.setup import Selection, Setup
from processing.uncertainty.assessment import assess
from tests.processing.records import channel, clock
from tests.processing.uncertainty.shares import relative_u, share

HEIGHT, MEAN = Key("height", "wp"), Key("mean", "wp")
APPLIED = np.repeat(np.linspace(-0.2, 0.2, 9), 2)
SLIPS = 0.001 * np.tile([1, -1], 9)  # each level reads high once and low once


def budgets(rig_text="", calibration=None, zero=None):
    """The probe is shown in mm, and reads a sinusoid of amplitude 30 about a mean of 10."""
    rig = parse_rig(f"{rig_text}\n{channel('wp', unit='mm')}")
    scaling = Scaling(rig, [calibration] if calibration else [], zero, in_units=True)
    readings = 10 + 30 * np.sin(np.pi * clock(32, 100))
    analyser = Analyser(ArraySamples(readings[:, None]), Setup(rig, scaling, 100.0))
    return assess([analyser.result(Selection((3.9, 28.1), "regular"))]).budgets


def test_the_card_and_the_waters_temperature_scale_a_probes_gain(bench):
    found = budgets(
        "[tank]\nwater_temperature_c = 18.5\n[tolerances]\ncard_gain = '0.1 %'\n"
        "water_temperature_change_c = 0.5\nprobe_gain_per_c = 0.03",
        bench.calibration("wp", APPLIED, 1000 * APPLIED, temperature_c=17.0),
    )[HEIGHT]
    expected = {
        "card accuracy": GTC.type_b.uniform(0.001),
        "water temperature drift": 0.03 * GTC.type_b.uniform(0.5),
        "known water temperature change": 0.03 * 1.5,
    }
    assert {title: relative_u(found, title) for title in expected} == pytest.approx(expected, 1e-3)


def test_a_zero_has_its_drift_in_the_channels_unit_and_its_noise_averaged(bench):
    zero = Zero(bench.made, {"wp": 0.0}, {"wp": 0.8}, seconds=16.0)
    found = budgets("[tolerances.sensors.wp]\nzero_drift = 0.5", zero=zero)
    assert share(found[MEAN], "probe zero").u == pytest.approx(GTC.type_b.uniform(0.5e-3), 1e-3)
    assert share(found[MEAN], "probe zero noise").u == pytest.approx(0.8e-3 / np.sqrt(16), 1e-3)
    assert found[HEIGHT].quantity.u_b is None


def test_an_accuracy_in_the_channels_unit_counts_at_the_crest_and_at_the_trough():
    height = budgets("[tolerances.sensors.wp]\naccuracy = { u = 0.5 }")[HEIGHT].quantity
    assert height.u_b == pytest.approx(np.sqrt(2) * 0.5e-3, rel=1e-3)


def test_a_zero_takes_the_fits_offset_out_of_a_mean(bench):
    readings = 1000 * (APPLIED + SLIPS)
    calibration = bench.calibration("wp", APPLIED, readings)
    offset, slope = GTC.type_a.line_fit(readings.tolist(), APPLIED.tolist()).a_b
    zero = Zero(bench.made, {"wp": -50.0}, {"wp": 0.0}, seconds=10.0)
    for taken, expected in ((None, offset + 10 * slope), (zero, 60 * slope)):
        found = budgets(calibration=calibration, zero=taken)[MEAN]
        assert share(found, "probe calibration fit").u == pytest.approx(expected.u, rel=1e-3)


def test_a_bent_sensors_fit_counts_only_the_scatter_about_the_bend(bench):
    readings = 1000 * (APPLIED + 0.01 * (APPLIED / 0.2) ** 3 + SLIPS)
    found = budgets(calibration=bench.calibration("wp", APPLIED, readings))[HEIGHT]
    # A cubic leaves just the slips, with four degrees of freedom fewer than there are points.
    scatter = 1000 * np.sqrt(SLIPS @ SLIPS / (len(SLIPS) - 4))
    expected = scatter / np.linalg.norm(readings - readings.mean())
    assert relative_u(found, "probe calibration fit") == pytest.approx(expected, rel=1e-3)
    assert share(found, "probe calibration fit").dof == pytest.approx(len(SLIPS) - 4)


def test_the_two_curves_of_lack_of_fit_share_the_residuals_mean_square(bench):
    readings = 1000 * (APPLIED + 0.004 * (APPLIED / 0.2) ** 3)
    line = np.polynomial.Polynomial.fit(readings, APPLIED, 1)
    found = budgets(calibration=bench.calibration("wp", APPLIED, readings))[HEIGHT]
    crest, trough = line(np.array([40, -20])) / 0.2
    # Legendre's polynomial of degree n has a mean square of 1/(2n + 1) over its range.
    squares = [
        (2 * n + 1) * (eval_legendre(n, crest) - eval_legendre(n, trough)) ** 2 for n in (2, 3)
    ]
    expected = np.std(APPLIED - line(readings)) * np.sqrt(np.mean(squares))
    assert share(found, "probe lack of fit").u == pytest.approx(expected, rel=1e-3)


def test_a_decrement_follows_the_calibrations_lack_of_fit(bench):
    applied = np.repeat(np.linspace(-0.2, 0.2, 41), 2)
    calibration = bench.calibration(
        "wp", applied, applied + 0.002 * eval_legendre(3, applied / 0.2)
    )
    rig, t = parse_rig(channel("wp")), clock(20.6, 50)
    readings = 0.2 * np.exp(-0.05 * t) * np.cos(np.pi * t)
    setup = Setup(rig, Scaling(rig, [calibration], None, in_units=True), 50.0)
    run = Analyser(ArraySamples(readings[:, None]), setup).result(Selection(kind="decay"))
    # Half of the bend's variance is drawn as P₃, whose gain rises by 2.5·(x/0.2)² of its size.
    first, last = (run.turns[[0, -1]] / 0.2) ** 2
    expected = 0.01 / np.sqrt(2) * 2.5 * (first - last) / ((len(run.turns) - 1) / 2)
    assert assess([run]).quantities[Key("log_decrement")].u_b == pytest.approx(expected, rel=0.1)
