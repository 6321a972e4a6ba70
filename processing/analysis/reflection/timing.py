"""When the beach's reflection is back, by the group velocity."""

from collections.abc import Iterable

import numpy as np

from config.rig import Rig
from processing.physics.dispersion import group_velocity


def return_time_s(
    rig: Rig, period_s: float, from_m: float | None, to_m: float | None
) -> float | None:
    """Return how long after the waves pass `from_m` their reflection reaches `to_m`.

    None says that the rig lacks one of the places, the tank's length or its depth.
    """
    tank = rig.tank
    if from_m is None or to_m is None or not (tank.end_m and tank.depth_m):
        return None
    speed = float(group_velocity(2 * np.pi / period_s, tank.depth_m, tank.gravity_m_s2))
    return (2 * tank.end_m - to_m - from_m) / speed


def first_return_s(rig: Rig, period_s: float, columns: Iterable[int]) -> float | None:
    """Return how long after the waves pass the first channel their reflection is back.

    It is back when it reaches any of these channels, or the model.
    """
    places = [rig.channels[column].x_m for column in columns]
    known = [x for x in (*places, rig.model.x_m) if x is not None]
    return return_time_s(rig, period_s, known[0], max(known)) if known else None
