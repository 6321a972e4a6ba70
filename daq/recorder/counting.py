"""Counting the waves that really pass, to stop a run by their number."""

import numpy as np

from config.errors import InputError
from daq.runs.header import RunHeader
from processing.arrays import Floats

_STEP_S = 0.025
_LEVEL_S = 30.0
# A regular wave counts once it has grown to this share of its target.
_LEAST_SHARE = 0.25


class WaveCounter:
    """A counter of whole waves, from one up-crossing to the next, at the rig's reference probe.

    A crossing counts when the water has gone from a band below its mean level to one above, so
    that neither ripples nor noise are taken for waves.
    """

    def __init__(self, header: RunHeader, wanted: int) -> None:
        if wanted < 1:
            raise InputError("A run must last at least one wave.")
        rig, self._scaling = header.rig, header.scaling
        target = header.condition.target
        if target and not target.systems:
            raise InputError(f"A '{target}' run has no waves to count. Give its length in seconds.")
        probes = [
            name
            for name in (rig.analysis.phase_reference, rig.analysis.incident, *rig.names)
            if name and name in rig.input_names and rig.channel(name).traits.probe
            if self._scaling.scaled[rig.index(name)]
        ]
        if not probes:
            raise InputError(
                "Counting waves needs a calibrated wave probe. Calibrate one, or give the run's "
                "length in seconds."
            )
        self._column = rig.index(probes[0])
        least_m = rig.analysis.least_height_m
        if target and target.kind == "regular":
            least_m = max(least_m, _LEAST_SHARE * target.systems[0].height_m)
        self._band_m = least_m / 2
        self._rate_hz = header.source.rate_hz
        self._step = max(1, round(_STEP_S * self._rate_hz))
        self.wanted = wanted
        self._left_over: Floats = np.zeros((0, len(rig.inputs)))
        self._steps = self._crossings = self._last_crossing = 0
        self._level_m = 0.0
        self._low = False

    @property
    def count(self) -> int:
        return max(0, self._crossings - 1)

    @property
    def quiet_s(self) -> float:
        """The time in seconds since the last up-crossing."""
        return (self._steps - self._last_crossing) * self._step / self._rate_hz

    def feed(self, raw: Floats) -> int | None:
        """Take raw samples. Return the run's length in samples once its last wave is complete."""
        rows = np.concatenate([self._left_over, raw])
        whole = len(rows) // self._step * self._step
        self._left_over = rows[whole:]
        means = rows[:whole].reshape(-1, self._step, rows.shape[1]).mean(axis=1)
        for value in self._scaling(means)[:, self._column].tolist():
            self._steps += 1
            memory = min(self._steps, _LEVEL_S * self._rate_hz / self._step)
            self._level_m += (value - self._level_m) / max(1.0, memory)
            if value < self._level_m - self._band_m:
                self._low = True
            elif self._low and value > self._level_m + self._band_m:
                self._low, self._last_crossing = False, self._steps
                self._crossings += 1
                if self.count == self.wanted:
                    return self._steps * self._step
        return None
