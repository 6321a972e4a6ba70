import numpy as np
import pytest

from config.errors import InputError
from config.wave import parse_wave
from processing.analysis.reflection.spacing import judge_layout, propose_layout
from processing.analysis.regular.standing import standing_wave
from processing.results.catalogue import INCIDENT_HEIGHT, REFLECTED_HEIGHT, REFLECTION, WAVE_POWER
from tests.processing.records import analyse, clock
from tests.processing.seas import DEPTH, flume, sea, wave_numbers

SEA = sea(400, rate_hz=50.0)
PLACES = (0.0, 0.35, 0.9)
K = float(wave_numbers(1 / 1.5))


def noisy(columns):
    return [c + np.random.default_rng(n).normal(0, 2e-4, len(c)) for n, c in enumerate(columns)]


# A phase of π puts the first probe on a node, at every frequency.
@pytest.mark.parametrize("phase", [1.0, np.pi])
@pytest.mark.parametrize("places", [PLACES, (0.0, 0.4), (0.0, 1.0, 2.7)])
@pytest.mark.parametrize("size", [0.05, 0.3, 0.9])
def test_a_known_reflection_is_recovered(size, places, phase):
    reflection = size * np.exp(1j * phase)
    result = analyse(noisy([SEA.at(x, reflection) for x in places]), flume(places), 50.0)
    assert result.measures[REFLECTION].value == pytest.approx(size, abs=0.01)
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(0.08, rel=0.015)
    assert result.measures[REFLECTED_HEIGHT].value == pytest.approx(0.08 * size, abs=0.0012)
    assert result.measures[WAVE_POWER].value == pytest.approx(SEA.wave_power, rel=0.02)

    turning = 0.03 * np.exp(2j * np.pi * clock(30, 50.0) / 1.5)
    columns = [
        (turning * (np.exp(-1j * K * x) + reflection * np.exp(1j * K * x))).real for x in places
    ]
    result = analyse(noisy(columns), flume(places), 50.0)
    assert result.measures[REFLECTION].value == pytest.approx(size, abs=0.01)
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(0.06, rel=0.005)
    envelope = standing_wave(result).heights_m
    expected = [0.06 * (1 - size), 0.06 * (1 + size)]
    assert [envelope.min(), envelope.max()] == pytest.approx(expected, abs=3e-4)


def test_the_coefficient_follows_frequency_and_singular_ones_are_named():
    beach = 0.6 - 0.3 * SEA.hz.clip(0, 1.5)
    result = analyse([SEA.at(x, beach) for x in (0.0, 0.6)], flume((0.0, 0.6)), 50.0)
    found = result.reflection
    # Half a wavelength is 0.6 m at 1.14 Hz.
    low, high = found.singular_hz[0]
    assert wave_numbers([low, high]) * 0.6 / np.pi == pytest.approx([0.9, 1.1], abs=0.03)
    assert f"{low:.2f} to {high:.2f}" in " ".join(result.warnings)
    hz = found.incident.hz
    assert np.isnan(found.coefficients[(low < hz) & (hz < high)]).all()
    clear = (hz > 0.58) & (hz < 1.0)
    assert found.coefficients[clear] == pytest.approx(0.6 - 0.3 * hz[clear], abs=0.02)


@pytest.mark.parametrize(
    ("rig", "cause"),
    [
        (flume((0.0, None)), "no x_m for wp1"),
        (flume((1.0, 1.0)), "same x_m"),
        (flume((0.0, 0.01)), "singular"),
        (flume((0.0, 0.4), depth=None), "depth_m"),
    ],
)
def test_a_layout_that_cannot_work_switches_off_the_reflection_alone(rig, cause):
    result = analyse([SEA.at(0.0), SEA.at(0.4)], rig, 50.0)
    assert REFLECTION not in result.measures
    assert result.measures[INCIDENT_HEIGHT].value == pytest.approx(0.08, rel=0.005)
    assert any("No reflection" in text and cause in text for text in result.warnings)


def test_a_dead_probe_gives_no_reflection():
    result = analyse(noisy([SEA.at(0.0), 0 * SEA.at(0.4)]), flume((0.0, 0.4)), 50.0)
    assert REFLECTION not in result.measures
    assert "no signal" in " ".join(result.warnings)


def test_a_short_crested_target_is_warned_of():
    target = parse_wave("jonswap:Hs=0.08,Tp=1.5,s=10")
    result = analyse([SEA.at(x) for x in PLACES], flume(PLACES), 50.0, target=target)
    assert "long-crested" in " ".join(result.warnings)


def test_two_probes_for_one_period_are_a_quarter_of_a_wavelength_apart():
    layout = propose_layout((1.5, 1.5), DEPTH, probes=2)
    assert layout.positions_m[1] == pytest.approx(np.pi / 2 / K, abs=0.02)
    assert judge_layout(np.array([0, np.pi / K]), (1.5, 1.5), DEPTH).singular_s == [(1.5, 1.5)]


def test_a_proposed_row_fits_its_room_and_leaves_no_period_singular():
    layout = propose_layout((0.7, 2.5), DEPTH, probes=3, span_m=1.0)
    assert layout.positions_m[-1] <= 1.0
    for k in wave_numbers(1 / np.linspace(0.7, 2.5, 200)):
        assert np.linalg.cond(np.exp(1j * np.outer(layout.positions_m, [-k, k]))) < 4
    assert propose_layout((0.5, 4), DEPTH, probes=2).singular_s


@pytest.mark.parametrize(
    "arguments", [((2, 1), 1.0), ((1, 2), 0.0), ((1, 2), 1.0, 1), ((1, 2), 1.0, 4, 0.2)]
)
def test_an_impossible_request_for_a_row_is_refused(arguments):
    with pytest.raises(InputError):
        propose_layout(*arguments)
