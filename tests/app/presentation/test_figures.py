import math

import pytest

from app.presentation.chart import axis_label
from app.presentation.figures import plus_minus, shown_unit
from config.rig import Channel
from processing.physics.froude import Froude
from processing.results.quantity import Quantity

IN_CM = Channel(name="wp", kind="elevation", unit="cm")
IN_M = Channel(name="wp", kind="elevation", unit="m")
AT_100 = Froude(100)


@pytest.mark.parametrize(
    ("arguments", "name", "size"),
    [
        (("m", 0.06), "mm", 1e-3),
        (("m", 1.2), "m", 1),
        (("m", 0.06, IN_M), "mm", 1e-3),
        (("m", 0.06, IN_CM), "cm", 1e-2),
        (("s", 1.8, IN_CM), "s", 1),
        (("rad", 0.1), "°", math.pi / 180),
        (("N", 2500.0), "kN", 1e3),
        (("m", 0.06, IN_CM, AT_100), "m", 1e-2),
        (("W", 2.0, None, AT_100), "kW", 1e3 / 1e7),
        (("W", 20.0, None, AT_100), "MW", 1e6 / 1e7),
        (("V", 2.0, None, AT_100), "V, not scaled", 1),
    ],
)
def test_the_unit_suits_the_channel_or_the_size(arguments, name, size):
    assert shown_unit(*arguments) == (name, pytest.approx(size))


def test_a_value_is_rounded_to_two_digits_of_its_interval():
    assert plus_minus(Quantity(0.060123, u95=0.000314), 1e-3) == "60.12 ± 0.31"
    assert plus_minus(Quantity(0.060123)) == "0.06012"
    assert plus_minus(Quantity(math.nan)) == plus_minus(None) == "–"


@pytest.mark.parametrize(
    ("name", "unit", "shown"),
    [
        ("OWC WP mm", "mm", "OWC WP (mm)"),
        ("Height, wp [mm]", "mm", "Height, wp (mm)"),
        ("PT1 mmH20", "mmH2O", "PT1 (mmH2O)"),
        ("Motor A", "A", "Motor A (A)"),
        ("Arm", "m", "Arm (m)"),
        ("Height, mm", "mm", "Height, mm (mm)"),
    ],
)
def test_a_label_has_its_unit_once(name, unit, shown):
    assert axis_label(name, unit) == shown
