"""The true value of every channel's quantity, in SI units, from the start of a run."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from config.rig import Rig
from daq.sources.simulated.physics.basin import Basin
from daq.sources.simulated.physics.interpolation import interpolate
from daq.sources.simulated.physics.model import Model
from daq.sources.simulated.physics.oscillator import Motion
from daq.sources.simulated.physics.trains import Burst, Ripples, Train
from daq.sources.source import Stimulus
from processing.arrays import Floats

_STEPS_PER_PERIOD = 64
_LONGEST_PERIOD_S = 4.0
# Bodies that start among an earlier run's waves need this long to fall in with them.
_WARM_UP_S = 10.0
_TRIGGER_DELAY_S = 3.0


def start_delay_s(rig: Rig) -> float:
    """How long after the run's beginning the wavemaker starts."""
    return _TRIGGER_DELAY_S if rig.acquisition.start == "trigger" else 0.0


class Tank:
    """Works on a time step that suits the waves, whatever the sampling rate, and interpolates."""

    def __init__(self, stimulus: Stimulus, earlier: Sequence[Burst] = ()) -> None:
        bursts = list(earlier)
        if stimulus.wave:
            bursts.append(Burst(stimulus.wave, stimulus.seed, start_delay_s(stimulus.rig)))
        basin = Basin(stimulus.rig)
        self.model = Model(basin, stimulus.with_model)
        pickups, bodies = self.model.pickups, self.model.bodies
        self.trains = [
            Train(basin, pickups, burst, number)
            for burst in bursts
            for number in range(len(burst.wave.systems))
        ]
        self._ripples = Ripples(basin, pickups, stimulus.seed)
        periods_s = [t.period_s for t in self.trains] + [b.oscillator.period_s for b in bodies]
        self._step_s = min([_LONGEST_PERIOD_S, *periods_s]) / _STEPS_PER_PERIOD
        self._motions = [Motion(body.oscillator, self._step_s) for body in bodies]
        self._delays_s = np.array([channel.delay_s for channel in stimulus.rig.channels])
        self._memory_s = max(0.0, float(self._delays_s.max()))
        earliest_s = self._memory_s + _WARM_UP_S * bool(earlier)
        # Steps by pickups, where each body's push has given way to its position.
        self._first = math.floor(-earliest_s / self._step_s) - 2
        self._steps = np.zeros((0, len(pickups)))

    @property
    def bursts(self) -> list[Burst]:
        """Those whose waves have not yet died away."""
        return list(dict.fromkeys(train.burst for train in self.trains))

    def stop(self, time_s: float) -> None:
        """Stop the wavemaker."""
        self.trains = [train for train in self.trains if train.burst.start_s < time_s]
        for train in self.trains:
            train.burst = replace(train.burst, stop_s=min(train.burst.stop_s, time_s))

    def values(self, times_s: Floats) -> Floats:
        """Times by channels, each as late as its sensor reports. Times must never go back."""
        self._cover(times_s[0] - self._memory_s, times_s[-1] - self._delays_s.min(initial=0))
        usual_s, *others_s = np.unique(self._delays_s)
        values = self._values(times_s - usual_s)
        for delay_s in others_s:
            late = self._delays_s == delay_s
            values[:, late] = self._values(times_s - delay_s)[:, late]
        return values

    def velocities(self, times_s: Floats) -> Floats:
        """Times by bodies, for the times last given to `values`."""
        positions = self._steps[:, len(self._delays_s) :]
        return interpolate(positions, times_s / self._step_s, self._first, True) / self._step_s

    def _values(self, times_s: Floats) -> Floats:
        values = interpolate(
            self._steps[:, : len(self._delays_s)], times_s / self._step_s, self._first
        )
        for body, velocity in zip(self.model.bodies, self.velocities(times_s).T, strict=True):
            effort = body.oscillator.load.effort(velocity)
            for column, share in body.effort.items():
                values[:, column] += share * effort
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
            position[:] = motion.advance(position)
            for column, share in body.position.items():
                steps[:, column] += share * position
        spent = max(0, math.floor(from_s / self._step_s) - 2 - self._first)
        self._steps = np.concatenate([self._steps, steps])[spent:]
        self._first += spent
