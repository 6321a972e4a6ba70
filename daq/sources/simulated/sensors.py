"""From true quantities to what a 16-bit card reads."""

import numpy as np

from config.channel_kinds import ChannelKindName
from config.rig import Channel, Rig
from daq.sources.simulated.physics.basin import draws
from processing.arrays import Floats

_USUAL_PROBE_SPAN_M = 0.25
# For each kind: the span each way in SI units, the power of length by which that grows with the
# size of the test, and the noise as a share of the span.
_KINDS: dict[ChannelKindName, tuple[float, float, float]] = {
    "elevation": (_USUAL_PROBE_SPAN_M, 1, 2e-4),
    "pressure": (2500.0, 1, 2e-4),
    "force": (1250.0, 3, 8e-5),
    "moment": (250.0, 4, 8e-5),
    "displacement": (0.5, 1, 1e-4),
    "angle": (1.0, 0, 1e-4),
    "flow": (5e-3, 2.5, 2e-4),
    "voltage": (10.0, 0, 1e-4),
    "other": (10.0, 0, 1e-4),
}
_STEPS_EACH_WAY = 2**15
_USUAL_WATER_C = 20.0
_PROBE_GAIN_PER_C = 1.02


class Sensors:
    """A rig's sensors. Each one's errors follow from its name and the rig's simulator seed."""

    def __init__(self, rig: Rig) -> None:
        settings, channels = rig.simulator, rig.channels
        self.temperature_c = rig.tank.water_temperature_c
        self.ranges = np.array([channel.raw_range for channel in channels])
        self.probes = np.array([channel.kind == "elevation" for channel in channels])
        # The largest true value that each sensor is made for, and its output there.
        self.spans, outputs = np.array([_span(rig, channel) for channel in channels]).T
        errors = np.array(
            [draws(settings.seed, "sensor", c.name).standard_normal(4) for c in channels]
        ).T
        direct = np.array([channel.kind == "voltage" for channel in channels])
        # A sensor with a stated sensitivity is close to it; any other must be calibrated.
        spread = np.array([0.03 if c.sensitivity is None else 0.002 for c in channels])
        self._gains = outputs * (1 + ~direct * spread * np.clip(errors[0], -2.5, 2.5))
        self._offsets = ~direct * 0.015 * np.clip(errors[1], -2.5, 2.5)
        self._bends = ~direct * settings.non_linearity * errors[2:] / np.sqrt(2)
        self._noise = settings.noise * np.abs(outputs) * [_KINDS[c.kind][2] for c in channels]
        self._cross_talk = [
            (
                [rig.index(name) for name in balance.channels],
                draws(settings.seed, "balance", balance.name).normal(0, settings.cross_talk, (6, 6))
                * (1 - np.eye(6)),
            )
            for balance in rig.balances
        ]

    @property
    def gains(self) -> Floats:
        """Each sensor's output for its whole span, at the water's present temperature."""
        warmer_c = 0.0 if self.temperature_c is None else self.temperature_c - _USUAL_WATER_C
        return np.asarray(
            np.where(self.probes, self._gains * _PROBE_GAIN_PER_C**warmer_c, self._gains)
        )

    def outputs(self, values: Floats) -> Floats:
        """The sensors' outputs without noise. Both are samples by channels."""
        shares = values / self.spans
        for columns, leaks in self._cross_talk:
            loads = shares[:, columns]
            shares[:, columns] = loads + sum(loads[:, [i]] * leaks[i] for i in range(6))
        # Past its span a sensor bends no further, so that its output never turns back.
        inside = np.clip(shares, -1.0, 1.0)
        shares += inside * inside * (self._bends[0] + self._bends[1] * inside)
        shares += self._offsets
        shares *= self.gains
        return np.asarray(shares)

    def noise(self, random: np.random.Generator, count: int) -> Floats:
        return np.asarray(random.standard_normal((count, len(self._noise))) * self._noise)

    def digitise(self, outputs: Floats) -> Floats:
        step = self.ranges / _STEPS_EACH_WAY
        levels = np.clip(np.rint(outputs / step), -_STEPS_EACH_WAY, _STEPS_EACH_WAY - 1)
        return np.ascontiguousarray(levels * step)


def _span(rig: Rig, channel: Channel) -> tuple[float, float]:
    # Amplifiers give ±10 V, unless a much narrower input range shows that this one does not.
    output = 10.0 if channel.raw_range >= 5 else channel.raw_range
    if channel.sensitivity is not None:
        gain = channel.sensitivity * channel.to_si
        return abs(gain) * output, float(np.sign(gain)) * output
    if channel.kind == "voltage":
        return output, output
    span, power, _ = _KINDS[channel.kind]
    return span * (rig.simulator.probe_span_m / _USUAL_PROBE_SPAN_M) ** power, output
