"""What makes a chamber quick to enter: its likely sensor, and its orifice by diameter."""

import math

from app.workflows.rig.draft import RigDraft
from app.workflows.rig.fields import Field
from config.errors import InputError
from config.rig.file import Place

ORIFICE_AREA = "orifice_area_m2"
# The rig holds only the area, from which this is worked out.
DIAMETER = Field(
    key="orifice_diameter_mm",
    label="Orifice diameter (mm)",
    hint="Of a round orifice. It fills in the area.",
    item=float,
    many=False,
    choices=(),
    default=None,
)


def orifice_diameter_mm(draft: RigDraft, chamber: Place) -> float | None:
    area_m2 = draft.get(chamber, ORIFICE_AREA)
    if not isinstance(area_m2, int | float) or area_m2 <= 0:
        return None
    return float(f"{2000 * math.sqrt(area_m2 / math.pi):.5g}")


def set_orifice_diameter(draft: RigDraft, chamber: Place, diameter_mm: float | None) -> None:
    if diameter_mm is not None and not 0 < diameter_mm < 1e6:
        raise InputError("The orifice's diameter must be above zero, and in millimetres.")
    area_m2 = diameter_mm and float(f"{math.pi / 4 * (diameter_mm / 1000) ** 2:.6g}")
    draft.set(chamber, ORIFICE_AREA, area_m2)


def only_pressure(draft: RigDraft) -> list[str] | None:
    """Return the rig's one pressure channel for a new chamber, unless it has a role already."""
    names = [name for name, kind in draft.signals().items() if kind == "pressure"]
    devices = (role for role in draft.roles() if role.place.section in ("chamber", "take_off"))
    taken = any(name in draft.players(role) for role in devices for name in names)
    return names if len(names) == 1 and not taken else None
