import json

import numpy as np
import pytest
from scipy.stats import chi2

from config.wave import parse_wave
from processing.physics.spectrum import Spectrum, confidence_factors, target_density
from tests.processing.seas import jonswap

HZ = np.arange(1, 3000) * 0.005


def even(density):
    return Spectrum(HZ, density, np.full(len(HZ), 0.005))


def test_the_buoy_spectra_give_the_published_figures(data):
    for buoy in json.loads((data / "reference/ValData2_CDiP.json").read_text()).values():
        columns = (map(float, buoy["S"]), buoy["S"].values(), buoy["freqBinWidth"].values())
        spectrum = Spectrum(*(np.array(list(column)) for column in columns))
        for order, moment in buoy["m"].items():
            assert spectrum.moment(int(order)) == pytest.approx(moment, rel=1e-9)
        found = [spectrum.hm0, spectrum.te_s, spectrum.tz_s, spectrum.tp_s]
        assert found == pytest.approx([buoy["metrics"][n] for n in ("Hm0", "Te", "T0", "Tp")])
        power = spectrum.wave_power(np.array(buoy["h"]), np.array(buoy["rho"]), 9.81)
        assert power == pytest.approx(list(buoy["J"].values()), rel=1e-4)


def test_a_bretschneider_target_has_its_closed_form():
    density = target_density(parse_wave("bretschneider:Hs=0.1,Tp=2"), HZ)
    expected = 5 / 16 * 0.1**2 * 0.5**4 * HZ**-5 * np.exp(-1.25 * (0.5 / HZ) ** 4)
    assert density == pytest.approx(expected, rel=1e-4, abs=1e-12)
    spectrum = even(density)
    assert [spectrum.te_s, spectrum.tz_s] == pytest.approx([0.8572 * 2, 0.7104 * 2], rel=1e-3)
    deep_w_m = 1000 * 9.81**2 * 0.1**2 * spectrum.te_s / (64 * np.pi)
    assert spectrum.wave_power(500.0, 1000, 9.81) == pytest.approx(deep_w_m, rel=1e-4)
    spreading = np.sqrt(np.average((HZ - 1 / spectrum.te_s) ** 2, weights=density))
    assert spectrum.spreading_hz == pytest.approx(spreading)


def test_systems_add_up_and_each_has_its_peak():
    target = parse_wave("jonswap:Hs=0.03,Tp=3,gamma=5+jonswap:Hs=0.08,Tp=1")
    density = target_density(target, HZ)
    expected = jonswap(HZ, 0.03, 3, 5) + jonswap(HZ, 0.08, 1)
    assert density == pytest.approx(expected, rel=1e-3, abs=1e-12)
    assert even(density).peaks_hz() == pytest.approx([1 / 3, 1], abs=0.005)


def test_a_swell_with_no_valley_after_it_is_a_peak():
    density = jonswap(HZ, 0.05, 2.4, 1) + jonswap(HZ, 0.08, 1, 1)
    assert even(density).peaks_hz() == pytest.approx([1 / 2.4, 1], abs=0.02)


def test_drift_and_long_waves_are_no_peaks():
    density = jonswap(HZ, 0.08, 1) + jonswap(HZ, 0.03, 9) + 1e-7 / HZ**2
    assert even(density).peaks_hz() == pytest.approx([1])


def test_a_band_takes_part_of_a_bin():
    assert even(np.ones(len(HZ))).within((0.1013, 0.3007)).moment(0) == pytest.approx(0.1994)


def test_the_confidence_band_is_chi_squared():
    assert confidence_factors(20) == pytest.approx(20 / chi2.ppf([0.975, 0.025], 20))
