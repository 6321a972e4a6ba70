import numpy as np
import pytest
from scipy.special import gamma as gamma_function

from config.errors import InputError
from daq.sources.simulated import check_stimulus, truth
from tests.daq.sources.simulated.rigs import (
    CALM,
    G,
    between,
    group_velocity,
    orifice_power,
    preset,
    scaling,
    stimulus,
    wave_number,
)

REPEAT = 128


def one_repeat(run, repeat_s=REPEAT, from_s=20):
    return between(truth.true_values(run, from_s + repeat_s), from_s, from_s + repeat_s)


def amplitudes(values):
    return 2 * np.fft.rfft(values, axis=0) / len(values)


@pytest.mark.parametrize(("shape", "gamma"), [("jonswap", 3.3), ("bretschneider", 1.0)])
def test_a_sea_has_its_spectrum_and_repeats(shape, gamma):
    run = stimulus(preset(**CALM), f"{shape}:Hs=0.08,Tp=1.6,repeat={REPEAT}")
    eta = truth.true_values(run, 170)[:, 0]
    assert between(eta, 20, 40) == pytest.approx(between(eta, 148, 168), abs=1e-6)
    eta = between(eta, 20, 148)
    assert 4 * eta.std() == pytest.approx(0.08, rel=1e-3)

    # Goda's form of the spectrum, whose factor is good to a per cent or so.
    bins = np.arange(56, 240)
    f, fp = bins / REPEAT, 1 / 1.6
    peak = gamma ** np.exp(-((f - fp) ** 2) / (2 * (np.where(f <= fp, 0.07, 0.09) * fp) ** 2))
    factor = 0.0624 / (0.230 + 0.0336 * gamma - 0.185 / (1.9 + gamma))
    expected = factor * 0.08**2 * fp**4 / f**5 * np.exp(-1.25 * (fp / f) ** 4) * peak
    assert np.abs(amplitudes(eta)[bins]) ** 2 / 2 * REPEAT == pytest.approx(expected, rel=0.01)


def test_the_truth_of_a_bretschneider_sea():
    run = stimulus(preset(), f"bretschneider:Hs=0.08,Tp=1.6,repeat={REPEAT}")
    sea = truth.sea_truth(run, nominal=True).sea
    assert sea.hm0_m == pytest.approx(0.08)
    assert sea.te_s == pytest.approx(1.6 * gamma_function(1.25) / 1.25**0.25, rel=0.003)
    f = np.linspace(0.3, 3.1, 200)
    spectrum = 5 / 16 * 0.08**2 / 1.6**4 / f**5 * np.exp(-1.25 / (1.6 * f) ** 4)
    flux = np.trapezoid(spectrum * [group_velocity(1 / value) for value in f], f)
    assert sea.wave_power_w_m == pytest.approx(998.6 * G * flux, rel=0.003)


def test_calibrated_samples_give_the_true_sea_and_power():
    rig = preset(run_scatter=0.05, beach_reflection=0.3)
    run = stimulus(rig, f"jonswap:Hs=0.08,Tp=1.8,repeat={REPEAT}")
    values = between(scaling(rig)(truth.record(run, 60 + REPEAT)), 60, 60 + REPEAT)
    expected = truth.sea_truth(run)
    assert 4 * values.std(axis=0)[:12] == pytest.approx(
        list(expected.hm0_m.values())[:12], rel=0.01
    )
    assert expected.hm0_m["wp_incident"] == pytest.approx(
        expected.sea.hm0_m * np.hypot(1, 0.3), rel=0.02
    )
    assert orifice_power(values[:, 8]).mean() == pytest.approx(expected.power_w["owc"], rel=0.01)
    assert 0.3 < expected.capture_width_ratio < 0.7


def measured_directions(wave):
    """The energy and direction of each frequency, from the phases at three close probes."""
    extra = "".join(
        f'\n[[channel]]\nname = "{name}"\nkind = "elevation"\nx_m = {x}\ny_m = {y}\n'
        for name, x, y in (("east", 6.05, 2), ("north", 6, 2.05))
    )
    run = stimulus(preset(extra=extra, **CALM), wave)
    found = amplitudes(one_repeat(run, 256)[:, [0, 17, 18]])[80:600]
    kx, ky = -np.angle(found[:, 1:] / found[:, :1]).T / 0.05
    assert np.hypot(kx, ky)[100] == pytest.approx(wave_number(256 / 180), rel=1e-3)
    return np.abs(found[:, 0]) ** 2, np.arctan2(ky, kx), truth.sea_truth(run)


@pytest.mark.parametrize("s", [2, 25, 250])
def test_a_short_crested_sea_has_cos_2s_spreading(s):
    energy, direction, expected = measured_directions(
        f"jonswap:Hs=0.08,Tp=1.5,dir=-20,s={s},repeat=256"
    )
    resultant = energy @ np.exp(1j * direction) / energy.sum()
    spread_deg = np.degrees(np.sqrt(2 * (1 - abs(resultant))))
    assert spread_deg == pytest.approx(np.degrees(np.sqrt(2 / (s + 1))), rel=0.05)
    assert np.angle(resultant, deg=True) == pytest.approx(-20, abs=0.05 * spread_deg)
    assert expected.sea.spread_deg == pytest.approx(spread_deg, rel=0.005)
    assert expected.sea.direction_deg == pytest.approx(np.angle(resultant, deg=True), abs=0.2)


def test_two_systems_never_share_a_frequency():
    energy, direction, expected = measured_directions(
        "jonswap:Hs=0.06,Tp=1.5,dir=15,repeat=256+jonswap:Hs=0.03,Tp=2,dir=-15"
    )
    for system, heading_deg, height_m in zip(
        expected.systems, (15, -15), (0.06, 0.03), strict=True
    ):
        own = np.abs(np.degrees(direction) - heading_deg) < 0.1
        assert np.sqrt(8 * energy[own].sum()) == pytest.approx(height_m, rel=0.005)
        assert (system.hm0_m, system.direction_deg) == pytest.approx((height_m, heading_deg))
    assert expected.sea.hm0_m == pytest.approx(np.hypot(0.06, 0.03))


@pytest.mark.parametrize("period_s", [1.5, 2.1, 2.8])
def test_the_highest_seas_stay_within_limits_and_calibrations(period_s):
    rig = preset()
    scale = scaling(rig)
    values = scale(truth.record(stimulus(rig, f"jonswap:Hs=0.16,Tp={period_s}"), 10 + 512))
    for name, column in zip(rig.names, values.T, strict=True):
        low, high = scale.calibrations[name].curve(name).span
        assert low < column.min() < column.max() < high


@pytest.mark.parametrize("repeat", [1, 1e7])
def test_an_impossible_repeat_is_refused(repeat):
    with pytest.raises(InputError, match=r"Give a repeat from 14\.4 to 14400 s"):
        check_stimulus(stimulus(preset(), f"jonswap:Hs=0.08,Tp=1.8,repeat={repeat:.0f}"))
