"""The one step from a rig's recorded inputs to its signals, which are zeroed and in SI units."""

from collections.abc import Mapping, Sequence
from copy import copy

import numpy as np

from config.rig import Channel, Rig
from config.rig.inputs import NominalLine
from processing.arrays import Floats
from processing.calibration.record import Calibration, Zero
from processing.calibration.validity import in_force


class Scaling:
    """value = calibration(reading) − calibration(zero reading), for each of a rig's inputs.

    Where calibrations overlap, the later in the list is used. Without one, a channel follows its
    nominal line, or its `unit` if the readings are `in_units` (an import); failing that it is
    left as read and is not `scaled`. An absolute channel is never `zeroed`, and one with a
    pretension is zeroed to that. The readings of a broken sensor give NaN.

    `scaled` and `zeroed` cover the other signals too. `attached` says of each attached channel
    that has values whether they are zeroed.
    """

    def __init__(
        self,
        rig: Rig,
        calibrations: Sequence[Calibration],
        zero: Zero | None,
        in_units: bool,
        attached: Mapping[str, bool] | None = None,
    ) -> None:
        names = rig.input_names
        self.calibrations = in_force(rig, calibrations)
        lines = [_nominal(channel, in_units) for channel in rig.inputs]
        self.scaled = tuple(
            line is not None or name in self.calibrations
            for name, line in zip(names, lines, strict=True)
        )
        # By column, the readings between which a sensor works, for the inputs that can tell.
        self.live_spans = {
            column: span for column, c in enumerate(rig.inputs) if (span := _live_span(c, in_units))
        }
        self.zero = zero
        still = np.array([[(zero.readings if zero else {}).get(name, np.nan) for name in names]])
        known = np.isfinite(self.measured(still)[0]).tolist()
        self.zeroed = tuple(
            has_zero and rig.takes_zero(name) for name, has_zero in zip(names, known, strict=True)
        )
        # What each channel reads in still water, once it is zeroed.
        self.rests = np.where(self.scaled, [c.rest_si for c in rig.inputs], 0.0)
        # values = offsets + readings @ matrix + Σ higher[i] · readings^(i + 2)
        order = max((len(c.curves[0].coefficients) - 1 for c in self._single()), default=1)
        self.offsets = np.array([line.offset if line else 0.0 for line in lines])
        self.matrix = np.diag([line.gain if line else 1.0 for line in lines])
        self.higher = np.zeros((order - 1, len(names)))
        self._coupled: dict[tuple[int, ...], list[int]] = {}  # a balance's loads, by its inputs
        for name, calibration in self.calibrations.items():
            column = names.index(name)
            inputs = [names.index(other) for other in calibration.channels]
            offset, *rest = calibration.curve(name).coefficients
            self.offsets[column] = offset
            self.matrix[inputs, column] = rest[: len(inputs)]
            self.higher[: len(rest) - len(inputs), column] = rest[len(inputs) :]
            if len(inputs) > 1:
                self._coupled.setdefault(tuple(inputs), []).append(column)
        # What the zero takes off each value: a value plus this is its place on the sensor's curve.
        self.at_zero = np.zeros(len(names))
        if zero is not None:
            on_curve = self(np.nan_to_num(still))[0]
            self.at_zero = np.where(self.zeroed, on_curve - self.rests, 0.0)
            self.offsets = self.offsets - self.at_zero
        self._rig, attached = rig, attached or {}
        self.scaled += tuple(channel.name in attached for channel in rig.attached)
        self.zeroed += tuple(attached.get(channel.name, False) for channel in rig.attached)
        self._follow_sensors()

    def _follow_sensors(self) -> None:
        """Make each computed channel as scaled and as zeroed as all its sensors are."""
        rig = self._rig
        self.scaled, self.zeroed = self.scaled[: len(rig.sensors)], self.zeroed[: len(rig.sensors)]
        for channel in rig.computed:
            behind = {name: rig.index(name) for name in rig.sensors_behind(channel.name)}
            self.scaled += (all(self.scaled[column] for column in behind.values()),)
            self.zeroed += (all(self.zeroed[c] for n, c in behind.items() if rig.takes_zero(n)),)

    def __call__(self, readings: Floats) -> Floats:
        """Turn raw readings (samples by `rig.inputs`) into values.

        Any further columns, which are the other signals in SI units, are passed on.
        """
        if readings.shape[1] > (width := len(self.offsets)):
            return np.hstack([self(readings[:, :width]), readings[:, width:]])
        readings = self.measured(readings)
        # Not one matrix product: a NaN in one channel must not spread to the others.
        values: Floats = readings * self.matrix.diagonal()
        for inputs, loads in self._coupled.items():
            shares = (self.matrix[i, loads][:, None] * readings[:, i].copy() for i in inputs)
            values.T[loads] = sum(shares)
        for power, coefficients in enumerate(self.higher, start=2):
            values += coefficients * readings**power
        values += self.offsets
        return values

    def measured(self, readings: Floats) -> Floats:
        """Return raw readings with NaN in place of those that show a broken sensor."""
        return without_broken(readings, self.live_spans)

    def rezeroed(self, offsets: Mapping[int, float]) -> "Scaling":
        """Return a scaling whose zero is moved by these values in these columns."""
        moved = copy(self)
        shifts = np.array([offsets.get(column, 0.0) for column in range(len(self.offsets))])
        moved.offsets, moved.at_zero = self.offsets - shifts, self.at_zero + shifts
        moved.zeroed = tuple(was or column in offsets for column, was in enumerate(self.zeroed))
        moved._follow_sensors()
        return moved

    def _single(self) -> list[Calibration]:
        return [c for c in self.calibrations.values() if len(c.channels) == 1]


def without_broken(
    readings: Floats,
    live_spans: Mapping[int, tuple[float, float]],
    extremes: tuple[Floats, Floats] | None = None,
) -> Floats:
    """Return the readings with NaN where they, or the samples behind them, leave a live span."""
    lows, highs = extremes or (readings, readings)
    mended = readings
    for column, (low, high) in live_spans.items():
        if (broken := (lows[:, column] <= low) | (highs[:, column] >= high)).any():
            mended = readings.copy() if mended is readings else mended
            mended[broken, column] = np.nan
    return mended


def _live_span(channel: Channel, in_units: bool) -> tuple[float, float] | None:
    span = channel.live_span
    if span is None or channel.imported_raw or not in_units:
        return span
    if (line := channel.nominal) is None:
        return None
    low, high = (channel.in_shown_unit(line.offset + line.gain * end) for end in span)
    return low, high


def _nominal(channel: Channel, in_units: bool) -> NominalLine | None:
    if in_units and not channel.imported_raw:
        return NominalLine(channel.to_si, channel.si_offset)
    return channel.nominal or (None if channel.traits.has_sensor else NominalLine(1.0))
