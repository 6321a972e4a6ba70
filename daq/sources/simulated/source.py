"""The simulated tank as a source of samples."""

import time
from dataclasses import replace

import numpy as np

from config.errors import FaultError
from config.rig import Rig
from daq.sources.simulated.basin import draws
from daq.sources.simulated.sensors import Sensors
from daq.sources.simulated.tank import Tank
from daq.sources.simulated.trains import Burst
from daq.sources.simulated.waves import check_stimulus
from daq.sources.source import Block, Source, SourceInfo, Stimulus

_PACED_BLOCK_S = 0.1
_UNPACED_BLOCK_S = 5.0
_MOST_BLOCK_VALUES = 200_000
_BUFFER_S = 30.0


class SimulatedSource(Source):
    """Delivers samples in real time if `paced`, else as fast as they are read."""

    def __init__(self, rig: Rig, paced: bool = True, block_s: float | None = None) -> None:
        self._rig = rig
        self._paced = paced
        self._rate_hz = rig.acquisition.rate_hz
        if block_s is None:
            roomy_s = _MOST_BLOCK_VALUES / len(rig.channels) / self._rate_hz
            block_s = _PACED_BLOCK_S if paced else min(_UNPACED_BLOCK_S, roomy_s)
        self._block = max(1, round(block_s * self._rate_hz))
        self._sensors = Sensors(rig)
        self._opened_at: float | None = None
        self._count = 0
        self._start(Stimulus(rig, None, rig.simulator.seed), [], "preview")

    def open(self) -> SourceInfo:
        self._run_first -= self._count
        self._count = 0
        self._opened_at = time.monotonic()
        return SourceInfo(
            "Simulated tank",
            self._rate_hz,
            simulated=True,
            ranges=tuple((-limit, limit) for limit in self._sensors.ranges.tolist()),
        )

    def read(self) -> Block:
        if self._opened_at is None:
            raise FaultError("The simulated tank is not sampling. Open it first.")
        first, count, backlog = self._count, self._block, 0.0
        if self._paced:
            early_s = self._opened_at + (first + count) / self._rate_hz - time.monotonic()
            time.sleep(min(max(early_s, 0.0), 4 * _PACED_BLOCK_S))
            if early_s > 4 * _PACED_BLOCK_S:
                return Block(first, np.zeros((0, len(self._rig.channels))))
            backlog = min(max(-early_s, 0.0) / _BUFFER_S, 1.0)
        times_s = (first - self._run_first + np.arange(count)) / self._rate_hz
        outputs = self._sensors.outputs(self._tank.values(times_s))
        outputs += self._sensors.noise(self._random, count)
        self._count += count
        return Block(first, self._sensors.digitise(outputs), backlog)

    def close(self) -> None:
        self.end_run()
        self._opened_at = None

    def begin_run(self, stimulus: Stimulus) -> None:
        check_stimulus(stimulus)
        self.end_run()
        earlier = dict.fromkeys(train.burst for train in self._tank.trains)
        bursts = [burst.seen_from(self._run_s) for burst in earlier]
        if stimulus.wave:
            bursts.append(Burst(stimulus.wave, stimulus.seed))
        self._rig = stimulus.rig
        self._sensors = Sensors(stimulus.rig)
        self._start(stimulus, bursts, "run")

    def end_run(self) -> None:
        for train in self._tank.trains:
            train.burst = replace(train.burst, stop_s=min(train.burst.stop_s, self._run_s))

    @property
    def _run_s(self) -> float:
        return (self._count - self._run_first) / self._rate_hz

    def _start(self, stimulus: Stimulus, bursts: list[Burst], purpose: str) -> None:
        """Restart the tank's clock and noise, so that a run owes nothing to the time before it."""
        self._tank = Tank(stimulus, bursts)
        self._random = draws(stimulus.seed, "noise", purpose)
        self._run_first = self._count
