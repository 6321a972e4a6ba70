"""What the stated tolerances of geometry, fluids and clock do to the results."""

from dataclasses import replace

import numpy as np
import pytest

from processing.results.catalogue import (
    CAPTURE_WIDTH_RATIO,
    INCIDENT_HEIGHT,
    REFLECTED_HEIGHT,
    REFLECTION,
    WAVE_POWER,
)
from processing.results.run import Key
from processing.uncertainty.assessment import assess
from tests.processing.records import analyse, channel, clock
from tests.processing.seas import DEPTH, flume, sea, wave_numbers
from tests.processing.uncertainty.shares import relative_u, share

RATE_HZ = 50.0
TIMES_S = clock(30, RATE_HZ)
WAVE = np.sin(np.pi * TIMES_S)
DEEP = "[tank]\ndepth_m = 50\n[model]\nwidth_m = 1\n[analysis]\nincident = 'wp'\n"


def budgets(columns, rig, rate_hz=RATE_HZ):
    return assess([analyse(columns, rig, rate_hz)]).budgets


def test_probe_positions_and_depth_move_a_reflection_as_least_squares_has_it():
    places, k = np.array([0.0, 0.5, 1.2]), wave_numbers(0.5)
    seen = 0.03 * np.exp(-1j * k * places) + 0.009 * np.exp(1j * (k * places + 1))

    def separated(moves_m, deeper_m=0.0):
        phases = wave_numbers(0.5, DEPTH + deeper_m) * np.outer(places + moves_m, [-1, 1])
        incident, reflected = np.abs(np.linalg.lstsq(np.exp(1j * phases), seen, rcond=None)[0])
        return np.array([2 * incident, 2 * reflected, reflected / incident])

    moves = 0.005 / np.sqrt(3) * np.eye(3)
    by_position = np.linalg.norm([separated(m) - separated(-m) for m in moves], axis=0) / 2
    by_depth = np.abs(separated(0, 0.004) - separated(0, -0.004)) / 2
    rig = flume(places.tolist()) + "[tolerances]\nprobe_position_m = 0.005\ndepth_m = { u = 0.004 }"
    found = budgets([(line * np.exp(1j * np.pi * TIMES_S)).real for line in seen], rig)
    for title, expected in (("probe position", by_position), ("water depth", by_depth)):
        sizes = [share(found[k], title).u for k in (INCIDENT_HEIGHT, REFLECTED_HEIGHT, REFLECTION)]
        assert sizes == pytest.approx(expected, rel=0.005), title


def test_the_waters_temperature_counts_through_its_density():
    rig = DEEP + "[tolerances]\nwater_temperature_c = { u = 2 }\n" + channel("wp")
    found = budgets([0.03 * WAVE], rig)[WAVE_POWER]
    # Fresh water has 998.408, 998.207 and 997.995 kg/m³ at 19, 20 and 21 °C (Tanaka 2001).
    expected = (998.408 - 997.995) / 998.207
    assert relative_u(found, "water density") == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(
    ("own", "expected"),
    [("", 0.02), ("devices.aft.damping_pa_s_m3 = { u = '6 %' }", np.hypot(0.02, 0.06) / 2)],
)
def test_devices_share_a_common_tolerance_but_not_one_of_their_own(own, expected):
    chambers = "".join(
        f"[[chamber]]\nname = '{name}'\npressure = ['p']\nflow = 'linear'\ndamping_pa_s_m3 = 9e3\n"
        for name in ("fore", "aft")
    )
    stated = f"[tolerances]\ndamping_pa_s_m3 = {{ u = '2 %' }}\n{own}\n"
    rig = DEEP + chambers + stated + channel("wp") + channel("p", "pressure")
    found = budgets([0.03 * WAVE, 250 * WAVE], rig)[CAPTURE_WIDTH_RATIO]
    assert relative_u(found, "damping") == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize(
    "device",
    [
        "[[chamber]]\npressure = ['p']\nlevel = ['level']\narea_m2 = 0.16\nflow = 'level'",
        "[[take_off]]\nkind = 'linear'\neffort = 'f'\nmotion = 'z'",
    ],
    ids=["chamber", "take-off"],
)
def test_the_clock_counts_once_in_a_power_from_motion_and_twice_in_its_ratio(device):
    # A slow clock lowers the device's speed, and raises the group velocity in deep water.
    kinds = {"wp": "elevation", "level": "elevation", "z": "displacement"}
    kinds |= {"p": "pressure", "f": "force"}
    rig = f"{DEEP}{device}\nname = 'device'\n[tolerances]\nclock = {{ u = '0.1 %' }}\n"
    rig += "".join(channel(*pair) for pair in kinds.items())
    found = budgets([0.03 * WAVE] * 3 + [50 * np.cos(np.pi * TIMES_S)] * 2, rig)
    sizes = [
        relative_u(found[k], "sample clock") for k in (Key("power", "device"), CAPTURE_WIDTH_RATIO)
    ]
    assert sizes == pytest.approx([0.001, 0.002], rel=1e-3)


def test_a_reservoirs_power_follows_its_crest_and_the_waters_density():
    rig = (
        "[analysis]\nphase_reference = 'wp'\n[[take_off]]\nname = 'top'\nkind = 'overtopping'\n"
        "motion = 'level'\narea_m2 = 0.5\ncrest_m = 0.05\n[tolerances]\n"
        "crest_m = { u = 0.001 }\nwater_density_kg_m3 = { u = '1 %' }\n"
    )
    found = budgets([0.03 * WAVE, 2e-4 * TIMES_S], rig + channel("wp") + channel("level"))
    sizes = [relative_u(found[Key("power", "top")], t) for t in ("crest height", "water density")]
    assert sizes == pytest.approx([0.02, 0.01], rel=1e-3)


def test_the_clock_moves_a_seas_power_as_it_moves_each_frequency():
    made = sea(300, rate_hz=20.0)
    found = budgets([made.series()], flume() + "[tolerances]\nclock = { u = '0.1 %' }", 20.0)
    slow, fast = (replace(made, hz=made.hz / stretch).wave_power for stretch in (1.001, 0.999))
    expected = (slow - fast) / 2 / made.wave_power
    assert relative_u(found[WAVE_POWER], "sample clock") == pytest.approx(expected, rel=0.01)
