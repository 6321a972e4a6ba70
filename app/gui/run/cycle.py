"""The phase-averaged cycle."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QPen

from app.gui.kit.context import Context, follow
from app.gui.kit.plot import axis_label
from app.gui.kit.theme import series_colour
from app.gui.lanes.groups import channel_unit
from app.gui.run.redrawn import RedrawnPlot
from processing.analysis.regular.analysis import RegularResult
from processing.arrays import Floats
from processing.results.catalogue import CATALOGUE, POWER_BY_LEVEL, POWER_BY_ORIFICE
from processing.results.run import Key, RunResult
from processing.uncertainty.assessment import Assessment

_EMPTY = "The phase-averaged cycle appears here after three steady waves."


class PhasePlot(RedrawnPlot):
    """Against the phase of one cycle."""

    def __init__(self, empty: str = _EMPTY) -> None:
        super().__init__("Phase (°)", "Power (W)", empty)
        self.chart.setXRange(0, 360, padding=0)
        self.chart.getAxis("bottom").setTickSpacing(90, 30)

    def label_for(self, key: Key, result: RunResult, remark: str = "") -> float:
        """Label the axes for one of a result's columns; gives the size of the unit in SI."""
        name, (unit, size) = "Power", ("W", 1.0)
        if key.quantity == "signal":
            name, (unit, size) = key.owner, channel_unit(result.setup, key.owner)
        self.set_labels("Phase (°)", axis_label(name + remark, unit))
        return size

    def draw_bands(self, assessment: Assessment, keys: list[Key]) -> None:
        for series, key in enumerate(keys):
            band, size = assessment.bands[key], self.label_for(key, assessment.runs[-1])
            phases, mean = closed(band.mean / size)
            low, high = (closed(edge / size)[1] for edge in (band.low, band.high))
            self.line(phases, mean, key.owner, series).setPen(_thin_pen(series))
            self.band(phases, low, high, "" if series else "95 % band", series)


def closed(cycle: Floats) -> tuple[Floats, Floats]:
    """Phases in degrees, and the cycle (on the last axis) with its first point again at the end."""
    return np.linspace(0, 360, cycle.shape[-1] + 1), np.concatenate([cycle, cycle[..., :1]], -1)


class CyclePlot(PhasePlot):
    """Of the watched run: each device's power or, without one, the reference channel."""

    def __init__(self, context: Context) -> None:
        super().__init__()
        self._context = context
        follow(self, self._draw, context.findings_changed)

    def _draw(self) -> None:
        result, own = self._context.findings.result, self._context.findings.own
        if not (isinstance(result, RegularResult) and own):
            self.wipe()
            return
        self.begin(
            (result.setup.rig, result.powers, tuple(own.bands), result.columns, result.reference)
        )
        keys = result.powers or [Key("signal", result.reference)]
        if set(keys) <= set(own.bands):
            self.draw_bands(own, keys)
        else:  # an uncalibrated channel has no uncertainty
            average = result.average[:, result.columns.index(keys[0])]
            self.line(*closed(average / self.label_for(keys[0], result)), keys[0].owner)
        other = POWER_BY_LEVEL.of(keys[0].owner)
        if any(c.name == other.owner and c.flow == "level" for c in result.setup.rig.chambers):
            other = POWER_BY_ORIFICE.of(other.owner)
        if len(result.powers) == 1 and other in result.columns:
            name = CATALOGUE[other].title.removeprefix("Power ")
            curve = self.line(*closed(result.average[:, result.columns.index(other)]), name, 1)
            curve.setPen(_thin_pen(1, dashed=True))


def _thin_pen(series: int, dashed: bool = False) -> QPen:
    """A band of a few per cent would hide behind the usual line."""
    style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
    return QPen(pg.mkPen(series_colour(series), width=1, style=style))
