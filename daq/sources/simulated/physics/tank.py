"""The true value of every channel's quantity, in SI units, from the start of a run."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from config.rig import Rig
from config.wave import Wave
from daq.sources.simulated.physics.basin import Basin, within
from daq.sources.simulated.physics.bodies import Body
from daq.sources.simulated.physics.events import Slam, Tow, TransientTrain
from daq.sources.simulated.physics.interpolation import interpolate, smooth_step
from daq.sources.simulated.physics.model import SimulatedModel
from daq.sources.simulated.physics.oscillator import CushionedMotion, Damper, Motion, Oscillator
from daq.sources.simulated.physics.reservoir import Filling
from daq.sources.simulated.physics.trains import Burst, Ripples, Train
from daq.sources.source import Stimulus
from processing.arrays import Floats

_STEPS_PER_PERIOD = 64
_LONGEST_PERIOD_S = 4.0
# Bodies that start among an earlier run's waves need this long to fall in with them.
_WARM_UP_S = 10.0
_TRIGGER_DELAY_S = 3.0
# For a free decay the bodies rest, are pulled aside, and are held.
_REST_S, _PULL_S, _HOLD_S = 1.0, 2.0, 1.0


def start_delay_s(rig: Rig) -> float:
    """Return the seconds from the run's beginning to the wavemaker's start."""
    return _TRIGGER_DELAY_S if rig.acquisition.start == "trigger" else 0.0


def release_time_s(rig: Rig) -> float:
    """Return the seconds from the run's beginning to the bodies' release in a free decay."""
    return start_delay_s(rig) + _REST_S + _PULL_S + _HOLD_S


class SimulatedTank:
    """The waves and the model. Its time step suits the waves; samples are interpolated."""

    def __init__(
        self, stimulus: Stimulus, earlier: Sequence[Burst] = (), size: float = 1.0
    ) -> None:
        rig, wave, with_model = stimulus.rig, stimulus.wave or Wave(), stimulus.with_model
        basin, own = Basin(rig), Burst(wave, stimulus.seed, start_delay_s(rig), size=size)
        self._release_s = release_time_s(rig) if wave.decay else -math.inf
        self.model = SimulatedModel(basin, with_model, free=wave.decay)
        pickups, bodies = self.model.pickups, self.model.bodies
        self.trains: list[Train | TransientTrain] = []
        transient = None
        for burst in (*earlier, own):
            numbers = range(len(burst.wave.systems))
            self.trains += [Train(basin, pickups, burst, n, with_model) for n in numbers]
            if burst.wave.transient:
                self.trains.append(transient := TransientTrain(basin, pickups, burst, with_model))
        # A slam is too brief for the tank's time step, so these are computed at each sample.
        self.face: Slam | Tow | None = Tow(basin, own) if wave.steady else None
        if wave.kind == "event":
            self.face = Slam(basin, own, transient if wave.transient else None)
        self._ripples = Ripples(basin, pickups, stimulus.seed)
        self.natural_periods_s = [
            b.dynamics.period_s for b in bodies if isinstance(b.dynamics, Oscillator)
        ]
        periods_s = [_LONGEST_PERIOD_S, *self.natural_periods_s, *(t.period_s for t in self.trains)]
        # Whole steps fit a second, so that a body is released on time.
        self._step_s = 1 / math.ceil(_STEPS_PER_PERIOD / min(periods_s))
        self._motions = [_motion(body, self._step_s) for body in bodies]
        settings = rig.simulator
        self._delays_s = np.array(
            [
                channel.delay_s
                + within(settings.sensor_delay_s, settings.seed, "delay", channel.name)
                for channel in rig.inputs
            ]
        )
        self._memory_s = max(0.0, float(self._delays_s.max()))
        earliest_s = self._memory_s + _WARM_UP_S * bool(earlier)
        # Steps by pickups. A body's column holds its load's position in place of its push.
        self._first = math.floor(-earliest_s / self._step_s) - 2
        self._steps = np.zeros((0, len(pickups)))

    @property
    def bursts(self) -> list[Burst]:
        """The bursts whose waves have not yet died away."""
        return list(dict.fromkeys(train.burst for train in self.trains))

    def stop(self, time_s: float) -> None:
        """Stop the wavemaker."""
        self.trains = [train for train in self.trains if train.burst.start_s < time_s]
        for train in self.trains:
            train.burst = replace(train.burst, stop_s=min(train.burst.stop_s, time_s))
        if self.face:
            self.face.stop_s = min(self.face.stop_s, time_s)
        for motion in self._motions:
            if isinstance(motion, Filling):
                motion.draining = True

    def values(self, times_s: Floats) -> Floats:
        """Return true values as times by inputs, with sensor delays. Time must never go back."""
        self._cover(times_s[0] - self._memory_s, times_s[-1] - self._delays_s.min(initial=0))
        values = np.empty((len(times_s), len(self._delays_s)))
        for delay_s in np.unique(self._delays_s):
            columns = np.flatnonzero(self._delays_s == delay_s).tolist()
            values[:, columns] = self._values(times_s - delay_s, columns)
        return values

    def velocity(self, times_s: Floats, number: int) -> Floats:
        """Return the velocity of one body's load, for the times last given to `values`."""
        positions = self._steps[:, len(self._delays_s) + number]
        return interpolate(positions, times_s / self._step_s, self._first, True) / self._step_s

    def _values(self, times_s: Floats, columns: list[int]) -> Floats:
        values = interpolate(self._steps[:, columns], times_s / self._step_s, self._first)
        for number, body in enumerate(self.model.bodies):
            if (body.velocity | body.effort).keys().isdisjoint(columns):
                continue
            velocity = self.velocity(times_s, number)
            effort = body.load.effort(velocity) if body.load else np.zeros(len(times_s))
            for place, column in enumerate(columns):
                for shares, signal in ((body.velocity, velocity), (body.effort, effort)):
                    if column in shares:
                        values[:, place] += shares[column] * signal
        if self.face:
            values += self.face.pressure_pa(times_s)[:, None] * self.model.face_loads[columns]
        return values

    def _cover(self, from_s: float, to_s: float) -> None:
        done = self._first + len(self._steps)
        times_s = np.arange(done, math.floor(to_s / self._step_s) + 4, dtype=float) * self._step_s
        if not len(times_s):
            return
        self.trains = [train for train in self.trains if train.gone_s > times_s[0]]
        steps = self._ripples.at(times_s)
        for train in self.trains:
            steps += train.at(times_s)
        moving = steps[:, len(self._delays_s) :].T
        for body, motion, position in zip(self.model.bodies, self._motions, moving, strict=True):
            position[:] = self._advance(body, motion, position, times_s)
            for column, share in body.position.items():
                steps[:, column] += share * position
            if isinstance(motion, CushionedMotion):
                position[:] = motion.load_positions
        spent = max(0, math.floor(from_s / self._step_s) - 2 - self._first)
        self._steps = np.concatenate([self._steps, steps])[spent:]
        self._first += spent

    def _advance(
        self, body: Body, motion: Motion | Filling, pushes: Floats, times_s: Floats
    ) -> list[float]:
        held = int(np.searchsorted(times_s, self._release_s + self._step_s / 2))
        if not held or isinstance(motion, Filling):
            return motion.advance(pushes)
        motion.hold(body.pull)
        pulled = smooth_step((times_s[:held] - self._release_s + _HOLD_S) / _PULL_S + 1)
        return [*(body.pull * pulled), *motion.advance(pushes[held:])]


def _motion(body: Body, step_s: float) -> Motion | Filling:
    if isinstance(body.dynamics, Oscillator):
        if body.load and body.dynamics.compliance:
            return CushionedMotion(body.dynamics, body.load, step_s)
        return Motion(body.dynamics, body.load or Damper(), step_s)
    return Filling(body.dynamics, step_s)
