from contextlib import suppress

import numpy as np
import pytest
from scipy.signal import lfilter

from config.errors import NoResultError
from config.wave import parse_wave
from processing.results.catalogue import IMPULSE, MAX, MIN, RISE_TIME, TIME_OF_MAX, TIME_OF_MIN
from processing.signals.setup import Selection
from processing.uncertainty.assessment import assess
from tests.processing.records import analyse, analyser_for, channel, clock

RATE_HZ = 5000.0
T = clock(12, RATE_HZ)
RIG = channel("wp") + channel("fx", "force")
EVENT = parse_wave("event")


def record(at_s=5.0, size=1.0, seed=1, noise=1.0):
    """Return a solitary wave, and 0.3 s later a half-sine slam of 4 ms on an offset of 7 N."""
    random = np.random.default_rng(seed)
    wave = size * 0.04 / np.cosh((T - at_s) / 0.4) ** 2 + random.normal(0, noise * 2e-5, len(T))
    slam = -size * 200 * np.sin(np.pi * ((T - at_s - 0.298) / 0.004).clip(0, 1))
    return [wave, 7 + slam + random.normal(0, noise * 0.05, len(T))]


def test_a_slam_has_its_peak_rise_time_and_impulse_in_closed_form():
    found = analyse(record(), RIG, RATE_HZ).measures
    assert found[MIN.of("fx")].value == pytest.approx(-200, abs=0.2)
    assert found[TIME_OF_MIN.of("fx")].value == pytest.approx(5.3, abs=1e-6)
    rise_s = (np.arcsin(0.9) - np.arcsin(0.1)) * 0.004 / np.pi
    assert found[RISE_TIME.of("fx")].value == pytest.approx(rise_s, rel=0.01)
    assert found[IMPULSE.of("fx")].value == pytest.approx(-200 * 0.004 * 2 / np.pi, rel=0.005)
    assert found[IMPULSE.of("fx")].unit == "N·s"
    assert found[MAX.of("wp")].value == pytest.approx(0.04, abs=1e-4)
    assert RISE_TIME.of("wp") not in found


def test_a_sensors_delay_is_taken_off_the_time():
    rig = channel("wp") + channel("fx", "force", delay_s=0.02)
    found = analyse(record(), rig, RATE_HZ).measures
    assert found[TIME_OF_MIN.of("fx")].value == pytest.approx(5.28, abs=1e-6)


def test_a_peak_that_the_rate_cannot_resolve_is_doubted():
    slow = [column[::5] for column in record()]
    assert "rise of fx takes fewer than 3" in " ".join(analyse(slow, RIG, RATE_HZ / 5).warnings)
    assert analyse(record(), RIG, RATE_HZ).warnings == ()


def test_missing_samples_cost_only_the_figures_that_need_them():
    wave, load = record()
    wave[::97], load[26_505:40_000] = np.nan, np.nan
    result = analyse([wave, load, np.full(len(T), np.nan)], RIG + channel("lost"), RATE_HZ)
    assert result.measures[MAX.of("wp")].value == pytest.approx(0.04, abs=1e-4)
    assert IMPULSE.of("fx") not in result.measures
    assert "lost has no data" in " ".join(result.warnings)


@pytest.mark.parametrize("target", [EVENT, None])
def test_watching_changes_no_figure(target):
    live, saved = (analyser_for(record(), RIG, RATE_HZ, target=target) for _ in range(2))
    seen = []
    for now_s in (1, 3, 5.2, 6.5, 9, 2, 11.9):
        with suppress(NoResultError):
            seen.append(live.result(None, now_s, final=False))
    assert seen[-1].over
    assert not target or not seen[0].over
    watched, fresh = live.result(), saved.result()
    assert (watched.window_s, watched.warnings) == (fresh.window_s, fresh.warnings)
    assert {k: m.value for k, m in watched.measures.items()} == {
        k: m.value for k, m in fresh.measures.items()
    }


def test_still_water_is_told_as_such():
    with pytest.raises(NoResultError, match="the water is still"):
        analyse(record(size=0), RIG, RATE_HZ, target=parse_wave("solitary:H=0.04"))


def test_a_window_chooses_the_smaller_of_two_events():
    columns = np.add(record(3.0), record(8.0, 0.5))
    result = analyser_for(list(columns), RIG, RATE_HZ).result(Selection((5.5, 11), "event"))
    assert result.measures[MAX.of("wp")].value == pytest.approx(0.02, abs=2e-4)
    assert "leaves out the highest value of wp" in " ".join(result.warnings)


def test_repeats_are_aligned_and_the_zero_cancels():
    rig = RIG + '[tolerances.sensors]\nforce = { accuracy = "1 %", zero_drift = 50.0 }\n'
    draws = [(5.0, 1.0, 1), (6.7, 1.01, 2), (3.9, 0.99, 3)]
    found = assess([analyse(record(*draw), rig, RATE_HZ) for draw in draws])
    slam, time = found.quantities[MIN.of("fx")], found.quantities[TIME_OF_MIN.of("fx")]
    assert time.value == pytest.approx(5.3, abs=0.02)
    assert time.u_a < 0.01
    assert slam.u_a == pytest.approx(2 / 3**0.5, rel=0.05)
    assert slam.u_b == pytest.approx(2 / 3**0.5, rel=0.01)
    assert not [name for name in slam.missing if "zero" in name]
    assert [goal.name for goal in found.verdict.goals] == ["highest of wp", "lowest of fx"]


def test_one_runs_interval_holds_a_noisy_crest_and_its_time():
    times_s, held = clock(20, 100.0), []
    for seed in range(40):
        noise = np.random.default_rng(seed).normal(0, 4e-4, len(times_s))
        wave = 0.04 / np.cosh((times_s - 10.003) / 0.8) ** 2 + noise
        found = analyse([wave], rate_hz=100.0, target=EVENT).measures
        pairs = ((found[MAX.of("wp")], 0.04), (found[TIME_OF_MAX.of("wp")], 10.003))
        held.append([abs(m.value - true) < 2.09 * m.u_noise for m, true in pairs])
    assert np.mean(held, axis=0).min() >= 0.9


@pytest.mark.parametrize(
    ("lasts_s", "lag_s", "at_s"),
    [(0, 0.05, 0), (0.3, 0.03, 15), (0.25, 0.08, 10.2), (0.4, 0.15, 20)],
)
def test_a_rounded_dropout_is_not_given_as_a_crest_without_a_warning(lasts_s, lag_s, at_s):
    t, share = clock(40, 100), 1 / (1 + 100 * lag_s)
    sensed = np.where((t > at_s) & (t < at_s + lasts_s), 0.85, 0.04 / np.cosh((t - 10) / 0.8) ** 2)
    logged = lfilter([share], [1, share - 1], sensed) + np.random.default_rng(1).normal(
        0, 3e-4, len(t)
    )
    run = analyse([logged], channel("wp", "other"), 100.0)
    assert any("probe's dropout" in warning for warning in run.warnings) == bool(lasts_s)
