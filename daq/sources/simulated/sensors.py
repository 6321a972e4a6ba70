"""From true quantities to what a 16-bit card reads."""

import numpy as np

from config.channel_kinds import ChannelKindName, Procedure
from config.rig import Channel, Rig
from daq.sources.simulated.physics.basin import draws, within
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
    "other": (10.0, 0, 1e-4),
}
# A kind that is not listed gets this noise, and this many times the reach of its calibration.
_USUAL_NOISE = 1e-4
_SPAN_PER_REACH = 2.0
_STEPS_EACH_WAY = 2**15
_USUAL_WATER_C = 20.0
_PROBE_GAIN_PER_C = 1.02


class Sensors:
    """A rig's sensors. Each one's errors follow from its name and the rig's simulator seed."""

    def __init__(self, rig: Rig) -> None:
        settings, channels = rig.simulator, rig.inputs
        self.temperature_c = rig.tank.water_temperature_c
        self.ranges = np.array([channel.raw_range for channel in channels])
        self.probes = np.array([channel.traits.probe for channel in channels])
        # The largest true value that each sensor is made for, and its output there.
        self.spans, outputs = np.array([_span(rig, channel) for channel in channels]).T
        errors = np.array(
            [draws(settings.seed, "sensor", c.name).standard_normal(4) for c in channels]
        ).T
        direct = np.array([not channel.traits.has_sensor for channel in channels])
        # A sensor with a stated sensitivity is close to it; any other must be calibrated.
        spread = np.array([0.03 if c.sensitivity is None else 0.002 for c in channels])
        self._gains = outputs * (1 + ~direct * spread * np.clip(errors[0], -2.5, 2.5))
        # No zero takes out an absolute sensor's offset, so its maker has trimmed that away.
        zeroed = np.array([channel.traits.takes_zero for channel in channels])
        self._offsets = (zeroed & ~direct) * 0.015 * np.clip(errors[1], -2.5, 2.5)
        # How far each zero moves when the first run starts, in SI units.
        moves = [within(settings.zero_shift, settings.seed, "zero", c.name) for c in channels]
        self.zero_shifts = (zeroed & ~direct) * self.spans * moves
        # A stated sensitivity counts from the 0 of the channel's unit, wherever the sensor rests.
        self._biases = np.array([rest(c) - c.si_offset if c.sensitivity else 0.0 for c in channels])
        self._bends = ~direct * settings.non_linearity * errors[2:] / np.sqrt(2)
        self._noise = settings.noise * np.abs(outputs) * [_sensor_design(c)[2] for c in channels]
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
        """Return the outputs, without noise, for values from `rest`; both samples by channels."""
        shares = (values + self._biases) / self.spans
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


def rest(channel: Channel) -> float:
    """Return the channel's true value in a still tank, in SI units.

    It is 0 for a kind that takes a zero, and else the middle of the kind's usual calibration.
    """
    kind = channel.traits
    return 0.0 if kind.takes_zero or not kind.calibration else sum(kind.calibration.usual_range) / 2


def _sensor_design(channel: Channel) -> tuple[float, float, float]:
    """Return the channel's row of `_KINDS`, or make one from its kind's usual calibration."""
    low, high = (channel.traits.calibration or Procedure()).usual_range
    reach = max(high - rest(channel), rest(channel) - low)
    return _KINDS.get(channel.kind, (_SPAN_PER_REACH * reach, 0, _USUAL_NOISE))


def _span(rig: Rig, channel: Channel) -> tuple[float, float]:
    # Amplifiers give ±10 V, unless a much narrower input range shows that this one does not.
    output = 10.0 if channel.raw_range >= 5 else channel.raw_range
    if channel.sensitivity is not None:
        gain = channel.sensitivity * channel.to_si
        return abs(gain) * output, float(np.sign(gain)) * output
    if not channel.traits.has_sensor:
        return output, output
    span, power, _ = _sensor_design(channel)
    return span * (rig.simulator.probe_span_m / _USUAL_PROBE_SPAN_M) ** power, output
