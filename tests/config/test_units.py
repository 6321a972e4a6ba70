import pint
import pytest

from config.channel_kinds import CHANNEL_KINDS
from config.units import si_factor


@pytest.mark.parametrize(
    ("unit", "kind", "in_pint"),
    [
        ("MM", "elevation", "mm"),
        ("in", "displacement", "inch"),
        ("ft", "elevation", "foot"),
        ("nm", "elevation", "nanometer"),
        ("mm H2O", "pressure", "mmH2O"),
        ("inH2O", "pressure", "25.4 mmH2O"),
        ("psi", "pressure", "psi"),
        ("mPa", "pressure", "millipascal"),
        ("MPa", "pressure", "megapascal"),
        ("Newtons", "force", "N"),
        ("lbf", "force", "lbf"),
        ("kNm", "moment", "kN m"),
        ("°", "angle", "degree"),
        ("mrad", "angle", "milliradian"),
        ("L/min", "flow", "liter / minute"),
        ("m^3/h", "flow", "m^3 / hour"),
    ],
)
def test_usual_units_agree_with_pint(unit, kind, in_pint):
    expected = pint.get_application_registry()(in_pint).to(CHANNEL_KINDS[kind].si_unit).magnitude
    assert si_factor(unit, kind) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("unit", "kind"),
    [("kg", "force"), ("Nm", "elevation"), ("%", "angle"), ("", "angle"), ("9**9**9", "force")],
)
def test_a_unit_of_another_kind_is_refused(unit, kind):
    with pytest.raises(ValueError, match=f"not a unit of {kind}"):
        si_factor(unit, kind)
