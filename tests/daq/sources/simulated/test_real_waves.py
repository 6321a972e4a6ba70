"""What a real tank does to its waves, against closed forms and published figures."""

import numpy as np
import pytest
from scipy.signal import hilbert

from config.errors import InputError
from daq.sources.simulated import check_stimulus, truth
from tests.daq.sources.simulated.rigs import (
    CALM,
    DEPTH,
    RATE,
    G,
    between,
    group_velocity,
    harmonic,
    preset,
    stimulus,
    wave_number,
)

K = wave_number(1.8)


def values(seconds, wave="regular:H=0.06,T=1.8", settings=None, run=3, model=True, **simulator):
    rig = preset(settings, **CALM | simulator)
    return truth.true_values(stimulus(rig, wave, run, model), seconds)


def reflected_share(from_s, settings, **simulator):
    """What the reflections add to each channel's first harmonic, as a share of it."""
    alone, both = (
        harmonic(values(from_s + 9, settings=more, **effects), 1.8, from_s)
        for more, effects in (({}, {}), (settings, simulator))
    )
    return both / alone - 1


def test_the_beach_reflects_at_a_point_that_differs_between_tanks():
    beach = {"beach_reflection": 0.1, "beach_position_m": 0.3}
    shares = [reflected_share(18, {"tank.length_m": 11}, seed=n, **beach)[0] for n in range(8)]
    assert np.abs(shares) == pytest.approx(0.1, rel=1e-3)
    moved_m = -np.angle(np.array(shares) * np.exp(2j * K * (11 - 6))) / (2 * K)
    assert 0.15 < np.abs(moved_m).max() < 0.3 < np.ptp(moved_m)


@pytest.mark.parametrize("wall_m", [7.0, 9.0])
def test_a_wall_reflects_in_place_of_the_beach(wall_m):
    share = reflected_share(16, {"tank.wall_x_m": wall_m}, wall_reflection=0.8)[0]
    assert share == pytest.approx(0.8 * np.exp(-2j * K * (wall_m - 6)), rel=1e-3)


def test_the_model_reflects_only_ahead_and_the_paddle_sends_that_back():
    once = reflected_share(12, {}, model_reflection=0.3)
    assert abs(once[0]) == pytest.approx(0.3, rel=1e-3)
    assert np.abs(once[1:]).max() < 1e-9
    # Between the two, the waves sum as a geometric series.
    round_trip = 0.5 * once[0] * np.exp(-2j * K * 6)
    again = reflected_share(50, {}, model_reflection=0.3, paddle_reflection=0.5)
    assert 1 + again[1] == pytest.approx(1 / (1 - round_trip), rel=2e-3)
    assert np.array_equal(values(12, model=False), values(12, model=False, model_reflection=0.3))


@pytest.mark.parametrize(
    ("height", "period", "flux", "linear", "first"),
    [
        (0.06, 1.46, 5.708, 5.770, 0.02943),
        (0.06, 2.88, 6.833, 7.337, 0.02668),
        (0.08, 2.2, 11.639, 12.299, 0.03651),
        (0.10, 1.8, 17.023, 17.911, 0.04602),
        (0.10, 2.88, 17.487, 20.382, 0.03914),
    ],
)
def test_a_steep_wave_has_the_flux_that_another_solver_gave(height, period, flux, linear, first):
    rig = preset({"tank.water_density_kg_m3": 998.2}, **CALM, stream_function=True)
    run = stimulus(rig, f"regular:H={height},T={period}")
    known, eta = truth.run_truth(run), truth.true_values(run, 12 + 5 * period)[:, 0]
    assert (known.wave_power_w_m, known.linear_wave_power_w_m) == pytest.approx(
        (flux, linear), rel=2e-4
    )
    assert known.capture_width_ratio == pytest.approx(known.total_power_w / (0.6 * flux), rel=2e-4)
    assert abs(harmonic(eta, period, 12)) == pytest.approx(first, rel=5e-4)
    assert np.ptp(eta[12 * RATE :]) == pytest.approx(height, rel=2e-3)


def test_a_steep_wave_in_deep_water_travels_as_stokes_found():
    settings = {"tank.depth_m": 100, "channel.wp_phase.x_m": 6.2}
    eta = values(20, "regular:H=0.06,T=1", settings, stream_function=True)
    first, second = harmonic(eta[:, :2], 1, 14)
    k = np.angle(first / second) / 0.2
    assert G * k * (1 + (k * 0.03) ** 2) == pytest.approx((2 * np.pi) ** 2, rel=1e-3)


def test_a_wave_with_no_steady_form_is_refused():
    with pytest.raises(InputError, match="lower or shorter wave"):
        check_stimulus(stimulus(preset(stream_function=True), "regular:H=0.2,T=12"))


def test_a_free_harmonic_has_its_own_length_and_arrives_later():
    bound = values(30)[:, :2]
    free = values(30, free_harmonic=0.5)[:, :2] - bound
    assert np.flatnonzero(free[:, 0])[0] / RATE == pytest.approx(6 / group_velocity(0.9), abs=0.07)
    first, second = harmonic(free, 1.8, 20, order=2)
    assert second / first == pytest.approx(np.exp(-1j * wave_number(0.9)), rel=1e-3)
    assert abs(first / harmonic(bound, 1.8, 20, order=2)[0]) == pytest.approx(0.5, rel=1e-3)


def test_a_narrow_sea_binds_stokes_harmonic_and_a_set_down():
    sea = "jonswap:Hs=0.01,Tp=1.5,gamma=1e9,repeat=192"
    linear = between(values(204, sea)[:, 0], 12, 204)
    bound = between(values(204, sea, bound_waves=True)[:, 0], 12, 204) - linear
    envelope, k, speed = hilbert(linear), wave_number(1.5), group_velocity(1.5)
    squared = np.abs(envelope) ** 2
    basis = np.column_stack([(envelope**2).real, squared - squared.mean()])
    tanh = np.tanh(k * DEPTH)
    stokes = k * (3 - tanh**2) / (4 * tanh**3)
    # Longuet-Higgins and Stewart's level under a group: −S/(ρ·(g·h − c_g²)).
    set_down = -G / 2 * (2 * speed * k * 1.5 / (2 * np.pi) - 0.5) / (G * DEPTH - speed**2)
    assert np.linalg.lstsq(basis, bound)[0] == pytest.approx([stokes, set_down], rel=0.01)


def test_a_wave_file_is_replayed_and_the_truth_is_that_of_all_seas():
    sea = "jonswap:Hs=0.06,Tp=1.5,repeat=24"

    def likeness(**simulator):
        runs = [values(36, sea, run=n, run_scatter=0.01, **simulator)[2400:, 0] for n in (5, 6)]
        assert not np.array_equal(*runs)
        return np.corrcoef(runs)[0, 1]

    assert likeness() < 0.7 < 0.999 < likeness(same_sea=True)
    highest = [values(36, sea, run=n)[2400:, 0].max() for n in range(12)]
    known = truth.spectrum_truth(stimulus(preset(same_sea=True), sea), seeds=12)
    assert known.highest["wp_incident"] == pytest.approx(np.mean(highest), abs=np.std(highest))
    assert known == truth.spectrum_truth(stimulus(preset(), sea), seeds=12)


def test_the_height_beats_alike_in_each_run():
    first, second = (
        values(34, "regular:H=0.04,T=1", run=n, beat=0.05, beat_waves=12)[2000:, 0] for n in (1, 2)
    )
    assert np.array_equal(first, second)
    beats = np.abs(np.fft.rfft(np.ptp(first.reshape(24, RATE), axis=1))) / 24
    assert (beats[0], 2 * beats[2]) == pytest.approx((0.04, 0.05 * 0.04), rel=0.02)


def test_waves_are_uneven_across_the_tank_but_true_at_the_model():
    heights = [
        np.ptp(values(12, model=False, seed=n, wave_uniformity=0.1)[2000:, :8], axis=0)
        for n in range(12)
    ]
    errors = np.array(heights) / 0.06 - 1
    assert np.abs(errors[:, 2:]).max() < 1e-3
    assert 0.08 < np.abs(errors[:, :2]).max() < 0.1
    assert np.abs(errors[:, 0] - errors[:, 1]).max() > 0.05
