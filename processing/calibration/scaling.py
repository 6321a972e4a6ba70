"""The one step from a rig's recorded inputs to its signals, which are zeroed and in SI units."""

from collections.abc import Mapping, Sequence
from copy import copy

import numpy as np

from config.rig import Channel, Rig
from processing.arrays import Floats
from processing.calibration.record import Calibration, Zero
from processing.calibration.validity import in_force


class Scaling:
    """value = calibration(reading) − calibration(zero reading), for each of a rig's inputs.

    Where calibrations overlap, the later in the list is used. Without one, a channel follows its
    `sensitivity`, or its `unit` if the readings are `in_units` (an import); failing that it is
    left as read and is not `scaled`. A channel whose kind takes no zero is never `zeroed`.
    """

    def __init__(
        self, rig: Rig, calibrations: Sequence[Calibration], zero: Zero | None, in_units: bool
    ) -> None:
        names = rig.input_names
        self.calibrations = in_force(rig, calibrations)
        gains = [_nominal_gain(channel, in_units) for channel in rig.inputs]
        self.scaled = tuple(
            gain is not None or name in self.calibrations
            for name, gain in zip(names, gains, strict=True)
        )
        self.zero = zero
        self.zeroed = tuple(
            zero is not None and c.name in zero.readings and c.traits.takes_zero for c in rig.inputs
        )

        # values = offsets + readings @ matrix + Σ higher[i] · readings^(i + 2)
        order = max((len(c.curves[0].coefficients) - 1 for c in self._single()), default=1)
        self.offsets = np.where(self.scaled, [c.si_offset for c in rig.inputs], 0.0)
        self.matrix = np.diag([1.0 if gain is None else gain for gain in gains])
        self.higher = np.zeros((order - 1, len(names)))
        self._coupled: dict[int, list[int]] = {}
        for name, calibration in self.calibrations.items():
            column = names.index(name)
            inputs = [names.index(other) for other in calibration.channels]
            offset, *rest = calibration.curve(name).coefficients
            self.offsets[column] = offset
            self.matrix[inputs, column] = rest[: len(inputs)]
            self.higher[: len(rest) - len(inputs), column] = rest[len(inputs) :]
            if len(inputs) > 1:
                self._coupled[column] = inputs
        # What the calibration alone gives at the zero: where on its curve each sensor rests.
        self.at_zero = np.zeros(len(names))
        if zero is not None:
            still = np.array([[zero.readings.get(name, 0.0) for name in names]])
            self.at_zero = np.where(self.zeroed, self(still)[0], 0.0)
            self.offsets = self.offsets - self.at_zero

    def __call__(self, readings: Floats) -> Floats:
        """Turn raw readings (samples by `rig.inputs`) into values (samples by `rig.channels`)."""
        # Not one matrix product: a NaN in one channel must not spread to the others.
        values: Floats = readings * self.matrix.diagonal()
        for column, inputs in self._coupled.items():
            values[:, column] = sum(readings[:, i] * self.matrix[i, column] for i in inputs)
        for power, coefficients in enumerate(self.higher, start=2):
            values += coefficients * readings**power
        values += self.offsets
        return values

    def rezeroed(self, offsets: Mapping[int, float]) -> "Scaling":
        """Return a scaling that reads zero where these columns now read these values."""
        moved = copy(self)
        shifts = np.array([offsets.get(column, 0.0) for column in range(len(self.offsets))])
        moved.offsets, moved.at_zero = self.offsets - shifts, self.at_zero + shifts
        moved.zeroed = tuple(was or column in offsets for column, was in enumerate(self.zeroed))
        return moved

    def _single(self) -> list[Calibration]:
        return [c for c in self.calibrations.values() if len(c.channels) == 1]


def _nominal_gain(channel: Channel, in_units: bool) -> float | None:
    if channel.sensitivity is not None:
        return channel.sensitivity * channel.to_si
    if in_units:
        return channel.to_si
    return None if channel.traits.has_sensor else 1.0
