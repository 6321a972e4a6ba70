"""Which of the probes in `[analysis] array` can be used, and whether they are enough."""

import numpy as np

from config.rig import Rig
from processing.analysis.direction.layout import Layout
from processing.arrays import Complexes, Floats
from processing.signals.setup import Setup

_FAINT = 0.02  # of the probes' median variance
_ALIKE = 0.02  # of the least difference between the probes that a passing wave causes


def array_layout(rig: Rig) -> Layout | None:
    """Return the layout of the array's probes that have a position; None if fewer than two do."""
    return _layout(rig, [name for name in rig.analysis.array if _placed(rig, name)])


def working_layout(variances: Floats, setup: Setup) -> tuple[Layout | None, list[str]]:
    """Return the layout of the usable probes, and warnings that name the others.

    `variances` has a value for each of the rig's channels.
    """
    rig = setup.rig
    names, notes = list(rig.analysis.array), []
    scaled = {
        name: np.nan_to_num(variances[rig.index(name)]) for name in names if setup.scaled(name)
    }
    least = _FAINT * np.median([*scaled.values()] or [0.0])
    for lack, good in (
        ("x_m and y_m in the rig", {name for name in names if _placed(rig, name)}),
        ("a calibration", set(scaled)),
        ("a signal", {name for name, variance in scaled.items() if variance > least}),
    ):
        if bad := [name for name in names if name not in good]:
            notes.append(f"The array leaves out {', '.join(bad)}, for want of {lack}.")
            names = [name for name in names if name in good]
    return _layout(rig, names), notes


def obstacle(layout: Layout | None, rig: Rig) -> str | None:
    """Return why this layout and rig can give no direction from any record, or None."""
    if layout is None or len(layout.probes) < 3:
        return "[analysis] array needs three or more working probes, each with x_m and y_m"
    if not layout.fault and rig.tank.depth_m is None:
        return "the wavelengths are not known without [tank] depth_m"
    return layout.fault


def one_signal(cross: Complexes, layout: Layout, wavelength_m: float) -> str | None:
    """Return an error text if the cross-spectra show that all probes carry the same signal."""
    differing = 1 - cross.real.mean() / cross.real.diagonal().mean()
    breadth_m = np.linalg.svd(layout.offsets_m, compute_uv=False)[-1] / np.sqrt(len(cross))
    if differing > _ALIKE * min(1.0, (2 * np.pi * breadth_m / wavelength_m) ** 2):
        return None
    return "the array's probes all show the same signal. Check their wiring, or their columns"


def _placed(rig: Rig, name: str) -> bool:
    return rig.channel(name).x_m is not None and rig.channel(name).y_m is not None


def _layout(rig: Rig, names: list[str]) -> Layout | None:
    places_m = tuple((c.x_m or 0.0, c.y_m or 0.0) for c in map(rig.channel, names))
    return Layout(tuple(names), places_m) if len(names) > 1 else None
