import pytest

from config.rig import parse_rig
from processing.physics.dispersion import wave_power
from processing.physics.froude import Froude, full_scale

FROUDE = Froude(25, 1.025)
CHANNEL = '[[channel]]\nname = "wp"\n'


@pytest.mark.parametrize(
    ("unit", "factor"),
    [
        ("", 1),
        ("rad", 1),
        ("s", 5),
        ("Hz", 0.2),
        ("1/s", 0.2),
        ("m", 25),
        ("mm", 25),
        ("m/s²", 1),
        ("m²/Hz", 3125),
        ("m³/s", 3125),
        ("kPa", 1.025 * 25),
        ("N", 1.025 * 25**3),
        ("N·m", 1.025 * 25**4),
        ("W", 1.025 * 5**7),
        ("Pa·s/m³", 1.025 / 125),
        ("Pa/(m³/s)", 1.025 / 125),
    ],
)
def test_each_unit_has_its_power_of_the_scale(unit, factor):
    assert FROUDE.factor(unit) == pytest.approx(factor)


@pytest.mark.parametrize("unit", ["V", "V/V", "°C", "counts"])
def test_the_law_says_nothing_of_other_units(unit):
    assert FROUDE.factor(unit) is None


def test_scaled_wave_power_is_that_of_the_scaled_wave():
    model = wave_power(0.06, 1.8, 0.5, 1000, 9.81)
    assert model * FROUDE.factor("W/m") == pytest.approx(wave_power(1.5, 9, 12.5, 1025, 9.81))


def test_the_ratios_come_from_the_rig():
    rig = parse_rig(f"[tank]\nwater_density_kg_m3 = 1000\n[model]\nscale = 25\n{CHANNEL}")
    assert full_scale(rig) == FROUDE
    assert "1:25" in FROUDE.statement
    assert full_scale(parse_rig(CHANNEL)) is None
