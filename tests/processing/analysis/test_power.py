import numpy as np
import pytest

from processing.results.catalogue import CAPTURE_WIDTH_RATIO, WAVE_POWER
from processing.results.run import Key
from tests.processing.records import analyse, channel, clock

T = clock(30)
AREA, ORIFICE, CD, AIR, RISE, OMEGA = 0.168, 0.00112, 0.64, 1.2, 0.03, np.pi
FLOW = AREA * RISE * OMEGA * np.cos(OMEGA * T)
RESISTANCE = AIR / (2 * (CD * ORIFICE) ** 2)
# The mean of |cos|³ is 4/(3π).
TWO_WAY_W = RESISTANCE * (AREA * RISE * OMEGA) ** 3 * 4 / (3 * np.pi)


def chamber(direction="both", flow="orifice"):
    return (
        f'[[chamber]]\nname = "c"\npressure = ["p"]\nlevel = ["wp"]\nflow = "{flow}"\n'
        f'direction = "{direction}"\narea_m2 = {AREA}\norifice_area_m2 = {ORIFICE}\n'
        f"discharge_coefficient = {CD}\ndamping_pa_s_m3 = 20000.0\n"
        + channel("wp")
        + channel("p", "pressure")
    )


@pytest.mark.parametrize(("direction", "share"), [("both", 1), ("inhale", 0.5), ("exhale", 0.5)])
def test_level_and_orifice_power_match_the_closed_form(direction, share):
    pressure = RESISTANCE * FLOW * np.abs(FLOW)
    idle = {"both": T < 0, "inhale": FLOW > 0, "exhale": FLOW < 0}[direction]
    level = RISE * np.sin(OMEGA * T) + np.random.default_rng(1).normal(0, 2e-4, len(T))
    # An open valve leaves a little pressure, which does no work on the orifice.
    result = analyse([level, np.where(idle, 0.05 * pressure, pressure)], chamber(direction))
    for quantity in ("power", "power_orifice", "power_level"):
        assert result.measures[Key(quantity, "c")].value == pytest.approx(share * TWO_WAY_W, 3e-3)


def test_linear_damping():
    result = analyse([RISE * np.sin(OMEGA * T), 20000 * FLOW], chamber(flow="linear"))
    expected = 20000 * (AREA * RISE * OMEGA) ** 2 / 2
    assert result.measures[Key("power", "c")].value == pytest.approx(expected, rel=1e-3)
    assert any("off power by orifice" in warning for warning in result.warnings)


@pytest.mark.parametrize("rate_hz", [200.0, 1612.9])
def test_a_converters_delay_is_corrected(rate_hz):
    t = clock(30, rate_hz)
    late = 20000 * AREA * RISE * OMEGA * np.cos(OMEGA * (t - 0.0248) - 1)
    columns = [RISE * np.sin(OMEGA * t), late]
    result = analyse(columns, chamber(flow="level"), rate_hz, delays_s=(0.0, 0.0248))
    expected = 20000 * (AREA * RISE * OMEGA) ** 2 / 2 * np.cos(1)
    assert result.measures[Key("power", "c")].value == pytest.approx(expected, rel=1e-3)


def test_the_ittc_worked_example():
    omega = 2 * np.pi / 2.742
    rig = (
        "[tank]\ndepth_m = 1.5\nwater_density_kg_m3 = 998.2\ngravity_m_s2 = 9.81\n"
        '[model]\nwidth_m = 1.0\n[analysis]\nincident = "wp"\n'
        '[[take_off]]\nname = "pto"\nkind = "linear"\neffort = "f"\nmotion = "x"\n'
        + channel("wp")
        + channel("f", "force")
        + channel("x", "displacement")
    )
    force = 2 * 113.39 / (0.1 * omega) * np.cos(omega * T)
    result = analyse([0.165 * np.sin(omega * T), force, 0.1 * np.sin(omega * T)], rig)
    assert result.measures[WAVE_POWER].value == pytest.approx(338.7, rel=1e-3)
    assert result.measures[CAPTURE_WIDTH_RATIO].value == pytest.approx(0.3348, rel=1e-3)


def test_what_the_rig_lacks_switches_off_only_what_needs_it():
    rig = chamber().replace(f"discharge_coefficient = {CD}\n", "")
    result = analyse([RISE * np.sin(OMEGA * T), RESISTANCE * FLOW * np.abs(FLOW)], rig)
    assert Key("power", "c") not in result.measures
    assert result.measures[Key("power_level", "c")].value == pytest.approx(TWO_WAY_W, rel=1e-3)
    assert "discharge_coefficient" in " ".join(result.warnings)
    assert "depth_m" in " ".join(result.warnings)


def take_off(kind, effort, motion, /, **keys):
    lines = "".join(f"{key} = {value!r}\n" for key, value in keys.items())
    rig = '[tank]\nwater_density_kg_m3 = 1000\n[analysis]\nincident = "wp"\n' + channel("wp")
    rig += channel("m", motion) + channel("e", effort)
    return f'{rig}[[take_off]]\nname = "t"\nkind = "{kind}"\nmotion = "m"\n{lines}'


WAVE = RISE * np.sin(OMEGA * T)


@pytest.mark.parametrize(
    ("kinds", "motion", "expected"),
    [
        (("linear", "force", "displacement"), 0.1 * np.sin(OMEGA * T - 1), OMEGA * np.cos(1)),
        (("rotary", "moment", "angle"), 0.1 * np.sin(OMEGA * T), OMEGA),
        # A shaft that keeps turning, read from 0 to 2π.
        (
            ("rotary", "moment", "angle"),
            (4 * T + 0.1 * np.sin(OMEGA * T)) % (2 * np.pi),
            OMEGA + 20,
        ),
        (("hydraulic", "pressure", "flow"), 0.3 + 0.1 * np.cos(OMEGA * T), 1 + 1.5),
    ],
)
def test_a_take_offs_power_is_effort_times_rate(kinds, motion, expected):
    effort = 5 + 20 * np.cos(OMEGA * T)
    result = analyse([WAVE, motion, effort], take_off(*kinds, effort="e"))
    assert result.measures[Key("power", "t")].value == pytest.approx(expected, rel=1e-3)
    backwards = analyse([WAVE, motion, -effort], take_off(*kinds, effort="e"))
    assert "wrong sign" in " ".join(backwards.warnings)


@pytest.mark.parametrize(("pumped", "metered"), [(0, 0), (1, 0), (0, 1), (1, 1)])
def test_a_reservoir_gives_the_power_of_what_comes_over_its_crest(pumped, metered):
    t = clock(120)
    inflow = 2e-3 * np.pi * np.maximum(np.sin(OMEGA * t), 0)
    outflow = metered * (3e-3 + 1e-3 * np.sin(0.2 * t))
    pump = pumped * 0.02 * (t % 37 > 33)
    level = np.cumsum(inflow - outflow - pump) / 200 / 0.5 + 0.004 * np.sin(2 * OMEGA * t)
    rig = take_off("overtopping", "flow", "elevation", area_m2=0.5, crest_m=0.05)
    result = analyse([RISE * np.sin(OMEGA * t), level, outflow], rig + 'outflow = "e"' * metered)
    expected = 1000 * 9.80665 * 0.05 * 2e-3
    assert result.measures[Key("power", "t")].value == pytest.approx(expected, rel=0.002)
    assert ("pumped down" in " ".join(result.warnings)) == pumped


def test_chambers_are_measured_each_alone_and_share_the_capture_width():
    second = chamber("inhale").replace('"c"', '"d"').replace('"p"', '"q"').replace('"wp"', '"wq"')
    site = '[tank]\ndepth_m = 1.0\n[model]\nwidth_m = 2.0\n[analysis]\nincident = "wp"\n'
    pressure = RESISTANCE * FLOW * np.abs(FLOW)
    result = analyse([WAVE, pressure, WAVE / 2, pressure / 4], site + chamber() + second)
    powers = [result.measures[key].value for key in result.powers]
    assert powers == pytest.approx([TWO_WAY_W, TWO_WAY_W / 16], rel=1e-3)
    offered_w = 2 * result.measures[WAVE_POWER].value
    assert result.measures[CAPTURE_WIDTH_RATIO].value == pytest.approx(sum(powers) / offered_w)
