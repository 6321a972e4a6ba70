"""A calibration's charts, the same in the wizard and on the sheet, and a channel's history."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from app.presentation.calibration.figures import error_unit, gain_unit
from app.presentation.chart import Chart, axis_label
from app.presentation.geometry import extent
from app.presentation.layers import RED, ChartLayer, ChartLine, ChartMarks, guide, nth_shape
from config.rig import Channel
from processing.arrays import Flags, Floats
from processing.calibration.record import Calibration, Point
from processing.calibration.verdict import residuals


class ChannelFit(NamedTuple):
    """One channel's part in a calibration, which may still be in progress."""

    channel: Channel
    place: int  # the channel's index in each point's readings and applied values
    points: Sequence[Point]
    calibration: Calibration | None  # None until the points are enough for a fit
    colour: int = 0
    suspects: Sequence[Point] = ()

    @property
    def used(self) -> Flags:
        return np.array([point.used for point in self.points], dtype=bool)

    def taken(self, points: Sequence[Point]) -> tuple[Floats, Floats]:
        """Return the points' readings, and the applied values in SI less the unit's offset."""
        pairs = [(point.readings[self.place], point.applied[self.place]) for point in points]
        readings, applied = np.reshape(pairs, (-1, 2)).T
        return readings, applied - self.channel.si_offset


def fit_chart(fits: Sequence[ChannelFit], balance: bool = False) -> Chart:
    """Return what was applied against the reading, with each channel's fitted curve.

    The components of a `balance` differ in unit, so each is in per cent of its largest load.
    """
    if not (fits := [fit for fit in fits if fit.used.any()]):
        return Chart(note="The points appear here as they are taken.")
    layers: list[ChartLayer] = []
    left_out: list[tuple[float, float]] = []
    suspects: list[tuple[float, float]] = []
    for fit in fits:
        (readings, applied), used = fit.taken(fit.points), fit.used
        size = (np.abs(applied).max() or 1.0) / 100 if balance else error_unit(fit.channel)[1]
        name, shape = fit.channel.name, nth_shape(fit.colour)
        layers.append(ChartMarks(readings[used], applied[used] / size, name, fit.colour, shape))
        if fit.calibration and not balance:
            along = np.linspace(readings[used].min(), readings[used].max(), 40)
            fitted = fit.calibration.apply(along[:, None])[:, 0] - fit.channel.si_offset
            layers.append(ChartLine(along, fitted / size, "", fit.colour, behind=True))
        left_out += zip(readings[~used], applied[~used] / size, strict=True)
        # On a balance, a suspect point is marked only on the components that it loads.
        own = [p for p in fit.suspects if not balance or p.applied[fit.place] or not any(p.applied)]
        suspects += [(reading, load / size) for reading, load in zip(*fit.taken(own), strict=True)]
    if left_out:
        x, y = np.transpose(left_out)
        layers.append(ChartMarks(x, y, "left out", RED, "ring"))
    if suspects:
        x, y = np.transpose(suspects)
        layers.append(ChartMarks(x, y, "suspect", RED, "cross", size=18))
    channel = fits[0].channel
    applied_label = "Applied (%)" if balance else _applied_label(channel)
    return Chart("", f"Reading ({channel.raw_unit})", applied_label, layers=layers)


def residual_chart(fits: Sequence[ChannelFit], balance: bool = False) -> Chart:
    """Return the residuals against what was applied or, for a whole `balance`, step by step."""
    marks = []
    for fit in fits:
        if fit.calibration:
            used, size = fit.used, error_unit(fit.channel)[1]
            applied = fit.taken(fit.points)[1][used]
            across = applied / size
            if balance:
                across, size = (
                    np.flatnonzero(used).astype(float) + 1,
                    float(np.ptp(applied) or 1.0) / 100,
                )
            errors = residuals(fit.calibration)[used, fit.place] / size
            marks.append(ChartMarks(across, errors, "", fit.colour, nth_shape(fit.colour)))
    if not marks:
        return Chart(note="Residuals appear once there are enough points for a fit.")
    channel, reach = fits[0].channel, 1.15 * max(map(abs, extent([each.y for each in marks])))
    label = _applied_label(channel, f", {channel.name}" if len(fits) == 1 else "")
    return Chart(
        x_label="Step" if balance else label,
        y_label=axis_label("Residual", "%" if balance else error_unit(channel)[0]),
        layers=[guide(extent([each.x for each in marks]), (0, 0)), *marks],
        y_limits=(-reach, reach),
    )


def history_charts(channel: Channel, history: Sequence[Calibration], now: datetime) -> list[Chart]:
    """Return a channel's gain and its SEE over the days. `history` has the oldest first."""
    name, (unit, size) = channel.name, error_unit(channel)
    days = np.array([(calibration.made - now) / timedelta(days=1) for calibration in history])
    gains = np.array([calibration.gain(name) / channel.to_si for calibration in history])
    sees = np.array([(calibration.curve(name).see or 0.0) / size for calibration in history])
    return [
        Chart(
            x_label="Days from now",
            y_label=label,
            layers=[ChartMarks(days[values != 0], values[values != 0], name, joined=True)],
            x_limits=(1.05 * min(-1.0, days[0]), max(0.0, days[-1]) - 0.05 * min(-1.0, days[0])),
        )
        if values.any()
        else Chart(note="This channel has no calibration yet. Use the wizard.")
        for values, label in (
            (gains, axis_label("Gain", gain_unit(channel))),
            (sees, axis_label("SEE", unit)),
        )
    ]


def _applied_label(channel: Channel, whose: str = "") -> str:
    name = "Level" if channel.traits.probe else "Applied"
    return axis_label(name + whose, error_unit(channel)[0])
