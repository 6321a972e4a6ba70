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
    compliance: float = 0.0  # how far a spring between body and load gives, for each unit of effort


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


class CushionedMotion(Motion):
    """An oscillator that drives its load through a spring, as a water column does through air.

    The load moves at w, its effort is load(w), and compliance·d(effort)/dt = z' − w.
    """

    def __init__(self, oscillator: Oscillator, load: Damper, step_s: float) -> None:
        super().__init__(oscillator, Damper(), step_s)
        self._oscillator, self._load = oscillator, load
        self._effort = self._mean_velocity = 0.0
        self.load_positions: list[float] = []  # after each of the last call's steps

    def advance(self, pushes: Floats) -> list[float]:
        z, v, last = self._state
        effort, u, load = self._effort, self._mean_velocity, self._load
        step_s, spring, compliance = self._step_s, self._spring, self._oscillator.compliance
        (free, drag), _ = self._strokes
        give, mobility = 2 * compliance / step_s, spring / self._oscillator.stiffness
        positions, self.load_positions = [], []
        for push in pushes.tolist():
            # The drag is taken at the velocity extrapolated to the middle of the step, so that the
            # load's mean velocity w solves b·w + c·w·|w| = drive.
            resistance = free + drag * abs(2 * v - u)
            drive = spring * ((last + push) / 2 - z) + 2 * v / step_s + resistance * give * effort
            share = load.rising if drive > 0 else load.falling
            weight = share * (resistance * give + mobility)
            b, c = resistance + weight * load.linear, weight * load.quadratic
            w = 2 * drive / (b + math.sqrt(b * b + 4 * c * abs(drive)))
            change = share * w * (load.linear + load.quadratic * abs(w)) - effort
            u = w + give * change
            z, v, last, effort = z + u * step_s, 2 * u - v, push, effort + 2 * change
            positions.append(z)
            self.load_positions.append(z - compliance * effort)
        self._state, self._effort, self._mean_velocity = (z, v, last), effort, u
        return positions
