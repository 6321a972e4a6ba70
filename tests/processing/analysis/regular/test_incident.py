"""Steep and shallow waves, made by raschii and by Stokes's and Longuet-Higgins's closed forms."""

import numpy as np
import pytest
from raschii import FentonWave
from scipy.optimize import brentq

from processing.physics.bound_waves import bound_coefficients
from processing.physics.stream_function import steep_wave
from processing.results import catalogue as results
from processing.uncertainty.assessment import assess
from tests.processing.records import analyse, clock
from tests.processing.seas import G, flume, sea, wave_numbers

DEPTH_M, RATE_HZ = 0.333, 50.0
# H, T, the flux and the linear formula's in W/m at 998.2 kg/m³, the first harmonic, and Ursell's.
TABLE = [
    (0.06, 1.46, 5.708, 5.770, 0.02943, 9),
    (0.06, 2.88, 6.833, 7.337, 0.02668, 43),
    (0.08, 2.2, 11.639, 12.299, 0.03651, 33),
    (0.10, 1.8, 17.023, 17.911, 0.04602, 26),
    (0.10, 2.88, 17.487, 20.382, 0.03914, 76),
]


def surface(height_m, period_s):
    """Return η(x, t) of the wave whose return current cancels its mass transport."""

    def wave(length_m):
        return FentonWave(height_m, DEPTH_M, length_m, N=14, g=G, relax=1.0)

    linear_m = 2 * np.pi / wave_numbers(np.array([1 / period_s]), DEPTH_M)[0]
    length_m = brentq(
        lambda m: m * DEPTH_M / wave(m).Q - period_s, linear_m, 1.08 * linear_m, xtol=1e-4
    )
    exact = wave(length_m)
    return lambda x_m, t: exact.surface_elevation(x_m - length_m * t / period_s) - DEPTH_M


def measured(columns, places_m, more=""):
    text = flume(places_m, more, DEPTH_M).replace("= 1000", "= 998.2")
    noise = np.random.default_rng(1).normal(0, 1e-4, np.shape(columns))
    return analyse(columns + noise, text, RATE_HZ)


@pytest.mark.parametrize(("height_m", "period_s", "flux", "linear", "first_m", "ursell"), TABLE)
def test_the_true_flux_from_one_probe_and_from_a_row(
    height_m, period_s, flux, linear, first_m, ursell
):
    eta, t = surface(height_m, period_s), clock(10 * period_s, RATE_HZ)
    assert 2 * first_m * steep_wave(first_m, period_s, DEPTH_M, G).height == pytest.approx(
        height_m, rel=0.002
    )
    for places_m in ((5.0,), (5.0, 5.35, 5.95)):
        run = measured([eta(x_m, t) for x_m in places_m], places_m)
        assert run.value(results.WAVE_POWER) == pytest.approx(flux, rel=0.005)
        assert run.value(results.LINEAR_WAVE_POWER) == pytest.approx(linear, rel=0.01)
        assert run.value(results.INCIDENT_HEIGHT) == pytest.approx(height_m, rel=0.005)
        assert run.value(results.URSELL) == pytest.approx(ursell, abs=0.7)
        length_m = (run.value(results.URSELL) * DEPTH_M**3 / height_m) ** 0.5
        assert run.value(results.STEEPNESS) == pytest.approx(height_m / length_m, rel=0.01)
        assert run.value(results.REFLECTION) < 0.002
        assert run.theory.name == "stream-function"
    guideline = measured([eta(5.0, t)], (5.0,), 'wave_power = "linear"')
    assert guideline.value(results.WAVE_POWER) == pytest.approx(linear, rel=0.01)
    assert assess([guideline]).wave_theory == "linear"


def test_a_sinusoid_carries_the_flux_of_one():
    run = measured([0.04 * np.cos(2 * np.pi * clock(22, RATE_HZ) / 2.2)], (5.0,))
    assert run.value(results.WAVE_POWER) == pytest.approx(12.299, rel=0.002)


def test_four_probes_part_a_free_harmonic_and_one_probe_names_it():
    eta, t, places_m = surface(0.08, 2.2), clock(22, RATE_HZ), (4.0, 4.7, 5.9, 7.0)
    free_k = wave_numbers(np.array([2 / 2.2]), DEPTH_M)[0]
    columns = [eta(x, t) + 0.005 * np.cos(4 * np.pi * t / 2.2 - free_k * x + 1) for x in places_m]
    bound_m = 2 * abs(np.mean(eta(0, t) * np.exp(-4j * np.pi * t / 2.2)))
    row = assess([measured(columns, places_m)]).quantities
    assert row[results.FREE_HARMONIC].value == pytest.approx(0.005, rel=0.03)
    assert row[results.BOUND_HARMONIC].value == pytest.approx(bound_m, rel=0.02)
    assert row[results.WAVE_POWER].value == pytest.approx(11.639, rel=0.005)
    assert not any("harmonics" in name for name in row[results.WAVE_POWER].missing)
    probe = assess([measured(columns[:1], places_m[:1])]).quantities
    assert any("harmonics" in name for name in probe[results.WAVE_POWER].missing)


def test_a_wave_too_high_to_be_steady_gets_linear_theory_and_says_so():
    run = measured([0.15 * np.cos(2 * np.pi * clock(22, RATE_HZ) / 2.2)], (5.0,))
    assert run.theory.name == "linear"
    assert any("too steep" in warning for warning in run.warnings)


def test_bound_waves_are_stokess_and_longuet_higginss():
    hz, omega = np.array([0.6, 0.6001]), 2 * np.pi * 0.6
    k = wave_numbers(hz, 0.8)
    tanh, speed = np.tanh(0.8 * k[0]), 2 * np.pi * 0.0001 / (k[1] - k[0])
    stokes = k[0] * (3 - tanh**2) / (4 * tanh**3)
    set_down = -G * (2 * speed * k[0] / omega - 0.5) / (G * 0.8 - speed**2)
    found = bound_coefficients(np.full(2, omega), np.array([omega, -2 * np.pi * hz[1]]), 0.8, G)
    assert found == pytest.approx([2 * stokes, set_down], rel=0.002)


def test_bound_waves_do_not_pass_for_a_seas_reflection():
    made, places_m = sea(400, ((0.08, 2.2),), rate_hz=20), (5.0, 5.35, 5.95)
    k = wave_numbers(made.hz, DEPTH_M)
    peak_k = float(k[np.abs(made.lines).argmax()])
    tanh = np.tanh(peak_k * DEPTH_M)

    def probe(x_m):
        # Tayfun's narrow-band sea: each wave has the second harmonic of a Stokes wave.
        wave, quarter = (made.series(turn * np.exp(-1j * k * x_m)) for turn in (1, 1j))
        bound = peak_k * (3 - tanh**2) / (4 * tanh**3) * (wave**2 - quarter**2)
        return wave + bound + made.series(0.05 * np.exp(1j * k * (x_m - 60)))

    run = analyse([probe(x_m) for x_m in places_m], flume(places_m, depth=DEPTH_M), 20.0)
    assert run.value(results.REFLECTION) == pytest.approx(0.05, abs=0.006)  # with them, 0.15
    assert any("bound to this" in warning for warning in run.warnings)


def test_a_second_harmonic_alone_leaves_a_rows_height_as_it_is():
    places_m, t = (5.0, 5.35, 5.95), clock(18, RATE_HZ)
    k = wave_numbers(np.array([1 / 1.8]), DEPTH_M)[0]
    phases = np.array([2 * np.pi * t / 1.8 - k * x_m for x_m in places_m])
    run = measured(0.03 * np.cos(phases) + 0.005 * np.cos(2 * phases), places_m)
    assert run.value(results.INCIDENT_HEIGHT) == pytest.approx(0.06, rel=0.003)
