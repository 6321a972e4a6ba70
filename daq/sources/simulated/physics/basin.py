"""The basin as it really is: what the rig states, with hidden errors and hidden defaults."""

import hashlib
from collections.abc import Sequence
from statistics import fmean

import numpy as np
from numpy.typing import ArrayLike

from config.rig import Rig
from processing.arrays import Floats
from processing.physics.dispersion import group_velocity, wave_number
from processing.physics.fluids import water_density

_USUAL_DEPTH_M = 0.6
_USUAL_MODEL_X_M = 7.0
_USUAL_MODEL_WIDTH_M = 0.6
_USUAL_RUN_OUT_M = 28.0


def draws(seed: int, *purpose: object) -> np.random.Generator:
    """Return a random stream for one purpose, so that adding a channel changes no other."""
    text = "\0".join(map(str, (seed, *purpose)))
    return np.random.default_rng(int.from_bytes(hashlib.sha256(text.encode()).digest()))


def error_factor(deviation: float, seed: int, *purpose: object) -> float:
    """Return a random factor with mean 1 and this standard deviation, and at least 0.1."""
    return max(1 + deviation * draws(seed, *purpose).standard_normal(), 0.1)


def within(limit: float, seed: int, *purpose: object) -> float:
    """Return a random value, spread evenly from −limit to +limit."""
    return limit * draws(seed, *purpose).uniform(-1, 1) if limit else 0.0


class Basin:
    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        tank, settings = rig.tank, rig.simulator
        depth_m = tank.depth_m or _USUAL_DEPTH_M
        self.depth_m = depth_m * error_factor(
            settings.depth_error_m / depth_m, settings.seed, "depth"
        )
        self.gravity_m_s2 = tank.gravity_m_s2
        self.weight_n_m3 = water_density(tank) * tank.gravity_m_s2
        self.model_width_m = rig.model.width_m or _USUAL_MODEL_WIDTH_M
        stated = [c.x_m for c in rig.inputs if c.x_m is not None]
        if rig.model.x_m is not None:
            self.model_x_m = rig.model.x_m
        elif stated:
            self.model_x_m = fmean(stated)
        else:
            self.model_x_m = min(_USUAL_MODEL_X_M, (tank.length_m or np.inf) / 3)
        self.length_m = tank.length_m or max(0.0, self.model_x_m, *stated) + _USUAL_RUN_OUT_M
        self.model_y_m = self.place([name for each in rig.chambers for name in each.level])[1]

    def unevenness(self, y_m: float) -> float:
        """Return the waves' height at y over that at the model. Strips of its width differ."""
        settings, strip = self.rig.simulator, round((y_m - self.model_y_m) / self.model_width_m)
        return 1 + within(settings.wave_uniformity if strip else 0.0, settings.seed, "strip", strip)

    def wave_number(self, omega_rad_s: ArrayLike) -> Floats:
        return wave_number(omega_rad_s, self.depth_m, self.gravity_m_s2)

    def group_velocity(self, omega_rad_s: ArrayLike) -> Floats:
        return group_velocity(omega_rad_s, self.depth_m, self.gravity_m_s2)

    def place(self, names: Sequence[str], shift_m: float = 0.0) -> tuple[float, float]:
        """Return the channels' mean x and y in m. With none, x is `shift_m` behind the model."""
        channels = [self.rig.channel(name) for name in names]
        xs = [c.x_m for c in channels if c.x_m is not None] or [self.model_x_m + shift_m]
        ys = [c.y_m for c in channels if c.y_m is not None] or [0.0]
        return fmean(xs), fmean(ys)
