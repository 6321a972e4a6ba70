"""A body on a spring, with linear and quadratic damping that may differ between its strokes."""

import math
from dataclasses import dataclass

import numpy as np

from processing.arrays import Floats


@dataclass(frozen=True)
class Damper:
    """A damper whose effort is linear·v + quadratic·v·|v|, times a share for each stroke."""

    linear: float = 0.0
    quadratic: float = 0.0
    rising: float = 1.0
    falling: float = 1.0

    def effort(self, velocity: Floats) -> Floats:
        share = np.where(velocity > 0, self.rising, self.falling)
        return share * velocity * (self.linear + self.quadratic * np.abs(velocity))


@dataclass(frozen=True)
class Oscillator:
    """z'' + 2·ζ·ω·z' + drag·z'·|z'| = ω²·(push − z − load(z') / stiffness), with ω = 2π/period."""

    period_s: float
    damping_ratio: float
    drag: float
    stiffness: float = 1.0


class Motion:
    """An oscillator stepped from rest by the implicit midpoint rule, stable under any load."""

    def __init__(self, oscillator: Oscillator, load: Damper, step_s: float) -> None:
        # The rule lengthens the natural period a little; this takes that back.
        omega = 2 / step_s * math.tan(math.pi * step_s / oscillator.period_s)
        self._step_s = step_s
        self._spring = omega**2
        mobility = omega**2 / oscillator.stiffness
        free = 2 / step_s + omega**2 * step_s / 2 + 2 * oscillator.damping_ratio * omega
        self._strokes = [
            (
                free + mobility * share * load.linear,
                oscillator.drag + mobility * share * load.quadratic,
            )
            for share in (load.rising, load.falling)
        ]
        self._state = (0.0, 0.0, 0.0)

    def hold(self, position: float) -> None:
        """Hold the body at this position, so that the next step starts from rest there."""
        self._state = (position, 0.0, 0.0)

    def advance(self, pushes: Floats) -> list[float]:
        """Return the position after each further step, given the push at the end of each."""
        z, v, last = self._state
        step_s, spring, sqrt = self._step_s, self._spring, math.sqrt
        rising, falling = self._strokes
        positions = []
        for push in pushes.tolist():
            # The step's mean velocity u solves b·u + c·u·|u| = drive.
            drive = spring * ((last + push) / 2 - z) + 2 * v / step_s
            b, c = rising if drive > 0 else falling
            u = 2 * drive / (b + sqrt(b * b + 4 * c * abs(drive)))
            z, v, last = z + u * step_s, 2 * u - v, push
            positions.append(z)
        self._state = (z, v, last)
        return positions
