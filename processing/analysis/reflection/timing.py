"""When reflected waves are back, by the group velocity."""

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
    if from_m is None or to_m is None or not tank.end_m:
        return None
    return _travel_s(rig, period_s, 2 * tank.end_m - to_m - from_m)


def round_trip_to_paddle_s(rig: Rig, period_s: float) -> float | None:
    """Return how long the model's reflection takes to the paddle and back; None if unknown."""
    return _travel_s(rig, period_s, 2 * rig.model.x_m) if rig.model.x_m else None


def first_return_s(rig: Rig, period_s: float, columns: Iterable[int]) -> float | None:
    """Return how long after the waves pass the first channel their reflection is back.

    It is back when it reaches any of these channels, or the model.
    """
    places = [rig.channels[column].x_m for column in columns]
    known = [x for x in (*places, rig.model.x_m) if x is not None]
    return return_time_s(rig, period_s, known[0], max(known)) if known else None


def _travel_s(rig: Rig, period_s: float, distance_m: float) -> float | None:
    depth_m, g = rig.tank.depth_m, rig.tank.gravity_m_s2
    return distance_m / float(group_velocity(2 * np.pi / period_s, depth_m, g)) if depth_m else None
