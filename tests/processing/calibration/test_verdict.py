from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from config.rig import parse_rig
from processing.calibration.record import Calibration, Curve, Point, Zero, fit_curves
from processing.calibration.validity import calibration_warnings, zero_warnings
from processing.calibration.verdict import (
    gain_change,
    hysteresis,
    judge,
    matrix_change,
    measure_drift,
)
from tests.processing.records import channel

NOW = datetime(2026, 1, 10, 12, tzinfo=UTC)
CHANNELS = channel("wp", unit="mm") + channel("p", kind="pressure") + channel("v", kind="voltage")
RIG = parse_rig(f"[tank]\nwater_temperature_c = 18.0\n{CHANNELS}")
STEPS_M = np.array([0, 1, 2, 1, 0, -1, -2, -1, 0]) * 0.04


def probe(true_m=STEPS_M, gain=0.025, order=1, stated_m=STEPS_M):
    points = tuple(Point((t / gain,), (a,)) for t, a in zip(true_m, stated_m, strict=True))
    return Calibration(("wp",), fit_curves(points, order), NOW, points, temperature_c=18.0)


def faults(calibration):
    return " ".join(judge(RIG, calibration, None)[0].faults)


def test_backlash_is_measured_as_hysteresis():
    lagging = probe(STEPS_M - 0.0009 * np.sign(np.diff(STEPS_M, prepend=0)))
    assert hysteresis(lagging) == pytest.approx(0.0018, rel=0.02)
    assert faults(lagging).startswith("Hysteresis 1.8")
    assert hysteresis(probe(STEPS_M[:3], stated_m=STEPS_M[:3])) is None


def test_see_and_gain_change_are_held_to_their_limits():
    assert judge(RIG, probe(), probe(gain=0.024))[0].query == ""
    assert "changed by +25.0 %" in judge(RIG, probe(), probe(gain=0.02))[0].query
    bent = STEPS_M + 0.6 * STEPS_M**2
    assert faults(probe(bent)).startswith("SEE 1.")
    assert faults(probe(bent, order=2)) == ""
    assert "falls as the water rises" in judge(RIG, probe(gain=-0.025), None)[0].remarks[0]


def test_a_curve_that_turns_back_fails():
    assert "turns back" in faults(probe(order=2, stated_m=10 * STEPS_M**2))


def test_drift_is_of_gain_and_ignores_a_shifted_zero():
    points = [Point((0.5 + 1.01 * a / 0.025,), (a,)) for a in (0.08, -0.08)]
    assert measure_drift(probe(), points) == pytest.approx(0.01)


def test_matrices_are_compared_as_shares_of_each_range():
    def balance(matrix):
        spans = [(-100.0, 100.0)] * 3 + [(-10.0, 10.0)] * 3
        curves = [Curve((0.0, *row), span=span) for row, span in zip(matrix, spans, strict=True)]
        return Calibration(tuple("abcdef"), tuple(curves), NOW)

    old = np.diag([50.0, 50, 50, 5, 5, 5])
    new, expected = old.copy(), np.zeros((6, 6))
    new[0, 0], new[4, 0] = 51, 0.05
    expected[0, 0], expected[4, 0] = 0.02, 0.01
    assert matrix_change(balance(new), balance(old)) == pytest.approx(expected)
    # Where each reading is of a load cell, not of a component, the diagonal means nothing.
    mixing = np.roll(np.eye(6), 1, axis=0) + 1e-3 * np.eye(6)
    assert gain_change(balance(new @ mixing), balance(old @ mixing), "e") == pytest.approx(0)


def test_each_kind_expires_in_its_own_time_with_a_text_that_stays():
    both = [probe(), replace(probe(), channels=("p",))]

    def warned(days):
        return calibration_warnings(RIG, both, NOW + timedelta(days=days))

    assert warned(0.99) == []
    assert warned(1.01) == warned(6.99)
    assert warned(1.01)[0].startswith("Expired calibration (made 2026-01-1")
    assert [text.split("valid for ")[1] for text in warned(7.01)] == ["1 day): wp.", "7 days): p."]
    assert "too long after" in warned(-2)[0]


def test_missing_simulated_and_outgrown_calibrations_are_flagged():
    assert calibration_warnings(RIG, [], NOW) == ["No calibration, so no figures: wp, p."]
    assert len(calibration_warnings(RIG, [replace(probe(), temperature_c=17.5)], NOW)) == 1
    warmer = calibration_warnings(RIG, [replace(probe(), temperature_c=17.0)], NOW)[0]
    assert "(17 to 18 °C, about 2 %" in warmer
    real = RIG.model_copy(
        update={"acquisition": RIG.acquisition.model_copy(update={"backend": "ni"})}
    )
    assert "simulator" in calibration_warnings(real, [replace(probe(), simulated=True)], NOW)[0]


def test_a_missing_zero_is_flagged():
    assert zero_warnings(RIG, [], None) == ["No zero, so offsets are left in: wp, p."]
    assert zero_warnings(RIG, [probe()], Zero(NOW, {"wp": 0.0, "p": 0.0}, {}, 3)) == []
