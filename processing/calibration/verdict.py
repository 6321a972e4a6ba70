"""Judging a calibration against the rig's limits, and against the one before it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from config.errors import InputError
from config.rig import Rig
from processing.arrays import Floats
from processing.calibration.record import Calibration, Point


@dataclass(frozen=True)
class CalibrationVerdict:
    """The verdict on one channel's calibration. Values are in SI units, or None if unknown."""

    channel: str
    gain: float
    see: float | None
    see_limit: float | None
    span: float | None  # the calibrated range
    hysteresis: float | None
    gain_change: float | None  # as a share of the previous gain
    faults: tuple[str, ...]  # any of these fails the calibration
    query: str  # a change of gain that is acceptable only if the operator knows its cause
    remarks: tuple[str, ...]


def see_limit(rig: Rig, channels: Sequence[str], span: float) -> float:
    """Return the largest SEE that passes, in SI units, for a calibrated range of `span`."""
    rules = rig.calibration
    if len(channels) > 1:
        return rules.balance_see_percent / 100 * span
    if rig.channel(channels[0]).traits.probe:
        return rules.probe_see_mm / 1000
    return rules.sensor_see_percent / 100 * span


def residuals(calibration: Calibration) -> Floats:
    """Return applied minus fitted values, for every point (used or not) and channel."""
    shape = (len(calibration.points), len(calibration.channels))
    readings = np.array([point.readings for point in calibration.points]).reshape(shape)
    applied = np.array([point.applied for point in calibration.points]).reshape(shape)
    return np.asarray(applied - calibration.apply(readings))


def hysteresis(calibration: Calibration) -> float | None:
    """Return the widest gap between the rising and the falling residuals; None without both."""
    if len(calibration.channels) > 1 or not calibration.points:
        return None
    applied = np.array([point.applied[0] for point in calibration.points])
    used = np.array([point.used for point in calibration.points])
    errors = residuals(calibration)[:, 0]
    ways = np.sign(np.diff(applied, prepend=applied[0]))
    branches = []
    for way in (1, -1):
        on_way = used & (ways == way)
        levels = np.unique(applied[on_way])
        if not len(levels):
            return None
        branches.append((levels, [errors[on_way & (applied == level)].mean() for level in levels]))
    up, down = branches
    levels = np.concatenate([up[0], down[0]])
    shared = levels[(levels >= max(up[0][0], down[0][0])) & (levels <= min(up[0][-1], down[0][-1]))]
    if not len(shared):
        return None
    return float(np.abs(np.interp(shared, *up) - np.interp(shared, *down)).max())


def gain_change(calibration: Calibration, previous: Calibration | None, name: str) -> float | None:
    """Return the change of gain as a share of the previous gain; None if not comparable."""
    if previous is None or previous.channels != calibration.channels:
        return None
    if len(calibration.channels) > 1:
        return float(matrix_change(calibration, previous).diagonal()[previous.channels.index(name)])
    return calibration.gain(name) / previous.gain(name) - 1 if previous.gain(name) else None


def judge(
    rig: Rig, calibration: Calibration, previous: Calibration | None
) -> list[CalibrationVerdict]:
    """Return a verdict for each of the calibration's channels."""
    return [_judge(rig, calibration, previous, name) for name in calibration.channels]


def _judge(
    rig: Rig, calibration: Calibration, previous: Calibration | None, name: str
) -> CalibrationVerdict:
    rules, channel, curve = rig.calibration, rig.channel(name), calibration.curve(name)
    span = curve.span[1] - curve.span[0] if curve.span else None
    limit = None if span is None else see_limit(rig, calibration.channels, span)
    gap, change = hysteresis(calibration), gain_change(calibration, previous, name)
    faults, query, remarks = [], "", []

    def shown(value: float) -> str:
        return f"{value / channel.to_si:.3g} {channel.shown_unit}".strip()

    if curve.see is not None and limit is not None and curve.see > limit:
        faults.append(f"SEE {shown(curve.see)} is over the limit of {shown(limit)}.")
    if gap is not None and span and gap > (most := rules.hysteresis_percent / 100 * span):
        faults.append(f"Hysteresis {shown(gap)} is over the limit of {shown(most)}.")
    if change is not None and change < -1:
        query = "The gain has changed sign: were the steps made the wrong way round?"
    elif change is not None and abs(change) > rules.gain_change_percent / 100:
        query = (
            f"The gain has changed by {100 * change:+.1f} %, over the limit of "
            f"{rules.gain_change_percent:g} %."
        )
    elif change is None and channel.traits.probe and calibration.gain(name) < 0:
        remarks.append("The reading falls as the water rises: is that right for this probe?")
    if not _is_monotonic(calibration):
        faults.append("The curve turns back within its range. Use a lower order.")
    if unsteady := sum(point.used and not point.steady for point in calibration.points):
        remarks.append(f"Points taken while the reading was not steady: {unsteady}.")
    gain = calibration.gain(name)
    return CalibrationVerdict(
        name, gain, curve.see, limit, span, gap, change, tuple(faults), query, tuple(remarks)
    )


def _is_monotonic(calibration: Calibration) -> bool:
    readings = [point.readings[0] for point in calibration.points if point.used]
    if len(calibration.channels) > 1 or not readings:
        return True
    values = calibration.apply(np.linspace(min(readings), max(readings), 200)[:, None])[:, 0]
    return len(set(np.sign(np.diff(values)))) == 1


def measure_drift(calibration: Calibration, points: Sequence[Point]) -> float:
    """Return the gain drift between two points: (change measured / change applied) − 1."""
    used = [point for point in points if point.used]
    if len(used) != 2 or used[0].applied == used[1].applied:
        raise InputError("A check needs two points at different values. Take both.")
    shown = calibration.apply(np.array([point.readings for point in used]))[:, 0]
    return float((shown[1] - shown[0]) / (used[1].applied[0] - used[0].applied[0]) - 1)


def matrix_change(calibration: Calibration, other: Calibration) -> Floats:
    """Return the errors with which `calibration` reads the loads that `other` reads as unit loads.

    Rows are the components read and columns those applied, each as a share of its range, so the
    diagonal is the change of gain and the rest is the change of cross-talk.
    """
    new, old = (
        np.array([curve.coefficients[1:] for curve in c.curves]) for c in (calibration, other)
    )
    # Without a stated range, the load that gives a full-scale reading is used.
    spans = np.abs(old).max(axis=1)
    for stated in (other, calibration):
        if len(ends := [curve.span for curve in stated.curves if curve.span]) == len(spans):
            spans = np.ptp(ends, axis=1)
    return np.asarray((new @ np.linalg.pinv(old) - np.eye(len(spans))) * spans / spans[:, None])
