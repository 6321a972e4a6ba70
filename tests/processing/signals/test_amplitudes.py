import numpy as np
import pytest
from scipy.signal import periodogram

from config.errors import NoResultError
from processing.signals.amplitudes import amplitude_spectrum

TIMES_S = np.arange(6000) / 200
NOISE = np.random.default_rng(5).normal(0, 0.01, len(TIMES_S))


def sine(amplitude, hz):
    return amplitude * np.sin(2 * np.pi * hz * TIMES_S + 0.7)


@pytest.mark.parametrize("hz", np.linspace(0.5, 0.5 + 1 / 30, 7))
def test_a_sine_has_its_amplitude_and_frequency_wherever_it_falls_between_bins(hz):
    spectrum = amplitude_spectrum(1e5 + sine(3, hz) + sine(0.02, 49.93) + NOISE / 10, 200)
    wave, hum = spectrum.peak(0, 100), spectrum.peak(10, 100)
    assert (wave.hz, wave.amplitude) == pytest.approx((hz, 3), rel=1e-3)
    assert (hum.hz, hum.amplitude) == pytest.approx((49.93, 0.02), rel=5e-3)


def test_the_density_is_scipys():
    series = NOISE + sine(0.02, 7.3)
    spectrum = amplitude_spectrum(series, 200)
    hz, density = periodogram(series, 200, "hann", round(200 / spectrum.step_hz))
    assert spectrum.hz == pytest.approx(hz)
    # The two take off slightly different means, which shows only in the lowest bins.
    assert spectrum.density[400:-1] == pytest.approx(density[400:-1], rel=1e-2, abs=1e-12)
    assert spectrum.density.sum() * spectrum.step_hz == pytest.approx(series.var(), rel=0.03)


@pytest.mark.parametrize(
    "series", [NOISE, 0 * NOISE + 0.1, TIMES_S + NOISE, sine(1, 0.04)], ids=range(4)
)
def test_noise_a_dead_channel_a_drift_and_too_slow_a_wave_have_no_peak(series):
    assert amplitude_spectrum(series, 200).peak(0, 100) is None


def test_short_gaps_are_bridged_and_long_ones_refused():
    series = sine(3, 0.55)
    series[:50] = series[3000:3010] = np.nan
    spectrum = amplitude_spectrum(series, 200)
    assert (spectrum.missing, spectrum.length_s) == (10, 29.75)
    assert spectrum.peak(0, 5).amplitude == pytest.approx(3, rel=1e-3)
    series[2000:3000] = np.nan
    for lacking in (series, series[:50]):
        with pytest.raises(NoResultError):
            amplitude_spectrum(lacking, 200)
