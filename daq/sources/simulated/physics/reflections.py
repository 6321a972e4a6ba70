"""Waves on their way back and forth between the paddle, the model and the beach or a wall."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from daq.sources.simulated.physics.basin import Basin, draws, within
from daq.sources.simulated.physics.pickups import Pickup
from daq.sources.simulated.physics.waves import Components

# A wave is reflected again until it is this faint, compared with the wave that was made.
_FAINTEST = 0.002
_MOST_PASSES = 12


@dataclass(frozen=True)
class Pass:
    """Waves that have travelled `travelled_m` when they set out from `from_m` along ±x."""

    waves: Components
    heading: float = 1.0
    from_m: float = 0.0
    travelled_m: float = 0.0
    strength: float = 1.0
    from_model: bool = False

    def path_m(self, x_m: float) -> float:
        """Return the distance from the paddle to x, by way of each reflection so far."""
        return self.travelled_m + max(self.heading * (x_m - self.from_m), 0.0)

    def reaches(self, pickup: Pickup) -> bool:
        """Return whether the pickup feels these waves. The model's own are felt only ahead."""
        return not self.from_model or (pickup.x_m < self.from_m and not pickup.of_model)


@dataclass(frozen=True)
class _Reflector:
    name: Literal["paddle", "model", "beach", "wall"]
    x_m: float
    coefficient: complex
    meets: float = 1.0  # the heading of the waves that it reflects


def reflections(waves: Components, basin: Basin, with_model: bool) -> list[Pass]:
    """Return the reflections of these waves, and theirs in turn, the strongest first."""
    reflectors = [each for each in _reflectors(basin, with_model) if each.coefficient]
    # No wave meets the paddle before it has been reflected.
    waiting = [_reflect(Pass(waves), each, basin) for each in reflectors if each.name != "paddle"]
    found: list[Pass] = []
    while waiting and len(found) < _MOST_PASSES:
        waiting.sort(key=lambda each: each.strength)
        found.append(last := waiting.pop())
        waiting += [
            _reflect(last, each, basin)
            for each in reflectors
            if each.meets == last.heading and last.strength * abs(each.coefficient) > _FAINTEST
        ]
    return found


def _reflectors(basin: Basin, with_model: bool) -> Iterator[_Reflector]:
    settings, wall_m = basin.rig.simulator, basin.rig.tank.wall_x_m
    if wall_m is not None:
        meets = 1.0 if wall_m >= basin.model_x_m else -1.0
        yield _Reflector("wall", wall_m, settings.wall_reflection, meets)
    if wall_m is None or wall_m < basin.model_x_m:
        beach_m = basin.length_m + within(settings.beach_position_m, settings.seed, "beach")
        yield _Reflector("beach", beach_m, settings.beach_reflection)
    if with_model:
        phase = draws(settings.seed, "model's reflection").uniform(0, 2 * math.pi)
        coefficient = cmath.rect(settings.model_reflection, phase)
        yield _Reflector("model", basin.model_x_m, coefficient)
    yield _Reflector("paddle", 0.0, settings.paddle_reflection, -1.0)


def _reflect(arriving: Pass, reflector: _Reflector, basin: Basin) -> Pass:
    """Return the mirror image of the components that meet the reflector, as linear waves."""
    waves = arriving.waves
    along, k = np.cos(waves.direction_rad), basin.wave_number(waves.omega_rad_s)
    change = reflector.coefficient * (along * reflector.meets > 0)
    turn = np.exp(-1j * (waves.wave_number + k) * along * reflector.x_m)
    image = replace(
        waves,
        wave_number=k,
        direction_rad=np.pi - waves.direction_rad,
        amplitude_m=waves.amplitude_m * change * turn,
    )
    return Pass(
        image,
        -reflector.meets,
        reflector.x_m,
        arriving.path_m(reflector.x_m),
        arriving.strength * abs(reflector.coefficient),
        reflector.name == "model",
    )
