"""Still water: judging whether the tank has settled, and taking the zero from the preview."""

import math
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np

from app.workflows.live.monitor import Monitor
from processing.calibration.record import Zero, measure_zero
from processing.calibration.stillness import Stillness, judge_stillness, seiche_period_s
from processing.calibration.validity import moving_zero_warning

_VALUES = 1 << 15  # so many are read at once: they stay in the cache, and the window is not held up


def tank_stillness(monitor: Monitor) -> Stillness | None:
    """Judge the water's motion at the monitor's present moment; None with no calibrated probe."""
    setup, rig = monitor.setup, monitor.setup.rig
    # A reservoir's level is not the tank's.
    reservoirs = {take_off.motion for take_off in rig.take_offs}
    period_s = seiche_period_s(rig.tank)
    stop = round(monitor.now_s * monitor.rate_hz)
    start, rows = max(0, stop - math.ceil(period_s * monitor.rate_hz)), _VALUES // len(rig.inputs)
    values = np.empty((len(rig.inputs), stop - start))
    for first in range(start, stop, rows):
        block = setup.scaling(monitor.history.read(first, min(stop, first + rows)))
        values[:, first - start : first - start + rows] = block.T
    elevations_m = {
        channel.name: values[column]
        for column, channel in enumerate(rig.inputs)
        if channel.traits.probe and setup.scaled(channel.name) and channel.name not in reservoirs
    }
    limit_m = rig.calibration.settled_mm / 1000
    return judge_stillness(elevations_m, monitor.rate_hz, period_s, limit_m)


class Zeroing:
    """A zero in progress, which averages the next `zero_s` seconds of the preview."""

    def __init__(self, preview: Monitor) -> None:
        self._preview = preview
        self._seconds = preview.setup.rig.calibration.zero_s
        self._due_s = preview.now_s + self._seconds
        self.warning = ""  # about the result, once there is one

    def result(self) -> Zero | None:
        """Return the zero, or None until enough samples have arrived."""
        preview, rig = self._preview, self._preview.setup.rig
        if preview.now_s < self._due_s:
            return None
        readings = preview.setup.scaling.measured(preview.raw(self._seconds))
        zero = measure_zero(rig.input_names, readings, preview.rate_hz, datetime.now(UTC))
        if stillness := tank_stillness(preview):
            zero = replace(zero, motion_m=stillness.motion_m)
        self.warning = moving_zero_warning(rig, zero)
        return zero
