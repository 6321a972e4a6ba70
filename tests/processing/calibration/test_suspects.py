from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pytest

from app.workflows.calibration.schedule import applied_values, families, usual_steps
from config.rig import parse_rig, preset_text
from processing.calibration.loads import missing_load, propose_pull
from processing.calibration.record import Calibration, Curve, Point
from processing.calibration.suspects import Cause, find_suspects

STEPS_M = np.array([0, 1, 2, 1, 0, -1, -2, -1, 0]) * 0.04
LIMIT_M = 1e-3
RIG = parse_rig(preset_text())
BALANCE = families(RIG)[-1]
LOADS = np.array([applied_values(RIG, BALANCE, "N", s) for s in usual_steps(RIG, BALANCE, "N")])


def probe_points(true_m, seed=0, stated_m=STEPS_M, scatter_m=3e-4, bend=0.0):
    true_m = true_m + np.random.default_rng(seed).normal(0, scatter_m, len(true_m))
    volts = 0.3 + 40 * (true_m + bend * true_m**2)
    return [Point((v,), (a,), noise=(0.002,)) for v, a in zip(volts, stated_m, strict=False)]


def balance_points(true, seed=0):
    random = np.random.default_rng(seed)
    sizes = np.abs(LOADS).max(axis=0)
    shares = true / sizes + random.normal(0, 0.004, true.shape)
    volts = 0.1 + shares @ (np.eye(6) + random.normal(0, 0.1, (6, 6)))
    return [Point(tuple(v), tuple(a), noise=(1e-3,) * 6) for v, a in zip(volts, LOADS, strict=True)]


def causes(points, limit=LIMIT_M, **options):
    return {index: s.cause for index, s in find_suspects(points, limit, **options).items()}


def test_sound_points_raise_no_alarm_at_any_stage():
    for seed in range(40):
        points = probe_points(STEPS_M, seed)
        assert not any(causes(points[:count]) for count in range(10))
    assert not any(causes(balance_points(LOADS, seed), 0.03) for seed in range(10))


@pytest.mark.parametrize("index", range(1, 9))
def test_each_slip_at_each_step_is_found_and_named(index):
    before, wanted = STEPS_M[index - 1 : index + 1]
    for true_m, cause in (
        (before, Cause.UNMOVED),
        (2 * before - wanted, Cause.REVERSED),
        (wanted + 0.01, Cause.OFF),
    ):
        for seed in range(5):
            points = probe_points(np.where(np.arange(9) == index, true_m, STEPS_M), seed)
            assert causes(points) == {index: cause}


def test_two_slips_do_not_hide_each_other_and_a_point_left_out_is_no_suspect():
    true_m = STEPS_M.copy()
    true_m[[1, 5]] = 0.08, 0.0
    points = probe_points(true_m)
    assert causes(points) == {1: Cause.OTHER_STEP, 5: Cause.UNMOVED}
    points[1] = replace(points[1], used=False)
    assert causes(points) == {5: Cause.UNMOVED}


def test_the_second_point_is_judged_by_the_last_calibration():
    last = Calibration(("wp",), (Curve((0.0, 0.026)),), datetime(2026, 1, 1, tzinfo=UTC))
    assert causes(probe_points(STEPS_M[:2]), previous=last) == {}
    assert causes(probe_points(-STEPS_M[:2]), previous=last) == {1: Cause.REVERSED}
    assert causes(probe_points(np.zeros(2), scatter_m=1e-5)) == {1: Cause.UNMOVED}


def test_a_curved_sensor_has_no_suspects_under_a_curved_fit():
    for seed in range(10):
        assert causes(probe_points(STEPS_M, seed, bend=1.5), order=2) == {}


@pytest.mark.parametrize("index", range(1, 16))
def test_a_reversed_or_missed_load_is_found(index):
    for load, cause in ((-LOADS[index], Cause.REVERSED), (LOADS[index - 1], Cause.UNMOVED)):
        true = LOADS.copy()
        true[index] = load
        assert causes(balance_points(true, index), 0.03) == {index: cause}


def test_a_schedule_that_leaves_the_matrix_undetermined_names_what_is_missing():
    assert missing_load(LOADS) == ""
    assert missing_load(LOADS[LOADS[:, 4] == 0]) == (
        "No load changes My. Add a force along x at an offset in z."
    )
    tied = LOADS.copy()
    tied[:, 4] = 0.4 * tied[:, 0]
    assert missing_load(tied).startswith("The loads cannot tell Fx and My apart.")
    assert "no load" in missing_load(np.tile(LOADS[1:7], (2, 1)))


def test_seven_proposed_loads_determine_the_matrix_from_nothing():
    loads = np.zeros((0, 6))
    for _ in range(7):
        loads = np.vstack([loads, propose_pull(loads, 100, 0.3).components(100)])
    assert np.linalg.matrix_rank(np.column_stack([np.ones(7), loads])) == 7
    assert propose_pull(loads, 100, 0.3, component=5).components(100)[5] != 0
