"""Sloshing, and a Cd that differs by stroke."""

import numpy as np
import pytest

from config.rig import parse_rig
from processing.results.catalogue import POWER_BY_LEVEL, POWER_BY_ORIFICE
from processing.uncertainty.assessment import assess
from tests.processing.records import channel, clock
from tests.processing.uncertainty.flume import RATE_HZ, analysed, holds, names

BY_LEVEL, BY_ORIFICE = POWER_BY_LEVEL.of("owc"), POWER_BY_ORIFICE.of("owc")


def chamber(gains=(1.0,), inhale_cd=0.6, keys="", places=None):
    """Assess a chamber whose probes each see `gains` times its level. Return that and its power."""
    levels = [f"l{n}" for n in range(len(gains))]
    text = f'[[chamber]]\nname = "owc"\npressure = ["p"]\nlevel = {levels}\narea_m2 = 0.1\n'
    text += (
        f"orifice_area_m2 = 0.001\ndischarge_coefficient = 0.6\nair_density_kg_m3 = 1.2\n{keys}\n"
    )
    text += channel("wp") + channel("p", "pressure")
    text += "".join(channel(n, **(places[i] if places else {})) for i, n in enumerate(levels))
    text += "[tolerances]\nbeach_reflection = 0\nlevel_surface = 0.01\ncard_gain = 0.001"
    t = clock(30, RATE_HZ)
    level, flow = 0.03 * np.sin(np.pi * t), 0.1 * 0.03 * np.pi * np.cos(np.pi * t)
    pressure = 0.6 * flow * np.abs(flow) / (0.001 * np.where(flow < 0, inhale_cd, 0.6)) ** 2
    values = np.column_stack([level, pressure, *np.outer(gains, level)])
    values += np.random.default_rng(1).normal(0, 1e-3, values.shape) * values.max(axis=0)
    return assess([analysed(parse_rig(text), values)]), np.mean(pressure * flow)


def test_a_cd_that_differs_by_stroke_is_seen_by_the_level_and_mended_once_stated():
    found, truth = chamber(inhale_cd=0.68)
    assert found.quantities[BY_ORIFICE].value < 0.96 * truth
    assert holds(found.quantities[BY_ORIFICE], truth)
    assert any("Cd +13 % different when it inhales" in warning for warning in found.warnings)

    found, truth = chamber(inhale_cd=0.68, keys="inhale_discharge_coefficient = 0.68")
    assert found.quantities[BY_ORIFICE].value == pytest.approx(truth, rel=0.003)
    assert not any("stroke" in share.title for share in found.budgets[BY_ORIFICE].shares)


def test_without_a_level_the_cd_by_stroke_is_named():
    assert names(chamber(gains=())[0].quantities[BY_ORIFICE], "Cd by stroke")


def test_sloshing_is_named_for_too_few_probes_and_sized_from_several():
    found, _ = chamber(gains=(1.1,))
    assert names(found.quantities[BY_LEVEL], "sloshing")
    assert not names(found.quantities[BY_ORIFICE], "sloshing")
    found, truth = chamber(gains=(1.15, 1.1, 0.95))
    assert not names(found.quantities[BY_LEVEL], "sloshing")
    assert holds(found.quantities[BY_LEVEL], truth)


def test_a_tilt_that_cancels_among_the_probes_costs_little():
    corners = [{"x_m": 5 + x, "y_m": y} for x in (-0.1, 0.1) for y in (-0.1, 0.1)]
    found, truth = chamber(gains=(0.9, 0.9, 1.1, 1.1), places=corners)
    assert holds(found.quantities[BY_LEVEL], truth)
    assert found.quantities[BY_LEVEL].u95 < 0.035 * truth
