import numpy as np
import pytest

from config.rig.site import Tank
from processing.calibration.stillness import is_steady, judge_stillness, seiche_period_s

RATE_HZ = 200
PERIOD_S = 40.0
TIMES_S = np.arange(PERIOD_S * RATE_HZ) / RATE_HZ


def judged(elevation_m):
    noise = np.random.default_rng(1).normal(0, 2e-4, len(TIMES_S))
    return judge_stillness({"calm": noise, "wp": elevation_m + noise}, RATE_HZ, PERIOD_S, 5e-4)


def test_noise_is_steady_but_a_creep_or_a_slosh_is_not():
    times_s = TIMES_S[: 2 * RATE_HZ]
    noise = np.random.default_rng(0).normal(size=len(times_s))
    columns = [10 * noise, 0.1 * noise + times_s, np.sin(2 * np.pi * times_s), 0.2 * times_s]
    assert is_steady(np.column_stack(columns), np.full(4, 0.5)).tolist() == [
        True,
        False,
        False,
        True,
    ]


@pytest.mark.parametrize("period_s", [1, 3, 8, 10, 13, 20, 40])
def test_motion_of_any_period_and_phase_is_seen(period_s):
    for phase in np.linspace(0, np.pi, 7):
        found = judged(1e-3 * np.sin(2 * np.pi * TIMES_S / period_s + phase))
        assert (found.moving, found.probe) == (True, "wp")
        assert found.motion_m == pytest.approx(1e-3, rel=0.2)


def test_waves_that_have_died_away_and_an_offset_do_not_count():
    assert judged(0.1 + 6e-3 * np.exp(-TIMES_S / 7) * np.sin(2 * np.pi * TIMES_S / 1.8)).settled


def test_a_probe_with_no_values_is_not_judged():
    assert judge_stillness({"wp": np.full(500, np.nan)}, RATE_HZ, PERIOD_S, 5e-4) is None


def test_the_seiche_follows_merians_formula():
    assert seiche_period_s(Tank(length_m=35, depth_m=1, gravity_m_s2=9.81)) == pytest.approx(
        22.35, abs=0.01
    )
