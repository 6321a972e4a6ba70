from contextlib import suppress

import numpy as np
import pytest
from scipy.signal import lfilter

from config.errors import NoResultError
from config.wave import parse_wave
from processing.analysis.kinds import KINDS
from processing.results.catalogue import MAX, MEAN, STD
from processing.uncertainty.assessment import assess
from processing.uncertainty.type_a import from_within_runs
from tests.processing.drawn import gate
from tests.processing.records import analyse, analyser_for, channel, clock

RATE_HZ = 50.0
T = clock(60, RATE_HZ)
DRAG = channel("drag", "force")
STEADY = parse_wave("steady")


def tow(seed=1, drag_n=-8.0):
    """Return a drag with a surge as the carriage starts and stops, under vibration."""
    on = gate(T, 8, 30, 4)
    shake = np.sin(29 * T) + np.random.default_rng(seed).normal(0, 0.3, len(T))
    return drag_n * (on + 2 * np.gradient(on, T)) + shake * (0.05 + on)


def test_the_mean_is_of_the_plateau_alone():
    result = analyse([tow()], DRAG, RATE_HZ)
    assert (result.kind, result.steady) == ("steady", True)
    assert 11.5 < result.window_s[0] < 16
    assert 38 < result.window_s[1] < 42.5
    assert result.measures[MEAN.of("drag")].value == pytest.approx(-8, abs=0.03)
    assert result.measures[STD.of("drag")].value == pytest.approx(1.05 * 0.59**0.5, rel=0.03)


def test_the_extremes_are_of_the_full_rate():
    load = 5 + np.sin(2 * np.pi * 250 * clock(8, 2000.0))
    found = analyse([load], DRAG, 2000.0, target=STEADY).measures
    assert found[MAX.of("drag")].value == pytest.approx(6)


@pytest.mark.parametrize("memory_s", [0.05, 1.5])
def test_type_a_allows_for_correlation(memory_s):
    """A first-order process, for which s/√n would be too small by up to twelve times."""
    keep, held, sizes = np.exp(-1 / (memory_s * RATE_HZ)), [], []
    for seed in range(60):
        gusts = lfilter(
            [(1 - keep**2) ** 0.5], [1, -keep], np.random.default_rng(seed).normal(size=4000)
        )
        mean = analyse([20 + gusts[1000:]], DRAG, RATE_HZ, target=STEADY).measures[MEAN.of("drag")]
        held.append(abs(mean.value - 20) < from_within_runs([mean]).u95)
        sizes.append(from_within_runs([mean]).u)
    assert np.mean(held) >= 0.88
    assert 0.75 < np.median(sizes) / (2 * memory_s / 60) ** 0.5 < 1.5


def test_a_load_that_creeps_is_not_steady():
    result = analyse([10 + T / 20], DRAG, RATE_HZ, target=STEADY)
    assert assess([result]).verdict.state == "not_steady"


def test_live_advice_waits_for_the_plateau_and_sees_its_end():
    live, advice = analyser_for([tow()], DRAG, RATE_HZ, target=STEADY), {}
    for now_s in range(1, 60, 2):
        with suppress(NoResultError):
            advice[now_s] = KINDS["steady"].advise(live.result(None, now_s, False), False).text
    assert 13 <= min(advice) <= 19
    assert not [now_s for now_s, text in advice.items() if "ended" in text and now_s < 42]
    assert "has ended" in advice[55]
    watched, fresh = live.result(), analyse([tow()], DRAG, RATE_HZ, target=STEADY)
    assert watched.window_s == fresh.window_s
    assert watched.measures[MEAN.of("drag")].value == fresh.measures[MEAN.of("drag")].value


def test_a_negative_mean_is_judged_and_has_its_gain_in_the_budget():
    rig = DRAG + '[tolerances.sensors]\nforce = { accuracy = "1 %" }\n'
    found = assess([analyse([tow(n, -8 - 0.4 * n)], rig, RATE_HZ) for n in range(3)])
    mean = found.quantities[MEAN.of("drag")]
    assert mean.u_a == pytest.approx(0.4 / 3**0.5, rel=0.05)
    assert mean.u_b == pytest.approx(0.084 / 3**0.5, rel=0.01)
    assert "mean of drag is at" in found.verdict.text
